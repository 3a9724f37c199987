import type { Command } from "commander";
import type { Objective } from "../../../src/model/scenario.js";
import { writeWhole } from "../../files/io.js";
import {
  decimal,
  jsonOption,
  objectiveOption,
  type ScenarioFlags,
  scenarioFrom,
  withScenarioFlags,
} from "../options.js";
import { printResult } from "../output.js";
import { reportOption } from "../report-option.js";

interface Flags extends ScenarioFlags {
  objective: Objective;
  relax?: boolean;
  trajectory?: string;
  spacing: number;
  report?: string;
  json?: boolean;
}

export function register(program: Command): void {
  withScenarioFlags(program.command("baseline"))
    .description("the run of least energy for the nominal train, by a pseudospectral method")
    .addOption(objectiveOption())
    .option("--relax", "widen windows that cannot be met, by the least that will do")
    .option("--trajectory <file>", "write the run as CSV")
    .option("--spacing <m>", "the distance between the rows of the trajectory", decimal(0.001), 100)
    .addOption(reportOption())
    .addOption(jsonOption())
    .action(run);
}

async function run(flags: Flags): Promise<void> {
  const [scenario, { baseline }, { trajectoryCsv }, { baselineLines }] = await Promise.all([
    scenarioFrom(flags),
    import("../../../src/baseline/baseline.js"),
    import("../../../src/formats/run-csv.js"),
    import("../../report/baseline-text.js"),
  ]);
  const { points } = scenario.journey;
  const plotted = (points[points.length - 1].position - points[0].position) / 1000;
  const spacing = flags.trajectory !== undefined ? flags.spacing : flags.report === undefined ? undefined : plotted;
  const { trajectory = [], ...result } = baseline(scenario, {
    objective: flags.objective,
    relax: flags.relax,
    spacing,
  });
  if (flags.trajectory !== undefined) await writeWhole(flags.trajectory, trajectoryCsv(trajectory, scenario.journey));
  printResult(result, flags, () => baselineLines(result, scenario.journey));
  if (flags.report === undefined) return;
  const [{ writeReport }, { baselineReport }] = await Promise.all([
    import("../../report/page.js"),
    import("../../report/baseline-report.js"),
  ]);
  await writeReport(flags.report, baselineReport(scenario, result, trajectory));
}
