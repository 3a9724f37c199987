import type { Advice, Policy } from "../model/policy.js";
import { exitOf, limitOf, protectionAt, type Stage } from "../model/speed-envelope.js";
import { kineticOf, speedOf } from "../model/units.js";
import { intervalAt } from "../numerics/search.js";
import type { Course } from "./course.js";

/** The MinTime benchmark of Wang et al. (2020): full traction under the protection curve, whatever the clock says. */
export function minTimePolicy(course: Course): Policy {
  const steps: readonly Stage[] = course.legs.flatMap((leg) => leg.steps);
  const edges = Float64Array.from([...steps.map((step) => step.start), steps[steps.length - 1].end]);
  return {
    select(position: number, speed: number): Advice {
      const step = steps[intervalAt(edges, position)];
      const ceiling = protectionAt(step, position);
      const braking = exitOf(step) < ceiling && ceiling < limitOf(step) && kineticOf(speed) > ceiling - 1e-8;
      return braking
        ? { regime: "MB", targetSpeed: speedOf(exitOf(step)) }
        : { regime: "MT", targetSpeed: step.speedLimit };
    },
  };
}
