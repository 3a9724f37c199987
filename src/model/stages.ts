import { Dynamics } from "./dynamics.js";
import { InfeasibleError } from "./errors.js";
import { describePosition, type Leg } from "./journey.js";
import type { Scenario } from "./scenario.js";
import { cutSections, type Section } from "./sections.js";
import { kineticOf, speedOf } from "./units.js";

/**
 * A short section with its protection curve: the highest state from which full braking meets every limit ahead
 * and the next stop. States are kinetic energies per kilogram.
 */
export interface Stage extends Section {
  readonly length: number;
  readonly limitKinetic: number;
  /** The protection curve where the stage ends. */
  readonly exitKinetic: number;
  /** The mean deceleration along the braking curve that ends at `exitKinetic`. */
  readonly brakeRate: number;
  /** The index in the leg's `points` of the timing point at the end of this stage, or -1. */
  readonly point: number;
}

/** The longest stage wanted at a position. It should vary slowly. */
export type Spacing = (position: number) => number;

/** Braking curves are integrated in steps no longer than this, whatever the stages. */
const BRAKING_STEP = 10;

export function cutStages(
  line: Pick<Scenario, "track" | "train">,
  leg: Leg,
  spacing: Spacing,
  breaks: readonly number[] = [],
): Stage[] {
  const dynamics = new Dynamics(line.train);
  const stages: Stage[] = [];
  let next = leg.points.length - 1;
  let ahead = Infinity;
  for (const section of cutSections(line, leg, breaks).reverse()) {
    const limitKinetic = kineticOf(section.speedLimit);
    for (let end = section.end; end > section.start; ) {
      const count = Math.ceil((end - section.start) / spacing(end) - 1e-9);
      const start = count > 1 ? end - (end - section.start) / count : section.start;
      const point = next >= 0 && leg.points[next].position === end ? next-- : -1;
      if (point >= 0)
        ahead = Math.min(ahead, leg.points[point].stop ? 0 : kineticOf(leg.points[point].maxSpeed ?? Infinity));
      const exitKinetic = Math.min(ahead, limitKinetic);
      const length = end - start;
      const brakeRate = meanDeceleration(dynamics, section, exitKinetic, length);
      ahead = Math.min(exitKinetic + brakeRate * length, limitKinetic);
      if (!(ahead > 0))
        throw new InfeasibleError(`the brakes cannot hold the train on the slope at ${describePosition(end)}`);
      stages.push(stageOf(section, start, end, exitKinetic, brakeRate, point));
      end = start;
    }
  }
  return stages.reverse();
}

/** Every stage is made here, so that all have one shape in the hot loops. */
export function stageOf(
  { speedLimit, lineForce, tunnelDrag, powered }: Omit<Section, "start" | "end">,
  start: number,
  end: number,
  exitKinetic: number,
  brakeRate: number,
  point: number,
): Stage {
  const length = end - start;
  const limitKinetic = kineticOf(speedLimit);
  return {
    start,
    end,
    speedLimit,
    lineForce,
    tunnelDrag,
    powered,
    length,
    limitKinetic,
    exitKinetic,
    brakeRate,
    point,
  };
}

/** The mean deceleration of full braking over `distance` metres that end in the state `exitKinetic`. */
export function meanDeceleration(dynamics: Dynamics, section: Section, exitKinetic: number, distance: number): number {
  const steps = Math.max(1, Math.ceil(distance / BRAKING_STEP));
  const step = distance / steps;
  let sum = 0;
  for (let i = 0; i < steps; i++) {
    const kinetic = exitKinetic + sum * step;
    const middle = kinetic + 0.5 * step * dynamics.fullDeceleration(section, speedOf(kinetic));
    sum += dynamics.fullDeceleration(section, speedOf(middle));
  }
  return sum / steps;
}

/** The protection curve at a position in a stage. */
export function protectionAt(stage: Stage, position: number): number {
  return Math.min(stage.limitKinetic, stage.exitKinetic + stage.brakeRate * (stage.end - position));
}
