import { TIME_TOLERANCE } from "../../../core/tuning.js";
import { DAY } from "../../model/clock.js";
import { postAt } from "../../model/direction.js";
import { describePoint, startTime, type TimingPoint } from "../../model/journey.js";
import { listed, quoted } from "../../model/names.js";
import { append } from "../../numerics/maps.js";
import { reverses, stationAt } from "../../planning/capacity/resources.js";
import { dueAtEnd, type Service } from "../../planning/timetable/timetable.js";
import type { FeedTrip } from "../gtfs/feed.js";
import type { Notes } from "../notes.js";
import { cleanName } from "../text.js";
import { type ListedTrain, platformName } from "./services.js";

/** Two ends this close are one place, m. */
const SAME_PLACE = 1;

/** The dwell of a train that runs on under a new number, unless it is given one, s. */
const THROUGH_DWELL = 30;
const BLOCK_PLATFORM = "block";

type NextTrips = ReadonlyMap<string, readonly string[]>;

/** One that stands for any that is free, since the feed names none. */
export const isBlockPlatform = (name: string): boolean => name.startsWith(BLOCK_PLATFORM);

const origin = ({ scenario }: Service): TimingPoint => scenario.journey.points[0];
const terminus = ({ scenario: { journey } }: Service): TimingPoint => journey.points[journey.points.length - 1];
const leaves = (service: Service): number => startTime(service.scenario.journey);
const platformAt = ({ platforms }: Service, { position }: TimingPoint): string | undefined =>
  platforms?.find((platform) => Math.abs(platform.position - position) <= SAME_PLACE)?.name;

/** Why one train cannot form another, whatever their times. */
function obstacle(arriving: Service, departing: Service): string | undefined {
  const [end, start] = [terminus(arriving), origin(departing)];
  const apart = postAt(arriving.scenario.track, end.position) - postAt(departing.scenario.track, start.position);
  const same = arriving.route
    ? stationAt(arriving, end.position) === stationAt(departing, start.position)
    : Math.abs(apart) <= SAME_PLACE;
  if (!same || !end.stop || !start.stop)
    return `ends at ${describePoint(end)}, and must stop where this train starts from rest, at ${describePoint(start)}`;
  return dueAtEnd(arriving) === undefined ? `has no arrival time at ${describePoint(end)}` : undefined;
}

/**
 * Links each train to the one that forms it, by `turnsFrom` or by what a feed says of its vehicles, and gives both one platform.
 * Where trains repeat, each arrival forms the first free departure that leaves it time to turn.
 */
export function withTurnRounds(
  trains: readonly ListedTrain[],
  { cycle, minimum, nextTrips }: { cycle?: number; minimum?: number; nextTrips?: NextTrips },
  notes: Notes,
): ListedTrain[] {
  const services = trains.map(({ service }) => service);
  const taken = new Set<number>();
  const link = (from: number, to: number, turn: { minimum: number; cycles?: number }, platform?: string): void => {
    taken.add(from);
    services[to] = { ...services[to], turnRound: { from: services[from].name, ...turn } };
    if (platform === undefined) return;
    services[from] = onPlatform(services[from], terminus(services[from]), platform);
    services[to] = onPlatform(services[to], origin(services[to]), platform);
  };
  const platformsOf = (from: number, to: number): (string | undefined)[] => [
    platformAt(services[from], terminus(services[from])),
    platformAt(services[to], origin(services[to])),
  ];

  const runs = grouped(trains, ({ entry }) => [entry.name]);
  for (const [name, departures] of runs) {
    const { turnsFrom, turnRoundS = minimum ?? 0 } = trains[departures[0]].entry;
    if (turnsFrom === undefined) continue;
    const fail = (cause: string): Error =>
      notes.error(`train ${quoted(name)}: turnsFrom: ${quoted(turnsFrom)} ${cause}`);
    const arrivals = runs.get(cleanName(turnsFrom) ?? "");
    if (!arrivals) throw fail(`is not among ${listed([...runs.keys()])}`);
    const waiting = [...departures];
    for (const from of arrivals.filter((i) => !taken.has(i))) {
      const cause = obstacle(services[from], services[departures[0]]);
      if (cause) throw fail(cause);
      const ready = (dueAtEnd(services[from]) ?? 0) + turnRoundS - TIME_TOLERANCE;
      const cyclesTo = (to: number): number => (cycle ? Math.ceil((ready - leaves(services[to])) / cycle) + 0 : 0);
      const wait = (to: number): number => leaves(services[to]) + cyclesTo(to) * (cycle ?? 0) - ready;
      const [to] = waiting.filter((i) => wait(i) >= 0).sort((a, b) => wait(a) - wait(b));
      if (to === undefined) continue;
      waiting.splice(waiting.indexOf(to), 1);
      const [inbound, outbound] = platformsOf(from, to);
      if ((inbound ?? outbound) !== (outbound ?? inbound))
        throw fail(`arrives at platform ${quoted(inbound)}, so this train cannot leave from ${quoted(outbound)}`);
      link(from, to, { minimum: turnRoundS, ...(cycle && { cycles: cyclesTo(to) }) }, inbound ?? outbound);
    }
    // The first runs of a day come from the depot.
    if (waiting.length === departures.length && (departures.length === 1 || cycle))
      throw fail(
        arrivals.every((i) => taken.has(i))
          ? "already forms another train"
          : `does not arrive ${turnRoundS} s or more before this train leaves`,
      );
  }

  trains.forEach(({ entry: { name, portionsFrom }, service }, to) => {
    if (!portionsFrom) return;
    const sources = portionsFrom.flatMap((other) => {
      const fail = (cause: string): Error =>
        notes.error(`train ${quoted(name)}: portionsFrom: ${quoted(other)} ${cause}`);
      const arrivals = runs.get(cleanName(other) ?? "");
      if (!arrivals) throw fail(`is not among ${listed([...runs.keys()])}`);
      const from = arrivals.findLast((i) => (dueAtEnd(services[i]) ?? -Infinity) <= leaves(service) + TIME_TOLERANCE);
      const cause = from === undefined ? "does not arrive before this train leaves" : obstacle(services[from], service);
      if (cause) throw fail(cause);
      return services[from as number].name;
    });
    services[to] = { ...services[to], portionsFrom: sources };
  });

  const [short, broken]: string[][] = [[], []];
  const links = feedLinks(trains, nextTrips).filter(({ to }) => !services[to].turnRound);
  // Where portions part, the first to leave takes the track over. Where they join, the last to arrive hands it on.
  const due = (i: number): number => dueAtEnd(services[i]) ?? Infinity;
  links.sort((a, b) => leaves(services[a.to]) - leaves(services[b.to]) || due(b.from) - due(a.from));
  for (const { from, to, vehicle } of links) {
    const { turnRound, portionsFrom = [] } = services[to];
    if ([turnRound?.from, ...portionsFrom].includes(services[from].name)) continue;
    const scheduled = leaves(services[to]) - due(from);
    if (scheduled < 0 || obstacle(services[from], services[to])) {
      if (vehicle !== undefined) broken.push(services[to].name);
    } else if (turnRound || taken.has(from)) {
      services[to] = { ...services[to], portionsFrom: [...portionsFrom, services[from].name] };
    } else {
      const turns = reverses(services[from], services[to]) && vehicle !== undefined;
      const { entry, options } = trains[to];
      const dwell = options.dwellS ?? (vehicle === undefined ? scheduled : THROUGH_DWELL);
      const least = turns ? (entry.turnRoundS ?? minimum ?? 0) : dwell;
      if (turns && scheduled < least) short.push(services[to].name);
      // Where the feed names no platform, the station is taken to have enough of them.
      const [inbound, outbound] = platformsOf(from, to);
      const platform = inbound ?? outbound ?? (turns ? platformName(`${BLOCK_PLATFORM} ${vehicle}`) : undefined);
      link(from, to, { minimum: Math.min(scheduled, least) }, platform);
    }
  }
  if (short.length > 0) notes.warn(`${listed(short, 3)} have less than the least time to turn round, and turn in that`);
  if (broken.length > 0)
    notes.warn(`${listed(broken, 3)} do not turn round from the trip before in their block, so take no delay from it`);
  return trains.map((train, i) => ({ ...train, service: services[i] }));
}

/** Trains that follow each other with the same stock: the parts of one trip, or two trips of a `vehicle`. */
function feedLinks(
  trains: readonly ListedTrain[],
  nextTrips: NextTrips = new Map(),
): { from: number; to: number; vehicle?: string }[] {
  const parts = grouped(trains, ({ portions = [] }) => portions);
  const trips = [...parts.keys()].sort((a, b) => a.departure - b.departure);
  const byId = new Map(trips.map((trip) => [trip.id, trip]));
  const stated = trips.flatMap((trip) =>
    (nextTrips.get(trip.tripId) ?? []).flatMap((id) => {
      // A next trip that leaves at an earlier time of its service day is that of the day after.
      const ids = [id + trip.id.slice(trip.tripId.length), ...(trip.nightBefore ? [id] : [])];
      const next = ids
        .flatMap((each) => byId.get(each) ?? [])
        .find(({ departure }) => departure >= trip.departure && departure < trip.departure + DAY);
      return next ? [[trip, next]] : [];
    }),
  );
  // What transfers.txt says of a trip holds in place of its block.
  const [goesOn, isFormed] = [0, 1].map((side) => new Set(stated.map((pair) => pair[side])));
  const last = new Map<string, FeedTrip>();
  const blocks = trips.flatMap((trip) => {
    const before = last.get(trip.blockId ?? "");
    if (trip.blockId) last.set(trip.blockId, trip);
    return before && !goesOn.has(before) && !isFormed.has(trip) ? [[before, trip]] : [];
  });
  const vehicles = new Map<FeedTrip, string>();
  const between = [...stated, ...blocks].flatMap(([one, other]) => {
    const [from, to] = [parts.get(one)?.at(-1), parts.get(other)?.[0]] as number[];
    const vehicle = other.blockId ?? vehicles.get(one) ?? one.id;
    vehicles.set(other, vehicle);
    // A trip that ends or starts off the track turns round there.
    const ends = terminus(trains[from].service).name === one.timetable.calls.at(-1)?.names[0];
    return ends && origin(trains[to].service).name === other.timetable.calls[0].names[0] ? { from, to, vehicle } : [];
  });
  // The trains of railML go by their names. One that leaves before the other is that of the day after.
  const named = new Map(trains.flatMap(({ service, trip }, i) => (trip ? [] : [[service.name, i] as const])));
  const rostered = [...named].flatMap(([vehicle, from]) =>
    (nextTrips.get(vehicle) ?? [])
      .flatMap((name) => named.get(name) ?? [])
      .filter((to) => leaves(trains[to].service) > leaves(trains[from].service))
      .map((to) => ({ from, to, vehicle })),
  );
  const within = [...parts.values()].flatMap((own) => own.slice(1).map((to, i) => ({ from: own[i], to })));
  return [...within, ...between, ...rostered];
}

function onPlatform(service: Service, { position }: TimingPoint, name: string): Service {
  const others = (service.platforms ?? []).filter((platform) => Math.abs(platform.position - position) > SAME_PLACE);
  return { ...service, platforms: [...others, { position, name }] };
}

/** Indices of trains by a key, each list in the order of departure. */
function grouped<Key>(
  trains: readonly ListedTrain[],
  keysOf: (train: ListedTrain) => readonly Key[],
): Map<Key, number[]> {
  const groups = new Map<Key, number[]>();
  trains.forEach((train, i) => {
    for (const key of keysOf(train)) append(groups, key, i);
  });
  for (const group of groups.values()) group.sort((a, b) => leaves(trains[a].service) - leaves(trains[b].service));
  return groups;
}
