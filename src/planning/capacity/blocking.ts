import {
  type Block,
  type BlockingTime,
  type BlockUse,
  blockingTimes,
  blocksOf,
  blockUses,
  type TrainPath,
} from "../../signalling/blocking-times.js";
import type { Signalling } from "../../signalling/system.js";
import type { Service } from "../timetable/timetable.js";

/** A blocking time stairway: a train with a run, and the blocking times of that run in the order of travel. */
export interface Stairway {
  readonly service: Service;
  readonly path: TrainPath;
  readonly steps: readonly BlockingTime[];
}

/** A train that stops at a signal is in the block before it. */
export function blockHolding(blocks: readonly Block[], position: number): Block {
  return blocks.find((block) => position <= block.exit) ?? blocks[blocks.length - 1];
}

/** The blocks that a service holds, each with its platform. Throws an `InputError` if the track has no signals. */
export function usesOf(
  { scenario: { track, train, journey }, platforms = [] }: Service,
  signalling: Signalling,
): BlockUse[] {
  const blocks = blocksOf(track);
  const platformIn = new Map(platforms.map(({ position, name }) => [blockHolding(blocks, position), name]));
  const uses = blockUses(blocks, journey.points, train.length, signalling);
  return uses.map((use) => ({ ...use, platform: platformIn.get(use.block) }));
}

/** The stairway of a run along `path`. Passing `uses` saves work over many runs. */
export function stairwayOf(
  service: Service,
  path: TrainPath,
  signalling: Signalling,
  uses: readonly BlockUse[] = usesOf(service, signalling),
): Stairway {
  return { service, path, steps: blockingTimes(uses, service.scenario.journey.points, path, signalling) };
}
