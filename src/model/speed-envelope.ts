// The speed envelope, or protection curve: the highest speed from which the planned braking meets every limit ahead and
// the next stop. It is held as a kinetic energy per kilogram, which is straight along a stage. Only this file reads its fields.
import type { Dynamics } from "./dynamics.js";
import type { Section } from "./sections.js";
import { kineticOf, speedOf } from "./units.js";

/** A short section with its piece of the envelope. */
export interface Stage extends Section {
  readonly length: number;
  readonly limitKinetic: number;
  /** The envelope where the stage ends. */
  readonly exitKinetic: number;
  /** The mean deceleration along the braking curve that ends at `exitKinetic`. */
  readonly brakeRate: number;
  /** The index in the leg's `points` of the timing point at the end of this stage, or -1. */
  readonly point: number;
}

/** Braking curves are integrated in steps no longer than this, whatever the stages. */
const BRAKING_STEP = 10;

/** Every stage is made here, so that all have one shape in the hot loops. */
export function stageOf(
  { speedLimit, lineForce, tunnelDrag, powered, powerLimit = Infinity }: Omit<Section, "start" | "end">,
  start: number,
  end: number,
  exitKinetic: number,
  brakeRate: number,
  point: number,
): Stage {
  return {
    start,
    end,
    speedLimit,
    lineForce,
    tunnelDrag,
    powered,
    powerLimit,
    length: end - start,
    limitKinetic: kineticOf(speedLimit),
    exitKinetic,
    brakeRate,
    point,
  };
}

/** The stage that covers `section` and must be left at no more than `exitKinetic`. */
export function stageBefore(dynamics: Dynamics, section: Section, exitKinetic: number, point: number): Stage {
  const exit = Math.min(exitKinetic, kineticOf(section.speedLimit));
  const rate = meanDeceleration(dynamics, section, exit, section.end - section.start);
  return stageOf(section, section.start, section.end, exit, rate, point);
}

/** The stage with a braking curve no higher than `entryKinetic` where it starts, such as supervision asks for. */
export function enteredBelow(stage: Stage, entryKinetic: number): Stage {
  const rate = (Math.max(entryKinetic, stage.exitKinetic) - stage.exitKinetic) / stage.length;
  if (rate >= stage.brakeRate || rate <= 0) return stage;
  return stageOf(stage, stage.start, stage.end, stage.exitKinetic, rate, stage.point);
}

/** The stage under a lower limit, with the braking curve that it had. */
export function withSpeedLimit(stage: Stage, speedLimit: number): Stage {
  return stageOf({ ...stage, speedLimit }, stage.start, stage.end, stage.exitKinetic, stage.brakeRate, stage.point);
}

function meanDeceleration(dynamics: Dynamics, section: Section, exitKinetic: number, distance: number): number {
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

/** The envelope at a position in a stage: the lower of its two parts below. */
export function protectionAt(stage: Stage, position: number): number {
  return Math.min(stage.limitKinetic, brakingCurveAt(stage, position));
}

export function limitOf(stage: Stage): number {
  return stage.limitKinetic;
}

export function brakingCurveAt(stage: Stage, position: number): number {
  return stage.exitKinetic + stage.brakeRate * (stage.end - position);
}

/** The deceleration along the braking curve, m/s². */
export function brakingRate(stage: Stage): number {
  return stage.brakeRate;
}

/** The straight curve of a long stage is only near the true one. This is the true one's mean deceleration from a position on. */
export function exactBrakingRate(dynamics: Dynamics, stage: Stage, position: number): number {
  const distance = stage.end - position;
  if (!(distance > 0)) return stage.brakeRate;
  const rate = meanDeceleration(dynamics, stage, stage.exitKinetic, distance);
  return dynamics.supervised ? Math.min(rate, stage.brakeRate) : rate;
}

/** The envelope where the stage ends: 0 at a stop. */
export function exitOf(stage: Stage): number {
  return stage.exitKinetic;
}

/** Whether the train must leave the stage below its limit. */
export function slowsDown(stage: Stage): boolean {
  return stage.exitKinetic < stage.limitKinetic;
}

/** Whether the braking curve of a stage runs on through the next. */
export function brakesOn(stage: Stage, next: Stage | undefined): boolean {
  return next !== undefined && next.brakeRate > 0 && brakingCurveAt(next, next.start) <= stage.exitKinetic + 1e-9;
}

export function copyStage(stage: Stage): Stage {
  return stageOf(stage, stage.start, stage.end, stage.exitKinetic, stage.brakeRate, stage.point);
}
