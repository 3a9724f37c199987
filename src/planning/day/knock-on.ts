// Where a train lost time to others, from its run among them and its run alone on the same draws.
import type { SignalledResult } from "../../run/signals.js";
import type { TripResult } from "../traffic/movements.js";
import type { Trip } from "../traffic/trips.js";

/** Time that a train lost in one place. */
export interface Hold {
  readonly kind: "turn-round" | "start" | "signal";
  /** On the train's own track. */
  readonly position: number;
  /** The trip that it waited for, or `CLOSED`. */
  readonly cause: number;
  seconds: number;
}

/**
 * Whatever a train falls further behind its run alone is booked to the last signal that showed it less than clear, or
 * for which it was told to take its time. So the
 * time to regain speed counts there too, and what it makes up later does not.
 */
export function holdsOf({ line }: Trip, result: TripResult, alone: SignalledResult): Hold[] {
  const holds: Hold[] = [];
  const { start } = line.steps[0];
  const hold = (kind: Hold["kind"], position: number, block: number): void => {
    const cause = result.causes.get(block);
    if (cause !== undefined) holds.push({ kind, position, cause, seconds: 0 });
  };
  let behind = result.turnRoundDelay;
  const book = (now: number): void => {
    if (holds.length > 0 && now > behind) holds[holds.length - 1].seconds += now - behind;
    behind = now;
  };
  if (result.formedBy !== undefined)
    holds.push({ kind: "turn-round", position: start, cause: result.formedBy, seconds: behind });
  const own = line.firstBlock;
  // A train may be held by its own block, or by one that the signal behind it warns of.
  hold("start", start, result.paced.get(own + 1) ?? Math.min(...result.causes.keys()));
  book(result.times[0] - alone.times[0]);
  const clear = line.aspects.length - 1;
  result.passages.forEach(({ signal, aspect, wait, time }, i) => {
    const { position } = line.signals[signal];
    const pacedFor = result.paced.get(signal);
    if (pacedFor !== undefined) hold("signal", line.signals[pacedFor].position, pacedFor);
    if (wait > 0) hold("signal", position, signal);
    book(time - (alone.passages[i]?.time ?? time));
    if (aspect < clear) hold("signal", line.signals[signal + aspect].position, signal + aspect);
  });
  const last = result.times.length - 1;
  if (alone.stalledAt === undefined) book(result.times[last] - alone.times[last]);
  return holds.filter(({ seconds }) => seconds > 0);
}
