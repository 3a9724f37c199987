import type { Command } from "commander";
import type { Objective, Scenario } from "../../../src/model/scenario.js";
import { writeWhole } from "../../files/io.js";
import { columns } from "../../report/columns.js";
import {
  decimal,
  jsonOption,
  objectiveOption,
  type ScenarioFlags,
  scenarioFrom,
  whole,
  withScenarioFlags,
} from "../options.js";
import { printResult, showProgress, warn } from "../output.js";
import { reportOption } from "../report-option.js";
import { seedOption, threadsOption, uncertaintyOption } from "../run-options.js";

interface Flags extends ScenarioFlags {
  ahead: string;
  aheadTrain?: string;
  aheadTrip?: string;
  aheadDelay: number;
  signalling?: string;
  margin: number;
  uncertainty: string;
  runs: number;
  objective: Objective;
  seed: number;
  threads?: number;
  out?: string;
  report?: string;
  json?: boolean;
}

export function register(program: Command): void {
  withScenarioFlags(program.command("signals"))
    .description("behind another train, set the green wave beside responding to the signals seen")
    .requiredOption("--ahead <file>", "the journey of the train ahead")
    .option("--ahead-train <file>", "its rolling stock (default: as --train)")
    .option("--ahead-trip <id>", "its trip, in a GTFS feed")
    .option("--ahead-delay <s>", "seconds by which it starts late", decimal(-86_400, 86_400), 0)
    .option("--signalling <file>", "aspects, speeds and sighting (default: three aspects, 40 km/h after a yellow)")
    .option("--margin <s>", "how long after a predicted green the green wave passes", decimal(0, 3600), 3)
    .addOption(uncertaintyOption().default("none"))
    .option("--runs <n>", "the number of runs under uncertainty", whole(1, 100_000), 100)
    .addOption(objectiveOption())
    .addOption(seedOption())
    .addOption(threadsOption())
    .option("--out <file>", "write the journey of the green wave, for learn")
    .addOption(reportOption())
    .addOption(jsonOption())
    .action(run);
}

/** The flags that describe the line hold for both trains. Those that choose or time a journey do not. */
function scenarioAhead(flags: Flags): Promise<Scenario> {
  const { from: _from, to: _to, supplement: _supplement, runningTime: _time, departure: _departure, ...line } = flags;
  const train = flags.aheadTrain === undefined ? {} : { train: flags.aheadTrain, trainId: undefined };
  return scenarioFrom({ ...line, ...train, journey: flags.ahead, trip: flags.aheadTrip });
}

async function run(flags: Flags): Promise<void> {
  const [{ compareSignalPolicies, loadSignalling }, { loadUncertainty }, text] = await Promise.all([
    import("../../files/signals.js"),
    import("../../files/load.js"),
    import("../../report/signals-text.js"),
  ]);
  const [scenario, trainAhead] = [await scenarioFrom(flags), await scenarioAhead(flags)];
  const study = await compareSignalPolicies(scenario, trainAhead, {
    ...flags,
    signalling: flags.signalling === undefined ? undefined : await loadSignalling(flags.signalling),
    uncertainty: await loadUncertainty(flags.uncertainty),
    aheadDelayS: flags.aheadDelay,
    marginS: flags.margin,
    onProgress: (message) => showProgress(`Learning: ${message}`),
  });
  showProgress();
  const { runs, policies, saved, warnings, journey } = study;
  warnings.forEach(warn);
  if (flags.out !== undefined) {
    const { journeyFile } = await import("../../../src/formats/ttobench/write.js");
    await writeWhole(flags.out, `${JSON.stringify(journeyFile(journey, scenario.track), null, 2)}\n`);
  }
  printResult({ runs, policies, saved, warnings }, flags, () => [
    ...columns(text.comparisonRows(study)),
    "",
    text.NO_SAFETY_FUNCTION,
  ]);
  if (flags.report === undefined) return;
  const [{ writeReport }, { signalsReport }] = await Promise.all([
    import("../../report/page.js"),
    import("../../report/signals-report.js"),
  ]);
  await writeReport(flags.report, signalsReport(scenario, trainAhead, study));
}
