import { type Command, Option } from "commander";
import { describeTime } from "../../../src/model/clock.js";
import { describePoint } from "../../../src/model/journey.js";
import type { Objective } from "../../../src/model/scenario.js";
import { METHODS, type Method } from "../../../src/tables/tables.js";
import { writeWhole } from "../../files/io.js";
import { runsText, summaryLines } from "../../report/summary-text.js";
import {
  decimal,
  jsonOption,
  objectiveOption,
  type ScenarioFlags,
  scenarioFrom,
  withScenarioFlags,
} from "../options.js";
import { printResult, showProgress, warn } from "../output.js";
import { reportOption } from "../report-option.js";
import { seedOption, threadsOption, uncertaintyOption } from "../run-options.js";

interface Flags extends ScenarioFlags {
  uncertainty: string;
  out: string;
  method: Method;
  objective: Objective;
  risk: number;
  seed: number;
  threads?: number;
  relax?: boolean;
  report?: string;
  json?: boolean;
}

export function register(program: Command): void {
  withScenarioFlags(program.command("learn"))
    .description("learn the tables that drive a journey on time, on the least energy")
    .addOption(uncertaintyOption().makeOptionMandatory())
    .requiredOption("--out <file>", "the table file to write")
    .addOption(
      new Option("--method <name>", "paper is Wang et al. (2020) as published").choices(METHODS).default("adp"),
    )
    .addOption(objectiveOption())
    .option("--risk <share>", "the share of runs that may be late", decimal(1e-9, 0.5), 0.001)
    .addOption(seedOption())
    .addOption(threadsOption())
    .option("--relax", "widen windows that cannot be met, by the least that will do")
    .addOption(reportOption())
    .addOption(jsonOption())
    .action(run);
}

async function run(flags: Flags): Promise<void> {
  const { withPool } = await import("../../../src/simulation/threads/pool.js");
  // The threads start while the files are read.
  const { bytes, tables, check, relaxed, warnings } = await withPool(flags.threads, async (pool) => {
    const [{ loadUncertainty }, { learnOn }] = await Promise.all([
      import("../../files/load.js"),
      import("../../../training/learn.js"),
    ]);
    const [scenario, uncertainty] = [await scenarioFrom(flags), await loadUncertainty(flags.uncertainty)];
    return learnOn(pool, scenario, uncertainty, {
      ...flags,
      onProgress: (message) => showProgress(`Learning: ${message}`),
    });
  });
  showProgress();
  await writeWhole(flags.out, bytes);
  warnings.forEach(warn);
  const { journey } = tables.scenario;
  const { iterations, stopReason } = tables.training;
  const changes = relaxed.map(({ point, bound, from, to }) => {
    const { position, name } = journey.points[point];
    return { positionM: position, name, bound, fromS: from, toS: to };
  });
  const result = {
    file: flags.out,
    bytes: bytes.length,
    method: tables.method,
    iterations,
    stopReason,
    relaxed: changes,
    warnings,
    check,
  };
  printResult(result, flags, () => [
    ...relaxed.map(({ point, bound, from, to }) => {
      return `Relaxed the ${bound} time at ${describePoint(journey.points[point])} from ${describeTime(journey, from, 2)} to ${describeTime(journey, to, 2)}`;
    }),
    `Wrote ${flags.out} (${Math.ceil(bytes.length / 1000)} kB). Stopped${iterations > 0 ? ` after ${iterations} iterations` : ""}: ${stopReason}.`,
    `To expect, from ${runsText(check.runs, "fresh ")}:`,
    ...summaryLines(check).map((line) => `  ${line}`),
  ]);
  if (flags.report === undefined) return;
  const { withBenchmarks, writePolicyReport } = await import("../../report/policy-report.js");
  await writePolicyReport(flags.report, withBenchmarks(tables), {
    seed: flags.seed,
    threads: flags.threads,
    parts: [...warnings],
  });
}
