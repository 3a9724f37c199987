import { departureAfter, type Journey, startTime } from "../../model/journey.js";
import type { Pilot } from "../core/pilot.js";
import { PLATFORM, RESOLUTION } from "../tuning.js";

/** When the train may go on: the time of the last fix, unless it has to wait. */
export function leavingTime(pilot: Pilot, journey: Journey): number {
  const { leg, time } = pilot.now;
  if (!pilot.atPlatform) return time;
  const origin = leg.leg.firstIndex - 1;
  return Math.max(time, origin === 0 ? startTime(journey) : departureAfter(journey.points[origin], pilot.arrival));
}

export function hasArrived({ now, journeyIndex, fixes }: Pilot): boolean {
  if (now.leg !== journeyIndex.legs[journeyIndex.legs.length - 1]) return false;
  const left = now.leg.end - now.position;
  if (!now.leg.endsAtRest) return left <= 0;
  return fixes.noisy ? left < fixes.reach && now.speed < PLATFORM.standing : left <= 0 && now.speed <= RESOLUTION;
}
