import { Motion } from "../model/motion.js";
import type { Advice, Policy } from "../model/policy.js";
import type { Stage } from "../model/speed-envelope.js";
import type { Course } from "./course.js";
import { type Reaches, reachesOf, SLOW } from "./reaches.js";
import { Run, type RunOptions } from "./run.js";

export interface Waypoint {
  position: number;
  speed: number;
  time: number;
}

/** A policy that need not be asked at every step. */
export interface SteadyPolicy extends Policy {
  /** Whether the last advice is so delicate that no stride should be tried. */
  readonly delicate: boolean;
  /**
   * The train has followed the last advice through the first `count` of `way`, and its next step is `step` metres long.
   * Returns the advice there if that is still the same in effect. If not, it returns nothing and forgets the way.
   */
  confirm(way: readonly Waypoint[], count: number, step: number): Advice | undefined;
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
 * The fast path of the simulator. It follows advice over many steps of one section at once, and then has it confirmed.
 * If it has changed, the run goes back and halves the stride, so that each change is found to the very step.
 */
export class StridingRun extends Run {
  private readonly reaches: readonly Reaches[];
  private readonly before: Motion;
  private readonly way: Waypoint[] = [];
  private confirmed: Advice | undefined = undefined;
  /** The steps to try next, and the step by which the advice is known to have changed. */
  private stride = 1;
  private changedBy = 0;

  constructor(
    course: Course,
    private readonly steady: SteadyPolicy,
    options: RunOptions = {},
  ) {
    super(course, steady, options);
    this.reaches = reachesOf(course);
    this.before = new Motion(course.dynamics, this.motion.factors);
  }

  override step(): void {
    const { motion, index } = this;
    const advice = this.confirmed ?? this.steady.select(motion.position, motion.speed, motion.time);
    this.confirmed = undefined;
    this.heed(advice);
    if (index === 0) this.changedBy = 0;
    let steps = this.steady.delicate ? 1 : Math.min(this.stride, this.reaches[this.leg].strides[index] - index);
    if (index < this.changedBy) steps = Math.min(steps, (this.changedBy - index) >> 1);
    // A long stride ends where a piece does, so that none is cut in two.
    const { pieces } = this.reaches[this.leg];
    if (steps > 2 * LONGEST_PIECE) steps = Math.min(steps, pieces[index + steps - LONGEST_PIECE] - index);
    for (; steps > 1 && !this.strideTo(index + steps, advice); steps >>= 1) {
      this.changedBy = index + steps;
      this.stride = steps >> 1;
    }
    if (steps <= 1) {
      this.disturb();
      this.follow(advice, this.steps[index].end);
    }
    if (this.index >= this.changedBy) this.stride = Math.min(4 * this.stride, LONGEST_STRIDE);
  }

  /** Returns false, and leaves the train where it was, unless the advice stands all the way to the step `end`. */
  private strideTo(end: number, advice: Advice): boolean {
    const { motion, before, steps, way } = this;
    const { disturbance } = this.options;
    const { pieces } = this.reaches[this.leg];
    before.copyFrom(motion);
    let count = 0;
    let moving = true;
    for (let from = this.index; from < end && moving; count++) {
      if (disturbance) motion.factors = disturbance.factorsAt(steps[from].start + 0.5 * steps[from].length);
      const to = Math.min(from + this.joinable(steps[from], advice), pieces[from], end);
      moving = motion.step(steps[to - 1], steps[to - 1].end, advice.regime, advice.targetSpeed);
      way[count] ??= { position: 0.5, speed: 0.5, time: 0.5 };
      way[count].position = motion.position;
      way[count].speed = motion.speed;
      way[count].time = motion.time;
      from = to;
    }
    this.confirmed = moving ? this.steady.confirm(way, count, steps[end - 1].length) : undefined;
    if (!this.confirmed) {
      motion.copyFrom(before);
      return false;
    }
    this.runningTime += motion.time - before.time;
    if (this.options.fill) this.fillStride(end, advice);
    this.index = end;
    return true;
  }

  /** How many steps like this one can be integrated as one. On a braking curve none can, since each has its own piece of it. */
  private joinable(step: Stage, { regime, targetSpeed }: Advice): number {
    const { speed, dynamics, factors } = this.motion;
    if (speed < SLOW || regime === "MB") return 1;
    const rate = dynamics.acceleration(regime === "MT" && speed >= targetSpeed ? "SH" : regime, step, speed, factors);
    const steps = (MOST_CHANGE * speed * speed) / Math.abs(rate * step.length);
    return steps < LONGEST_PIECE ? Math.max(1, Math.floor(steps)) : LONGEST_PIECE;
  }

  /** Goes over a stride again, step by step, only for the record. */
  private fillStride(end: number, advice: Advice): void {
    const { before: motion, steps } = this;
    const { disturbance, fill } = this.options;
    for (let i = this.index; i < end - 1; i++) {
      motion.factors = disturbance?.factorsAt(steps[i].start + 0.5 * steps[i].length) ?? motion.factors;
      motion.step(steps[i], steps[i].end, advice.regime, advice.targetSpeed);
      fill?.(motion, steps[i + 1], advice);
    }
  }
}
