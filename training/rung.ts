import { AT_TARGET, linearAt, quadraticAt, Slice } from "./slice.js";
import { BEND, DRIFT, NOISE, SHARE, type StageStep, WEIGHTS } from "./stage-step.js";
import { COAST, ENERGY, FIELDS, NODES, POWER, REGENERATE, SPEED, TIME, VARIANCE } from "./transitions.js";

const SAME_SPEED = 2e-5;

/** The post-decision tables of one time price, carried backwards stage by stage. */
export class Rung {
  /** At the boundary reached so far. */
  here = new Slice();
  private next = new Slice();

  constructor(readonly price: number) {}

  /** Steps back over a stage under the targets at its end. */
  stepBack(step: StageStep): void {
    [this.here, this.next] = [this.next, this.here];
    this.next.findBends();
    const { outcomes } = step;
    const { powerTarget, brakeTarget } = this.next;
    if (powerTarget === Infinity) {
      for (let node = 0; node < NODES; node++) this.follow(step, node, POWER * NODES + node);
      return;
    }
    const coasting = Math.min(powerTarget, step.exitSpeed) - SAME_SPEED;
    for (let node = 0; node < NODES; node++) {
      const coast = COAST * NODES + node;
      const coasted = outcomes[coast * FIELDS + SPEED];
      if (coasted < coasting) {
        if (outcomes[(POWER * NODES + node) * FIELDS + SPEED] <= powerTarget + SAME_SPEED)
          this.follow(step, node, POWER * NODES + node);
        else this.steer(step, node, node * step.spacing, powerTarget);
      } else if (coasted <= brakeTarget + SAME_SPEED) this.follow(step, node, coast);
      else if (outcomes[(REGENERATE * NODES + node) * FIELDS + SPEED] >= brakeTarget)
        this.follow(step, node, REGENERATE * NODES + node);
      else this.steer(step, node, node * step.spacing, brakeTarget);
    }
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
    const { outcomes, spacing } = step;
    const aim = Math.min(this.next.powerTarget, step.exitSpeed);
    const first = COAST * NODES * FIELDS + SPEED;
    let node = Math.min(Math.floor(aim / spacing), NODES - 1);
    while (node >= 0 && outcomes[first + node * FIELDS] >= aim - SAME_SPEED) node--;
    while (node < NODES - 1 && outcomes[first + (node + 1) * FIELDS] < aim - SAME_SPEED) node++;
    if (node < 0) return 0;
    if (node === NODES - 1) return Infinity;
    const short = outcomes[first + node * FIELDS];
    return spacing * (node + (short < 0 ? 1 : Math.min(1, (aim - short) / this.coastRise(step, node))));
  }

  /** Whether full traction from a speed reaches the next target within the stage. */
  reachesTarget(step: StageStep, from: number): boolean {
    const x = Math.min(from / step.spacing, NODES - 1);
    const node = Math.min(Math.floor(x), NODES - 2);
    return (
      this.outcomeBetween(step, POWER, node, x - node, SPEED) >=
      Math.min(this.next.powerTarget, step.exitSpeed) - SAME_SPEED
    );
  }

  /** How the end of a coast rises from a node to the next, were the protection curve not to cut it. */
  private coastRise({ outcomes, exitSpeed }: StageStep, node: number): number {
    const at = (COAST * NODES + node) * FIELDS + SPEED;
    const cut = outcomes[at + FIELDS] > exitSpeed - SAME_SPEED && node > 0 && outcomes[at - FIELDS] > 0;
    return Math.max(outcomes[at + FIELDS] - outcomes[at], cut ? outcomes[at] - outcomes[at - FIELDS] : 0);
  }

  /** Works out the figures for any speed at this boundary, into the target's slot, and returns the value. */
  valueFrom(step: StageStep, from: number): number {
    const { next } = this;
    const x = Math.min(from / step.spacing, NODES - 1);
    const node = Math.min(Math.floor(x), NODES - 2);
    const share = x - node;
    const lowest = step.outcomes[(COAST * NODES + node) * FIELDS + SPEED];
    const coasted = lowest < 0 ? lowest : Math.min(lowest + share * this.coastRise(step, node), step.exitSpeed);
    const coasts = coasted >= Math.min(next.powerTarget, step.exitSpeed) - SAME_SPEED;
    const regime = coasts ? COAST : POWER;
    const speed = coasts ? coasted : this.outcomeBetween(step, POWER, node, share, SPEED);
    if (coasted > next.brakeTarget + SAME_SPEED) this.interpolateTarget(x);
    else if (!coasts && speed > next.powerTarget - SAME_SPEED && next.powerTarget > 0)
      this.steer(step, AT_TARGET, from, next.powerTarget);
    else {
      const time = this.outcomeBetween(step, regime, node, share, TIME);
      const noise = this.outcomeBetween(step, regime, node, share, VARIANCE) * step.varianceScale;
      this.land(step, AT_TARGET, speed, time, this.outcomeBetween(step, regime, node, share, ENERGY), noise);
    }
    return this.here.value[AT_TARGET];
  }

  private interpolateTarget(x: number): void {
    const { value, time, variance } = this.here;
    value[AT_TARGET] = quadraticAt(value, x);
    time[AT_TARGET] = quadraticAt(time, x);
    variance[AT_TARGET] = linearAt(variance, x);
  }

  private outcomeBetween({ outcomes }: StageStep, regime: number, node: number, share: number, field: number): number {
    const at = (regime * NODES + node) * FIELDS + field;
    return outcomes[at] + share * (outcomes[at + FIELDS] - outcomes[at]);
  }

  /** One regime for the whole stage. */
  private follow(step: StageStep, node: number, decision: number): void {
    const { outcomes, weights } = step;
    const { here, next } = this;
    const speed = outcomes[decision * FIELDS + SPEED];
    const spent = outcomes[decision * FIELDS + TIME];
    const energy = outcomes[decision * FIELDS + ENERGY];
    const at = decision * WEIGHTS;
    if (Math.abs(speed - next.powerTarget) < 1.5 * step.nextSpacing) {
      this.land(step, node, speed, spent, energy, weights[at + NOISE] * step.nextSpacing ** 2);
      return;
    }
    const { value, time, variance } = next;
    const i = step.nodes[decision];
    const share = weights[at + SHARE];
    const bend = weights[at + BEND];
    const rise = time[i + 1] - time[i];
    const slope = weights[at + DRIFT] + rise;
    here.value[node] =
      energy + this.price * spent + value[i] + share * (value[i + 1] - value[i]) + bend * next.valueBend[i];
    here.time[node] = spent + time[i] + share * rise + bend * next.timeBend[i];
    here.variance[node] = weights[at + NOISE] * slope * slope + variance[i] + share * (variance[i + 1] - variance[i]);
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
    if (noise === 0) return;
    const nudge = (x > next.kink && x < NODES - 1.1) || x < 0.1 ? 0.1 : -0.1;
    const slope = (next.timeAt(x + nudge) - later) / (nudge * step.nextSpacing) - spent / (2 * Math.max(speed, 0.1));
    here.variance[slot] += noise * slope * slope;
  }
}
