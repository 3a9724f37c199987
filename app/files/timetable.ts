import { basename, dirname, isAbsolute, join } from "node:path";
import type { z } from "zod";
import { assemble, journeyOn } from "../../src/formats/assemble.js";
import { parseDocument } from "../../src/formats/document.js";
import { LIMITS } from "../../src/formats/limits.js";
import { type LineFile, lineSchema, type ServiceEntry } from "../../src/formats/line/schema.js";
import { callsOf, departingAt, onOneClock, platformsOf } from "../../src/formats/line/services.js";
import { readSheetTrains, type SheetTrain } from "../../src/formats/line/sheet.js";
import { type Findings, Notes } from "../../src/formats/notes.js";
import { operatedTrack } from "../../src/formats/operating.js";
import { optionProblems, optionsOf, type ScenarioOptions } from "../../src/formats/options.js";
import { placeCalls } from "../../src/formats/placement.js";
import { checkTrack } from "../../src/formats/plausibility.js";
import { findDelimiter } from "../../src/formats/sheet/columns.js";
import { readSignalling, type SignallingEntry, statedSignalling } from "../../src/formats/signalling.js";
import { parseSource } from "../../src/formats/source.js";
import { cleanName, decodeText, stem } from "../../src/formats/text.js";
import { readWith } from "../../src/formats/tidy.js";
import { reverseTrack } from "../../src/model/direction.js";
import { InputError } from "../../src/model/errors.js";
import { quoted } from "../../src/model/names.js";
import type { Scenario } from "../../src/model/scenario.js";
import type { Track } from "../../src/model/track.js";
import type { LineTimetable, Service } from "../../src/planning/timetable/timetable.js";
import { withBlockLength } from "../../src/signalling/blocking-times.js";
import { type StatedSignalling, signallingOf } from "../../src/signalling/system.js";
import { readBytes } from "./io.js";
import { loadScenario, type ScenarioFiles, scheduled } from "./load.js";
import { filesBeside } from "./settings-files.js";

type Warn = (message: string) => void;

/**
 * What may be said beside the file, and then holds in place of what it says. Scenario options hold for every train,
 * but `sheets` picks the timetable's sheet, and `departure` is the clock time at which its first train leaves.
 */
export interface TimetableOptions extends ScenarioOptions, SignallingEntry {
  /** A signalling file. Its keys hold over the timetable's, and the keys given here over both. */
  readonly signalling?: string;
  readonly track?: string;
  /** For trains that name no rolling stock of their own. */
  readonly train?: string;
  readonly cycleS?: number;
}

/**
 * Reads a timetable of several trains: a JSON or YAML file, or a spreadsheet with a column "train".
 * Throws an `InputError` that lists the problems of all trains.
 */
export async function loadTimetable(
  file: string,
  options: TimetableOptions = {},
  warn: Warn = () => {},
): Promise<LineTimetable> {
  const timetable = await timetableOf(await readLineFile(file, lineSchema, warn), file, options, warn);
  const { sightDistance, sight } = timetable.signalling;
  if (sightDistance !== undefined)
    warn(`sightDistanceM has no effect here: a blocking time allows sightS, ${sight} s, for seeing a signal`);
  return timetable;
}

/** What a signalling file states, without defaults. */
export async function readSignallingFile(file: string): Promise<StatedSignalling> {
  const notes = new Notes(file);
  return readSignalling(await parseDocument(decodeText(await readBytes(file, LIMITS.fileBytes), notes), notes), file);
}

/** Runs `read` with notes on a file, and passes their warnings on. */
async function noting<Result>(file: string, warn: Warn, read: (notes: Notes) => Promise<Result>): Promise<Result> {
  const findings: Findings = { warnings: new Set(), ignored: new Set() };
  try {
    return await read(new Notes(file, findings));
  } finally {
    for (const warning of findings.warnings) warn(warning);
  }
}

/** The file under `lineSchema`, or one that extends it. A spreadsheet stands for a file that names only it. */
export function readLineFile<Schema extends z.ZodType>(
  file: string,
  schema: Schema,
  warn: Warn = () => {},
): Promise<z.output<Schema>> {
  return noting(file, warn, async (notes) => {
    const bytes = await readBytes(file, LIMITS.fileBytes);
    const text = bytes[0] === 0x50 && bytes[1] === 0x4b ? undefined : decodeText(bytes, notes);
    const isSheet =
      text === undefined ||
      /\.(csv|tsv)$/i.test(file) ||
      (!/\.(json|ya?ml)$/i.test(file) && findDelimiter(text.slice(0, 10_000)));
    if (text?.trim() === "") throw notes.error("the file is empty");
    return readWith(schema, isSheet ? { timetable: basename(file) } : await parseDocument(text, notes), notes);
  });
}

function beside(file: string, path?: string): string | undefined {
  return path === undefined || isAbsolute(path) ? path : join(dirname(file), path);
}

/** The services of `trains` in their order, and then the spreadsheet's others. Stated signalling replaces `defaults`. */
export async function timetableOf(
  document: LineFile,
  file: string,
  options: TimetableOptions = {},
  tell: Warn = () => {},
  defaults: StatedSignalling = {},
): Promise<LineTimetable> {
  const told = new Set<string>();
  const warn: Warn = (message) => void (told.has(message) || (told.add(message) && tell(message)));
  const notes = new Notes(file);
  const track = options.track ?? beside(file, document.track);
  if (track === undefined) throw notes.error("no track is named: give --track");
  const problem = optionProblems(options).join("\n");
  if (problem) throw new InputError(problem);
  const signalling = signallingOf(
    defaults,
    statedSignalling(document.signalling ?? {}, `${file}: signalling`),
    options.signalling === undefined ? {} : await readSignallingFile(options.signalling),
    statedSignalling(options, "the options"),
  );
  const sheetFile = beside(file, document.timetable) ?? "";
  const rows = sheetFile ? await noting(sheetFile, warn, (own) => readSheet(options.sheets ?? [], own)) : [];
  const listedTrains = (document.trains ?? []).map((entry) => ({ ...entry, name: cleanName(entry.name) ?? "train" }));
  const entries: ServiceEntry[] = [
    ...listedTrains,
    ...rows.filter(({ name }) => !listedTrains.some((entry) => entry.name === name)).map(({ name }) => ({ name })),
  ];
  if (entries.length === 0) throw notes.error('there are no trains: list them under "trains", or name a "timetable"');

  const stocks = new Map<string, Promise<Scenario>>();
  const [services, problems]: [Service[], string[]] = [[], []];
  for (const [i, entry] of entries.entries()) {
    const row = rows.find(({ name }) => name === entry.name);
    const place = `${row && !entry.calls ? sheetFile : file}: train ${quoted(entry.name)}`;
    try {
      if (entries.findIndex(({ name }) => name === entry.name) < i) throw new InputError(`${place}: listed twice`);
      const train =
        beside(file, entry.train) ?? beside(sheetFile, row?.stock) ?? options.train ?? beside(file, document.train);
      if (train === undefined) throw new InputError(`${place}: no rolling stock is named: give --train`);
      const own = trainOptions(filesBeside(file, entry), options);
      const files = { track, train, pathId: own.pathId, trainId: own.trainId };
      const key = JSON.stringify(files);
      if (!stocks.has(key)) stocks.set(key, loadScenario(files, warn));
      const line = await (stocks.get(key) as Promise<Scenario>);
      const all = { ...own, ...files, journey: beside(file, entry.journey) };
      const service = await noting(place, warn, (notes) => serviceOf(entry, row, line, all, notes));
      services.push(withSignals(service, line.track, signalling.blockLength));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      problems.push(error.message.replace(/^(?=--)/gm, `${place}: `));
    }
  }
  if (problems.length > 0) throw new InputError([...new Set(problems)].join("\n"));
  return {
    name: cleanName(document.name) ?? stem(file),
    services: onOneClock(services, notes, options.departure),
    signalling,
    cycle: options.cycleS ?? document.cycleS,
  };
}

async function readSheet(wanted: readonly string[], notes: Notes): Promise<SheetTrain[]> {
  const source = await parseSource(await readBytes(notes.file, LIMITS.fileBytes), notes);
  if (!("sheets" in source)) throw notes.error(`this is read as ${source.format}, but it must be CSV or xlsx`);
  return readSheetTrains(source.sheets, wanted, notes);
}

/** A train's own scenario options under those that hold for all. Restrictions and unpowered stretches add up. */
function trainOptions(entry: ScenarioOptions, all: ScenarioOptions): ScenarioOptions {
  const given: ScenarioOptions = optionsOf(all);
  const retimed = (given.supplementPercent ?? given.runningTimeS) !== undefined;
  return {
    ...optionsOf(entry),
    ...(retimed && { supplementPercent: undefined, runningTimeS: undefined }),
    ...given,
    restrictions: entry.restrictions?.concat(given.restrictions ?? []) ?? given.restrictions,
    unpowered: entry.unpowered?.concat(given.unpowered ?? []) ?? given.unpowered,
    departure: undefined,
    sheets: entry.sheets,
  };
}

async function serviceOf(
  entry: ServiceEntry,
  row: SheetTrain | undefined,
  line: Scenario,
  options: ScenarioFiles,
  notes: Notes,
): Promise<Service> {
  if ([row, entry.calls, entry.journey].filter(Boolean).length > 1)
    throw notes.error('its times stand in more than one of "timetable", "calls" and "journey"');
  for (const problem of optionProblems(options)) throw notes.error(problem);
  const warn: Warn = (message) => notes.warn(message);
  const timetable = entry.calls ? callsOf(entry, line.track, notes) : row?.timetable;
  const fromCalls = (): Scenario => {
    if (options.trip ?? options.sheets) warn("--trip and --sheet have no effect on a train without a journey file");
    const track = operatedTrack(line.track, options);
    if (options.restrictions || options.speedMarginKmh) checkTrack(track, line.train, notes);
    // The loaded train already allows for its brake's build-up time, which must not count twice.
    const { buildUp, decelerationCurve } = line.train;
    const stock = { ...line.train, decelerationCurve: buildUp ? buildUp.statedCurve : decelerationCurve };
    const route = journeyOn(track, timetable && { journey: timetable, notes }, options, warn);
    return scheduled(assemble(route, stock, options, warn), options);
  };
  const scenario = entry.journey ? await loadScenario(options, warn) : fromCalls();
  const service = {
    name: entry.name,
    scenario: { ...scenario, journey: { ...scenario.journey, name: entry.name } },
    reversed: (scenario.track.posts?.direction ?? 1) !== (line.track.posts?.direction ?? 1),
    platforms: platformsOf(entry, timetable ? placeCalls(timetable, line.track, notes) : [], scenario.track, notes),
  };
  return entry.departure === undefined ? service : departingAt(service, entry.departure, notes);
}

function withSignals(service: Service, line: Track, blockLength?: number): Service {
  if (blockLength === undefined) return service;
  const signalled = withBlockLength(line, blockLength);
  const { signals } = service.reversed ? reverseTrack(signalled) : signalled;
  return { ...service, scenario: { ...service.scenario, track: { ...service.scenario.track, signals } } };
}
