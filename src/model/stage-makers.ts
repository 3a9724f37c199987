// How a stage gets its piece of the speed envelope.
import type { Dynamics, Section } from "../../core/model/dynamics.js";
import { kineticOf, speedOf } from "../../core/model/kinetic.js";
import { brakingCurveAt, type Stage } from "../../core/model/speed-envelope.js";

/** Braking curves are integrated in steps no longer than this, whatever the stages. */
const BRAKING_STEP = 10;

/** Every stage is made here, so that all have one shape in the hot loops. */
export function stageOf(
  {
    speedLimit,
    lineForce,
    tunnelDrag,
    powered,
    powerLimit = Infinity,
    regenerationLimit = Infinity,
    forceLimit = Infinity,
  }: Omit<Section, "start" | "end">,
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
    regenerationLimit,
    forceLimit,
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
  return { ...stage, speedLimit, limitKinetic: kineticOf(speedLimit) };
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

/** The straight curve of a long stage is only near the true one. This is the true one's mean deceleration from a position on. */
export function exactBrakingRate(dynamics: Dynamics, stage: Stage, position: number): number {
  const distance = stage.end - position;
  if (!(distance > 0)) return stage.brakeRate;
  const rate = meanDeceleration(dynamics, stage, stage.exitKinetic, distance);
  return dynamics.supervised ? Math.min(rate, stage.brakeRate) : rate;
}

/** Whether the braking curve of a stage runs on through the next. */
export function brakesOn(stage: Stage, next: Stage | undefined): boolean {
  return next !== undefined && next.brakeRate > 0 && brakingCurveAt(next, next.start) <= stage.exitKinetic + 1e-9;
}

export function copyStage(stage: Stage): Stage {
  return stageOf(stage, stage.start, stage.end, stage.exitKinetic, stage.brakeRate, stage.point);
}
