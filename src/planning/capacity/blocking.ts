import { InputError } from "../../model/errors.js";
import { describePosition } from "../../model/journey.js";
import { type Track, trackEnd } from "../../model/track.js";
import type { Service, Signalling } from "../timetable/timetable.js";
import type { TrainPath } from "../timetable/train-path.js";

/** From one main signal to the next. The ends of the track bound the first and the last. */
export interface Block {
  readonly index: number;
  readonly name: string;
  readonly entry: number;
  readonly exit: number;
}

/** How a train uses a block, whatever its times. */
export interface BlockUse {
  readonly block: Block;
  /** None on the main track. */
  readonly platform?: string;
  /** The block must be free when the head leaves here: the warning signal, or a stop after it. */
  readonly claimAt: number;
  /** Where the head is when the tail has cleared the block and its overlap. */
  readonly clearAt: number;
}

/** The six parts add up to the time from `start` to `end`. */
export interface BlockingTime extends BlockUse {
  readonly start: number;
  readonly end: number;
  readonly setup: number;
  readonly sight: number;
  readonly approach: number;
  readonly running: number;
  readonly clearing: number;
  readonly release: number;
}

/** A train with a run, and the blocking times of that run in the order of travel. */
export interface Stairway {
  readonly service: Service;
  readonly path: TrainPath;
  readonly steps: readonly BlockingTime[];
}

export function blocksOf(track: Track): Block[] {
  if (!track.signals?.length)
    throw new InputError(`the track "${track.name}" has no signals: list them in its file, or give a block length`);
  const [start, end] = [track.stops[0].position, trackEnd(track)];
  const names = new Map([...track.stops, ...track.signals].map(({ position, name }) => [position, name]));
  const inner = track.signals.map((signal) => signal.position).filter((position) => position > start && position < end);
  const edges = [start, ...new Set(inner), end];
  const label = (position: number): string => names.get(position) ?? describePosition(position);
  return edges.slice(1).map((exit, index) => {
    return { index, name: `${label(edges[index])} to ${label(exit)}`, entry: edges[index], exit };
  });
}

/** The track with signals evenly spaced, at most `length` apart. */
export function withBlockLength(track: Track, length: number): Track {
  const [start, end] = [track.stops[0].position, trackEnd(track)];
  const count = Math.ceil((end - start) / length);
  const signals = Array.from({ length: count }, (_, i) => ({
    position: Math.round((start + (i * (end - start)) / count) * 1000) / 1000,
  }));
  return { ...track, signals };
}

/** A train that stops at a signal is in the block before it. */
export function blockAt(blocks: readonly Block[], position: number): Block {
  return blocks.find((block) => position <= block.exit) ?? blocks[blocks.length - 1];
}

export function blockUses({ scenario, platforms = [] }: Service, signalling: Signalling): BlockUse[] {
  const { track, train, journey } = scenario;
  const blocks = blocksOf(track);
  const [start, end] = [journey.points[0].position, journey.points[journey.points.length - 1].position];
  const stops = journey.points.filter((point) => point.stop).map((point) => point.position);
  const platformIn = new Map(platforms.map(({ position, name }) => [blockAt(blocks, position), name]));
  return blocks
    .filter(({ entry, exit }) => entry < end && exit + train.length > start)
    .map((block) => {
      const warning =
        signalling.approachDistance === undefined
          ? blocks[Math.max(0, block.index - signalling.approachBlocks)].entry
          : block.entry - signalling.approachDistance;
      // A train that stops anyway needs no clear signal until it leaves.
      const stop = stops.findLast((position) => position <= Math.max(block.entry, start)) ?? -Infinity;
      const clearAt = block.exit + train.length + signalling.overlap;
      return { block, platform: platformIn.get(block), claimAt: Math.max(warning, stop), clearAt };
    });
}

/**
 * Blocking times after Goverde and Scheepmaker. A train takes no track before it leaves its first stop or after it
 * reaches its last. Beyond a moving end of its journey it keeps its speed. `uses` saves work over many runs.
 */
export function stairwayOf(
  service: Service,
  path: TrainPath,
  signalling: Signalling,
  uses: readonly BlockUse[] = blockUses(service, signalling),
): Stairway {
  const { points } = service.scenario.journey;
  const [first, last] = [points[0], points[points.length - 1]];
  const timeAt = (position: number, event: "arrivalAt" | "departureAt"): number => {
    const edge = position < first.position ? first : position > last.position ? last : undefined;
    if (!edge) return path[event](position);
    return path[event](edge.position) + (edge.stop ? 0 : (position - edge.position) / path.speedAt(edge.position));
  };
  const { setup, sight, release } = signalling;
  const steps = uses.map(({ block, platform, claimAt, clearAt }): BlockingTime => {
    const [claimed, entered] = [timeAt(claimAt, "departureAt"), timeAt(block.entry, "departureAt")];
    // Only a train with no length has left the block while it stands at the exit.
    const left = timeAt(block.exit, clearAt > block.exit ? "departureAt" : "arrivalAt");
    const cleared = timeAt(clearAt, "arrivalAt");
    const [approach, running, clearing] = [entered - claimed, left - entered, cleared - left];
    const [start, end] = [claimed - sight - setup, cleared + release];
    return { block, platform, claimAt, clearAt, start, end, setup, sight, approach, running, clearing, release };
  });
  return { service, path, steps };
}
