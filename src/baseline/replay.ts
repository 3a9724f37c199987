import type { Dynamics } from "../../core/model/dynamics.js";
import { kineticOf, speedOf } from "../../core/model/kinetic.js";
import { exitOf, type Stage } from "../../core/model/speed-envelope.js";
import { intervalAt } from "../../core/numerics/interpolation.js";
import type { Advice, Policy } from "../model/policy.js";
import { NOMINAL } from "../model/uncertainty.js";
import { buildCourse, type Course } from "../run/course.js";
import { driveRun } from "../run/plants/ideal.js";
import type { RunResult } from "../run/run.js";
import type { Optimum } from "./optimum.js";

/** The train is left to its regime while its speed is within a share of the plan's, and else steered back. */
const BAND = 2e-3;
const HOLDING_BAND = 5e-3;
const COASTING_BAND = 0.02;
/** Steps end at these distances from each end of a leg, m: near rest, the simulator's usual ones are too long. */
const NEAR_REST = Array.from({ length: 24 }, (_, i) => 0.002 * 1.6 ** i);

/** Drives an optimum's regimes through the simulator, whose integrator and limits owe nothing to the transcription. */
export function replay(optimum: Optimum): RunResult {
  const breaks = [...optimum.arcs.map((arc) => arc.start), ...optimum.pieces.map((piece) => piece.position)];
  const course = buildCourse(optimum.scenario, ({ start, end }) => [
    ...breaks,
    ...NEAR_REST.flatMap((distance) => [start + distance, end - distance]),
  ]);
  return driveRun(course, following(optimum, course));
}

/** Goes by position alone and never looks at the clock, so an error in the plan's times shows. */
function following(optimum: Optimum, { legs, dynamics }: Course): Policy {
  const steps = legs.flatMap((leg) => leg.steps);
  const edges = Float64Array.from([steps[0].start, ...steps.map((step) => step.end)]);
  return {
    select(position: number, speed: number): Advice {
      const step = steps[intervalAt(edges, position)];
      // The protection curve makes the stop: a target of zero would be reached a little short of it.
      if (exitOf(step) === 0) return { regime: "SH", targetSpeed: speed };
      const arc = optimum.arcAt(position);
      const ahead = optimum.speedAt(step.end);
      if (optimum.partial) return steadily(dynamics, step, speed, ahead);
      const { regime } = arc;
      const reached = speedOf(kineticOf(speed) + step.length * dynamics.acceleration(regime, step, speed, NOMINAL));
      const stray = regime === "MT" ? reached - ahead : Math.abs(reached - ahead);
      if (regime !== "SH" && stray <= (regime === "CO" ? COASTING_BAND : BAND) * ahead) {
        // On a slope even full force may not gain on the target, which must still lie beyond the present speed.
        const beyond = regime === "MT" ? Math.max(ahead, speed) * (1 + BAND) : Math.min(ahead, speed * (1 - 1e-6));
        return { regime, targetSpeed: beyond };
      }
      const holds = regime === "SH" && Math.abs(ahead - arc.speed) <= HOLDING_BAND * ahead;
      const targetSpeed = holds ? arc.speed : ahead;
      if (targetSpeed >= speed) return { regime: "MT", targetSpeed };
      return { regime: regime === "RB" ? "RB" : "MB", targetSpeed };
    },
  };
}

/** The share of traction or of the regenerative brake that reaches the speed `ahead` at the end of a step, or else all the force. */
function steadily(dynamics: Dynamics, step: Stage, speed: number, ahead: number): Advice {
  const middle = speedOf(0.5 * (kineticOf(speed) + kineticOf(ahead)));
  const force =
    (dynamics.inertia * (kineticOf(ahead) - kineticOf(speed))) / step.length + dynamics.drag(step, middle, NOMINAL);
  const share = force / (force > 0 ? dynamics.traction(step, middle, NOMINAL) : -dynamics.regeneration(step, middle));
  if (force > 0) return { regime: "MT", targetSpeed: step.speedLimit, share: Math.min(share, 1) };
  return share >= 0 && share < 1 ? { regime: "RB", targetSpeed: 0, share } : { regime: "MB", targetSpeed: ahead };
}
