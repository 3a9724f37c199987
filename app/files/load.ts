import { assemble, journeyOn } from "../../src/formats/assemble.js";
import { parseDocument } from "../../src/formats/document.js";
import { LIMITS } from "../../src/formats/limits.js";
import { Notes, newFindings } from "../../src/formats/notes.js";
import { operatedTrack } from "../../src/formats/operating.js";
import { optionProblems, type ScenarioOptions } from "../../src/formats/options.js";
import { checkTrack, checkTrain } from "../../src/formats/plausibility.js";
import { journeyFrom, trackFrom, trainFrom } from "../../src/formats/readers.js";
import { parseSource, type Source } from "../../src/formats/source.js";
import { decodeText } from "../../src/formats/text.js";
import { InputError } from "../../src/model/errors.js";
import { nameKey, quoted } from "../../src/model/names.js";
import type { Scenario } from "../../src/model/scenario.js";
import { withRunningTimes } from "../../src/model/scheduling.js";
import { withVehicle } from "../../src/model/service-brake.js";
import type { Train } from "../../src/model/train.js";
import { isPresetName, PRESETS, type Uncertainty } from "../../src/model/uncertainty.js";
import { isVehicleName, VEHICLES, type Vehicle } from "../../src/model/vehicle.js";
import { fastest } from "../../src/run/fastest.js";
import { warn } from "../../src/warnings.js";
import { readBytes, readContent } from "./io.js";

export interface ScenarioFiles extends ScenarioOptions {
  /** Several lines make a network. */
  readonly track: string | readonly string[];
  readonly train: string;
  /** Without one, the train calls at every stop of the track. */
  readonly journey?: string;
}

/** All that came of reading a scenario. It is whole unless there are problems. */
export interface Reading extends Partial<Scenario> {
  readonly formats: { readonly track?: string; readonly train?: string; readonly journey?: string };
  readonly problems: readonly string[];
  readonly ignored: readonly string[];
}

/** A folder stands for the files in it, and so does a GTFS feed's stop_times.txt. */
async function readSource(notes: Notes): Promise<Source> {
  return parseSource(await readContent(notes), notes);
}

/** What a JSON or YAML file holds. */
export async function readDocument(notes: Notes): Promise<unknown> {
  return parseDocument(decodeText(await readBytes(notes.file, LIMITS.fileBytes), notes), notes);
}

function isNetwork(track: ScenarioFiles["track"], first: Source): boolean {
  return [track].flat().length > 1 || first.format === "RailJSON infrastructure";
}

/** Goes on after a problem as far as it can, so as to find the others too. */
export async function readScenario(files: ScenarioFiles): Promise<Reading> {
  if ([files.track ?? []].flat().length === 0 || files.train === undefined)
    throw new InputError("give both a track and a train");
  const findings = newFindings(files);
  const problems = optionProblems(files);
  const usable = problems.length === 0;
  const attempt = async <Result>(step: () => Result | Promise<Result>): Promise<Result | undefined> => {
    try {
      return await step();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      problems.push(...error.message.split("\n"));
      return undefined;
    } finally {
      findings.warnings.forEach(warn);
    }
  };
  // Each step has notes of its own, so that it reports no other's problems.
  const notes = (file: string): Notes => new Notes(file, findings);
  const read = <Result>(file: string, reader: (notes: Notes) => Promise<Result>): Promise<Result | undefined> =>
    attempt(async () => {
      const own = notes(file);
      const result = await reader(own);
      own.settle();
      return result;
    });
  const { journey: journeyFile } = files;

  const [trackFile] = [files.track].flat();
  const trackSource = await read(trackFile, readSource);
  const trainSource = await read(files.train, readSource);
  const journeySource =
    journeyFile === files.track
      ? trackSource
      : journeyFile === undefined
        ? undefined
        : await read(journeyFile, readSource);
  const stock = trainSource && (await read(files.train, (own) => trainFrom(trainSource, files, own)));
  const vehicle = files.vehicle === undefined ? undefined : await attempt(() => loadVehicle(String(files.vehicle)));
  const given = stock && vehicle ? withVehicle(stock, vehicle) : stock;
  const networked = trackSource && isNetwork(files.track, trackSource);
  const line =
    trackSource && !networked
      ? await read(trackFile, (own) => trackFrom(trackSource, journeySource, files, own))
      : undefined;
  const journey =
    journeySource && (await read(journeyFile ?? "", (own) => journeyFrom(journeySource, trackSource, files, own)));
  const routed =
    networked && usable && (journey || journeyFile === undefined)
      ? await attempt(async () =>
          (await import("./network.js")).routeThrough(files, trackSource, journey, given, notes),
        )
      : undefined;
  const train = routed?.train ?? given;
  const plain = routed?.track ?? line;
  const track =
    plain && usable ? ((await attempt(() => operatedTrack(plain, routed?.options ?? files))) ?? plain) : plain;
  if (train) await attempt(() => checkTrain(train, notes(files.train)));
  if (track) await attempt(() => checkTrack(track, train, notes(trackFile)));
  const written = journey && { journey, notes: notes(journeyFile ?? "") };
  // Without a timetable, the date still says what a railML line has in operation.
  const dated = trackSource?.format === "railML" && !(journey && "calls" in journey);
  const directed =
    track && usable && (written || journeyFile === undefined)
      ? await attempt(() => journeyOn(track, written, dated ? { ...files, date: undefined } : files))
      : undefined;
  const scenario =
    directed && train && problems.length === 0
      ? await attempt(() => scheduled(assemble(directed, train, files), files))
      : undefined;

  const formats = { track: trackSource?.format, train: trainSource?.format, journey: journeySource?.format };
  const choices = [
    [files.trip, "--trip", ["GTFS", "SFERA", "railML"].includes(formats.journey ?? "")],
    [
      files.trainCategories,
      "--train-category",
      [formats.track, formats.journey].some((format) => /SFERA|railML|infrastructure/.test(format ?? "")),
    ],
    [files.pathId, "--path", networked || ["railtoolkit", "railML"].includes(formats.track ?? "")],
    [files.trainId, "--train-id", ["railtoolkit", "railML", "CSV", "xlsx"].includes(formats.train ?? "")],
  ] as const;
  for (const [value, flag, applies] of choices)
    if (value !== undefined && !applies && scenario) warn(`${flag} has no effect on a file of this format`);
  for (const [name, used] of findings.waivers)
    if (!used && scenario) warn(`--waive ${quoted(name)} has no effect: nothing of that name is refused`);
  const sheets = [trackSource, trainSource, journeySource].flatMap((source) =>
    source && "sheets" in source ? source.sheets : [],
  );
  for (const name of files.sheets ?? [])
    if (!sheets.some((sheet) => sheet.name && nameKey(sheet.name) === nameKey(name)))
      problems.push(`--sheet: no workbook has a sheet ${quoted(name)}`);
  return {
    track,
    train,
    ...directed,
    ...scenario,
    formats,
    problems: [...new Set(problems)],
    ignored: [...findings.ignored],
  };
}

/** With the timetable that a supplement or a running time makes, if either is given. */
export function scheduled(
  scenario: Scenario,
  { supplementPercent, runningTimeS, dwellS = 0 }: ScenarioOptions,
): Scenario {
  if (supplementPercent === undefined && runningTimeS === undefined) return scenario;
  const { timeS, legs } = fastest(scenario);
  const stretch = runningTimeS === undefined ? 1 + (supplementPercent ?? 0) / 100 : runningTimeS / timeS;
  return {
    ...scenario,
    journey: withRunningTimes(
      scenario.journey,
      legs.map((leg) => leg.timeS * stretch),
      dwellS,
    ),
  };
}

/**
 * Reads files of any known format, applies the options, and returns the scenario in SI units. It throws an `InputError`
 * that lists every problem, one to a line, and an `InfeasibleError` if a timetable is to be made for a run that cannot be driven.
 */
export async function loadScenario(files: ScenarioFiles): Promise<Scenario> {
  const { track, train, journey, problems } = await readScenario(files);
  if (!track || !train || !journey || problems.length > 0) throw new InputError(problems.join("\n"));
  return withoutGaps({ track, train, journey });
}

/** Reads rolling stock alone, of any known format. Throws an `InputError` that lists every problem. */
export async function loadTrain(file: string, options: ScenarioOptions = {}): Promise<Train> {
  const findings = { ...newFindings(options), ...(!options.waive && { waivers: undefined }) };
  const notes = new Notes(file, findings);
  const train = await trainFrom(await readSource(notes), options, notes);
  checkTrain(train, notes);
  notes.settle();
  findings.warnings.forEach(warn);
  return train;
}

/** Drops the fields that are undefined, which some serialisers would turn into null. */
export function withoutGaps<Value>(value: Value): Value {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map(withoutGaps) as Value;
  let plain = true;
  for (const key in value) plain &&= value[key] !== undefined && typeof value[key] !== "object";
  if (plain) return value;
  const kept: Partial<Value> = {};
  for (const key in value) if (value[key] !== undefined) kept[key] = withoutGaps(value[key]);
  return kept as Value;
}

/** Reads a JSON or YAML file that was named where one of `presets` could have been. */
async function readPresetFile(file: string, presets: object): Promise<unknown> {
  const bytes = await readBytes(file, LIMITS.fileBytes).catch((error: unknown) => {
    if (!(error instanceof InputError) || /[./\\]/.test(file)) throw error;
    throw new InputError(`${error.message} (the presets are ${Object.keys(presets).join(", ")})`);
  });
  const notes = new Notes(file);
  return parseDocument(decodeText(bytes, notes), notes);
}

/** An uncertainty model: a preset by its name, a JSON or YAML file, or itself. Throws an `InputError` that names the file and key. */
export async function loadUncertainty(presetOrFile: string | Uncertainty): Promise<Uncertainty> {
  if (typeof presetOrFile !== "string") return presetOrFile;
  if (isPresetName(presetOrFile)) return PRESETS[presetOrFile];
  const document = await readPresetFile(presetOrFile, PRESETS);
  return (await import("../../src/formats/uncertainty.js")).readUncertainty(document, presetOrFile);
}

/** A vehicle: a preset by its name, or a JSON or YAML file. Throws an `InputError` that names the file and key. */
export async function loadVehicle(presetOrFile: string): Promise<Vehicle> {
  if (isVehicleName(presetOrFile)) return VEHICLES[presetOrFile];
  const document = await readPresetFile(presetOrFile, VEHICLES);
  return withoutGaps((await import("../../src/formats/vehicle.js")).readVehicle(document, presetOrFile));
}
