import { InputError } from "../../model/errors.js";
import { describePoint, type Journey, startTime, type TimingPoint } from "../../model/journey.js";
import { numberOption } from "../../model/options.js";
import { describePlace } from "../../model/posts.js";
import { type Track, trackEnd } from "../../model/track.js";
import { type Change, LONGEST_TIME, type PointChange, SAME_PLACE } from "./change.js";

const MOST_POINTS = 500;
const TIMES = ["earliest", "latest", "departure"] as const;

function refuse(point: TimingPoint, cause: string): never {
  throw new InputError(`${describePoint(point)} ${cause}`);
}

/** The timing points after a change. Throws an `InputError` if they would make no journey. */
export function changedPoints(journey: Journey, track: Track, change: Change, reached: number): TimingPoint[] {
  const { route, points: changes = [] } = change;
  const points = journey.points.filter(({ position }) => !route || position < route.from + SAME_PLACE);
  const routed = route?.points.filter(({ position }) => !(position < route.from + SAME_PLACE)) ?? [];
  if (route && routed.length === 0) throw new InputError("a route needs a timing point beyond where it starts");
  for (const point of routed) {
    const index = changePoint(points, track, point, reached);
    points[index] = { ...points[index], minSpeed: point.minSpeed, maxSpeed: point.maxSpeed };
  }
  for (const point of changes) changePoint(points, track, point, reached);
  if (points.length > Math.max(MOST_POINTS, journey.points.length))
    throw new InputError(`a journey may be given at most ${MOST_POINTS} timing points`);
  const last = points[points.length - 1];
  const known = journey.points.find(({ position }) => position === last.position);
  if (known?.stop && !last.stop) refuse(last, "is the last stop, and must stay one");
  if (points.length < 2 || last.position < reached) refuse(last, "is behind the train, so it cannot end the journey");
  if ((last.latest ?? last.earliest) === undefined) refuse(last, "ends the journey, so it needs a time");
  return points;
}

/** Returns the point's index. */
function changePoint(points: TimingPoint[], track: Track, change: PointChange, reached: number): number {
  const index = findOrAdd(points, track, change, reached);
  const old = points[index];
  if (old.position < reached) refuse(old, "is behind the train");
  const point = { ...old, name: change.name ?? old.name, stop: change.stop ?? old.stop };
  if (change.remove || point.stop !== old.stop) {
    if (index === 0) refuse(old, "starts the journey, and must stay as it is");
    if (old.stop && old.position === reached) refuse(old, "is where the train stands");
    if (change.remove) {
      points.splice(index, 1);
      return index;
    }
    point.minSpeed = point.maxSpeed = undefined;
    if (old.stop) point.earliest = point.latest = point.departure = point.minDwell = undefined;
  }
  if (index === 0) point.departure = startTime({ name: "", points });
  const shift = numberOption("shift", change.shift ?? 0, -LONGEST_TIME, LONGEST_TIME);
  if (shift !== 0 && TIMES.every((key) => point[key] === undefined)) refuse(old, "has no time to shift");
  for (const key of [...TIMES, "minDwell"] as const) {
    const [value, dwell] = [change[key], key === "minDwell"];
    if (value === null) point[key] = undefined;
    else if (value !== undefined) point[key] = numberOption(key, value, dwell ? 0 : -LONGEST_TIME, LONGEST_TIME);
    else if (!dwell && point[key] !== undefined) point[key] += shift;
  }
  const { earliest = -Infinity, latest = Infinity } = point;
  if (earliest > latest) refuse(old, `would have its earliest time, ${earliest} s, after its latest, ${latest} s`);
  if (index === 0 && (change.earliest ?? change.latest ?? undefined) !== undefined)
    refuse(old, "starts the journey, so it has only a departure");
  if (index > 0 && !point.stop && (change.departure ?? change.minDwell ?? undefined) !== undefined)
    refuse(old, "is no stop, so it has no departure or dwell");
  points[index] = point;
  return index;
}

function findOrAdd(points: TimingPoint[], track: Track, change: PointChange, reached: number): number {
  const { position, name } = change;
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
  numberOption("the position of a timing point", position, points[0].position, trackEnd(track));
  if (change.remove) throw new InputError(`there is no timing point at ${describePlace(track, position)} to remove`);
  const index = points.filter((point) => point.position < position).length;
  const post = track.posts && describePlace(track, position);
  points.splice(index, 0, { position, stop: index === points.length, ...(post && { post }) });
  return index;
}
