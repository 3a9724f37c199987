// A line's kilometre posts may jump, overlap or restart, so they are no measure of length. `postAt` in direction.ts gives
// the continuous post, which runs on as though they did not. The functions here give the posts as they are marked.
import { rowAt } from "../numerics/search.js";
import { positionAt, postAt, roundPosition } from "./direction.js";
import { describePosition, type Journey } from "./journey.js";
import { describePost } from "./post-notation.js";
import type { PostRun, Track } from "./track.js";

export { describePost };

type Posted = Pick<Track, "posts">;

/** The post that is marked at a position, in metres. Where the posts jump, it is that of the run that starts there. */
export function markedPostAt(track: Posted, position: number): number {
  const [continuous, runs] = [postAt(track, position), track.posts?.runs];
  if (!runs) return continuous;
  const run = runs[Math.max(0, rowAt(runs, continuous))];
  return roundPosition(run.post + run.rate * (continuous - run.position));
}

/** Every position at which a post is marked, rising: none where the posts skip it, and several where they overlap. */
export function positionsOfPost(track: Posted, post: number): number[] {
  const runs = track.posts?.runs;
  if (!runs) return [positionAt(track, post)];
  const found = runs.flatMap((run: PostRun, i) => {
    const continuous = roundPosition(run.position + (post - run.post) / run.rate);
    const end = runs[i + 1]?.position ?? track.posts?.end ?? Infinity;
    const within = Math.min(end, Math.max(run.position, continuous));
    return Math.abs(within - continuous) < 1e-4 ? positionAt(track, within) : [];
  });
  return [...new Set(found)].sort((a, b) => a - b);
}

/** The runs of posts that pass through the given pairs of a continuous post and a marked one. Two at one place are a jump. */
export function runsThrough(pairs: readonly (readonly [continuous: number, marked: number])[]): PostRun[] {
  const rising = pairs[0][0] > pairs[pairs.length - 1][0] ? pairs.toReversed() : pairs;
  const runs: PostRun[] = [];
  rising.slice(1).forEach(([end, endPost], i) => {
    const [position, post] = rising[i];
    if (end === position || endPost === post) return;
    const last = runs.at(-1);
    const isOn = (at: number, marked: number): boolean =>
      last !== undefined && Math.abs(last.post + last.rate * (at - last.position) - marked) < 1e-3;
    const rate = Number(((endPost - post) / (end - position)).toPrecision(12));
    if (!isOn(position, post) || !isOn(end, endPost)) runs.push({ position, post, rate });
  });
  return runs;
}

/**
 * Chooses one of each list of places, so that they follow each other one way. Returns nothing if that cannot be done, and
 * else the first and the last such choice, which are the same if there is only one.
 */
export function inSequence(choices: readonly (readonly number[])[], way: number): [number[], number[]] | undefined {
  const sweep = (lists: typeof choices, sign: number): number[] => {
    let reached = -Infinity;
    return lists.map((list) => {
      reached = Math.min(...list.map((place) => sign * place).filter((place) => place >= reached));
      return sign * reached + 0;
    });
  };
  const first = sweep(choices, way);
  return first.every(Number.isFinite) ? [first, sweep(choices.toReversed(), -way).reverse()] : undefined;
}

/** A position as messages name it: by its post, where the line has posts of its own, and else in metres. */
export function describePlace(track: Posted, position: number): string {
  return track.posts ? describePost(markedPostAt(track, position), track.posts.style) : describePosition(position);
}

/** Gives each timing point its post, so that `describePoint` speaks in the line's own terms. */
export function withPosts(track: Posted, journey: Journey): Journey {
  if (!track.posts) return journey;
  return {
    ...journey,
    points: journey.points.map((point) => ({ ...point, post: describePlace(track, point.position) })),
  };
}
