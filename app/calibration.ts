import { existsSync } from "node:fs";
import { join } from "node:path";
import type { Calibration } from "../src/calibration/calibrate.js";
import type { Spread } from "../src/calibration/findings.js";
import type { RunLog } from "../src/calibration/log.js";
import { LIMITS } from "../src/formats/limits.js";
import { Notes } from "../src/formats/notes.js";
import { readRunLogs } from "../src/formats/run-log.js";
import { trainFile } from "../src/formats/ttobench/write.js";
import { InputError } from "../src/model/errors.js";
import { listFolder, readBytes, writeWhole } from "./files.js";
import { columns, percent } from "./output.js";

/** Reads CSV logs of runs. A folder stands for its .csv and .tsv files. */
export async function loadLogs(
  paths: readonly string[],
  warn: (message: string) => void = () => {},
): Promise<RunLog[]> {
  const findings = { warnings: new Set<string>(), ignored: new Set<string>() };
  const logs: RunLog[] = [];
  for (const path of paths) {
    const names = (await listFolder(path))?.filter((name) => /^[^.].*\.[ct]sv$/i.test(name)).sort();
    if (names?.length === 0) throw new InputError(`${path}: the folder holds no .csv or .tsv file`);
    for (const file of names?.map((name) => join(path, name)) ?? [path])
      for (const log of readRunLogs(await readBytes(file, LIMITS.fileBytes), new Notes(file, findings))) logs.push(log);
  }
  for (const warning of findings.warnings) warn(warning);
  return logs;
}

export function calibrationFiles(folder: string, overwrite = false): { train: string; uncertainty: string } {
  const files = { train: join(folder, "train.json"), uncertainty: join(folder, "uncertainty.json") };
  const present = Object.values(files).find((file) => existsSync(file));
  if (present && !overwrite)
    throw new InputError(`${present}: the file exists; choose another folder, or give --force`);
  return files;
}

export async function saveCalibration(
  { train, uncertainty }: Calibration,
  files: ReturnType<typeof calibrationFiles>,
): Promise<void> {
  await writeWhole(files.train, `${JSON.stringify(trainFile(train), null, 2)}\n`);
  await writeWhole(files.uncertainty, `${JSON.stringify(uncertainty, null, 2)}\n`);
}

export function calibrationLines(
  calibration: Omit<Calibration, "train" | "uncertainty">,
  { traction }: Calibration["train"],
): string[] {
  const { runs, findings, heldOut, unidentified, cruisingSpeedKmh, cruisingResistanceKN, speedNoiseKmh } = calibration;
  const spread = ({ sd, interval }: Spread): string =>
    `${percent(sd, 1)} (${interval ? `${(100 * interval[0]).toFixed(1)}–${percent(interval[1], 1)}` : "assumed"})`;
  const quantities = [
    [`Resistance at ${cruisingSpeedKmh.toFixed(0)} km/h`, `${cruisingResistanceKN.toFixed(2)} kN`, findings.resistance],
    ["Maximum force", `${(traction.maxForce / 1000).toFixed(1)} kN`, findings.force],
    ["Maximum power", `${(traction.maxPower / 1000).toFixed(0)} kW`, findings.power],
  ] as const;
  const rows = quantities.map(([name, value, { ratio, ratioInterval, withinRun, betweenRuns }]) => {
    const share = ratioInterval ? `${percent(ratio, 1)} ± ${(100 * (ratioInterval[1] - ratio)).toFixed(1)}` : "kept";
    return [name, value, Number.isFinite(ratio) ? share : "", spread(withinRun), spread(betweenRuns)];
  });
  return [
    `${runs} ${runs === 1 ? "run" : "runs"}, with ${speedNoiseKmh.toFixed(2)} km/h of noise on the speed (95% intervals)`,
    ...columns([["", "Estimate", "Of the given", "Spread within a run", "Between runs"], ...rows]),
    "",
    ...(heldOut
      ? [
          `Held out: ${heldOut.runs} of the runs, with ${heldOut.forecasts} forecasts of speed up to a minute ahead`,
          `  Error ${heldOut.calibratedErrorKmh.toFixed(2)} km/h, against ${heldOut.givenErrorKmh.toFixed(2)} with the given train`,
          `  ${percent(heldOut.withinBandShare, 0)} lie within the 95% band of the spreads`,
        ]
      : ["The logs are too few to hold any out, so the fit is unchecked."]),
    "",
    "What the logs cannot identify:",
    ...unidentified.map((line) => `  ${line}`),
  ];
}
