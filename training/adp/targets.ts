import type { Dynamics } from "../../src/model/dynamics.js";
import type { Stage } from "../../src/model/speed-envelope.js";
import { kineticOf } from "../../src/model/units.js";
import type { LegProblem } from "./problem.js";
import type { Rung } from "./rung.js";
import type { StageStep } from "./stage-step.js";
import { NODES } from "./transitions.js";

/** Finds the best speed to have at a stage boundary: where one more joule of speed saves just what it costs. */
export class TargetFinder {
  // Fields start at a fraction, so that the engine holds them as doubles and need not recompile on the first write.
  spacing = 0.5;
  /** By node: the work to get there, and the time spent there, over the half stage before the boundary. */
  private readonly work = new Float64Array(NODES);
  private readonly time = new Float64Array(NODES);
  private floor = 0.5;
  private stage!: Stage;

  constructor(
    private readonly leg: LegProblem,
    private readonly dynamics: Dynamics,
    private readonly resistanceFactor: number,
  ) {}

  moveTo(boundary: number): void {
    const { leg } = this;
    this.stage = leg.stages[Math.max(boundary - 1, 0)];
    this.spacing = Math.max(leg.tops[boundary] / (NODES - 1), 1e-9);
    this.floor = Math.sqrt(2 * leg.floors[boundary]);
    for (let node = 0; node < NODES; node++) {
      this.work[node] = this.workAt(node * this.spacing);
      this.time[node] = this.timeAt(node * this.spacing);
    }
  }

  get lowest(): number {
    return this.floor;
  }

  /**
   * The values are all but flat below the target, and have a sharp kink where a coast ends exactly at a lower limit,
   * so the nodes alone would misplace it. Among the speeds that reach the next target on partial traction, the best
   * is known exactly: the one nearest the cruising speed of the price. The nodes decide only beyond that range.
   */
  forPower(rung: Rung, step: StageStep | undefined): number {
    if (!step) return this.best(rung.here.value, rung.price, 1);
    const top = this.spacing * (NODES - 1);
    const coasting = Math.min(rung.coastOntoTarget(step), top);
    const cruising = Math.max(this.floor, this.cruisingSpeed(step.stage, rung.price, coasting));
    if (cruising < coasting) {
      return rung.reachesTarget(step, cruising)
        ? cruising
        : Math.min(this.best(rung.here.value, rung.price, 1), coasting);
    }
    if (coasting === top) return top;
    const higher = this.best(rung.here.value, rung.price, 1);
    if (higher <= cruising) return cruising;
    return this.costOf(rung, step, higher) < this.costOf(rung, step, cruising) ? higher : cruising;
  }

  /** The speed at which v²·R′(v) is the price, or `most` if that is lower. */
  private cruisingSpeed(stage: Stage, price: number, most: number): number {
    const { dynamics, resistanceFactor } = this;
    const still = dynamics.resistance(stage, 0);
    const ahead = dynamics.resistance(stage, 1);
    const behind = dynamics.resistance(stage, -1);
    const linear = 0.5 * (ahead - behind) * resistanceFactor;
    const quadratic = (ahead + behind - 2 * still) * resistanceFactor;
    let speed = most;
    // Newton's method falls steadily onto the root of a convex function.
    for (let i = 0; i < 40; i++) {
      const excess = speed * speed * (linear + quadratic * speed) - price;
      if (excess <= 1e-9 * price) break;
      speed -= excess / (speed * (2 * linear + 3 * quadratic * speed));
    }
    return speed;
  }

  private costOf(rung: Rung, step: StageStep, speed: number): number {
    return rung.valueFrom(step, speed) + this.workAt(speed) + rung.price * this.timeAt(speed);
  }

  private workAt(speed: number): number {
    const { dynamics, stage } = this;
    return (
      dynamics.inertia * kineticOf(speed) +
      0.5 * stage.length * dynamics.resistance(stage, speed) * this.resistanceFactor
    );
  }

  private timeAt(speed: number): number {
    return (0.5 * this.stage.length) / Math.max(speed, 0.25 * this.spacing);
  }

  /** `rate` is what a joule of work is worth: 1 for traction, less for the regenerative brake. */
  best(value: Float64Array, price: number, rate: number): number {
    const { work, time, spacing } = this;
    const first = Math.min(Math.floor(this.floor / spacing), NODES - 3);
    let node = first;
    let least = Infinity;
    for (let i = first; i < work.length; i++) {
      const cost = value[i] + rate * work[i] + price * time[i];
      if (cost <= least) {
        node = i;
        least = cost;
      }
    }
    const c = Math.min(Math.max(node, first + 1), NODES - 2);
    const before = value[c - 1] + rate * work[c - 1] + price * time[c - 1];
    const middle = value[c] + rate * work[c] + price * time[c];
    const after = value[c + 1] + rate * work[c + 1] + price * time[c + 1];
    const bend = before - 2 * middle + after;
    const x = bend > 0 ? c + (0.5 * (before - after)) / bend : node;
    return Math.max(this.floor, Math.min(Math.max(x, node - 1), node + 1, NODES - 1) * spacing);
  }
}
