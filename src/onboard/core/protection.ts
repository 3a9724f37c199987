import type { Dynamics } from "../../model/dynamics.js";
import { brakingCurveAt, brakingRate, exactBrakingRate, exitOf, slowsDown } from "../../model/speed-envelope.js";
import { kineticOf, speedOf } from "../../model/units.js";
import type { Situation } from "../estimation/situation.js";

/** A train this close to its braking curve, in J/kg, is on it. Braking any sooner would cost time at the stop. */
const ON_CURVE = 0.02;
const STILL_ON_CURVE = 0.25;
const OVER_LIMIT = 0.01;
/** Braking for a stop aims at this speed, since stopping short would be a stall. The protection curve ends the stop. */
const CREEP_TO_STOP = 0.25;
/** The seconds that may be lost by reaching a braking target short of its place. */
const SHORT_BRAKING_LOSS = 0.005;
/** The standard deviations of a smoothed fix within which the train may really be. */
const DOUBT = 4;

/** Advises braking, and returns true, if the train is on or above its protection curve. */
export function brakeIfDue(now: Situation, dynamics: Dynamics): boolean {
  const { stage } = now;
  if (slowsDown(stage) && brakeForCurve(now, dynamics)) return true;
  if (now.speed <= stage.speedLimit + OVER_LIMIT + DOUBT * now.speedSd) return false;
  now.advise("MB", stage.speedLimit);
  return true;
}

function brakeForCurve(now: Situation, dynamics: Dynamics): boolean {
  const { stage, speed } = now;
  const kinetic = kineticOf(speed);
  const distance = stage.end - now.position;
  const blur = Math.abs(brakingRate(stage)) * now.positionSd + speed * now.speedSd;
  const braking = now.regime === "MB";
  const tolerance = braking
    ? Math.min(STILL_ON_CURVE, 0.05 * kinetic) + 2 * DOUBT * blur
    : Math.min(ON_CURVE, 0.05 * kinetic) + 2 * blur;
  // The stage's straight braking line is only near the curve, which is worked out where it matters.
  if (kinetic + tolerance < brakingCurveAt(stage, now.position) - 0.1 * Math.abs(brakingRate(stage)) * distance)
    return false;
  const rate = exactBrakingRate(dynamics, stage, now.position);
  const gap = exitOf(stage) + rate * distance - kinetic;
  if (gap > tolerance || (braking && blur > 0 && speed < now.leg.brakeTargets[now.index])) return false;
  let target = now.leg.brakeTargets[now.index];
  if (rate <= 0) target = speedOf(kinetic + gap);
  else if (blur > 0) {
    // Unsure of its place, the train brakes no further than the curve will have come by the next fix.
    target = Math.max(target, speedOf(kinetic + gap - rate * now.stride + DOUBT * blur));
  } else if (gap > 0) target = Math.max(target, 1 / (1 / speed + (SHORT_BRAKING_LOSS * rate) / gap));
  if (distance > 0) target = Math.max(target, Math.min(CREEP_TO_STOP, 0.5 * speed));
  now.advise("MB", Math.min(target, stage.speedLimit));
  return true;
}

/** Keeps a target within the limit wherever a train with noisy fixes may really be. */
export function keepToNearbyLimits(now: Situation): void {
  const { leg, index } = now;
  const reach = 1.5 * DOUBT * now.positionSd;
  for (let i = index - 1; i >= 0 && leg.edges[i + 1] > now.position - reach; i--) {
    now.targetSpeed = Math.min(now.targetSpeed, leg.stages[i].speedLimit);
  }
  for (let i = index + 1; i < leg.stages.length && leg.edges[i] < now.position + reach; i++) {
    now.targetSpeed = Math.min(now.targetSpeed, leg.stages[i].speedLimit);
  }
}
