import { Motion } from "../../../core/model/motion.js";
import type { Stage } from "../../../core/model/speed-envelope.js";
import type { Int } from "../../../core/subset.js";
import type { Advice, Policy } from "../../model/policy.js";
import { NOMINAL } from "../../model/uncertainty.js";
import type { Course } from "../course.js";
import type { Driver, Fix, Plant, Run } from "../run.js";
import { obey, senseExactly, standStill } from "./ideal.js";
import { type Reaches, reachesOf, SLOW } from "./reaches.js";

/** A way holds the position, the speed and the time of each of its points in turn. */
export const WAYPOINT = 3;

/** A policy that need not be asked at every step. */
export interface SteadyPolicy extends Policy {
  /** Whether the last advice is so delicate that no stride should be tried. */
  readonly delicate: boolean;
  /**
   * The train has followed the last advice through the first `count` of `way`, and its next step is `step` metres long.
   * Returns the advice there if that is still the same in effect. If not, it returns nothing and forgets the way.
   */
  confirm(way: Float64Array, count: Int, step: number): Advice | undefined;
}

export function isSteady(policy: Policy): policy is SteadyPolicy {
  return "confirm" in policy;
}

/** In steps: the longest stride, and the most that are integrated as one. */
const LONGEST_STRIDE = 60;
const LONGEST_PIECE = 10;
/** Joined steps change the speed by no more than this share, over which the forces are all but straight. */
const MOST_CHANGE = 0.03;

/**
 * The fast path of the simulator, which is both the driver and the ideal train of a run. It follows advice
 * over many steps of one section at once, and then has it confirmed. If it has changed, the train goes back and halves the
 * stride, so that each change is found to the very step.
 */
export class Strides implements Driver, Plant {
  readonly reach = 0;
  private readonly reaches: readonly Reaches[];
  private readonly before: Motion;
  private readonly way = new Float64Array(WAYPOINT * LONGEST_STRIDE);
  /** The advice at the end of the last stride, if that `stood`. */
  private readonly confirmed: Advice = { regime: "MT", targetSpeed: 0.5 };
  private stood = false;
  /** The steps to try next, and the step by which the advice is known to have changed. */
  private stride: Int = 1;
  private changedBy: Int = 0;

  constructor(
    course: Course,
    private readonly steady: SteadyPolicy,
  ) {
    this.reaches = reachesOf(course);
    this.before = new Motion(course.dynamics, NOMINAL);
  }

  drive({ position, speed, time, authority }: Fix): Advice {
    const advice = this.stood ? this.confirmed : this.steady.select(position, speed, time);
    return authority ? authority.restrain(advice, position, speed) : advice;
  }

  sense(run: Run, fix: Fix): void {
    senseExactly(run, fix);
  }

  stand(run: Run, until: number): void {
    standStill(run, until);
  }

  advance(run: Run, advice: Advice, until: number): void {
    const { index } = run;
    const { pieces, strides } = this.reaches[run.leg];
    this.stood = false;
    if (index === 0) this.changedBy = 0;
    let steps = this.steady.delicate ? 1 : Math.min(this.stride, strides[index] - index);
    if (run.authority && steps > 1) steps = Math.min(steps, run.authority.freeSteps());
    if (index < this.changedBy) steps = Math.min(steps, (this.changedBy - index) >> 1);
    // A long stride ends where a piece does, so that none is cut in two.
    if (steps > 2 * LONGEST_PIECE) steps = Math.min(steps, pieces[index + steps - LONGEST_PIECE] - index);
    for (; steps > 1 && !this.strideTo(run, index + steps, advice); steps >>= 1) {
      this.changedBy = index + steps;
      this.stride = steps >> 1;
    }
    if (steps <= 1) obey(run, advice, until);
    // A target of traction that has not stood for two steps mostly goes on moving.
    const wavers = run.index === this.changedBy && steps <= 1 && advice.regime === "MT";
    if (run.index >= this.changedBy) this.stride = Math.min((wavers ? 2 : 4) * this.stride, LONGEST_STRIDE);
  }

  /** Returns false, and leaves the train where it was, unless the advice stands all the way to the step `end`. */
  private strideTo(run: Run, end: Int, advice: Advice): boolean {
    const { before, way } = this;
    const { motion, steps } = run;
    const { disturbance, fill } = run.options;
    const { pieces } = this.reaches[run.leg];
    before.copyFrom(motion);
    let count: Int = 0;
    let moving = true;
    for (let from = run.index; from < end && moving; count++) {
      if (disturbance) motion.factors = disturbance.factorsAt(steps[from].start + 0.5 * steps[from].length);
      const most = Math.min(pieces[from], end);
      const to = most > from + 1 ? Math.min(from + joinable(motion, steps[from], advice), most) : most;
      moving = motion.step(steps[to - 1], steps[to - 1].end, advice.regime, advice.targetSpeed);
      way[WAYPOINT * count] = motion.position;
      way[WAYPOINT * count + 1] = motion.speed;
      way[WAYPOINT * count + 2] = motion.time;
      from = to;
    }
    const confirmed = moving ? this.steady.confirm(way, count, steps[end - 1].length) : undefined;
    if (!confirmed) {
      motion.copyFrom(before);
      return false;
    }
    // The stride is gone over again, step by step, only for the record.
    for (let i = run.index; fill && i < end - 1; i++) {
      before.factors = disturbance?.factorsAt(steps[i].start + 0.5 * steps[i].length) ?? before.factors;
      before.step(steps[i], steps[i].end, advice.regime, advice.targetSpeed);
      fill(before, steps[i + 1], advice);
    }
    run.index = end;
    this.stood = true;
    this.confirmed.regime = confirmed.regime;
    this.confirmed.targetSpeed = confirmed.targetSpeed;
    return true;
  }
}

/** How many steps like this one can be integrated as one. On a braking curve none can, since each has its own piece of it. */
function joinable({ speed, dynamics, factors }: Motion, step: Stage, { regime, targetSpeed }: Advice): Int {
  if (speed < SLOW || regime === "MB") return 1;
  const rate = dynamics.acceleration(regime === "MT" && speed >= targetSpeed ? "SH" : regime, step, speed, factors);
  const steps = (MOST_CHANGE * speed * speed) / Math.abs(rate * step.length);
  return steps < LONGEST_PIECE ? Math.max(1, Math.floor(steps)) : LONGEST_PIECE;
}
