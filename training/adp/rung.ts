import { AT_TARGET, linearAt, quadraticAt, Slice } from "./slice.js";
import type { StageStep, StageTransitions } from "./stage-step.js";
import { NODES } from "./transitions.js";

const SAME_SPEED = 2e-5;
/** Within this many nodes of the target, the next tables are read with regard to its kink. */
const NEAR_KINK = 1.5;

/** The post-decision tables of one time price, carried backwards stage by stage. */
export class Rung {
  /** At the boundary reached so far. */
  here = new Slice();
  private next = new Slice();

  constructor(readonly price: number) {}

  /** Steps back over a stage under the targets at its end. By rising speed: power, reach the target, coast, brake. */
  stepBack(step: StageStep): void {
    const next = this.here;
    this.here = this.next;
    this.next = next;
    next.findBends();
    const { powerTarget, brakeTarget } = next;
    const coastFrom = powerTarget === Infinity ? NODES : firstAtLeast(step.coast.speed, this.aim(step), 0, NODES);
    const powerUpTo = firstAtLeast(step.power.speed, powerTarget + SAME_SPEED, 0, coastFrom);
    const coastUpTo = firstAtLeast(step.coast.speed, brakeTarget + SAME_SPEED, coastFrom, NODES);
    const brakeFrom = firstAtLeast(step.regenerate.speed, brakeTarget, coastUpTo, NODES);
    this.follow(step, step.power, 0, powerUpTo);
    for (let node = powerUpTo; node < coastFrom; node++) this.steer(step, node, node * step.spacing, powerTarget);
    this.follow(step, step.coast, coastFrom, coastUpTo);
    for (let node = coastUpTo; node < brakeFrom; node++) this.steer(step, node, node * step.spacing, brakeTarget);
    this.follow(step, step.regenerate, brakeFrom, NODES);
  }

  /** Sets the targets at this boundary, and works out the figures there exactly: the tables have a kink at the target. */
  setTargets(step: StageStep | undefined, powerTarget: number, brakeTarget: number, spacing: number): void {
    const { here } = this;
    here.powerTarget = powerTarget;
    here.brakeTarget = brakeTarget;
    here.kink = powerTarget / spacing;
    if (step === undefined || here.kink > NODES - 1 - 1e-6) this.interpolateTarget(Math.min(here.kink, NODES - 1));
    else this.valueFrom(step, powerTarget);
  }

  /** The speed from which a coast over the stage ends exactly at the next target: 0 if any does, Infinity if none. */
  coastOntoTarget(step: StageStep): number {
    const node = firstAtLeast(step.coast.speed, this.aim(step), 0, NODES) - 1;
    if (node < 0) return 0;
    if (node === NODES - 1) return Infinity;
    const short = step.coast.speed[node];
    return (
      step.spacing *
      (node + (short < 0 ? 1 : Math.min(1, (this.aim(step) + SAME_SPEED - short) / coastRise(step, node))))
    );
  }

  /** Whether full traction from a speed reaches the next target within the stage. */
  reachesTarget(step: StageStep, from: number): boolean {
    return linearAt(step.power.speed, Math.min(from / step.spacing, NODES - 1)) >= this.aim(step);
  }

  /** Works out the figures for any speed at this boundary, into the target's slot, and returns the value. */
  valueFrom(step: StageStep, from: number): number {
    const { powerTarget, brakeTarget } = this.next;
    const x = Math.min(from / step.spacing, NODES - 1);
    const node = Math.min(Math.floor(x), NODES - 2);
    const lowest = step.coast.speed[node];
    const coasted = lowest < 0 ? lowest : Math.min(lowest + (x - node) * coastRise(step, node), step.exitSpeed);
    const coasts = coasted >= this.aim(step);
    const { time, energy, noise } = coasts ? step.coast : step.power;
    const speed = coasts ? coasted : linearAt(step.power.speed, x);
    if (coasted > brakeTarget + SAME_SPEED) this.interpolateTarget(x);
    else if (!coasts && speed > powerTarget - SAME_SPEED && powerTarget > 0)
      this.steer(step, AT_TARGET, from, powerTarget);
    else this.land(step, AT_TARGET, speed, linearAt(time, x), linearAt(energy, x), linearAt(noise, x));
    return this.here.value[AT_TARGET];
  }

  /** A stage that ends at this speed or above needs no traction. */
  private aim(step: StageStep): number {
    return Math.min(this.next.powerTarget, step.exitSpeed) - SAME_SPEED;
  }

  private interpolateTarget(x: number): void {
    const { value, time, variance } = this.here;
    value[AT_TARGET] = quadraticAt(value, x);
    time[AT_TARGET] = quadraticAt(time, x);
    variance[AT_TARGET] = linearAt(variance, x);
  }

  /** One regime for the whole stage, from the nodes `first` up to `end`. Most of the learning time is spent here. */
  private follow(step: StageStep, outcomes: StageTransitions, first: number, end: number): void {
    const { speed, time: spent, energy, below, share, bend, noise, drift } = outcomes;
    const { value, time, variance, valueBend, timeBend, powerTarget } = this.next;
    const { value: newValue, time: newTime, variance: newVariance } = this.here;
    const { price } = this;
    const near = NEAR_KINK * step.nextSpacing;
    const nearFrom = firstAtLeast(speed, powerTarget - near, first, end);
    const nearUpTo = firstAtLeast(speed, powerTarget + near, nearFrom, end);
    for (let node = first; node < end; node++) {
      const i = below[node];
      const along = share[node];
      const rise = time[i + 1] - time[i];
      const slope = drift[node] + rise;
      newValue[node] =
        energy[node] + price * spent[node] + value[i] + along * (value[i + 1] - value[i]) + bend[node] * valueBend[i];
      newTime[node] = spent[node] + time[i] + along * rise + bend[node] * timeBend[i];
      newVariance[node] = noise[node] * slope * slope + variance[i] + along * (variance[i + 1] - variance[i]);
    }
    for (let node = nearFrom; node < nearUpTo; node++)
      this.land(step, node, speed[node], spent[node], energy[node], noise[node]);
  }

  /** Reaches a target within the stage, which takes up whatever the stage's deviations do. */
  private steer(step: StageStep, slot: number, from: number, to: number): void {
    this.land(step, slot, to, (2 * step.stage.length) / (from + to), step.steadyEnergy(from, to), 0);
  }

  private land(step: StageStep, slot: number, speed: number, spent: number, energy: number, noise: number): void {
    const { here, next } = this;
    const x = speed === next.powerTarget ? next.kink : Math.min(speed / step.nextSpacing, NODES - 1);
    const later = next.timeAt(x);
    here.value[slot] = energy + this.price * spent + next.valueAt(x);
    here.time[slot] = spent + later;
    here.variance[slot] = next.varianceAt(x);
    if (!(noise > 0)) return;
    const nudge = (x > next.kink && x < NODES - 1.1) || x < 0.1 ? 0.1 : -0.1;
    const slope = (next.timeAt(x + nudge) - later) / nudge - (spent * step.nextSpacing) / (2 * Math.max(speed, 0.1));
    here.variance[slot] += noise * slope * slope;
  }
}

/** The first node from `low` up to `high` whose speed is at least `least`, or `high`. Speeds rise with the node. */
function firstAtLeast(speeds: Float64Array, least: number, low: number, high: number): number {
  let first = low;
  let last = high;
  while (first < last) {
    const middle = (first + last) >> 1;
    if (speeds[middle] >= least) last = middle;
    else first = middle + 1;
  }
  return first;
}

/** How the end of a coast rises from a node to the next, were the protection curve not to cut it. */
function coastRise({ coast: { speed }, exitSpeed }: StageStep, node: number): number {
  const cut = speed[node + 1] > exitSpeed - SAME_SPEED && node > 0 && speed[node - 1] > 0;
  return Math.max(speed[node + 1] - speed[node], cut ? speed[node] - speed[node - 1] : 0);
}
