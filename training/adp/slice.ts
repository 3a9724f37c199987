import { NODES } from "./transitions.js";

/** The slot after the nodes holds the figures at exactly the power target. */
export const AT_TARGET = NODES;

/**
 * The tables of one price at one stage boundary, by node: the value, and the mean and variance of the time to go.
 * They have a kink at the power target, so they are read from the target and the nodes on one side, never across it.
 */
export class Slice {
  readonly value = new Float64Array(NODES + 1);
  readonly time = new Float64Array(NODES + 1);
  readonly variance = new Float64Array(NODES + 1);
  readonly valueBend = new Float64Array(NODES);
  readonly timeBend = new Float64Array(NODES);
  /** The train powers up to the first speed, and brakes regeneratively down to the second. */
  powerTarget = Infinity;
  brakeTarget = Infinity;
  /** The power target's place among the nodes. */
  kink = Infinity;

  /**
   * Second differences between each node and the next. Where a limit puts a kink into the values, the plain ones
   * would dig a hollow beside it that the targets would then seek out, so the less convex side is taken.
   */
  findBends(): void {
    const { value, time, valueBend, timeBend } = this;
    const last = NODES - 2;
    let valueBefore = value[0] - 2 * value[1] + value[2];
    let timeBefore = time[0] - 2 * time[1] + time[2];
    for (let i = 0; i < last; i++) {
      const valueAfter = value[i] - 2 * value[i + 1] + value[i + 2];
      const timeAfter = time[i] - 2 * time[i + 1] + time[i + 2];
      valueBend[i] = Math.min(valueAfter, valueBefore);
      timeBend[i] = 0.5 * (timeBefore + timeAfter);
      valueBefore = valueAfter;
      timeBefore = timeAfter;
    }
    valueBend[last] = valueBefore;
    timeBend[last] = timeBefore;
  }

  valueAt(x: number): number {
    return this.read(this.value, x);
  }

  timeAt(x: number): number {
    return this.read(this.time, x);
  }

  varianceAt(x: number): number {
    const { variance, kink } = this;
    const node = this.nodeBeside(x);
    if (Math.abs(x - kink) >= Math.abs(node - kink) || !(node >= 0 && node < NODES)) return linearAt(variance, x);
    return variance[AT_TARGET] + ((x - kink) / (node - kink)) * (variance[node] - variance[AT_TARGET]);
  }

  /** The nearest node that is clear of the kink, on the side of x. */
  private nodeBeside(x: number): number {
    return x > this.kink ? Math.ceil(this.kink + 0.3) : Math.floor(this.kink - 0.3);
  }

  private read(values: Float64Array, x: number): number {
    const { kink } = this;
    if (x === kink) return values[AT_TARGET];
    if (!(Math.abs(x - kink) < 1.8)) return quadraticAt(values, x);
    const side = x > kink ? 1 : -1;
    const a = this.nodeBeside(x);
    const b = a + side;
    if (a < 0 || a >= NODES) return quadraticAt(values, x);
    // Newton's form through the target and the nodes a and b.
    const slope = (values[a] - values[AT_TARGET]) / (a - kink);
    const bend = b < 0 || b >= NODES ? 0 : (side * (values[b] - values[a]) - slope) / (b - kink);
    return values[AT_TARGET] + (x - kink) * (slope + (x - a) * bend);
  }
}

export function linearAt(values: Float64Array, x: number): number {
  const node = Math.min(Math.floor(x), NODES - 2);
  return values[node] + (x - node) * (values[node + 1] - values[node]);
}

export function quadraticAt(values: Float64Array, x: number): number {
  const c = Math.min(Math.max(Math.round(x), 1), NODES - 2);
  const offset = x - c;
  return (
    values[c] +
    0.5 * offset * (values[c + 1] - values[c - 1] + offset * (values[c + 1] - 2 * values[c] + values[c - 1]))
  );
}
