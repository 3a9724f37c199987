import type { Command } from "commander";
import { decimal, jsonOption } from "../options.js";
import { printResult, warn } from "../output.js";

interface Flags {
  track: string;
  train: string;
  out?: string;
  path?: string;
  trainId?: string;
  sheet?: string;
  reverse?: boolean;
  averageGradient?: boolean;
  cellLength: number;
  force?: boolean;
  json?: boolean;
}

export function register(program: Command): void {
  program
    .command("calibrate")
    .description("estimate a train's resistance, traction and uncertainty model from logs of its runs")
    .argument("<logs...>", "CSV files of time, position, speed, and regime or force, or folders of them")
    .requiredOption("--track <file>", "the line that the runs were on")
    .requiredOption("--train <file>", "the train as known so far, with its true mass")
    .option("--out <folder>", "write train.json and uncertainty.json here")
    .option("--force", "overwrite those files")
    .option("--path <id>", "the path of a railtoolkit file")
    .option("--train-id <id>", "the train of a railtoolkit file")
    .option("--sheet <name>", "the track's sheet of a workbook")
    .option("--reverse", "the logs count positions from the far end of the track")
    .option("--average-gradient", "take the mean gradient under the train")
    .option("--cell-length <m>", "how far a deviation within a run holds", decimal(10, 100_000), 250)
    .addOption(jsonOption())
    .action(run);
}

async function run(paths: string[], flags: Flags): Promise<void> {
  const [{ loadScenario }, { calibrate }, { calibrationFiles, loadLogs, saveCalibration }, { calibrationLines }] =
    await Promise.all([
      import("../../files/load.js"),
      import("../../../src/calibration/calibrate.js"),
      import("../../files/calibration.js"),
      import("../../report/calibration-text.js"),
    ]);
  const files = flags.out === undefined ? undefined : calibrationFiles(flags.out, flags.force);
  const sheets = flags.sheet === undefined ? undefined : [flags.sheet];
  const { track, train: given } = await loadScenario({ ...flags, pathId: flags.path, sheets }, warn);
  const line = { track: flags.reverse ? { ...track, posts: undefined } : track, train: given };
  const calibration = calibrate(line, await loadLogs(paths, warn), { cellLengthM: flags.cellLength });
  if (files) await saveCalibration(calibration, files);
  const { train, ...result } = calibration;
  const traction = { maxForceKN: train.traction.maxForce / 1000, maxPowerKW: train.traction.maxPower / 1000 };
  printResult({ files, ...traction, ...result }, flags, () => [
    ...calibrationLines(result, train),
    ...(files ? ["", `Wrote ${files.train} and ${files.uncertainty}.`] : []),
  ]);
}
