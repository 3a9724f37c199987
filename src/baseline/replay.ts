import type { Advice, Policy } from "../model/policy.js";
import { intervalAt } from "../model/search.js";
import { buildCourse, type Course } from "../simulation/course.js";
import { driveRun, type RunResult } from "../simulation/run.js";
import type { Optimum } from "./optimum.js";

/** The train is left to its regime while its speed is within this share of the plan's, and else steered back. */
const BAND = 2e-3;

/** Drives an optimum's regimes through the simulator, whose integrator and limits owe nothing to the transcription. */
export function replay(optimum: Optimum): RunResult {
  const course = buildCourse(optimum.scenario, () => optimum.arcs.map((arc) => arc.start));
  return driveRun(course, following(optimum, course));
}

/** Goes by position alone and never looks at the clock, so an error in the plan's times shows. */
function following(optimum: Optimum, { legs }: Course): Policy {
  const steps = legs.flatMap((leg) => leg.steps);
  const edges = Float64Array.from([steps[0].start, ...steps.map((step) => step.end)]);
  return {
    select(position: number, speed: number): Advice {
      const { end, exitKinetic } = steps[intervalAt(edges, position)];
      // The protection curve makes the stop: a target of zero would be reached a little short of it.
      if (exitKinetic === 0) return { regime: "SH", targetSpeed: speed };
      const arc = optimum.arcAt(position);
      const ahead = optimum.speedAt(end);
      const onPlan = Math.abs(speed - optimum.speedAt(position)) <= BAND * speed;
      if (onPlan && arc.regime === "CO") return { regime: "CO", targetSpeed: ahead };
      if (onPlan && arc.regime === "MT") return { regime: "MT", targetSpeed: ahead * (1 + BAND / 2) };
      const holds = arc.regime === "SH" && Math.abs(ahead - arc.speed) <= (BAND / 2) * ahead;
      const targetSpeed = holds ? arc.speed : ahead;
      if (targetSpeed >= speed) return { regime: "MT", targetSpeed };
      return { regime: arc.regime === "RB" ? "RB" : "MB", targetSpeed };
    },
  };
}
