// What a timetable file says of the track that its trains share: single track, loops and platforms.
import { joinStretches, postAt, roundPosition } from "../../model/direction.js";
import { startTime } from "../../model/journey.js";
import { quoted } from "../../model/names.js";
import { locate } from "../../model/places.js";
import type { Track } from "../../model/track.js";
import { append, entry } from "../../numerics/maps.js";
import { stationAt } from "../../planning/capacity/resources.js";
import { type LineTimetable, type Service, turnRoundsOf } from "../../planning/timetable/timetable.js";
import { blocksOf } from "../../signalling/blocking-times.js";
import { type Span, type Station, spansUnder } from "../../signalling/layout.js";
import { platformName } from "../line/services.js";
import { isBlockPlatform } from "../line/turn-rounds.js";
import type { Notes } from "../notes.js";
import type { TrafficFile } from "./schema.js";

/** Finds what a file names on a line or in a network. `key` says where the file names it. */
export interface Places {
  /** A place as spans of no length, one for each line that has it. */
  at(place: string, key: string): Span[];
  /** With `oneWay`, only for trains that run from the one to the other. */
  between(from: string, to: string, key: string, oneWay?: boolean): Span[];
  /** The name under which the platforms of a place are known. */
  station(place: string, key: string): string;
}

/** Under moving block, a station reaches this many metres more than the longest train to either side of its stop. */
const STATION_ROOM = 20;
/** A platform counts as taken for so many seconds around a call, when platforms are first handed out. */
export const PLATFORM_MARGIN = 90;

export function placesOn(track: Track): Places {
  const postOf = (place: string, key: string): number => postAt(track, locate(track, place, key));
  return {
    at: (place, key) => [spanOf(postOf(place, key), postOf(place, key))],
    between(from, to, key, oneWay): Span[] {
      const [first, last] = [postOf(from, `${key}.from`), postOf(to, `${key}.to`)];
      return [{ ...spanOf(first, last), ...(oneWay && { sense: Math.sign(last - first) }) }];
    },
    station: (place, key) => stationAt({ scenario: { track } }, locate(track, place, key)),
  };
}

export function withLayout(
  timetable: LineTimetable,
  file: TrafficFile,
  { places, moving }: { places: Places; moving?: boolean },
  notes: Notes,
): LineTimetable {
  const key = (name: string): string => `${notes.file}: ${name}`;
  const stated = (file.singleTrack ?? []).flatMap(({ from, to }, i) => {
    const spans = places.between(from, to, key(`singleTrack[${i}]`)).filter((span) => span.to > span.from);
    if (spans.length === 0) notes.fail(`singleTrack[${i}]: it starts and ends at the same place`);
    return spans;
  });
  if (file.loops?.length && !file.singleTrack?.length)
    notes.fail('loops: they lie on single track, so say where that is under "singleTrack"');
  const stations = new Map<string, Station>();
  for (const [place, names] of Object.entries(file.platforms ?? {})) {
    const [name, platforms] = [places.station(place, key("platforms")), [...new Set(names.map(platformName))]];
    if (platforms.includes("main")) notes.fail(`platforms: ${quoted(place)}: give the main track another name here`);
    stations.set(name, { name, platforms });
  }
  file.junctions?.forEach(({ at, crossing }, i) => {
    const name = places.station(at, key(`junctions[${i}].at`));
    stations.set(name, { ...stations.get(name), name, flyover: crossing === "none" });
  });
  notes.settle();

  const blocks = moving || stated.length === 0 ? [] : blockSpans(timetable.services);
  const loops = (file.loops ?? [])
    .flatMap((place, i) => places.at(place, key(`loops[${i}]`)))
    .flatMap((at) => (moving ? around(at.from, timetable) : blocks.filter((block) => meets(block, at, true))));
  // A block is single track as a whole.
  const single = moving ? stated : blocks.filter((block) => stated.some((span) => meets(block, span, false)));
  const laid = { ...timetable, singleTrack: loops.reduce(without, joined(single)), stations: [...stations.values()] };
  return { ...laid, services: withPlatforms(laid, notes) };
}

/** The loops, and the places at which trains have platforms. */
export function movingStations(file: TrafficFile, timetable: LineTimetable, notes: Notes): Span[] {
  const places = placesOn(timetable.services[0].scenario.track);
  const loops = (file.loops ?? []).map((place, i) => places.at(place, `${notes.file}: loops[${i}]`)[0].from);
  const platforms = timetable.services.flatMap(({ scenario, platforms = [] }) =>
    platforms.map(({ position }) => postAt(scenario.track, position)),
  );
  return joined([...new Set([...loops, ...platforms])].map((post) => around(post, timetable)));
}

function around(post: number, { services, signalling }: LineTimetable): Span {
  const longest = services.reduce((most, { scenario }) => Math.max(most, scenario.train.length), 0);
  const reach = longest + signalling.overlap + STATION_ROOM;
  return spanOf(post - reach, post + reach);
}

/** On one line, the blocks of its first train. In a network, those of every route. */
function blockSpans(services: readonly Service[]): Span[] {
  const routes = new Map(services.map((service) => [service.route, service]));
  return (services[0].route ? [...routes.values()] : services.slice(0, 1)).flatMap((service) =>
    blocksOf(service.scenario.track).flatMap(({ entry, exit }) => spansUnder(service, entry, exit)),
  );
}

function meets(one: Span, other: Span, touching: boolean): boolean {
  const overlap = Math.min(one.to, other.to) - Math.max(one.from, other.from);
  return one.line === other.line && (touching ? overlap >= 0 : overlap > 0);
}

/** Gives every train that names no platform at a station with a list the one that has been free for longest. */
function withPlatforms(timetable: LineTimetable, notes: Notes): readonly Service[] {
  const { services, stations = [] } = timetable;
  const lists = new Map(stations.flatMap(({ name, platforms }) => (platforms ? [[name, platforms]] : [])));
  if (lists.size === 0) return services;
  const next = new Map(turnRoundsOf(timetable).map(({ arriving, departing }) => [arriving, departing]));
  const formed = new Set(next.values());
  const calls = new Map<string, { from: number; to: number; named?: string; at: [number, number][] }[]>();
  services.forEach((service, i) => {
    const { track, journey } = service.scenario;
    const [start, end] = [journey.points[0].position, journey.points[journey.points.length - 1].position];
    for (const { position } of track.stops) {
      const station = position < start || position > end ? "" : stationAt(service, position);
      if (!lists.has(station) || (position === start && formed.has(i))) continue;
      const own = service.platforms?.find((platform) => platform.position === position);
      const named = own && !isBlockPlatform(own.name) ? own.name : undefined;
      if (named !== undefined && !lists.get(station)?.includes(named))
        notes.fail(`train ${quoted(service.name)}: ${station} has no platform ${quoted(named)} under "platforms"`);
      const point = journey.points.find((each) => each.position >= position) ?? journey.points[0];
      const from = point.latest ?? point.departure ?? startTime(journey);
      const onward = position === end ? next.get(i) : undefined;
      const at: [number, number][] = [[i, position]];
      if (onward !== undefined) at.push([onward, services[onward].scenario.journey.points[0].position]);
      const to = onward === undefined ? (point.departure ?? from) : startTime(services[onward].scenario.journey);
      append(calls, station, { from: from - PLATFORM_MARGIN, to: Math.max(from, to) + PLATFORM_MARGIN, named, at });
    }
  });
  notes.settle();
  const given = new Map<number, Map<number, string>>();
  for (const [station, all] of calls) {
    const names = lists.get(station) ?? [];
    const promises = all.filter(({ named }) => named !== undefined);
    const freeFrom = new Map(names.map((name) => [name, -Infinity]));
    for (const { from, to, named, at } of all.sort((a, b) => a.from - b.from)) {
      const promised = (name: string): boolean =>
        promises.some((other) => other.named === name && other.from < to && other.to > from);
      const rank = (name: string): number => (promised(name) ? to : (freeFrom.get(name) as number));
      const name = named ?? names.reduce((best, other) => (rank(other) < rank(best) ? other : best));
      freeFrom.set(name, Math.max(to, freeFrom.get(name) as number));
      for (const [train, position] of named === undefined ? at : [])
        entry(given, train, () => new Map()).set(position, name);
    }
  }
  return services.map((service, i) => {
    const own = given.get(i);
    if (!own) return service;
    const others = (service.platforms ?? []).filter(({ position }) => !own.has(position));
    return {
      ...service,
      platforms: [...others, ...[...own].map(([position, name]) => ({ position, name, free: true }))],
    };
  });
}

function spanOf(one: number, other: number, line?: string): Span {
  const ends = { from: roundPosition(Math.min(one, other)), to: roundPosition(Math.max(one, other)) };
  return line === undefined ? ends : { line, ...ends };
}

function joined(spans: readonly Span[]): Span[] {
  return [...new Set(spans.map(({ line }) => line))].flatMap((line) => {
    const own = spans.filter((span) => span.line === line);
    const stretches = joinStretches(own.map(({ from, to }) => ({ position: from, length: to - from })));
    return stretches.map(({ position, length }) => spanOf(position, position + length, line));
  });
}

function without(spans: readonly Span[], gap: Span): Span[] {
  const pieces = spans.flatMap((span) =>
    span.line === gap.line
      ? [
          { ...span, to: Math.min(span.to, gap.from) },
          { ...span, from: Math.max(span.from, gap.to) },
        ]
      : span,
  );
  return pieces.filter(({ from, to }) => to > from);
}
