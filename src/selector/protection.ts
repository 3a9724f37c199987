import type { Dynamics } from "../model/dynamics.js";
import { meanDeceleration } from "../model/stages.js";
import { kineticOf, speedOf } from "../model/units.js";
import type { Situation } from "./driver.js";

/** A train this close to its braking curve, in J/kg, is on it. Braking any sooner would cost time at the stop. */
const ON_CURVE = 0.02;
const STILL_ON_CURVE = 0.25;
const OVER_LIMIT = 0.01;
/** Braking for a stop aims at this speed, since stopping short would be a stall. The protection curve ends the stop. */
const CREEP_TO_STOP = 0.25;
/** The seconds that may be lost by reaching a braking target short of its place. */
const SHORT_BRAKING_LOSS = 0.005;

/** Advises braking, and returns true, if the train is on or above its protection curve. */
export function brakeIfDue(now: Situation, dynamics: Dynamics): boolean {
  const { stage, speed } = now;
  if (stage.exitKinetic < stage.limitKinetic) {
    const [kinetic, distance] = [kineticOf(speed), stage.end - now.position];
    // The stage's straight braking line is only near the curve, which is worked out where it matters.
    if (kinetic > stage.exitKinetic + 0.9 * stage.brakeRate * distance - 1) {
      const rate = distance > 0 ? meanDeceleration(dynamics, stage, stage.exitKinetic, distance) : stage.brakeRate;
      const gap = stage.exitKinetic + rate * distance - kinetic;
      if (rate > 0 && gap <= Math.min(now.regime === "MB" ? STILL_ON_CURVE : ON_CURVE, 0.05 * kinetic)) {
        const timely = gap > 0 ? 1 / (1 / speed + (SHORT_BRAKING_LOSS * rate) / gap) : 0;
        const creep = distance > 0 ? Math.min(CREEP_TO_STOP, 0.5 * speed) : 0;
        now.advise("MB", Math.min(stage.speedLimit, Math.max(now.leg.brakeTargets[now.index], timely, creep)));
        return true;
      }
      if (rate <= 0 && gap <= 0) {
        now.advise("MB", speedOf(kinetic + gap));
        return true;
      }
    }
  }
  if (speed <= stage.speedLimit + OVER_LIMIT) return false;
  now.advise("MB", stage.speedLimit);
  return true;
}
