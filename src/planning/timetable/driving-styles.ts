import { kineticOf } from "../../../core/model/kinetic.js";
import { Motion } from "../../../core/model/motion.js";
import type { Leg } from "../../model/journey.js";
import type { Advice } from "../../model/policy.js";
import type { Scenario } from "../../model/scenario.js";
import { NOMINAL } from "../../model/uncertainty.js";
import { findRoot, type Probe } from "../../numerics/roots.js";
import { buildCourse, type Course } from "../../run/course.js";
import { Follower, IDEAL_TRAIN } from "../../run/plants/ideal.js";
import { Run, type RunResult } from "../../run/run.js";
import { legScenario, type PricedRun } from "./running.js";
import { RecordedPath } from "./train-path.js";

/** The usual ways of using up time: a lower top speed, coasting into the stop, and the fastest run slowed evenly. */
export const DRIVING_STYLES = ["lowerSpeed", "coasting", "uniform"] as const;
export type DrivingStyle = (typeof DRIVING_STYLES)[number];

type DrivenStyle = Exclude<DrivingStyle, "uniform">;

/** A styled run takes its time to within this, s. */
const TIME_REACHED = 0.02;

/** Drives one leg in each style. An effort runs from 0, which never arrives, to 1, the fastest run. */
export class StyledRuns {
  private readonly course: Course;
  private readonly topSpeed: number;
  private readonly fastest: RecordedPath = new RecordedPath();
  private readonly fastestTime: number;
  /** The running time of each effort tried so far, from which the next search starts. */
  private readonly tried = { lowerSpeed: new Map<number, number>(), coasting: new Map<number, number>() };

  constructor(
    scenario: Scenario,
    private readonly leg: Leg,
  ) {
    this.course = buildCourse(legScenario(scenario, leg), undefined, Infinity);
    this.topSpeed = this.course.legs[0].steps.reduce((top, step) => Math.max(top, step.speedLimit), 0);
    this.fastestTime = this.drive("lowerSpeed", 1, this.fastest).runningTime;
  }

  /** The run that takes `stretch` times as long as the fastest. None if the train would stall first. */
  run(style: DrivingStyle, stretch: number): PricedRun | undefined {
    const path = new RecordedPath();
    if (style === "uniform") return this.slowed(stretch, path);
    const effort = this.effortFor(style, stretch * this.fastestTime);
    if (effort === undefined) return undefined;
    const { wheelEnergy, netEnergy } = this.drive(style, effort, path);
    return { wheelEnergy, netEnergy, path };
  }

  private effortFor(style: DrivenStyle, time: number): number | undefined {
    const tried = this.tried[style];
    let quick: Probe = { x: 1, value: this.fastestTime - time };
    let slow: Probe = { x: 0, value: Infinity };
    for (const [x, taken] of tried) {
      if (taken <= time && x < quick.x) quick = { x, value: taken - time };
      if (taken > time && x > slow.x) slow = { x, value: taken - time };
    }
    const lateness = (effort: number): number => {
      const { runningTime, stalledAt } = this.drive(style, effort);
      const taken = stalledAt === undefined ? runningTime : Infinity;
      tried.set(effort, taken);
      return taken - time;
    };
    // A time that is a rounding error below the fastest gets the fastest run.
    if (quick.value > 0) return 1;
    const { nearest } = findRoot(lateness, quick, slow, { x: 1e-9, value: TIME_REACHED });
    return Math.abs(nearest.value) <= TIME_REACHED ? nearest.x : undefined;
  }

  /** The effort is the share of the top speed that is used, or the share of the leg before coasting starts. */
  private drive(style: DrivenStyle, effort: number, path?: RecordedPath): RunResult {
    const { start, end } = this.leg;
    const coasts = style === "coasting";
    const coastFrom = coasts ? start + effort * (end - start) : Infinity;
    const targetSpeed = (coasts ? 1 : effort) * this.topSpeed;
    const select = (position: number, speed: number): Advice => {
      return { regime: position >= coastFrom ? "CO" : speed > targetSpeed ? "MB" : "MT", targetSpeed };
    };
    const run = new Run(this.course, new Follower({ select }), IDEAL_TRAIN, { record: path?.record });
    const [{ steps }] = this.course.legs;
    while (!run.done && run.motion.position < coastFrom) run.step(Math.min(steps[run.index].end, coastFrom));
    return run.finish();
  }

  /** The work of the fastest run with every speed divided by `stretch`, from the balance of energy. */
  private slowed(stretch: number, path: RecordedPath): PricedRun {
    const { fastest } = this;
    const { dynamics, legs } = this.course;
    const meters = new Motion(dynamics, NOMINAL);
    let before = this.leg.startSpeed / stretch;
    path.add(this.leg.start, 0, before);
    for (const stage of legs[0].steps) {
      const speed = fastest.speedAt(stage.end) / stretch;
      const middle = Math.sqrt(kineticOf(before) + kineticOf(speed));
      const work =
        dynamics.inertia * (kineticOf(speed) - kineticOf(before)) +
        dynamics.drag(stage, middle, NOMINAL) * stage.length;
      if (work > 0) meters.pull(work, stage.length, middle);
      else meters.regenerate(stage, -work, stage.length, middle);
      path.add(stage.end, fastest.arrivalAt(stage.end) * stretch, speed);
      before = speed;
    }
    return { wheelEnergy: meters.tractionWork, netEnergy: meters.netEnergy(path.arrivalAt(this.leg.end)), path };
  }
}
