import type { Command } from "commander";
import { MAX_RUNS } from "../../../src/simulation/sampling.js";
import { decimal, jsonOption, whole } from "../options.js";
import { printResult, showProgress } from "../output.js";
import { reportOption } from "../report-option.js";
import { seedOption, threadsOption, uncertaintyOption } from "../run-options.js";

interface Flags {
  runs: number;
  uncertainty?: string;
  seed: number;
  threads?: number;
  maxGap?: number;
  maxMissShare?: number;
  maxLate?: number;
  report?: string;
  json?: boolean;
}

/** A share, written as 0.01 or as 1%. A bare 2 is refused, since it is far more often meant as 2% than as 200%. */
function share(text: string): number {
  return text.trim().endsWith("%") ? decimal(0)(text.trim().slice(0, -1)) / 100 : decimal(0, 1)(text);
}

export function register(program: Command): void {
  program
    .command("validate")
    .description("set the selector beside the baseline, calm and under uncertainty, and exit with 1 past a limit")
    .argument("<tables>", "a table file")
    .option("--runs <n>", "the number of disturbed runs", whole(1, MAX_RUNS), 1000)
    .addOption(uncertaintyOption(" (default: the tables' own)"))
    .option(
      "--max-gap <share>",
      "how much more energy than the baseline is allowed, as 0.01 or 1% (default: 3%)",
      share,
    )
    .option(
      "--max-miss-share <share>",
      "how many runs may be late, or early (default: the tables' risk, with sampling error)",
      share,
    )
    .option("--max-late <s>", "how late any run may be", decimal(0))
    .addOption(seedOption())
    .addOption(threadsOption())
    .addOption(reportOption())
    .addOption(jsonOption())
    .action(run);
}

async function run(file: string, flags: Flags): Promise<void> {
  const [{ loadTables }, { validate }, { validationLines }] = await Promise.all([
    import("../../files/tables-file.js"),
    import("../../../src/baseline/validation.js"),
    import("../../report/validation-text.js"),
  ]);
  const tables = await loadTables(file);
  const uncertainty =
    flags.uncertainty === undefined
      ? undefined
      : await (await import("../../files/load.js")).loadUncertainty(flags.uncertainty);
  const result = await validate(tables, {
    ...flags,
    uncertainty,
    maxLateS: flags.maxLate,
    onProgress: (done) => showProgress(`Simulating: ${done} of ${flags.runs} runs`),
  });
  showProgress();
  printResult(result, flags, () => validationLines(result, tables.scenario.journey));
  if (flags.report !== undefined) {
    const { writeValidationReport } = await import("../../report/validation-report.js");
    await writeValidationReport(flags.report, tables, result, { ...flags, uncertainty });
  }
  if (!result.passed) throw new Error(`${file} fails validation: ${result.failures.join("; ")}`);
}
