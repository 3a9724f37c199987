import { DAY } from "../../model/clock.js";
import { byPosition, joinStretches, roundPosition } from "../../model/direction.js";
import { InputError } from "../../model/errors.js";
import { listed, nameKey, quoted } from "../../model/names.js";
import type { PowerLimit, Signal, Stop, Stretch, Track } from "../../model/track.js";
import { attempt } from "../../numerics/attempt.js";
import { append } from "../../numerics/maps.js";
import { rowAt } from "../../numerics/search.js";
import { parseDate, shiftedDate } from "../gtfs/calendar.js";
import { LIMITS, overLimit } from "../limits.js";
import type { Notes } from "../notes.js";
import type { ScenarioOptions } from "../options.js";
import { stem } from "../text.js";
import { firstTimeOf } from "../timetable.js";
import { changes, mirrored, unlessEmpty } from "../track-lists.js";
import type { XmlElement } from "../xml.js";
import { marksAlong, type Piece, piecesAlong, postsAlong, profileAlong, speedsAlong, withGapsFilled } from "./along.js";
import { readNetwork2 } from "./infrastructure-2.js";
import { readNetwork3 } from "./infrastructure-3.js";
import { documentsIn, type Network, type Range } from "./network.js";
import { type Part, pathLength, pathThrough, plainPath, reversedPath, type Waypoint, waypointFinder } from "./path.js";
import { inOperation } from "./states.js";
import { type Trip, tripIn } from "./trips.js";
import { accountFor } from "./vocabulary.js";

/** A stopping place that names no station belongs to one this near, in metres. */
const LONGEST_STATION = 500;

/** One path through the infrastructure. The train of the journey's file, if that is railML too, says which. */
export function readRailmlTrack(
  root: XmlElement,
  journeyRoot: XmlElement | undefined,
  options: ScenarioOptions,
  notes: Notes,
): Track {
  const trip = journeyRoot && tripIn(journeyRoot, options, notes);
  const network = infrastructureIn(root, options, notes, trip);
  return trackAlong(pathOf(network, trip, options, notes), network, trip, options, notes);
}

export function infrastructureIn(root: XmlElement, options: ScenarioOptions, notes: Notes, trip?: Trip): Network {
  const { documents, third } = documentsIn(root);
  accountFor(root, "infrastructure", notes);
  const read = (kept: readonly XmlElement[]): Network =>
    third ? readNetwork3(kept, notes) : readNetwork2(kept, options.trainCategories ?? [], notes);
  const network = inOperation(documents, daysOfRun(trip, options), read, notes);
  notes.settle();
  if (network.edges.size === 0)
    throw notes.error("this railML holds no tracks or net elements in operation, so it describes no line");
  return network;
}

export function trackAlong(
  path: readonly Part[],
  network: Network,
  trip: Trip | undefined,
  options: ScenarioOptions,
  notes: Notes,
): Track {
  const [back, length] = [reversedPath(path), pathLength(path)];
  if (length === 0) throw notes.error("the route has no length");

  const chosen = [...(options.trainCategories ?? []), ...(trip?.speedProfiles ?? [])];
  const speeds = speedsAlong(path, chosen, (warning) => notes.warn(warning));
  const backWarnings: string[] = [];
  const backSpeeds = speedsAlong(back, chosen, (warning) => backWarnings.push(warning));
  const signalsOn = (parts: readonly Part[]): Signal[] =>
    changes(marksAlong(parts, "signal"), (a, b) => a.position === b.position).map(({ position, name }) => ({
      position,
      name,
    }));
  const [signals, backSignals] = [signalsOn(path), signalsOn(back)];
  const stretchesOf = (pieces: readonly Piece[]): (Stretch & { value: number })[] =>
    pieces
      .filter(({ position, end, value }) => end > position && value !== 0)
      .map(({ position, end, value }) => ({ position, length: roundPosition(end - position), value }));
  const without = (parts: readonly Part[], kind: Range["kind"]): Stretch[] => {
    const pieces = piecesAlong(parts, kind);
    const runningOn = withGapsFilled(
      pieces.filter(({ runsOn }) => runsOn),
      length,
    );
    return joinStretches(stretchesOf([...runningOn, ...pieces]));
  };
  const bansOn = (parts: readonly Part[]): PowerLimit[] =>
    without(parts, "no regeneration").map((stretch) => ({ ...stretch, power: 0 }));
  const directed = (wanted: Range["kind"]): boolean =>
    path.some(({ edge }) => edge.ranges.some(({ kind, sense }) => kind === wanted && sense));
  const opposite = mirrored(
    {
      ...backSpeeds,
      signals: signals.length + backSignals.length > 0 ? backSignals : undefined,
      unpowered: directed("unpowered") ? without(back, "unpowered") : undefined,
      regenerationLimits: directed("no regeneration") ? bansOn(back) : undefined,
    },
    length,
  );
  const speedLimits = speeds.speedLimits ?? opposite.speedLimits;
  if (!speedLimits) throw notes.error("no speed is given along the route");
  if (!speeds.speedLimits || (!opposite.speedLimits && !trip))
    notes.warn("the route has speeds for one direction only, which are taken for both");
  else if (!trip && backWarnings.some((warning) => warning.startsWith("no speed")))
    notes.warn("against the route, some stretches have no speed, and get the lower one beside them");

  const track: Track = {
    name: stem(notes.file),
    stops: stopsAlong(path, network, trip, notes),
    speedLimits,
    gradients: changes(
      profileAlong(path, "gradient", notes).map(({ position, first, last }) => ({
        position,
        slope: (first + last) / 2,
      })),
      (a, b) => a.slope === b.slope,
    ),
    curves: changes(
      profileAlong(path, "curvature", notes).map(({ position, first, last }) => ({
        position,
        startCurvature: first,
        endCurvature: last,
      })),
      (a, b) => [a.endCurvature, b.startCurvature, b.endCurvature].every((curvature) => curvature === a.startCurvature),
    ),
    tunnels: apart(stretchesOf(piecesAlong(path, "tunnel"))).map(({ value, ...stretch }) => ({
      ...stretch,
      crossSection: value,
    })),
    unpowered: unlessEmpty(without(path, "unpowered")),
    unelectrified: unlessEmpty(without(path, "unelectrified")),
    powerLimits: unlessEmpty(
      stretchesOf(piecesAlong(path, "power")).map(({ value, ...stretch }) => ({ ...stretch, power: value })),
    ),
    regenerationLimits: unlessEmpty(bansOn(path)),
    restrictions: unlessEmpty(speeds.restrictions),
    signals: unlessEmpty(signals),
    posts: postsAlong(path),
    opposite,
  };
  notes.settle();
  return track;
}

/** Sorted stretches, each cut short where the next starts. */
function apart<Row extends Stretch>(rows: readonly Row[]): Row[] {
  let reach = -Infinity;
  return rows.flatMap((row) => {
    const [position, end] = [Math.max(row.position, reach), roundPosition(row.position + row.length)];
    reach = Math.max(reach, end);
    return end > position ? { ...row, position, length: roundPosition(end - position) } : [];
  });
}

/** The date, or else every day on which the trip runs, with those that it runs on into. */
function daysOfRun(trip: Trip | undefined, { date }: ScenarioOptions): string[] | undefined {
  const day = date && parseDate(date);
  const starts = day ? [day] : trip?.days?.weekly ? undefined : trip?.days?.added;
  const times = trip?.visits.flatMap(({ call }) => firstTimeOf(call) ?? []) ?? [];
  const overnight = times.some((time) => time >= DAY || time < times[0]);
  return starts?.flatMap((start) => (overnight ? [start, shiftedDate(start, 1)] : start));
}

/** By `--path`, or else the only way there is, the way of the trip, that between `--from` and `--to`, or the only line. */
function pathOf(network: Network, trip: Trip | undefined, options: ScenarioOptions, notes: Notes): Part[] {
  const find = waypointFinder(network);
  const through = (words: readonly string[]): Part[] => {
    const waypoints = words.map((word) => {
      const waypoint = find(word);
      if (!waypoint)
        throw notes.error(`--path: ${quoted(word)} is no line, track or operational point on the topology`);
      return waypoint;
    });
    return pathThrough(waypoints, notes);
  };
  const calls = (trip?.visits ?? []).flatMap(({ point }) => find(point) ?? []);
  const facing = (path: Part[]): Part[] => {
    const places = new Map(marksAlong(path, "point").map(({ point, position }) => [point, position]));
    const [first, second] = new Set((trip?.visits ?? []).flatMap(({ point }) => places.get(point) ?? []));
    return first > second ? reversedPath(path) : path;
  };
  const { pathId, from, to } = options;
  if (pathId !== undefined) {
    const line = network.lines.find(({ id, name }) =>
      [id, name ?? id].some((word) => nameKey(word) === nameKey(String(pathId))),
    );
    const words = line?.via.length
      ? line.via
      : String(pathId)
          .split(",")
          .map((word) => word.trim());
    return facing(through(words));
  }
  const plain = plainPath(network);
  if (plain) return facing(plain);

  const ends = [from, to].flatMap((place) => (place === undefined ? [] : (find(String(place)) ?? [])));
  const lines = network.lines.filter(({ via }) => via.length > 0);
  let path: Part[] | undefined;
  if (trip && calls.length >= 2) path = pathThrough(waypointsOf(trip, find), notes);
  else if (ends.length === 2) path = pathThrough(ends, notes);
  // A line may list all its tracks, sidings too, and is then no route.
  else if (lines.length === 1) path = attempt(() => through(lines[0].via), InputError);
  if (!path) {
    const choices = [
      ...(lines.length > 1 ? lines.map(({ id }) => id) : []),
      ...[...network.points.values()].map(({ names }) => names[0]),
      ...network.edges.keys(),
    ];
    throw notes.error(
      `the network has several ways through it; give --path a line, or the tracks or operational points to pass, with commas between (${listed(choices)})`,
    );
  }
  const taken = path.map(({ edge }) => edge.id);
  notes.warn(`the network has branches, and the route taken is over ${listed(taken, 20)}; --path chooses another`);
  return path;
}

/** Each point that the trip visits, on the track that it names there, and the tracks that it names in between. */
function waypointsOf({ visits }: Trip, find: (word: string) => Waypoint | undefined): Waypoint[] {
  return visits.flatMap(({ point, track, onward }, i) => {
    const [place, platform] = [find(point), track === undefined ? undefined : find(track)];
    const onTrack = place?.places.filter(({ edge }) => platform?.places.some((other) => other.edge === edge)) ?? [];
    const here = place && (onTrack.length > 0 ? { ...place, places: onTrack } : place);
    return [here ?? [], ...(i < visits.length - 1 ? onward.map((id) => find(id) ?? []) : [])].flat();
  });
}

/** The stations, and any other point that the trip visits. Each is at its stopping place for this direction, if it has one. */
function stopsAlong(path: readonly Part[], network: Network, trip: Trip | undefined, notes: Notes): Stop[] {
  const visits = new Map(trip?.visits.map((visit) => [visit.point, visit]));
  const firsts = new Map(
    marksAlong(path, "point")
      .reverse()
      .map((mark) => [mark.point ?? "", mark]),
  );
  const stations = [...firsts]
    .flatMap(([id, { position }]) => {
      const point = network.points.get(id);
      return point && (visits.has(id) || !point.technical) ? { position, point } : [];
    })
    .sort(byPosition);
  if (stations.length > LIMITS.timingPoints) throw notes.error(overLimit(LIMITS.timingPoints, "stops"));
  const places = new Map<string | undefined, { id: string; position: number }[]>();
  for (const place of marksAlong(path, "stopping place")) {
    const i = rowAt(stations, place.position);
    const [near] = [stations[i], stations[i + 1]]
      .filter((station) => Math.abs(station?.position - place.position) <= LONGEST_STATION)
      .sort((a, b) => Math.abs(a.position - place.position) - Math.abs(b.position - place.position));
    const id = place.point ?? near?.point.id;
    if (id === undefined)
      notes.warn(`the stopping place ${quoted(place.id)} is at no operational point, so no train calls there`);
    append(places, id, place);
  }
  const stops = stations.map(({ position, point: { id, names } }): Stop => {
    const visit = visits.get(id);
    const own = visit && !visit.call.stop ? [] : (places.get(id) ?? []);
    const named = own.find((place) => place.id === visit?.stoppingPlace);
    if (!named && visit?.stoppingPlace)
      notes.unapplied(
        "stopPostRef",
        `the stopping place ${quoted(visit.stoppingPlace)} is not at ${quoted(names[0])} on the route`,
      );
    else if (!named && own.length > 1)
      notes.warn(`${quoted(names[0])} has several stopping places, and the farthest is used`);
    if (own.length > 0 && !trip)
      notes.warn("stops are at the stopping places for the direction of the route, whichever way the train runs");
    return { position: (named ?? own.at(-1))?.position ?? position, name: names[0], aliases: names.slice(1) };
  });
  const distinct = changes(stops.sort(byPosition), (a, b) => a.position === b.position).map((stop) => ({
    ...stop,
    aliases: stops.flatMap((other) =>
      other.position !== stop.position ? [] : [...(other === stop ? [] : [other.name ?? ""]), ...(other.aliases ?? [])],
    ),
  }));
  if (distinct.length >= 2) return distinct;
  return changes(
    [...distinct, { position: 0 }, { position: pathLength(path) }].sort(byPosition),
    (a, b) => a.position === b.position,
  );
}
