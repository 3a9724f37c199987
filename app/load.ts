import { readJourney } from "../src/formats/ttobench/journey.js";
import { readTrack } from "../src/formats/ttobench/track.js";
import { readTrain } from "../src/formats/ttobench/train.js";
import { readUncertainty } from "../src/formats/uncertainty.js";
import { parseJson } from "../src/formats/validate.js";
import { InputError } from "../src/model/errors.js";
import { allStopsJourney, describePoint } from "../src/model/journey.js";
import { type Scenario, scenarioWarnings } from "../src/model/scenario.js";
import { trackEnd } from "../src/model/track.js";
import { isPresetName, PRESETS, type Uncertainty } from "../src/model/uncertainty.js";
import { readBytes } from "./files.js";

export interface ScenarioFiles {
  readonly track: string;
  readonly train: string;
  /** Without one, the train calls at every stop of the track. */
  readonly journey?: string;
}

async function readDocument(file: string): Promise<unknown> {
  return parseJson(new TextDecoder().decode(await readBytes(file)), file);
}

export async function loadScenario(
  files: ScenarioFiles,
  warn: (message: string) => void = () => {},
): Promise<Scenario> {
  const track = readTrack(await readDocument(files.track), files.track);
  const train = readTrain(await readDocument(files.train), files.train);
  const journey = files.journey
    ? readJourney(await readDocument(files.journey), files.journey)
    : allStopsJourney(track);
  const [start, end] = [track.stops[0].position, trackEnd(track)];
  const outside = journey.points.find(({ position }) => position < start || position > end);
  if (outside) {
    throw new InputError(
      `${files.journey}: the timing point at ${describePoint(outside)} is off the track (${start} to ${end} m)`,
    );
  }
  scenarioWarnings({ track, train }).forEach(warn);
  return { track, train, journey };
}

/** A preset by its name, or a file. */
export async function loadUncertainty(presetOrFile: string): Promise<Uncertainty> {
  if (isPresetName(presetOrFile)) return PRESETS[presetOrFile];
  const document = await readDocument(presetOrFile).catch((error: unknown) => {
    if (!(error instanceof InputError) || /[./\\]/.test(presetOrFile)) throw error;
    throw new InputError(`${error.message} (the presets are ${Object.keys(PRESETS).join(", ")})`);
  });
  return readUncertainty(document, presetOrFile);
}
