import { Notes } from "../../src/formats/notes.js";
import { cleanName } from "../../src/formats/text.js";
import { type TrafficFile, trafficSchema } from "../../src/formats/traffic/schema.js";
import { trafficOf } from "../../src/formats/traffic/traffic.js";
import { InputError } from "../../src/model/errors.js";
import { listed, quoted } from "../../src/model/names.js";
import type { Aim, Traffic } from "../../src/planning/traffic/traffic.js";
import { readLineFile, type TimetableOptions, timetableOf } from "./timetable.js";

/** What may be said beside the file, and then holds in place of what it says. */
export interface TrafficFileOptions extends TimetableOptions {
  /** Seconds by which trains start late, by name. */
  readonly delaysS?: Readonly<Record<string, number>>;
  /** For every train. */
  readonly aim?: Aim;
  readonly greenWave?: boolean;
  readonly bufferS?: number;
  readonly chance?: number;
}

/** Moving block has no routes to set and release, and no signals to see, unless the scenario gives times for them. */
const NO_ROUTES = { setup: 0, sight: 0, release: 0 };

/** Reads a timetable of several trains, with the rules and aims of their plan. Throws an `InputError` that names the place. */
export async function loadTraffic(
  file: string,
  options: TrafficFileOptions = {},
  warn: (message: string) => void = () => {},
): Promise<Traffic> {
  const { delaysS = {}, aim, greenWave, bufferS, chance, ...rest } = options;
  const document = await readLineFile(file, trafficSchema, warn);
  const timetable = await timetableOf(document, file, rest, warn, document.signalling?.movingBlock && NO_ROUTES);
  const names = timetable.services.map(({ name }) => name);
  const delays = new Map(Object.entries(delaysS).map(([name, seconds]) => [cleanName(name), seconds]));
  for (const name of delays.keys())
    if (!names.includes(name ?? ""))
      throw new InputError(`--delay: ${file} has no train ${quoted(name)}; it has ${listed(names)}`);
  // A buffer that is given replaces the one that the file would have sized.
  const ownChance = bufferS === undefined ? document.interference?.chance : undefined;
  const changed: TrafficFile = {
    ...document,
    trains: names.map((name, i) => {
      const entry = document.trains?.[i];
      return { ...entry, name, delayS: delays.get(name) ?? entry?.delayS, aim: aim ?? entry?.aim };
    }),
    signalling: { ...document.signalling, greenWave: greenWave ?? document.signalling?.greenWave },
    bufferS: bufferS ?? document.bufferS,
    interference: { ...document.interference, chance: chance ?? ownChance },
  };
  return trafficOf(changed, timetable, new Notes(file));
}
