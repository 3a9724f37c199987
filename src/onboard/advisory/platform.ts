import { departureAfter, type Journey, startTime } from "../../model/journey.js";
import { exitOf } from "../../model/speed-envelope.js";
import type { Pilot } from "../core/pilot.js";

/** A train that stands within this many metres short of its stop has made it. */
const SHORT_OF_STOP = 5;
/** One that stands this near the start of its leg is at the platform. */
const AT_PLATFORM = 30;
/** A fix this far beyond an end of the journey is taken as at that end. */
const BEYOND_END = 50;
const AT_REST = 0.02;
/** Noisy speeds are never quite 0. */
const STANDING = 0.7;

/** Feeds a pilot the fixes of a real train, which never stops on the spot, and keeps the time of its last arrival. */
export class Platform {
  private arrival = -Infinity;

  feed(pilot: Pilot, position: number, speed: number, time: number): void {
    const { leg, position: before, speed: speedBefore, time: timeBefore } = pilot.now;
    pilot.update(placeOf(pilot, position, speed), speed, time);
    if (pilot.now.leg === leg) return;
    const arrives = pilot.now.leg.start === leg.end && !Number.isNaN(before);
    const braking = speedBefore > 0 ? (2 * (leg.end - before)) / speedBefore : Infinity;
    this.arrival = arrives ? Math.min(time, timeBefore + braking) : -Infinity;
  }

  /** Whether the train stands at the stop from which its leg starts. */
  holds({ now }: Pilot): boolean {
    return now.leg.leg.origin.stop && now.speed < STANDING && now.position - now.leg.start < AT_PLATFORM;
  }

  /** When the train may go on: the time of the last fix, unless it has to wait. */
  leaving(pilot: Pilot, journey: Journey): number {
    const { leg, time } = pilot.now;
    if (!this.holds(pilot)) return time;
    const origin = leg.leg.firstIndex - 1;
    return Math.max(time, origin === 0 ? startTime(journey) : departureAfter(journey.points[origin], this.arrival));
  }

  hasArrived({ now, journeyIndex, fixes }: Pilot): boolean {
    if (now.leg !== journeyIndex.legs[journeyIndex.legs.length - 1]) return false;
    const left = now.leg.end - now.position;
    if (exitOf(now.leg.stages[now.leg.stages.length - 1]) > 0) return left <= 0;
    return fixes.noisy ? left < fixes.reach && now.speed < STANDING : left <= 0 && now.speed <= AT_REST;
  }
}

function placeOf({ now: { leg }, journeyIndex: { legEdges } }: Pilot, position: number, speed: number): number {
  if (typeof position !== "number") return position;
  const end = legEdges[legEdges.length - 1];
  if (position > end) return position < end + BEYOND_END ? end : position;
  if (position < leg.start) return position > leg.start - BEYOND_END ? leg.start : position;
  const standsShort = speed <= AT_REST && position < leg.end && position > leg.end - SHORT_OF_STOP;
  return standsShort && position - leg.start > SHORT_OF_STOP ? leg.end : position;
}
