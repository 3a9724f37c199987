// Which of a station's tracks each train takes, where a network has every track and the timetable names none.
import { InfeasibleError } from "../../model/errors.js";
import { startTime } from "../../model/journey.js";
import { attempt } from "../../numerics/attempt.js";
import { append } from "../../numerics/maps.js";
import { timetabledPath } from "../../planning/day/timetabled-path.js";
import { oncePerPattern, type Service, turnRoundsOf } from "../../planning/timetable/timetable.js";
import { shiftJourney } from "../../planning/timetable/train-path.js";
import { fastest } from "../../run/fastest.js";
import { assertDrivable } from "../../run/feasibility.js";
import { endOf, partAt, partsOf, type RoutePart, senseOf } from "../../signalling/layout.js";
import type { ListedTrain } from "../line/services.js";
import { PLATFORM_MARGIN } from "../traffic/layout.js";
import type { Network } from "./network.js";

/** To reach another track, a train leaves its own route for so many metres at most. */
const LONGEST_DEVIATION = 3000;

/** One set of rolling stock at a station: a train, and the one that it becomes there. */
interface Visit {
  readonly station: string;
  readonly trains: readonly number[];
  readonly from: number;
  readonly to: number;
  readonly stops: boolean;
}

/** A train with the tracks that it has been given, by station. */
type Laid = ListedTrain & { readonly tracks?: Readonly<Record<string, string>> };

/**
 * Stock leaves from the track on which it came. A train moves to another track if its own is taken at that time, or if
 * it stops where trains of the other direction do, so that the two can meet there whenever they come.
 */
export async function onStationTracks(
  listed: readonly ListedTrain[],
  network: Network,
  cycle?: number,
): Promise<ListedTrain[]> {
  const trains: Laid[] = [...listed];
  const visits = visitsOf(
    listed.map(({ service }) => service),
    network,
    cycle,
  );
  const [all, settled] = [new Map<string, Visit[]>(), new Set<Visit>()];
  for (const visit of visits) append(all, visit.station, visit);
  const fitness = oncePerPattern((scenario) => {
    const passes = (check: typeof fastest | typeof assertDrivable): number =>
      attempt(() => check(scenario) ?? true, InfeasibleError) ? 1 : 0;
    return passes(fastest) && 1 + passes(assertDrivable);
  });
  const clashesOf = (visit: Visit, part: RoutePart): number =>
    (all.get(visit.station) ?? []).reduce((sum, other) => {
      const theirs = partIn(trains[other.trains[0]].service, visit.station);
      if (other === visit || theirs?.line !== part.line) return sum;
      const opposed = visit.stops && settled.has(other) && senseOf(theirs as RoutePart) !== senseOf(part);
      return sum + (overlap(visit, other, cycle) ? visits.length : Number(opposed));
    }, 0);

  // The train that stays longest goes aside first, so that those which pass keep the main track.
  for (const visit of visits.toSorted((a, b) => b.to - b.from - (a.to - a.from) || a.from - b.from)) {
    const { station } = visit;
    const own = visit.trains.map((i) => trains[i]);
    const lines = own.map(({ service }) => partIn(service, station)?.line);
    const joined = lines.every((line) => line === lines[0]);
    let [best, least] = [own, Infinity];
    for (const track of lines.includes(undefined)
      ? []
      : new Set([...(lines as string[]), ...network.tracksAt(station)])) {
      const moved: Laid[] = [];
      for (const train of own) {
        const other = await onTrack(train, station, track);
        const fits =
          other && (other.service === train.service || fitness(other.service) >= Math.max(1, fitness(train.service)));
        if (fits && !(joined && deviation(train.service, other.service) > LONGEST_DEVIATION)) moved.push(other);
      }
      if (moved.length < own.length) continue;
      const clashes = clashesOf(visit, partIn(moved[0].service, station) as RoutePart);
      if (clashes < least) [best, least] = [moved, clashes];
      if (least === 0) break;
    }
    for (const [k, i] of visit.trains.entries()) trains[i] = best[k];
    settled.add(visit);
  }
  return trains;
}

function visitsOf(services: readonly Service[], network: Network, cycle?: number): Visit[] {
  const turns = new Map(turnRoundsOf({ services, cycle }).map((turn) => [turn.arriving, turn]));
  const formed = new Set([...turns.values()].map(({ departing }) => departing));
  const pathOf = oncePerPattern((scenario) =>
    attempt(() => fastest(scenario) && timetabledPath(scenario), InfeasibleError),
  );
  return services.flatMap((service, i) => {
    const [{ track, journey }, path] = [service.scenario, pathOf(service)];
    const [start, first, last] = [startTime(journey), journey.points[0], journey.points[journey.points.length - 1]];
    return track.stops.flatMap(({ name: station = "", position }) => {
      const within = position >= first.position && position <= last.position;
      if (!path || !within || (position === first.position && formed.has(i))) return [];
      if (network.tracksAt(station).length < 2) return [];
      const turn = position === last.position ? turns.get(i) : undefined;
      const [from, left] = [start + path.arrivalAt(position), start + path.departureAt(position)];
      const to = turn ? startTime(services[turn.departing].scenario.journey) + turn.later : left;
      const stops = !turn && journey.points.some((point) => point.stop && point.position === position);
      return { station, trains: turn ? [i, turn.departing] : [i], from, to, stops };
    });
  });
}

function overlap(one: Visit, other: Visit, cycle?: number): boolean {
  const apart = (other.from + other.to - one.from - one.to) / 2;
  const nearest = cycle === undefined ? apart : apart - cycle * Math.round(apart / cycle);
  return Math.abs(nearest) < (one.to - one.from + other.to - other.from) / 2 + PLATFORM_MARGIN;
}

function partIn(service: Service, station: string): RoutePart | undefined {
  const { track, journey } = service.scenario;
  const position = track.stops.find(({ name }) => name === station)?.position;
  return position === undefined ? undefined : partAt(service, position, position > journey.points[0].position);
}

/** The metres of a new route that the old one does not have. */
function deviation(old: Service, fresh: Service): number {
  const known = new Set(partsOf(old).map(({ line }) => line));
  return partsOf(fresh).reduce((sum, part) => sum + (known.has(part.line) ? 0 : endOf(part) - part.start), 0);
}

/** The train at its own time over a track, unless it names another there or no route leads over that. */
async function onTrack(train: Laid, station: string, track: string): Promise<Laid | undefined> {
  const tracks = { ...train.tracks, [station]: track };
  if (partIn(train.service, station)?.line === track) return { ...train, tracks };
  const made = await train.over?.(tracks);
  if (!made || partIn(made.service, station)?.line !== track) return undefined;
  const [{ scenario, route, platforms, published }, was] = [made.service, train.service.scenario.journey];
  const { points } = shiftJourney(scenario.journey, startTime(was) - startTime(scenario.journey));
  const service = {
    ...train.service,
    route,
    platforms,
    published,
    scenario: { ...scenario, journey: { ...was, points } },
  };
  return { ...train, service, line: made.line, tracks };
}
