// A line's kilometre posts may jump, overlap or restart, so they are no measure of length. `postAt` in direction.ts gives
// the continuous post, which runs on as though they did not. The functions here give the posts as they are marked.
import { rowAt } from "../numerics/search.js";
import { positionAt, postAt, roundPosition } from "./direction.js";
import { describePosition, type Journey } from "./journey.js";
import type { PostRun, PostStyle, Track } from "./track.js";
import { LENGTH } from "./unit-names.js";

type Posted = Pick<Track, "posts">;

const CHAINS_IN_A_MILE = 80;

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
    return continuous >= run.position && continuous <= end ? positionAt(track, continuous) : [];
  });
  return [...new Set(found)].sort((a, b) => a - b);
}

/** A post, given in metres, as a railway writes it: `km 12.3`, `10 mi 60 ch`, `mile 10.75` or `123+45 ft`. */
export function describePost(post: number, style: PostStyle = "km"): string {
  const [sign, size] = [post < 0 ? "-" : "", Math.abs(post)];
  const split = (amount: number, base: number): [number, number] => {
    const tenths = Math.round(10 * amount);
    return [Math.floor(tenths / (10 * base)), (tenths % (10 * base)) / 10];
  };
  if (style === "km") return `km ${Number((post / LENGTH.km).toFixed(4))}`;
  if (style === "mi") return `mile ${Number((post / LENGTH.mi).toFixed(4))}`;
  if (style === "ch") {
    const [miles, chains] = split((size / LENGTH.mi) * CHAINS_IN_A_MILE, CHAINS_IN_A_MILE);
    return `${sign}${miles} mi ${chains} ch`;
  }
  const [hundreds, feet] = split(size / LENGTH.ft, 100);
  return `${sign}${hundreds}+${feet < 10 ? "0" : ""}${feet} ft`;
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
