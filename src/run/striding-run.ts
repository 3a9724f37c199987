import { Motion } from "../model/motion.js";
import type { Advice, Policy } from "../model/policy.js";
import type { Stage } from "../model/speed-envelope.js";
import type { Course } from "./course.js";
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

/** In steps: the longest stride, the most that are integrated as one, and those before a timing point that are taken singly. */
const LONGEST_STRIDE = 30;
const LONGEST_PIECE = 10;
const APPROACH = 8;
/** Below this speed, in m/s, and on a braking curve, time is too sensitive for steps to be joined. */
const SLOW = 10;

/** By step: where the same forces end, and where a stride must. Both are indexes of the first step beyond. */
interface Reaches {
  readonly pieces: Int32Array;
  readonly strides: Int32Array;
}

const known = new WeakMap<Course, Reaches[]>();

function reachesOf(course: Course): Reaches[] {
  const all = known.get(course) ?? course.legs.map(({ steps, breaks }) => reachesAlong(steps, new Set(breaks)));
  known.set(course, all);
  return all;
}

function reachesAlong(steps: readonly Stage[], breaks: ReadonlySet<number>): Reaches {
  const [pieces, strides] = [new Int32Array(steps.length), new Int32Array(steps.length)];
  for (let i = steps.length - 1, point = i; i >= 0; i--) {
    const [step, next] = [steps[i], steps[i + 1]];
    if (step.point >= 0) point = i;
    // A short braking for a lower limit would be over before anyone had asked.
    const alike = point - i > APPROACH && isAlike(step, next) && steps[i + 2].speedLimit >= next.speedLimit;
    strides[i] = alike ? strides[i + 1] : i + 1;
    pieces[i] = alike && !breaks.has(step.end) ? pieces[i + 1] : i + 1;
  }
  return { pieces, strides };
}

function isAlike(step: Stage, next: Stage): boolean {
  return (
    step.speedLimit === next.speedLimit &&
    step.lineForce === next.lineForce &&
    step.tunnelDrag === next.tunnelDrag &&
    step.powered === next.powered &&
    step.powerLimit === next.powerLimit
  );
}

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
  private strideTo(end: number, { regime, targetSpeed }: Advice): boolean {
    const { motion, before, steps, way } = this;
    const { disturbance } = this.options;
    const { pieces } = this.reaches[this.leg];
    before.copyFrom(motion);
    let count = 0;
    let moving = true;
    for (let from = this.index; from < end && moving; count++) {
      const to = motion.speed < SLOW || regime === "MB" ? from + 1 : Math.min(pieces[from], from + LONGEST_PIECE, end);
      const last = steps[to - 1];
      if (disturbance) motion.factors = disturbance.factorsAt(last.start + 0.5 * last.length);
      const holding = regime === "MT" && motion.speed >= targetSpeed;
      const parts = to === from + 1 ? 1 : motion.stepsAcross(last, holding ? "SH" : regime);
      moving = motion.cross(last, regime, targetSpeed, parts);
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
    this.index = end;
    return true;
  }
}
