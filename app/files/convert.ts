import { existsSync } from "node:fs";
import { join } from "node:path";
import { journeyFile, trackFile, trainFile } from "../../src/formats/ttobench/write.js";
import { InputError } from "../../src/model/errors.js";
import type { Scenario } from "../../src/model/scenario.js";
import { writeWhole } from "./io.js";

export interface WrittenFiles {
  readonly track: string;
  readonly train: string;
  readonly journey: string;
}

/** JSON with each row of a table on one line. */
function nativeText(value: unknown, indent = ""): string {
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  const isList = Array.isArray(value);
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  const items = entries.map(
    ([key, item]) => (isList ? "" : `${JSON.stringify(key)}: `) + nativeText(item, `${indent}  `),
  );
  const flat = entries.length <= 6 && entries.every(([, item]) => typeof item !== "object" || item === null);
  const body = flat ? items.join(", ") : `\n${items.map((item) => `${indent}  ${item}`).join(",\n")}\n${indent}`;
  return isList ? `[${body}]` : `{${body}}`;
}

/** Writes track.json, train.json and journey.json, which give the same scenario again with no options. */
export async function saveScenario(
  { track, train, journey }: Scenario,
  folder: string,
  { overwrite = false } = {},
): Promise<WrittenFiles> {
  const paths = {
    track: join(folder, "track.json"),
    train: join(folder, "train.json"),
    journey: join(folder, "journey.json"),
  };
  const present = Object.values(paths).find((path) => existsSync(path));
  if (present && !overwrite)
    throw new InputError(`${present}: the file exists; choose another folder, or give --force`);
  await writeWhole(paths.track, `${nativeText(trackFile(track))}\n`);
  await writeWhole(paths.train, `${nativeText(trainFile(train))}\n`);
  await writeWhole(paths.journey, `${nativeText(journeyFile(journey, track))}\n`);
  return paths;
}
