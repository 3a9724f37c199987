import { Rung } from "./rung.js";
import type { StageStep } from "./stage-step.js";
import type { TargetFinder } from "./targets.js";
import { NODES } from "./transitions.js";

/** The tables of every time price for one bound of one timing point. */
export class Ladder {
  readonly rungs: readonly Rung[];

  /** `ending` is the value by node of passing the point, and `bound` the time at which it is passed. */
  constructor(
    prices: readonly number[],
    private readonly regenerationRate: number,
    readonly bound: number,
    ending: Float64Array,
  ) {
    this.rungs = prices.map((price) => new Rung(price));
    for (const rung of this.rungs) rung.here.value.set(ending);
  }

  /** Steps back over a stage, or with none, only sets the targets at the boundary where the ladder begins. */
  stepBack(step: StageStep | undefined, targets: TargetFinder): void {
    const { regenerationRate } = this;
    let [power, brake] = [0, regenerationRate > 0 ? 0 : Infinity];
    for (const rung of this.rungs) {
      if (step) rung.stepBack(step);
      // A higher price never wants a lower speed.
      power = Math.max(power, targets.forPower(rung, step));
      if (regenerationRate > 0)
        brake = Math.max(brake, power, targets.best(rung.here.value, rung.price, regenerationRate));
      rung.setTargets(step, power, brake, targets.spacing);
    }
  }

  /** What speed is worth between a node and the next to a train that has `left` seconds to its bound. */
  valueDrop(node: number, left: number): number {
    let [timeBefore, dropBefore] = [Number.NaN, 0];
    for (const { here } of this.rungs) {
      const time = 0.5 * (here.time[node] + here.time[node + 1]);
      const drop = here.value[node] - here.value[node + 1];
      if (time <= left)
        return timeBefore > left ? drop + ((dropBefore - drop) * (left - time)) / (timeBefore - time) : drop;
      [timeBefore, dropBefore] = [time, drop];
    }
    return dropBefore;
  }
}

/** The ladders that run back from one timing point. */
export interface Ladders {
  readonly earliest?: Ladder;
  readonly latest?: Ladder;
}

/**
 * The value by node of passing a point at `time`, given the ladders of the points beyond it, farthest first.
 * Each window clamps the worth of speed that the windows beyond it would give.
 */
export function passingValue(beyond: readonly Ladders[], time: number): Float64Array {
  const value = new Float64Array(NODES);
  for (let node = NODES - 2; node >= 0; node--) {
    let drop = -Infinity;
    for (const { earliest, latest } of beyond) {
      if (earliest) drop = Math.min(drop, earliest.valueDrop(node, earliest.bound - time));
      if (latest) drop = Math.max(drop, latest.valueDrop(node, latest.bound - time));
    }
    value[node] = value[node + 1] + (drop > -Infinity ? drop : 0);
  }
  return value;
}
