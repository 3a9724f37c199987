import { postAt, roundPosition } from "../model/direction.js";
import { quoted } from "../model/names.js";
import { type Track, trackEnd } from "../model/track.js";
import { isRing, type Piece, unfold } from "../model/unfolding.js";
import { LIMITS, overLimit } from "./limits.js";
import type { Notes } from "./notes.js";
import { isInOrderOfTravel, type PlacedCall, type Timetable } from "./timetable.js";

/** The track that a train runs over, with its calls at that track's continuous posts. */
export interface Route {
  readonly track: Track;
  readonly calls: readonly PlacedCall[];
}

/** The line itself, unless the train reverses or passes the ends of a ring: then its path, unfolded. */
export function routeOf(timetable: Timetable, placed: readonly PlacedCall[], line: Track, notes: Notes): Route {
  const [low, high] = [line.stops[0].position, trackEnd(line)].map((end) => postAt(line, end)).sort((a, b) => a - b);
  if (
    placed.length < 2 ||
    placed.some(({ post }) => post < low || post > high) ||
    !isInOrderOfTravel(timetable, placed)
  )
    return { track: line, calls: placed };
  const posts = isRing(line) ? roundRing(placed, line, low, high, notes) : placed.map(({ post }) => post);
  const pieces: Piece[] = [];
  let [way, run] = [0, 0];
  const calls = placed.map((call, i) => {
    const step = i === 0 ? 0 : posts[i] - posts[i - 1];
    if (step * way < 0 && !placed[i - 1].stop)
      throw notes.error(
        `${call.place}: the journey turns back at ${placed[i - 1].place}, where the train does not stop`,
      );
    if (step !== 0 && Math.sign(step) !== way) pieces.push({ from: posts[i - 1], to: posts[i] });
    else if (step !== 0) pieces[pieces.length - 1] = { ...pieces[pieces.length - 1], to: posts[i] };
    way = Math.sign(step) || way;
    run = roundPosition(run + Math.abs(step));
    return { ...call, post: run };
  });
  if (pieces.length <= 1 && posts.every((post) => post >= low && post <= high))
    return { track: line, calls: placed.map((call, i) => ({ ...call, post: posts[i] })) };
  if (run > LIMITS.trackLength) throw notes.error(`the journey runs ${overLimit(LIMITS.trackLength / 1000, "km")}`);
  if ((run / (high - low)) * (line.gradients.length + line.curves.length + line.speedLimits.length) > 3 * LIMITS.rows)
    throw notes.error(`the journey runs over ${overLimit(LIMITS.rows, "rows of the track")}`);
  return {
    track: unfold(
      line,
      pieces.flatMap((piece) => inLaps(piece, low, high)),
    ),
    calls,
  };
}

/** Cuts a run wherever it passes the ends of a ring, and brings each part back onto the line. */
function inLaps({ from, to }: Piece, low: number, high: number): Piece[] {
  const [lap, parts] = [high - low, [] as Piece[]];
  const [start, end] = [Math.min(from, to), Math.max(from, to)];
  for (let shift = lap * Math.floor((start - low) / lap + 1e-9); roundPosition(end - shift) > low; shift += lap) {
    const [a, b] = [Math.max(low, roundPosition(start - shift)), Math.min(high, roundPosition(end - shift))];
    parts.push(from < to ? { from: a, to: b } : { from: b, to: a });
  }
  return from < to ? parts : parts.reverse();
}

/**
 * Posts that run on past the ends of a ring. The train keeps its direction, unless it returns to the call before. It sets
 * out the way that the trip's own distances say, or else the way that makes the journey shorter.
 */
function roundRing(calls: readonly PlacedCall[], line: Track, low: number, high: number, notes: Notes): number[] {
  const lap = high - low;
  const ahead = (distance: number): number => roundPosition(((distance % lap) + lap) % lap) % roundPosition(lap);
  const follow = (setOut: number): number[] => {
    const posts = [ahead(calls[0].post - low) === 0 ? (setOut > 0 ? low : high) : calls[0].post];
    let [way, before] = [setOut, Number.NaN];
    for (const [i, { post }] of calls.slice(1).entries()) {
      const here = calls[i].post;
      if (ahead(post - here) !== 0) {
        if (ahead(post - before) === 0 && calls[i].stop) way = -way;
        before = here;
      }
      // From one end to the other is a whole lap.
      posts.push(roundPosition(posts[i] + way * (ahead(way * (post - here)) || (calls.length === 2 ? lap : 0))));
    }
    return posts;
  };
  const steps = (list: readonly number[]): number[] => list.slice(1).map((value, i) => Math.abs(value - list[i]));
  const sum = (list: readonly number[]): number => list.reduce((total, value) => total + value, 0);
  const stated = steps(calls.map(({ distance }) => distance ?? Number.NaN));
  const misfit = (posts: readonly number[]): number =>
    sum(steps(posts).map((step, i, all) => Math.abs(step / sum(all) - stated[i] / sum(stated))));
  const along = line.posts?.direction ?? 1;
  const ways = [follow(along), follow(-along)];
  const measured = Math.abs(misfit(ways[0]) - misfit(ways[1])) > 0.05;
  const cost = measured ? misfit : (posts: readonly number[]): number => roundPosition(sum(steps(posts)));
  const posts = cost(ways[1]) < cost(ways[0]) ? ways[1] : ways[0];

  // With a stop between two calls, or with only two stops, the other way round is as likely.
  const stops = line.stops.map(({ position }) => postAt(line, position));
  const skips = posts.slice(1).some((post, i) =>
    stops.some((stop) => {
      const distance = ahead(Math.sign(post - posts[i]) * (stop - posts[i]));
      return distance > 0 && distance < roundPosition(Math.abs(post - posts[i]));
    }),
  );
  if (!measured && (skips || stops.length <= 3))
    notes.warn(
      `the track is a ring, and the train is taken to leave ${quoted(calls[0].names[0] ?? calls[0].place)} ${posts === ways[0] ? "along" : "against"} it and to run ${sum(steps(posts)) / 1000} km; list a point that it passes to say otherwise`,
    );
  return posts;
}
