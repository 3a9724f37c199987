import { InputError } from "../../model/errors.js";
import type { Journey } from "../../model/journey.js";
import { numberOption } from "../../model/options.js";
import { describePlace } from "../../model/posts.js";
import type { Scenario } from "../../model/scenario.js";
import type { Stretch, Track } from "../../model/track.js";
import { type Change, type RouteChange, SAME_PLACE } from "./change.js";

const MOST_STRETCHES = 200;
const SLOWEST_RESTRICTION = 1;
const LEAST_POWER = 1000;
const LONGEST_LINE = 5e6;

const spanOf = (track: Track, from: number, to: number): string =>
  `from ${describePlace(track, from)} to ${describePlace(track, to)}`;

export function withoutStretch<Row extends Stretch>(all: readonly Row[], from: number, to: number): Row[] {
  return all.filter(
    ({ position, length }) => Math.abs(position - from) + Math.abs(position + length - to) > SAME_PLACE,
  );
}

/** Puts `row` in place of the one with the same ends, or without it lifts that one. */
export function withStretch<Row extends Stretch>(
  { track, journey: { points } }: Pick<Scenario, "track" | "journey">,
  what: string,
  all: readonly Row[],
  from: number,
  to: number,
  row?: Row,
): Row[] {
  const [start, end] = [points[0].position, points[points.length - 1].position];
  if (!(Number.isFinite(from) && Number.isFinite(to) && to > from))
    throw new InputError(`a ${what} must end after it starts, but runs from ${from} to ${to} m`);
  const others = withoutStretch(all, from, to);
  if (!row) {
    if (others.length === all.length) throw new InputError(`there is no ${what} ${spanOf(track, from, to)} to lift`);
    return others;
  }
  if (from >= end || to < start)
    throw new InputError(
      `the ${what} ${spanOf(track, from, to)} is off the journey, which runs ${spanOf(track, start, end)}`,
    );
  if (others.length >= MOST_STRETCHES) throw new InputError(`a run may have at most ${MOST_STRETCHES} ${what}s`);
  return [...others, row].sort((a, b) => a.position - b.position);
}

/** The track with a change's restrictions and power limits. */
export function changedTrack(old: Track, journey: Journey, change: Change): Track {
  let track = old;
  const line = { track, journey };
  for (const { from, to, speed } of change.restrictions ?? []) {
    const row = speed === null ? undefined : { position: from, length: to - from, speed };
    track = { ...track, restrictions: withStretch(line, "restriction", track.restrictions ?? [], from, to, row) };
    const slowest = SLOWEST_RESTRICTION + (track.speedMargin ?? 0);
    if (row && !(Number.isFinite(speed) && row.speed >= slowest))
      throw new InputError(
        `the restriction ${spanOf(old, from, to)} must allow at least ${(3.6 * slowest).toFixed(1)} km/h`,
      );
  }
  for (const { from, to, power } of change.powerLimits ?? []) {
    const row = power === null ? undefined : { position: from, length: to - from, power };
    track = { ...track, powerLimits: withStretch(line, "power limit", track.powerLimits ?? [], from, to, row) };
    if (row && !(Number.isFinite(power) && row.power >= LEAST_POWER))
      throw new InputError(`the power limit ${spanOf(old, from, to)} must allow at least 1 kW`);
  }
  return track;
}

/** The run's own line up to where a route leaves it, and the route's from there on. */
export function divertedTrack({ track: old, journey }: Scenario, route: RouteChange, reached: number): Track {
  const { from, track, points } = route;
  const [first, last] = [journey.points[0], journey.points[journey.points.length - 1]];
  numberOption("the start of a route", from, Math.max(reached, first.position), last.position);
  if (!track) return old;
  if (!(track.speedLimits[0]?.position <= from)) throw new InputError("a route needs a speed limit where it starts");
  const end = points.reduce((most, { position }) => Math.max(most, position), from);
  numberOption("the end of a route", end, from, from + LONGEST_LINE);
  for (const { speed } of track.speedLimits)
    numberOption("a speed limit of a route, in m/s,", speed, SLOWEST_RESTRICTION + (old.speedMargin ?? 0), 1000);
  for (const rows of [track.speedLimits, track.gradients, track.curves, track.tunnels])
    if (rows.some(({ position }, i) => !(position > (rows[i - 1]?.position ?? -Infinity))))
      throw new InputError("the limits, gradients, curves and tunnels of a route must be at rising positions");
  type Rows<Row> = readonly Row[] | undefined;
  const before = <Row extends { position: number }>(rows: Rows<Row> = []): Row[] =>
    rows.filter(({ position }) => position < from);
  const beyond = <Row extends { position: number }>(rows: Rows<Row> = []): Row[] =>
    rows.filter(({ position }) => position > from);
  const steps = <Row extends { position: number }>(own: Rows<Row>, other: readonly Row[], plain: object): Row[] => [
    ...before(own),
    { ...(other.findLast(({ position }) => position <= from) ?? plain), position: from } as Row,
    ...beyond(other),
  ];
  const clipped = <Row extends Stretch>(rows: Rows<Row> = [], start = 0, finish = 0): Row[] =>
    rows.flatMap((row) => {
      const position = Math.max(row.position, start);
      const length = Math.min(row.position + row.length, finish) - position;
      return length > 0 ? { ...row, position, length } : [];
    });
  const stretches = <Row extends Stretch>(own: Rows<Row>, other: Rows<Row>): Row[] => [
    ...clipped(own, -Infinity, from),
    ...clipped(other, from, Infinity),
  ];
  return {
    ...old,
    stops: [...before(old.stops), { position: end }],
    speedLimits: steps(old.speedLimits, track.speedLimits, {}),
    gradients: steps(old.gradients, track.gradients, { slope: 0 }),
    steepestGradients:
      (old.steepestGradients ?? track.steepestGradients) &&
      steps(old.steepestGradients ?? old.gradients, track.steepestGradients ?? track.gradients, { slope: 0 }),
    curves: steps(old.curves, track.curves, { startCurvature: 0, endCurvature: 0 }),
    tunnels: stretches(old.tunnels, track.tunnels),
    unpowered: stretches(old.unpowered, track.unpowered),
    unelectrified: stretches(old.unelectrified, track.unelectrified),
    powerLimits: stretches(old.powerLimits, track.powerLimits),
    regenerationLimits: stretches(old.regenerationLimits, track.regenerationLimits),
    restrictions: stretches(old.restrictions, track.restrictions),
    // These stay whole, since an order knows them by their ends.
    adhesion: [...before(old.adhesion), ...(track.adhesion ?? []).filter((row) => row.position + row.length > from)],
    signals: [...before(old.signals), ...beyond(track.signals)],
  };
}
