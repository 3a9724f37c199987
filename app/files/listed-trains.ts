// Each train of a timetable file, a spreadsheet or a feed, as a scenario on the line.

import { resolve } from "node:path";
import { assemble, journeyOn } from "../../src/formats/assemble.js";
import type { Feed, FeedTrip } from "../../src/formats/gtfs/feed.js";
import { asTrip, groundOf, rangesOn, runningTimesKey } from "../../src/formats/line/feed.js";
import type { RailmlTrain } from "../../src/formats/line/railml.js";
import type { LineFile, ServiceEntry } from "../../src/formats/line/schema.js";
import {
  callsOf,
  departingAt,
  type ListedTrain,
  platformsOf,
  publishedOf,
  readTime,
} from "../../src/formats/line/services.js";
import type { SheetTrain } from "../../src/formats/line/sheet.js";
import { type CallRange, describeCoupling, describeCuts, workingsOf } from "../../src/formats/line/workings.js";
import type { Network, Route } from "../../src/formats/network/network.js";
import { underWires } from "../../src/formats/network/wires.js";
import { Notes, newFindings } from "../../src/formats/notes.js";
import { operatedTrack } from "../../src/formats/operating.js";
import { optionProblems, optionsOf, type ScenarioOptions } from "../../src/formats/options.js";
import { placeCalls } from "../../src/formats/placement.js";
import { checkTrack } from "../../src/formats/plausibility.js";
import { cleanName } from "../../src/formats/text.js";
import type { XmlElement } from "../../src/formats/xml.js";
import { coupled } from "../../src/model/coupling.js";
import { reverseTrack } from "../../src/model/direction.js";
import { InfeasibleError, InputError } from "../../src/model/errors.js";
import { quoted } from "../../src/model/names.js";
import { stopFinder } from "../../src/model/places.js";
import type { Scenario } from "../../src/model/scenario.js";
import { withVehicle } from "../../src/model/service-brake.js";
import type { Track } from "../../src/model/track.js";
import type { Train } from "../../src/model/train.js";
import { entry as kept } from "../../src/numerics/maps.js";
import { withMargins } from "../../src/planning/day/timetabled-path.js";
import type { LineTimetable, Service } from "../../src/planning/timetable/timetable.js";
import { withBlockLength } from "../../src/signalling/blocking-times.js";
import { listening, warn } from "../../src/warnings.js";
import { loadScenario, loadTrain, loadVehicle, type ScenarioFiles, scheduled } from "./load.js";
import { routeOfEntry } from "./network.js";
import { beside, filesBeside } from "./settings-files.js";

/** Runs `read` with notes on a file, and passes their warnings on. */
export async function noting<Result>(
  file: string,
  { waive }: ScenarioOptions,
  read: (notes: Notes) => Promise<Result>,
): Promise<Result> {
  const findings = newFindings({ waive });
  try {
    return await read(new Notes(file, findings));
  } finally {
    findings.warnings.forEach(warn);
  }
}

export interface Listing {
  readonly file: string;
  readonly document: LineFile;
  readonly track: string | readonly string[];
  /** What those files make, if that is more than one line. */
  readonly network?: Network;
  /** The options that hold for every train, and the rolling stock of those that name none. */
  readonly options: ScenarioOptions & { readonly train?: string };
  readonly blockLength?: number;
  /** Each train is taken alone, so it need not share the line's positions with the others. */
  readonly apart?: boolean;
}

/** What the scenario of one train is made from. */
type Makings = Pick<ListedTrain, "entry" | "stock" | "options"> & { readonly line: Line };
/** In a network, the track depends on the train's calls. */
type Line = Pick<Scenario, "train"> & { readonly track?: Track };

export class TrainLister {
  readonly trains: ListedTrain[] = [];
  readonly leftOut: NonNullable<LineTimetable["leftOut"]>[number][] = [];
  private readonly entries: readonly ServiceEntry[];
  private readonly stocks = new Map<string, Promise<Line>>();
  private readonly railml = new Map<string, RailmlTrain>();
  private readonly problems = new Set<string>();

  constructor(private readonly listing: Listing) {
    this.entries = (listing.document.trains ?? []).map((entry) => ({
      ...entry,
      name: cleanName(entry.name) ?? "train",
    }));
  }

  /** The file's own trains in their order, and then the spreadsheet's others. Throws the problems of all at once. */
  async addListed(rows: readonly SheetTrain[], sheetFile: string, entries = this.entries): Promise<void> {
    const byName = new Map(rows.map((row) => [row.name, row]));
    const listed = new Set(entries.map(({ name }) => name));
    const seen = new Set<string>();
    for (const given of [
      ...entries,
      ...rows.filter(({ name }) => !listed.has(name)).map(({ name }): ServiceEntry => ({ name })),
    ]) {
      const row = byName.get(given.name);
      const entry = { ...given, turnsFrom: given.turnsFrom ?? row?.turnsFrom };
      const place = `${row && !entry.calls ? sheetFile : this.listing.file}: train ${quoted(entry.name)}`;
      try {
        if (seen.size === seen.add(entry.name).size) throw new InputError(`${place}: listed twice`);
        const { line, ...makings } = await this.makingsOf(entry, place, row?.stock && beside(sheetFile, row.stock));
        this.trains.push({ ...makings, ...(await this.serviceOf({ ...makings, line }, row?.timetable, place)) });
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        this.problems.add(error.message.replace(/^(?=--)/gm, `${place}: `));
      }
    }
    if (this.problems.size > 0) throw new InputError([...this.problems].join("\n"));
  }

  /** The trains of railML, on the one line or network that all share. An entry of the file with a train's id adds to it. */
  async addRailml(root: XmlElement, listed: readonly ServiceEntry[], file: string, notes: Notes): Promise<void> {
    const { readRailmlTrains } = await import("../../src/formats/line/railml.js");
    const { network, options } = this.listing;
    const [{ name, train, trip, date }] = listed;
    const own = new Map(this.entries.map((entry) => [entry.name, entry]));
    const { line } = await this.makingsOf({ name, train, trip: train && trip, ...own.get(name) }, file);
    const find = line.track && stopFinder(line.track);
    const nameOn = (place: string): string | undefined => (find ? find(place)[0] : network?.find(place))?.name;
    const ids = listed.map((entry) => entry.name);
    const { trains, leftOut } = readRailmlTrains(root, ids, nameOn, { ...options, date }, notes);
    this.leftOut.push(...leftOut);
    for (const each of trains) this.railml.set(each.name, each);
    const entries = trains.map(({ name, formedAs, trip: { speedProfiles } }): ServiceEntry => {
      const stock = train && !own.get(name)?.train && { train, trip: formedAs };
      const speeds = !network && speedProfiles.length > 0 && { trainCategories: [...speedProfiles] };
      return { name, ...stock, ...speeds, ...own.get(name) };
    });
    await this.addListed(trains, file, [...entries, ...this.entries.filter((entry) => !ids.includes(entry.name))]);
  }

  /** A trip that cannot be put on the track is left out. An entry of the file speaks of a trip, a train number or a route. */
  async addFeed({ trips, skipped }: Feed, feedFile: string, worked: boolean): Promise<void> {
    const isOwnTrain = ({ calls, journey, departure }: ServiceEntry): boolean => Boolean(calls ?? journey ?? departure);
    const entries = new Map(this.entries.filter((entry) => !isOwnTrain(entry)).map((entry) => [entry.name, entry]));
    type Model = [Awaited<ReturnType<TrainLister["serviceOf"]>>, FeedTrip];
    const made = new Map<ServiceEntry | undefined, Makings & { models: Map<string, Model> }>();
    const placeOf = ({ timetable }: FeedTrip): string => `${feedFile}: trip ${quoted(timetable.name)}`;
    const entryOf = ({ timetable, tripId, shortName, routeId, route }: FeedTrip): ServiceEntry | undefined =>
      entries.get([timetable.name, tripId, shortName, routeId, route].find((each) => entries.has(each ?? "")) ?? "");
    const ranges = new Map<FeedTrip, CallRange[]>();
    let ground = this.listing.network?.ground();
    for (const trip of trips) {
      const [entry, { name }] = [entryOf(trip), trip.timetable];
      const makings = made.get(entry) ?? {
        ...(await this.makingsOf(entry ?? { name }, placeOf(trip))),
        models: new Map(),
      };
      made.set(entry, makings);
      ground ??= groundOf(makings.line.track as Track);
      const found = rangesOn(ground, trip, !this.listing.apart || this.listing.network !== undefined);
      if (typeof found === "string") this.leftOut.push({ trip: name, reason: found });
      else ranges.set(trip, found);
    }
    const cut = worked && describeCuts(ranges, (call) => Boolean(ground?.knows(call)));
    if (cut) warn(`${feedFile}: ${cut}`);
    const workings = workingsOf(ranges, worked);
    const coupling = describeCoupling(workings);
    if (coupling) warn(`${feedFile}: ${coupling}`);
    for (const { trip, portions } of workings) {
      const [{ name }, place, stated] = [trip.timetable, placeOf(trip), entryOf(portions[0])];
      const { models, ...makings } = made.get(stated) as Makings & { models: Map<string, Model> };
      const all = portions.flatMap((portion): Makings[] => {
        const own = made.get(entryOf(portion)) as Makings;
        return Array(own.entry.units ?? 1).fill(own);
      });
      const others = all.filter(
        ({ stock, options }) => stock !== makings.stock || options.trainId !== makings.options.trainId,
      );
      const units = all.length - others.length;
      const coupledWith = [
        ...portions.flatMap((portion) => made.get(entryOf(portion))?.entry.coupledWith ?? []),
        ...others.map(({ stock, options }) => ({ train: resolve(stock), trainId: options.trainId })),
      ];
      const entry = {
        ...(stated ?? { name }),
        ...(units > 1 && { units }),
        ...(coupledWith.length > 0 && { coupledWith }),
      };
      try {
        const key = JSON.stringify([units, coupledWith, runningTimesKey(trip)]);
        const calls = trip.timetable.calls.map((call) => ({ ...call, platform: undefined }));
        const [model, modelTrip] = models.get(key) ?? [
          await this.serviceOf({ ...makings, entry }, { ...trip.timetable, calls }, place),
          trip,
        ];
        models.set(key, [model, modelTrip]);
        if (model.service.scenario.journey.clock === undefined) throw new InputError("it has no times on the track");
        this.trains.push({
          ...makings,
          entry,
          line: model.line,
          over: model.over,
          trip,
          portions,
          ...asTrip(model.service, modelTrip, trip),
        });
      } catch (error) {
        if (!(error instanceof InputError || error instanceof InfeasibleError)) throw error;
        this.leftOut.push({ trip: name, reason: error.message.replaceAll(`${place}: `, "") });
      }
    }
    for (const { id, reason } of skipped) this.leftOut.push({ trip: id, reason });
    for (const entry of entries.values())
      if (!made.has(entry) && this.listing.options.trip === undefined)
        warn(`${this.listing.file}: train ${quoted(entry.name)}: no trip or route of the day has this name`);
    await this.addListed([], "", this.entries.filter(isOwnTrain));
  }

  private async makingsOf(entry: ServiceEntry, place: string, rowStock?: string): Promise<Makings> {
    const { file, document, track } = this.listing;
    const own = filesBeside(file, entry);
    const stock =
      own.train ?? rowStock ?? this.listing.options.train ?? (document.train && beside(file, document.train));
    if (!stock) throw new InputError(`${place}: no rolling stock is named: give --train`);
    const options = trainOptions({ ...own, pathId: document.pathId }, this.listing.options);
    const { pathId, trainId = entry.formation, vehicle, pointMass, trainCategories, waive } = options;
    // In railML, a trip chooses the formations, and the date those and what is in operation.
    const [trip, date] = [entry.journey ? undefined : entry.trip, this.listing.options.date ?? document.date];
    const files = { track, train: stock, pathId, trainId, trip, date, vehicle, pointMass, trainCategories, waive };
    const key = JSON.stringify(files);
    const load = (): Promise<Line> => (this.listing.network ? loadStock(files) : loadScenario(files));
    // These may be meant for the timetable, which is read apart from these files.
    if (!this.stocks.has(key))
      this.stocks.set(
        key,
        listening(load, (message) => /^--(waive|date|trip) .*has no effect/.test(message) || warn(message)),
      );
    const line = await (this.stocks.get(key) as Promise<Line>);
    const coupledWith = entry.coupledWith?.map((unit) => ({ ...unit, train: resolve(beside(file, unit.train)) }));
    return { entry: coupledWith ? { ...entry, coupledWith } : entry, stock, options, line };
  }

  private async serviceOf(
    makings: Makings,
    row: SheetTrain["timetable"] | undefined,
    place: string,
  ): Promise<Pick<ListedTrain, "service" | "leaves" | "line" | "over">> {
    const [{ entry }, made] = [makings, await this.routed(makings, row, place)];
    if (!this.listing.network?.single || entry.journey || entry.lines) return made;
    const known = new Map<string, ReturnType<NonNullable<ListedTrain["over"]>>>();
    const over: ListedTrain["over"] = (tracks) =>
      kept(known, JSON.stringify(tracks), () => {
        const moved = { ...makings, entry: { ...entry, platforms: { ...tracks, ...entry.platforms } } };
        return listening(() => this.routed(moved, row, place)).catch((error) => {
          if (error instanceof InputError || error instanceof InfeasibleError) return undefined;
          throw error;
        });
      });
    return { ...made, over };
  }

  private routed(
    { entry, stock, options: given, line: read }: Makings,
    row: SheetTrain["timetable"] | undefined,
    place: string,
  ): Promise<Pick<ListedTrain, "service" | "leaves" | "line">> {
    const { file, track, network, blockLength, apart } = this.listing;
    return noting(place, given, async (notes) => {
      if ([row, entry.calls, entry.journey].filter(Boolean).length > 1)
        throw notes.error('its times stand in more than one of "timetable", "calls" and "journey"');
      for (const problem of optionProblems(given)) throw notes.error(problem);
      const files: ScenarioFiles = {
        ...given,
        track,
        train: stock,
        journey: entry.journey && beside(file, entry.journey),
      };
      const warned = <Result>(work: () => Promise<Result>): Promise<Result> =>
        listening(work, (message) => notes.warn(message));
      const own = files.journey ? await warned(() => loadScenario(files)) : undefined;
      const { way, trip } = this.railml.get(entry.name) ?? {};
      const route = way
        ? network?.route(way, notes, { ...entry, trip, train: read.train })
        : network && routeOfEntry(network, entry, read.train, own?.track ?? row, given, notes);
      const options = network && route ? network.optionsOn(route, given) : given;
      const line = route ? underWires(route, read.train, entry.units) : (read as Required<Line>);
      const timetable = entry.calls ? callsOf(entry, line.track, notes) : row;
      if (given.trip !== undefined && !own && !way && !/\.(xml|railmlx?)$/i.test(stock))
        notes.warn("--trip has no effect on a train without a journey file");
      const single = own ?? (await warned(async () => scenarioOfCalls(timetable, line, options, notes)));
      const timed = entry.marginPercent === undefined ? single : withMargins(single, entry.marginPercent / 100);
      const units: Train[] = Array(entry.units ?? 1).fill(timed.train);
      for (const other of entry.coupledWith ?? [])
        units.push((await this.makingsOf({ name: entry.name, ...other }, place)).line.train);
      const scenario = { ...timed, train: coupled(units) };
      const { unfolded } = scenario.track;
      if (unfolded && !apart) throw notes.error("it turns back or goes round; write each direction as a train");
      const placed = timetable && !unfolded ? placeCalls(timetable, line.track, notes) : [];
      const published = publishedOf(entry, scenario, notes);
      const named = {
        name: entry.name,
        scenario: { ...scenario, journey: { ...scenario.journey, name: entry.name } },
        reversed: (scenario.track.posts?.direction ?? 1) !== (line.track.posts?.direction ?? 1),
        platforms: platformsOf(entry, placed, scenario.track, notes),
        ...(published && { published }),
      };
      for (const { position, name } of route ? (named.platforms ?? []) : [])
        network?.warnOfPlatform(route as Route, position, name, notes);
      const service = route ? onRoute(named, route) : unfolded ? named : withSignals(named, line.track, blockLength);
      if (entry.departure === undefined)
        return { service, line: line.track, leaves: placed[0]?.departure ?? placed[0]?.arrival };
      const leaves = readTime(entry.departure, "departure", notes).seconds;
      return { service: departingAt(service, entry.departure, notes), line: line.track, leaves };
    });
  }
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
    // Given for all, these four speak of the timetable itself.
    departure: undefined,
    sheets: entry.sheets,
    trip: entry.trip,
    date: entry.date,
  };
}

function scenarioOfCalls(
  timetable: SheetTrain["timetable"] | undefined,
  line: Omit<Scenario, "journey">,
  options: ScenarioOptions,
  notes: Notes,
): Scenario {
  if (options.sheets) warn("--sheet has no effect on a train without a journey file");
  const track = operatedTrack(line.track, options);
  if (options.restrictions || options.speedMarginKmh) checkTrack(track, line.train, notes);
  // The loaded train already allows for its brake's build-up time, which must not count twice.
  const { buildUp, decelerationCurve } = line.train;
  const stock = { ...line.train, decelerationCurve: buildUp ? buildUp.statedCurve : decelerationCurve };
  const route = journeyOn(track, timetable && { journey: timetable, notes }, options);
  return scheduled(assemble(route, stock, options), options);
}

async function loadStock({ train, ...options }: ScenarioFiles): Promise<Line> {
  const stock = await loadTrain(train, options);
  return { train: options.vehicle === undefined ? stock : withVehicle(stock, await loadVehicle(options.vehicle)) };
}

/** The signals are those of the network, even for a train whose journey file was read apart from it. */
function onRoute(service: Service, { track: { signals }, parts }: Route): Service {
  return { ...service, route: parts, scenario: { ...service.scenario, track: { ...service.scenario.track, signals } } };
}

function withSignals(service: Service, line: Track, blockLength?: number): Service {
  if (blockLength === undefined) return service;
  const signalled = withBlockLength(line, blockLength);
  const { signals } = service.reversed ? reverseTrack(signalled) : signalled;
  return { ...service, scenario: { ...service.scenario, track: { ...service.scenario.track, signals } } };
}
