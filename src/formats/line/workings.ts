// The trips of a feed as trains are worked: cut to the part that is on the track, and coupled where they run as one.
import { listed, nameKey } from "../../model/names.js";
import { append, entry } from "../../numerics/maps.js";
import type { FeedTrip } from "../gtfs/feed.js";
import type { Call } from "../timetable.js";

/** The calls of a trip from one index to another. */
export type CallRange = readonly [first: number, last: number];

/** One train. Its `trip` is the first that it carries, with its own name and calls. */
export interface Working {
  readonly trip: FeedTrip;
  /** The whole trips that it carries a part of. */
  readonly portions: readonly FeedTrip[];
}

/** Two trips run coupled on a leg if they leave one place and reach the next at the same times, and from the same platform. */
function legKey(from: Call, to: Call): string | undefined {
  const [leaves, arrives] = [from.departure ?? from.arrival, to.arrival ?? to.departure];
  if (leaves === undefined || arrives === undefined || !from.stop || !to.stop) return undefined;
  return JSON.stringify([nameKey(from.names[0] ?? ""), from.platform, leaves, nameKey(to.names[0] ?? ""), arrives]);
}

/**
 * By leg: the trips that run as one with this trip. Portions start or end together. Two trips that only keep the same
 * times on their way are a connection across a platform.
 */
function couplingsOf(trips: readonly FeedTrip[]): (trip: FeedTrip) => { key?: string; group: readonly FeedTrip[] }[] {
  const keysOf = ({ timetable: { calls } }: FeedTrip): (string | undefined)[] =>
    calls.slice(1).map((to, i) => legKey(calls[i], to));
  const [together, ends] = [new Map<string, FeedTrip[]>(), new Set<string | undefined>()];
  for (const trip of trips) {
    const keys = keysOf(trip);
    for (const key of keys) if (key) append(together, key, trip);
    ends.add(keys[0]).add(keys.at(-1));
  }
  return (trip) => {
    const legs = keysOf(trip).map((key) => ({ key, group: together.get(key ?? "") ?? [trip] }));
    for (let first = 0, end = 1; first < legs.length; first = end++) {
      while (legs[first].group.length > 1 && legs[end]?.group.length > 1) end++;
      const run = legs.slice(first, end);
      if (!run.some(({ key }) => ends.has(key))) for (const leg of run) leg.group = [trip];
    }
    return legs;
  };
}

/**
 * A train for each range of each trip. With `couple`, a range is cut wherever portions join or part, and those that run
 * together are one train, named as `front + rear`. A later part of a trip is named as `front from Brill`.
 */
export function workingsOf(ranges: ReadonlyMap<FeedTrip, readonly CallRange[]>, couple: boolean): Working[] {
  const legsOf = couplingsOf(couple ? [...ranges.keys()] : []);
  const workings = new Map<string, Working>();
  const names = new Map<string, number>();
  for (const [trip, own] of ranges)
    for (const range of own) {
      const legs = legsOf(trip).slice(...range);
      const [keys, groups] = [legs.map(({ key }) => key), legs.map(({ group }) => group)];
      const labels = groups.map((group) => group.map(({ timetable }) => timetable.name).join(" + "));
      for (let first = 0, last = 1; first < keys.length; first = last++) {
        while (labels[last] === labels[first]) last++;
        const calls = trip.timetable.calls.slice(range[0] + first, range[0] + last + 1);
        entry(workings, `${labels[first]} ${keys[first] ?? range[0] + first}`, () => {
          const before = names.get(labels[first]) ?? 0;
          names.set(labels[first], before + 1);
          const onward = `${labels[first]} from ${calls[0].names[0]}`;
          const name = before === 0 ? labels[first] : names.has(onward) ? `${onward} (${before})` : onward;
          names.set(name, names.get(name) ?? 1);
          const whole = name === trip.timetable.name && calls.length === trip.timetable.calls.length;
          return { trip: whole ? trip : cut(trip, name, calls), portions: groups[first] };
        });
      }
    }
  return [...workings.values()];
}

function cut(trip: FeedTrip, name: string, calls: readonly Call[]): FeedTrip {
  const departure = calls[0].departure ?? calls[0].arrival ?? trip.departure;
  return { ...trip, departure, timetable: { ...trip.timetable, name, calls } };
}

/** The trips that run on a part of their way only. A stop whose name is spelt otherwise looks like one on another line. */
export function describeCuts(
  ranges: ReadonlyMap<FeedTrip, readonly CallRange[]>,
  knows: (call: Call) => boolean,
): string | undefined {
  const cuts = [...ranges].flatMap(([{ timetable }, own]) => {
    const lost = timetable.calls.filter((_, i) => !own.some(([first, last]) => i >= first && i <= last));
    return lost.length > 0 ? { name: timetable.name, stops: lost.filter((call) => !knows(call)) } : [];
  });
  if (cuts.length === 0) return undefined;
  const stops = new Set(cuts.flatMap((each) => each.stops.map(({ names }) => names[0])));
  const trips = cuts.map(({ name }) => name);
  return `the track has no stop ${listed([...stops])}, so these trips run on a part of their way only: ${listed(trips, 3)}`;
}

export function describeCoupling(workings: readonly Working[]): string | undefined {
  const names = workings.flatMap(({ trip, portions }) => (portions.length > 1 ? trip.timetable.name : []));
  return names.length > 0 ? `trips with the same calls at the same times run coupled: ${listed(names, 3)}` : undefined;
}
