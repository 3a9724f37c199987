// Flags that the timetable commands share. Like options.ts, this loads nothing heavy.
import { type Command, Option } from "commander";
import type { Objective } from "../../src/model/scenario.js";
import type { Uncertainty } from "../../src/model/uncertainty.js";
import type { Learner } from "../../src/planning/timetable/learner.js";
import type { LineTimetable } from "../../src/planning/timetable/timetable.js";
import type { Report } from "../report/report.js";
import { decimal, jsonOption, objectiveOption, whole } from "./options.js";
import { showProgress, warn } from "./output.js";
import { reportOption } from "./report-option.js";
import { seedOption } from "./run-options.js";

export interface StudyFlags {
  objective: Objective;
  uncertainty?: string;
  runs?: number;
  seed: number;
  csv?: string;
  report?: string;
  json?: boolean;
}

export interface TimetableFlags extends StudyFlags {
  track?: string;
  train?: string;
  sheet?: string;
  cycle?: number;
  blockLength?: number;
  setup?: number;
  sight?: number;
  release?: number;
  overlap?: number;
  approachBlocks?: number;
  approachDistance?: number;
  threads?: number;
}

export function percentage(text: string): number {
  return decimal(0, 10_000)(text.replace(/\s*%\s*$/, ""));
}

export function withStudyFlags(command: Command, csv: string): Command {
  return command
    .addOption(new Option("--runs <n>", "runs to simulate under the distribution").argParser(whole(1, 100_000)))
    .addOption(seedOption())
    .addOption(objectiveOption())
    .option("--csv <file>", `write ${csv} as CSV`)
    .addOption(reportOption())
    .addOption(jsonOption());
}

export function withTimetableFlags(command: Command): Command {
  return command
    .argument("<timetable>", 'several trains: JSON or YAML, or CSV or xlsx with a column "train"')
    .optionsGroup("Timetable (in place of what its file says):")
    .option("--track <file>", "the line, with its signals")
    .option("--train <file>", "the rolling stock of trains that name none")
    .option("--sheet <name>", "the sheet of a workbook")
    .option("--cycle <s>", "every train runs again after this time", decimal(1, 604_800))
    .optionsGroup("Signalling:")
    .option("--block-length <m>", "space signals evenly, in place of the track's own", decimal(10, 100_000))
    .option("--setup <s>", "the time to set a route (default: 12)", decimal(0, 86_400))
    .option("--sight <s>", "the time to see a signal and react (default: 9)", decimal(0, 86_400))
    .option("--release <s>", "the time to release a route (default: 3)", decimal(0, 86_400))
    .option("--overlap <m>", "how far beyond a block the tail must be (default: 0)", decimal(0, 100_000))
    .option("--approach-blocks <n>", "how many blocks ahead a signal warns (default: 1)", whole(1, 100))
    .option("--approach-distance <m>", "or the distance of distant signals", decimal(0, 100_000))
    .optionsGroup("Options:");
}

export async function timetableFrom(file: string, flags: TimetableFlags): Promise<LineTimetable> {
  const { loadTimetable } = await import("../files/timetable.js");
  const options = {
    track: flags.track,
    train: flags.train,
    sheets: flags.sheet === undefined ? [] : [flags.sheet],
    cycleS: flags.cycle,
    blockLengthM: flags.blockLength,
    setupS: flags.setup,
    sightS: flags.sight,
    releaseS: flags.release,
    overlapM: flags.overlap,
    approachBlocks: flags.approachBlocks,
    approachDistanceM: flags.approachDistance,
  };
  return loadTimetable(file, options, warn);
}

export async function uncertaintyFrom({ uncertainty }: StudyFlags): Promise<Uncertainty | undefined> {
  return uncertainty === undefined ? undefined : (await import("../files/load.js")).loadUncertainty(uncertainty);
}

/** Learns as the command `learn` does, and passes its warnings on. */
export function learnerFor(
  uncertainty: Uncertainty,
  options: { objective: Objective; seed: number; threads?: number; risk?: number },
): Learner {
  const { objective, seed, threads, risk } = options;
  return async (scenario) => {
    const { learn } = await import("../../training/learn.js");
    const { name } = scenario.journey;
    const onProgress = (message: string): void => showProgress(`Learning ${name}: ${message}`);
    const { tables, warnings } = await learn(scenario, uncertainty, { objective, seed, threads, risk, onProgress });
    showProgress();
    for (const warning of warnings) warn(`${name}: ${warning}`);
    return tables;
  };
}

/** Writes the files that `--csv` and `--report` ask for. */
export async function writeOutputs(flags: StudyFlags, csv: () => string, report: () => Promise<Report>): Promise<void> {
  if (flags.csv !== undefined) await (await import("../files/io.js")).writeWhole(flags.csv, csv());
  if (flags.report !== undefined) await (await import("../report/page.js")).writeReport(flags.report, await report());
}
