// Block b runs from signal b of the track to signal b + 1. Block -1 lies before the first, and the last has no end.

import { interpolate } from "../../core/numerics/interpolation.js";
import type { Scenario } from "../model/scenario.js";
import type { Track } from "../model/track.js";
import { rowAt } from "../numerics/search.js";
import { blockingTimes, blockUses } from "./blocking-times.js";
import { type SignallingSystem, signallingOf } from "./system.js";

/** The time from which a block is clear for one train: -Infinity if it always is, and Infinity while that is not known. */
export type ClearingTimes = (block: number) => number;

export const FREE_LINE: ClearingTimes = () => -Infinity;

/** The head of a train at rising times. A wait is two rows at one position. */
export type Path = readonly { readonly position: number; readonly time: number }[];

/** The time from which a signal shows `aspect` or better: by default, that the line is clear. */
export function showsFrom(
  { signals = [] }: Track,
  { aspects }: SignallingSystem,
  clearsAt: ClearingTimes,
  signal: number,
  aspect: number = aspects.length - 1,
): number {
  let time = -Infinity;
  for (let block = signal; block < Math.min(signal + aspect, signals.length); block++)
    time = Math.max(time, clearsAt(block));
  return time;
}

/** The block that holds the head of a train. One that stands at a signal has not passed it. */
export function blockAt({ signals = [] }: Track, position: number): number {
  const block = rowAt(signals, position);
  return signals[block]?.position === position ? block - 1 : block;
}

/**
 * When each block is clear behind a train that runs along `path`, and leaves the line where that ends: at the end of
 * its blocking time, and after the setup time if the system states one. Automatic block signals need none.
 */
export function clearingTimes(
  { track, train }: Pick<Scenario, "track" | "train">,
  system: SignallingSystem,
  path: Path,
): ClearingTimes {
  const signalling = signallingOf({ setup: 0 }, system);
  const edges = [-Infinity, ...(track.signals ?? []).map(({ position }) => position), Infinity];
  const blocks = edges.slice(1).map((exit, index) => ({ index, name: "", entry: edges[index], exit }));
  const [positions, times] = [path.map((row) => row.position), path.map((row) => row.time)];
  const ends = [positions[0], positions[path.length - 1]].map((position) => ({ position, stop: true }));
  const leaves = (position: number): number => interpolate(positions, times, position);
  const uses = blockUses(blocks, ends, train.length, signalling);
  const run = { arrivalAt: leaves, departureAt: leaves, speedAt: () => 0 };
  const clear = blocks.map(() => -Infinity);
  for (const { block, end, setup } of blockingTimes(uses, ends, run, signalling)) clear[block.index] = end + setup;
  return (block) => clear[block + 1];
}
