import { InputError } from "../../model/errors.js";
import { describePoint, describePosition, startTime, type TimingPoint } from "../../model/journey.js";
import { numberOption } from "../../model/options.js";
import type { Scenario } from "../../model/scenario.js";
import type { Restriction, Track } from "../../model/track.js";
import { supervisedTrack } from "../../signalling/etcs.js";

/** News from traffic control. It is taken whole or not at all. */
export interface Change {
  readonly points?: readonly PointChange[];
  /** Temporary limits, in m and m/s. A speed of null lifts the one that has the same ends. */
  readonly restrictions?: readonly { readonly from: number; readonly to: number; readonly speed: number | null }[];
}

/** Changes the timing point at `position`, or else that of this `name`. A new position adds one. Null clears a time. */
export interface PointChange {
  readonly position?: number;
  readonly name?: string;
  readonly stop?: boolean;
  /** Seconds added to each time that the point has. */
  readonly shift?: number;
  readonly earliest?: number | null;
  readonly latest?: number | null;
  readonly departure?: number | null;
  readonly minDwell?: number | null;
}

export const LONGEST_TIME = 1e7;
/** Positions closer than this, in m, are the same place. */
const SAME_PLACE = 1;
const MOST_POINTS = 500;
const MOST_RESTRICTIONS = 200;
const SLOWEST_RESTRICTION = 1;
const TIMES = ["earliest", "latest", "departure"] as const;

/** The scenario after a change. Points before `reached` are behind the train, and stay as they are. */
export function applyChange(scenario: Scenario, change: Change, reached: number): Scenario {
  let { track, journey } = scenario;
  for (const restriction of change.restrictions ?? []) track = restrict(track, restriction);
  if (change.points?.length) {
    const points = [...journey.points];
    for (const point of change.points) changePoint(points, point, reached);
    if (points.length > Math.max(MOST_POINTS, journey.points.length))
      throw new InputError(`a journey may be given at most ${MOST_POINTS} timing points`);
    journey = { ...journey, points };
  }
  const { train } = scenario;
  return { train, track: track === scenario.track ? track : supervisedTrack({ track, train }), journey };
}

function restrict(track: Track, { from, to, speed }: NonNullable<Change["restrictions"]>[number]): Track {
  if (!(Number.isFinite(from) && Number.isFinite(to) && to > from))
    throw new InputError(`a restriction must end after it starts, but runs from ${from} to ${to} m`);
  const place = `from ${describePosition(from)} to ${describePosition(to)}`;
  const all = track.restrictions ?? [];
  const others: Restriction[] = all.filter(
    ({ position, length }) => Math.abs(position - from) + Math.abs(position + length - to) > SAME_PLACE,
  );
  if (speed === null) {
    if (others.length === all.length) throw new InputError(`there is no restriction ${place} to lift`);
    return { ...track, restrictions: others };
  }
  const slowest = SLOWEST_RESTRICTION + (track.speedMargin ?? 0);
  if (!(Number.isFinite(speed) && speed >= slowest))
    throw new InputError(`the restriction ${place} must allow at least ${(3.6 * slowest).toFixed(1)} km/h`);
  if (others.length >= MOST_RESTRICTIONS)
    throw new InputError(`a run may have at most ${MOST_RESTRICTIONS} restrictions`);
  const restrictions = [...others, { position: from, length: to - from, speed }];
  return { ...track, restrictions: restrictions.sort((a, b) => a.position - b.position) };
}

function changePoint(points: TimingPoint[], change: PointChange, reached: number): void {
  const index = findOrAdd(points, change, reached);
  const old = points[index];
  const refuse = (cause: string): never => {
    throw new InputError(`${describePoint(old)} ${cause}`);
  };
  if (old.position < reached) refuse("is behind the train");
  const point = { ...old, name: change.name ?? old.name, stop: change.stop ?? old.stop };
  const last = index === points.length - 1;
  if (point.stop !== old.stop) {
    if (old.stop || index === 0 || last) refuse(old.stop ? "is a stop, and must stay one" : "cannot become a stop");
    point.minSpeed = point.maxSpeed = undefined;
  }
  if (index === 0) point.departure = startTime({ name: "", points });
  const shift = numberOption("shift", change.shift ?? 0, -LONGEST_TIME, LONGEST_TIME);
  if (shift !== 0 && TIMES.every((key) => point[key] === undefined)) refuse("has no time to shift");
  for (const key of [...TIMES, "minDwell"] as const) {
    const [value, dwell] = [change[key], key === "minDwell"];
    if (value === null) point[key] = undefined;
    else if (value !== undefined) point[key] = numberOption(key, value, dwell ? 0 : -LONGEST_TIME, LONGEST_TIME);
    else if (!dwell && point[key] !== undefined) point[key] += shift;
  }
  const { earliest = -Infinity, latest = Infinity } = point;
  if (earliest > latest) refuse(`would have its earliest time, ${earliest} s, after its latest, ${latest} s`);
  if (index === 0 && (change.earliest ?? change.latest ?? undefined) !== undefined)
    refuse("starts the journey, so it has only a departure");
  if (index > 0 && !point.stop && (change.departure ?? change.minDwell ?? undefined) !== undefined)
    refuse("is no stop, so it has no departure or dwell");
  if (last && (point.latest ?? point.earliest) === undefined) refuse("ends the journey, so it needs a time");
  points[index] = point;
}

function findOrAdd(points: TimingPoint[], { position, name }: PointChange, reached: number): number {
  if (position === undefined) {
    if (name === undefined) throw new InputError("a timing point needs a position or a name");
    // A line may call twice at one station, and then the call still to come is meant.
    const ahead = points.findIndex((point) => point.name === name && point.position >= reached);
    const index = ahead >= 0 ? ahead : points.findIndex((point) => point.name === name);
    if (index < 0) throw new InputError(`the journey has no timing point named "${name}"; a new one needs a position`);
    return index;
  }
  const known = points.findIndex((point) => Math.abs(point.position - position) < SAME_PLACE);
  if (known >= 0) return known;
  numberOption("the position of a timing point", position, points[0].position, points[points.length - 1].position);
  const index = points.findIndex((point) => point.position > position);
  points.splice(index, 0, { position, stop: false });
  return index;
}
