import { type Command, Option } from "commander";
import { MAX_RUNS, POLICIES, type PolicyName } from "../../../src/simulation/sampling.js";
import { writeWhole } from "../../files/io.js";
import { pointLines, runsText, summaryLines } from "../../report/summary-text.js";
import { decimal, jsonOption, whole } from "../options.js";
import { printResult, showProgress } from "../output.js";
import { reportOption } from "../report-option.js";
import { seedOption, threadsOption, uncertaintyOption } from "../run-options.js";

interface Flags {
  runs: number;
  uncertainty?: string;
  policy: PolicyName;
  delay: number;
  seed: number;
  threads?: number;
  trace?: string;
  traceRun: number;
  report?: string;
  json?: boolean;
}

export function register(program: Command): void {
  program
    .command("simulate")
    .description("drive many disturbed runs, and report punctuality and energy")
    .argument("<tables>", "a table file")
    .option("--runs <n>", "the number of runs", whole(1, MAX_RUNS), 1000)
    .addOption(uncertaintyOption(" (default: the tables' own)"))
    .addOption(
      new Option("--policy <name>", "the tables, or the MinTime or Static benchmark")
        .choices(POLICIES)
        .default("tables"),
    )
    .option("--delay <s>", "seconds by which the train starts late", decimal(), 0)
    .addOption(seedOption())
    .addOption(threadsOption())
    .option("--trace <file>", "write one run, step by step, as CSV")
    .option("--trace-run <n>", "which run to trace", whole(1, MAX_RUNS), 1)
    .addOption(reportOption())
    .addOption(jsonOption())
    .action(run);
}

async function run(file: string, flags: Flags): Promise<void> {
  const [{ loadTables }, { simulate }] = await Promise.all([
    import("../../files/tables-file.js"),
    import("../../../src/simulation/monte-carlo.js"),
  ]);
  const tables = await loadTables(file);
  const { journey } = tables.scenario;
  const uncertainty =
    flags.uncertainty === undefined
      ? undefined
      : await (await import("../../files/load.js")).loadUncertainty(flags.uncertainty);
  const options = { ...flags, uncertainty };
  if (flags.trace !== undefined) {
    const { traceCsv } = await import("../../../src/formats/run-csv.js");
    const { traceRun } = await import("../../../src/simulation/trace.js");
    await writeWhole(flags.trace, traceCsv(traceRun(tables, { ...options, run: flags.traceRun }), journey));
  }
  const summary = await simulate(tables, {
    ...options,
    onProgress: (done) => showProgress(`Simulating: ${done} of ${flags.runs} runs`),
  });
  showProgress();
  printResult({ policy: flags.policy, ...summary }, flags, () => [
    `Policy "${flags.policy}", ${runsText(summary.runs)}`,
    ...summaryLines(summary),
    "",
    ...pointLines(summary, journey),
  ]);
  if (flags.report === undefined) return;
  const { withBenchmarks, writePolicyReport } = await import("../../report/policy-report.js");
  await writePolicyReport(flags.report, withBenchmarks(tables, summary, flags.policy), options);
}
