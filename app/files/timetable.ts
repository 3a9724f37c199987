import { basename, join, resolve } from "node:path";
import { isRecord, parseDocument } from "../../src/formats/document.js";
import { tripsOfDay } from "../../src/formats/gtfs/night.js";
import { overLimit } from "../../src/formats/limits.js";
import { clockFaceRuns } from "../../src/formats/line/clock-face.js";
import { leavingBetween, onOneClock, periodEnds } from "../../src/formats/line/one-clock.js";
import { MOST_TRAINS } from "../../src/formats/line/schema.js";
import type { ListedTrain } from "../../src/formats/line/services.js";
import { hasSheetTrains, readSheetTrains } from "../../src/formats/line/sheet.js";
import { withTurnRounds } from "../../src/formats/line/turn-rounds.js";
import { isPosition } from "../../src/formats/network/network.js";
import { overJunctions } from "../../src/formats/network/onward.js";
import { onStationTracks } from "../../src/formats/network/station-tracks.js";
import { Notes, newFindings } from "../../src/formats/notes.js";
import { optionProblems, type ScenarioOptions } from "../../src/formats/options.js";
import { findDelimiter } from "../../src/formats/sheet/columns.js";
import { readSignalling, type SignallingEntry, statedSignalling } from "../../src/formats/signalling.js";
import { parseSource } from "../../src/formats/source.js";
import { cleanName, decodeText, stem } from "../../src/formats/text.js";
import { readWith } from "../../src/formats/tidy.js";
import { warnOfUsualDwells } from "../../src/formats/timetable.js";
import { type Places, placesOn, withLayout } from "../../src/formats/traffic/layout.js";
import { type TrafficFile, trafficSchema } from "../../src/formats/traffic/schema.js";
import { InputError } from "../../src/model/errors.js";
import { listed, nameKey, quoted } from "../../src/model/names.js";
import { numberOption } from "../../src/model/options.js";
import type { LineTimetable } from "../../src/planning/timetable/timetable.js";
import { type Signalling, signallingOf } from "../../src/signalling/system.js";
import { warn } from "../../src/warnings.js";
import { listFolder, readContent } from "./io.js";
import { noting, TrainLister } from "./listed-trains.js";
import { readDocument } from "./load.js";
import { openNetwork } from "./network.js";
import { beside, filesBeside } from "./settings-files.js";

/**
 * What may be said beside the file, and then holds in place of what it says. Scenario options hold for every train,
 * but four speak of the timetable: `sheets` picks its sheet, `date` a feed's day and `trip` one train, and `departure`
 * is the clock time at which its first train leaves.
 */
export interface TimetableOptions extends ScenarioOptions, SignallingEntry {
  /** A signalling file. Its keys hold over the timetable's, and the keys given here over both. */
  readonly signalling?: string;
  /** Several lines make a network. */
  readonly track?: string | readonly string[];
  /** For trains that name no rolling stock of their own. */
  readonly train?: string;
  readonly cycleS?: number;
  /** Writes out every run of a clock-face pattern that starts by this time. */
  readonly until?: string;
  /** Keeps the trains that start in a period such as `06:00-09:00`. */
  readonly between?: string;
  /** Keeps these routes of a feed. */
  readonly routes?: readonly string[];
  /** The least time of a turn-round, for trains that give none. */
  readonly turnRoundS?: number;
}

/** A timetable with all that is needed to write it again. */
export interface ReadTimetable {
  readonly timetable: LineTimetable;
  /** One for each service. */
  readonly trains: readonly ListedTrain[];
  readonly document: TrafficFile;
  readonly trackFile: string | readonly string[];
  /** Finds the places of its line or network. */
  readonly places: Places;
  /** Time 0, in seconds after the midnight that starts the service day. */
  readonly zero?: number;
  readonly date?: string;
}

export interface Purpose {
  /** Each train is taken alone, so the trips of a feed need not be those of one day. */
  readonly apart?: boolean;
  /** The rules of traffic are applied. */
  readonly traffic?: boolean;
  /** The day's figures are added up, and stand for those of many days. */
  readonly totals?: boolean;
}

/** The name of the timetable in a folder that a command has written. */
export const TIMETABLE_FILE = "timetable.json";

/** Moving block has no routes to set and release, and no signals to see, unless the scenario gives times for them. */
const NO_ROUTES = { setup: 0, sight: 0, release: 0 };

/**
 * Reads a timetable of several trains: a GTFS feed, a spreadsheet with a column "train", a JSON or YAML file, or a folder
 * that a command has written. Throws an `InputError` that lists the problems of all trains. A trip of a feed that is not
 * on the track is no problem, and is listed in `leftOut`.
 */
export async function loadTimetable(file: string, options: TimetableOptions = {}): Promise<LineTimetable> {
  return (await readTimetable(file, options)).timetable;
}

/** What a signalling file states, without defaults. */
export async function readSignallingFile(file: string): Promise<Partial<Signalling>> {
  return readSignalling(await readDocument(new Notes(file)), file);
}

/** As `loadTimetable`. The trains of a file come in its order, and those of a feed in the order of departure. */
export async function readTimetable(
  given: string,
  options: TimetableOptions,
  { apart, traffic, totals }: Purpose = {},
): Promise<ReadTimetable> {
  const { file, document } = await openTimetable(given, options);
  const notes = new Notes(file);
  const trackFile = options.track ?? filesBeside(file, { track: document.track }).track;
  if (!trackFile?.length) throw notes.error("no track is named: give --track");
  const problem = optionProblems(options).join("\n");
  if (problem) throw new InputError(problem);
  const signalling = signallingOf(
    traffic && document.signalling?.movingBlock ? NO_ROUTES : {},
    statedSignalling(document.signalling ?? {}, `${file}: signalling`),
    options.signalling === undefined ? {} : await readSignallingFile(options.signalling),
    statedSignalling(options, "the options"),
  );
  if (!apart && !traffic) unapplied(document, signalling).forEach(warn);

  const { blockLength } = signalling;
  const [{ junctions }, pathId] = [document, options.pathId ?? document.pathId];
  const date = options.date ?? document.date;
  const ownPaths = apart && /\.(xml|railmlx?)$/i.test(document.timetable ?? "");
  const railml = !ownPaths && !document.trains?.some((train) => train.journey);
  const findings = newFindings(options);
  const reading = { ...options, date, pathId, blockLength, junctions, railml };
  const network = await openNetwork(trackFile, reading, (name) => new Notes(name, findings));
  // One line is read again with each train, and warns then.
  if (network) findings.warnings.forEach(warn);
  for (const { from, to } of network ? [...(options.restrictions ?? []), ...(options.unpowered ?? [])] : [])
    for (const place of [from, to].map(String).filter(isPosition)) network?.at(place, "a stretch for all trains");
  const lister = new TrainLister({ file, document, track: trackFile, network, options, blockLength, apart });
  const feed = await addTrains(lister, file, document, { ...options, apart, totals });
  const [{ leftOut }, isFeed] = [lister, feed !== undefined];
  const examples = leftOut.slice(0, 3).map(({ trip, reason }) => `${quoted(trip)}: ${reason}`);
  if (lister.trains.length === 0)
    throw notes.error(
      isFeed
        ? ["no trip runs on the track", ...examples].join("\n  ")
        : 'there are no trains: list them under "trains", or name a "timetable"',
    );
  if (leftOut.length > 0 && !apart)
    warn(`${file}: left out ${leftOut.length} of the trips, which the command check lists; ${examples[0]}`);

  const serviceDay = isFeed || document.serviceDay;
  const clocked = onOneClock(lister.trains, { departure: options.departure, serviceDay }, notes);
  const { trains, cycle } = await noting(file, options, async (notes) => {
    const stated = options.cycleS ?? document.cycleS;
    const period = options.between === undefined || stated === undefined ? [] : periodEnds(options.between, notes);
    const until = options.until ?? document.until ?? period.at(1);
    const cycle = until === undefined ? stated : undefined;
    const turn = options.turnRoundS ?? document.turnRoundS;
    const minimum = turn === undefined ? turn : numberOption("turnRoundS", turn, 0, 86_400);
    const runs = clockFaceRuns(clocked, { cycle: stated, until }, notes);
    // Without a date, a block of a feed holds the trips of many days.
    const linked = apart && !oneDay(runs, date) ? runs : withTurnRounds(runs, { ...feed, cycle, minimum }, notes);
    if (minimum !== undefined && !apart && !linked.some(({ service }) => service.turnRound))
      notes.warn(
        'the time of a turn-round has no effect: no train has "turnsFrom" or turns round in a block of the feed',
      );
    const placed = network?.single && !apart ? await onStationTracks(linked, network, cycle) : linked;
    return { trains: chosen(network ? overJunctions(placed, network) : placed, options, clocked.zero, notes), cycle };
  });
  const name = cleanName(document.name) ?? stem(resolve(given));
  const bare = { name, services: trains.map(({ service }) => service), signalling, cycle, ...(isFeed && { leftOut }) };
  const moving = traffic && document.signalling?.movingBlock !== undefined;
  const places = network ?? placesOn(trains[0].line);
  const timetable = apart ? bare : withLayout(bare, document, { places, moving }, notes);
  const laid = trains.map((train, i) => ({ ...train, service: timetable.services[i] }));
  return {
    timetable,
    trains: laid,
    document,
    trackFile,
    places,
    zero: clocked.zero,
    date,
  };
}

/** What kind of timetable of several trains a file or folder is, if it is one. */
export async function timetableKind(file: string): Promise<"feed" | "sheet" | "file" | undefined> {
  try {
    if (await writtenIn(file)) return "file";
    const notes = new Notes(file);
    const content = await readContent(notes);
    const text = content instanceof Uint8Array && !isArchive(content) ? decodeText(content, notes) : undefined;
    if (text !== undefined && isDocument(file, text)) {
      const document = await parseDocument(text, notes);
      if (Array.isArray(document) && isRecord(document[0]) && "train_name" in document[0]) return "file";
      const keys = isRecord(document) ? Object.keys(document).map(nameKey) : [];
      const has = (...names: string[]): boolean => names.some((name) => keys.includes(name));
      // A study may name a timetable too.
      return has("trains", "timetable") && !has("uncertainty") ? "file" : undefined;
    }
    const source = await parseSource(content, notes);
    if (source.format === "GTFS" || source.format === "railML") return "feed";
    return "sheets" in source && hasSheetTrains(source.sheets) ? "sheet" : undefined;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

const isArchive = (bytes: Uint8Array): boolean => bytes[0] === 0x50 && bytes[1] === 0x4b;
/** JSON or YAML, and not a spreadsheet or XML. */
const isDocument = (file: string, text: string): boolean =>
  /\.(json|ya?ml)$/i.test(file) ||
  !(/\.(csv|tsv)$/i.test(file) || /^\s*</.test(text) || findDelimiter(text.slice(0, 10_000)));

/** The timetable or the journey that a command has written in a folder. */
async function writtenIn(folder: string): Promise<string | undefined> {
  const names = (await listFolder(folder)) ?? [];
  return [TIMETABLE_FILE, "journey.json"].find((name) => names.includes(name));
}

/** A feed or a spreadsheet stands for a file that names only it, and the three files of a scenario for one of one train. */
async function openTimetable(
  given: string,
  options: TimetableOptions,
): Promise<{ file: string; document: TrafficFile }> {
  const written = await writtenIn(given);
  const file = written ? join(given, written) : given;
  if (written && written !== TIMETABLE_FILE) {
    const trains = [{ name: basename(resolve(given)), journey: written }];
    return { file, document: { track: "track.json", train: "train.json", trains } };
  }
  return noting(file, options, async (notes) => {
    const content = await readContent(notes);
    const text = content instanceof Uint8Array && !isArchive(content) ? decodeText(content, notes) : undefined;
    if (text?.trim() === "") throw notes.error("the file is empty");
    if (text === undefined || !isDocument(file, text))
      return { file, document: { timetable: /^\.\.?$/.test(basename(file)) ? resolve(file) : basename(file) } };
    const document = await parseDocument(text, notes);
    if (Array.isArray(document)) {
      const { isOsrdTimetable, readOsrdTimetable } = await import("../../src/formats/network/osrd-timetable.js");
      // OSRD keeps rolling stock by its name, so that is looked for beside the file.
      const trains = (isOsrdTimetable(document) ? readOsrdTimetable(document, notes) : undefined)?.map((entry) => {
        return { ...entry, train: options.train === undefined && entry.train ? `${entry.train}.json` : undefined };
      });
      if (trains) return { file, document: { serviceDay: true, trains } };
    }
    return { file, document: readWith(trafficSchema, document, notes) };
  });
}

const SEVERAL_DAYS = "the trips do not all run on the same days; choose one with --date";

/** If the trains are those of a service day, as in a feed, it returns the trips that each vehicle runs next. */
async function addTrains(
  lister: TrainLister,
  file: string,
  document: TrafficFile,
  options: TimetableOptions & Purpose,
): Promise<{ nextTrips: Map<string, string[]> } | undefined> {
  const { trip, date = document.date, routes = document.routes } = options;
  const timesFile = document.timetable === undefined ? file : beside(file, document.timetable);
  return noting(timesFile, options, async (notes) => {
    const source = document.timetable === undefined ? undefined : await parseSource(await readContent(notes), notes);
    if (source?.format !== "GTFS") {
      if (routes) throw notes.error("--route chooses among the trips of a GTFS feed, and this is none");
      if (source?.format === "railML") {
        const { railmlTrips } = await import("../../src/formats/railml/trips.js");
        const journey = resolve(timesFile);
        const formed = (options.train ?? document.train) === undefined || options.train === timesFile;
        const trains = railmlTrips(source.root, date, notes).map(({ id, formation, days }) => {
          return { name: id, journey, trip: id, date, days, ...(formed && { train: journey, formation }) };
        });
        if (trains.length === 0 && date) throw notes.error(`no train runs on ${date}`);
        if (!options.apart && trains.length > 0) {
          if (!date && new Set(trains.map(({ days }) => JSON.stringify(days))).size > 1)
            throw notes.error(SEVERAL_DAYS);
          await lister.addRailml(source.root, trains, timesFile, notes);
          const { readNextTrains } = await import("../../src/formats/railml/rosters.js");
          return { nextTrips: readNextTrains(source.root, date, notes) };
        }
        await lister.addListed([], timesFile, [...trains, ...(document.trains ?? [])]);
        return undefined;
      }
      if (source && !("sheets" in source))
        throw notes.error(`this is read as ${source.format}, but it must be GTFS, railML, CSV or xlsx`);
      const rows = source ? readSheetTrains(source.sheets, options.sheets ?? [], notes) : [];
      warnOfUsualDwells(
        rows.map((row) => row.timetable),
        options,
        notes,
      );
      await lister.addListed(rows, timesFile);
      return undefined;
    }
    const { readFeed } = await import("../../src/formats/gtfs/feed.js");
    // The reader knows no runs of patterns, and none of the file's own trains.
    const one = trip === "*" || trip?.includes("@") || document.trains || options.until ? undefined : trip;
    const filter = { date, routes, trip: one, dwellS: options.dwellS, nightBefore: !options.apart };
    const read = await readFeed(source.members, filter, notes);
    const feed = filter.nightBefore && date ? { ...read, trips: tripsOfDay(read.trips, options, notes) } : read;
    if (feed.trips.length + feed.skipped.length === 0)
      throw notes.error(`there is no trip ${quoted(trip)}${date ? ` on ${date}` : ""}`);
    await lister.addFeed(feed, timesFile, !options.apart);
    if (lister.trains.length > MOST_TRAINS) throw notes.error(`${overLimit(MOST_TRAINS, "trains")}; give --date`);
    if (!options.apart && !oneDay(lister.trains, date)) throw notes.error(SEVERAL_DAYS);
    const { readNextTrips } = await import("../../src/formats/gtfs/transfers.js");
    return { nextTrips: await readNextTrips(source.members, notes) };
  });
}

function oneDay(trains: readonly ListedTrain[], date?: string): boolean {
  const calendars = new Set(trains.flatMap(({ trip }) => trip?.service ?? []));
  return date !== undefined || new Set([...calendars].map((calendar) => JSON.stringify(calendar))).size <= 1;
}

/** The trains that `trip` and `between` choose. A turn-round or a portion from a train that is not among them is dropped. */
function chosen(
  all: readonly ListedTrain[],
  { trip = "*", between }: TimetableOptions,
  zero: number | undefined,
  notes: Notes,
): ListedTrain[] {
  const names = all.map(({ service }) => service.name);
  const distinct = new Set<string>();
  for (const name of names)
    if (distinct.size === distinct.add(name).size) throw notes.error(`two trains are called ${quoted(name)}`);
  const called = trip === "*" ? all : trainsCalled(all, trip, notes);
  const trains = between === undefined ? called : called.filter(leavingBetween(between, zero, notes));
  if (trains.length === 0) throw notes.error(`no train starts ${between ? `in the period ${between}` : "by then"}`);
  const kept = new Set(trains.map(({ service }) => service.name));
  return trains.map((train) => {
    const { turnRound, portionsFrom = [], ...alone } = train.service;
    const portions = portionsFrom.filter((name) => kept.has(name));
    const links = {
      ...(turnRound && kept.has(turnRound.from) && { turnRound }),
      ...(portions.length > 0 && { portionsFrom: portions }),
    };
    return { ...train, service: { ...alone, ...links } };
  });
}

/** The train of that name, or else all that go by it: the runs of a pattern, or the trips with one train number. */
export function trainsCalled(all: readonly ListedTrain[], wanted: string, notes: Notes): ListedTrain[] {
  const name = cleanName(wanted);
  const exact = all.filter(({ service }) => service.name === name);
  const others = all.filter(({ entry, trip }) => [entry.name, trip?.tripId, trip?.shortName].includes(name));
  if (exact.length + others.length === 0)
    throw notes.error(
      `--trip: there is no train ${quoted(wanted)} among ${listed(all.map(({ service }) => service.name))}`,
    );
  return exact.length > 0 ? exact : others;
}

/** What the file says that only the planning or simulation of traffic applies. */
function unapplied(document: TrafficFile, { sightDistance, sight }: Partial<Signalling>): string[] {
  const { headwayS, bufferS, signalling, trains } = document;
  const rules = {
    headwayS,
    bufferS,
    movingBlock: signalling?.movingBlock,
    delayS: trains?.find((train) => train.delayS),
  };
  return [
    ...Object.entries(rules).flatMap(([key, value]) =>
      value ? `${key} has no effect here; the command traffic applies it` : [],
    ),
    ...(sightDistance === undefined
      ? []
      : [`sightDistanceM has no effect here: a blocking time allows sightS, ${sight} s, for seeing a signal`]),
  ];
}
