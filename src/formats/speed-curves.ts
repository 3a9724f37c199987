import { curveAt, type Effort, type SpeedCurve } from "../model/train.js";

/** Two values at one speed are a step, which becomes a ramp this wide, m/s. */
const STEP_WIDTH = 1e-3;

/** A curve from pairs of speed and value, in any order. */
export function curveOf(pairs: readonly (readonly [number, number])[]): SpeedCurve {
  const speeds: number[] = [];
  const values: number[] = [];
  pairs
    .toSorted((a, b) => a[0] - b[0])
    .forEach(([speed, value], i, sorted) => {
      if (i > 0 && speed === sorted[i - 1][0] && value === sorted[i - 1][1]) return;
      const last = speeds.at(-1) ?? -Infinity;
      speeds.push(speed > last ? speed : last + STEP_WIDTH);
      values.push(value);
    });
  return { speeds, values };
}

/** A tabulated force, with its peaks of force and power. */
export function tabulatedEffort(curve: SpeedCurve, topSpeed: number): Effort {
  const { speeds, values } = curve;
  // Where the force falls along a line, the power may peak between two points.
  const summits = speeds.slice(1).map((speed, i) => {
    const fall = (values[i] - values[i + 1]) / (speed - speeds[i]);
    return fall > 0 ? Math.min(speed, Math.max(speeds[i], (speeds[i] + values[i] / fall) / 2)) : speed;
  });
  const powers = [...speeds, ...summits, topSpeed].map((speed) => speed * curveAt(curve, speed));
  return { maxForce: Math.max(...values), maxPower: Math.max(...powers), curve };
}

export const NO_EFFORT: Effort = { maxForce: 0, maxPower: 0 };
