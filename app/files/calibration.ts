import { join } from "node:path";
import type { Calibration } from "../../src/calibration/calibrate.js";
import type { RunLog } from "../../src/calibration/log.js";
import { LIMITS } from "../../src/formats/limits.js";
import { Notes } from "../../src/formats/notes.js";
import { readRunLogs } from "../../src/formats/run-log.js";
import { trainFile } from "../../src/formats/ttobench/write.js";
import { InputError } from "../../src/model/errors.js";
import { assertAbsent, listFolder, readBytes, writeTogether } from "./io.js";

/**
 * Reads CSV logs of runs, for `calibrate`. A folder stands for its .csv and .tsv files. It passes warnings to `warn`, and
 * throws an `InputError` that names the file and row of what cannot be read.
 */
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
  if (!overwrite) assertAbsent(Object.values(files));
  return files;
}

export async function saveCalibration(
  { train, uncertainty }: Calibration,
  files: ReturnType<typeof calibrationFiles>,
): Promise<void> {
  await writeTogether([
    [files.train, `${JSON.stringify(trainFile(train), null, 2)}\n`],
    [files.uncertainty, `${JSON.stringify(uncertainty, null, 2)}\n`],
  ]);
}
