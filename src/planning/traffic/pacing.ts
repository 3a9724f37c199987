// The windows that a dispatcher's plan gives a train, as the speed at which it meets them.
import { KMH } from "../../model/units.js";
import type { Run } from "../../run/run.js";
import type { Schedule, Visit } from "../dispatch/schedule.js";
import type { Move } from "./jobs.js";
import type { Trip } from "./trips.js";

/** A shorter wait, in s, is within what the plan can foresee. */
const LEAST_WAIT = 5;
/** A train that cannot be kept from a warning aims to be this many metres short of its signal as that clears. */
const STAND_OFF = 100;
/** About what a start from rest costs, s. */
const START_LOSS = 15;
/** No train is told to run slower. Below `worthLeaving`, one that is at a platform waits there. */
const SPEEDS = { least: 10 * KMH, worthLeaving: 40 * KMH };

export interface Pace {
  /** The signal that it must not reach too soon. */
  readonly signal: number;
  readonly speed: number;
  /** The seconds for which it had better stay, if it is at a platform. */
  readonly stay: number;
}

/** For a train that must wait for another before its next stop. `next` is the first of its visits that is still to come. */
export function paceOf(
  schedule: Schedule<Move>,
  next: Visit<Move> | undefined,
  trip: Trip,
  run: Run,
): Pace | undefined {
  const { line, offset } = trip;
  const [{ position }, now] = [run.motion, run.motion.time + offset];
  const { end } = line.course.legs[run.leg].leg;
  let waiting = next;
  for (; waiting && waiting.operation.position < end && !waiting.operation.arrives; waiting = waiting.next)
    if (!waiting.committed && waiting.time - schedule.readyAt(waiting) > LEAST_WAIT) break;
  if (!waiting || waiting.operation.position >= end || waiting.operation.arrives) return undefined;
  const { operation } = waiting;
  const left = waiting.time - operation.approach - now;
  if (left <= 0 || operation.position <= position) return undefined;
  // It must still be out of the way of those that come after it.
  let [hurry, wanted] = [0, Infinity];
  for (let visit = next; visit && visit !== waiting; visit = visit.next)
    for (const { after, hold } of visit.previous?.slots ?? []) {
      if (!after || after.visit.job === visit.job) continue;
      const latest = after.visit.time - after.hold.lead - hold.lag;
      wanted = Math.min(wanted, latest);
      hurry = Math.max(hurry, latest > now ? (visit.operation.position - position) / (latest - now) : Infinity);
    }
  const warning = line.signals[operation.signal - line.aspects.length + 2]?.position ?? position;
  const [clear, moving] = [warning - position, operation.position - STAND_OFF - position].map((way) => way / left);
  const speed = Math.max(clear, Math.min(moving, SPEEDS.worthLeaving), hurry, SPEEDS.least);
  const spare = left * (1 - moving / SPEEDS.worthLeaving) - START_LOSS;
  return { signal: operation.signal, speed, stay: wanted > now + left ? spare : 0 };
}
