import { positionAt, postAt } from "../../model/direction.js";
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
import type { Service, TurnRound } from "../timetable/timetable.js";

/** A blocking time stairway: a train with a run, and the blocking times of that run in the order of travel. */
export interface Stairway {
  readonly service: Service;
  readonly path: TrainPath;
  readonly steps: readonly BlockingTime[];
  /** Its last block stays held until the train that it forms, by its index, has reached `clearAt`. */
  readonly heldBy?: { readonly train: number; readonly clearAt: number };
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

/** The arriving train's stairway, with its last block held until its rolling stock has left that block again. */
export function heldForTurnRound(arriving: Stairway, departing: Stairway, turn: TurnRound): Stairway {
  const last = arriving.steps[arriving.steps.length - 1];
  const { track } = arriving.service.scenario;
  // The block's entry is its exit in the other direction.
  const exit = positionAt(departing.service.scenario.track, postAt(track, last.block.entry));
  const { end, clearAt } = departing.steps.findLast(({ block }) => block.entry < exit - 0.001) ?? departing.steps[0];
  const longer = Math.max(0, end + turn.later - last.end);
  const steps = arriving.steps.with(-1, { ...last, end: last.end + longer, clearing: last.clearing + longer });
  return { ...arriving, steps, heldBy: { train: turn.departing, clearAt } };
}
