import { departureAfter, type Journey, type Leg, startTime } from "../../model/journey.js";
import { wholeOption } from "../../model/options.js";
import type { Scenario } from "../../model/scenario.js";
import { isCertain, type Uncertainty } from "../../model/uncertainty.js";
import type { Course } from "../../run/course.js";
import { Draws, sampleBlocks } from "../../simulation/draws.js";
import { fullEffortMaker } from "../../simulation/full-effort-policy.js";
import { Judge, LateCount, type Lateness, type PunctualityRule, ruleOf } from "../../simulation/punctuality.js";
import type { Sampling } from "../../simulation/sampling.js";
import { courseUnder, type PolicyMaker, runner } from "../../simulation/trials.js";
import { untimed } from "./running.js";

export interface MonteCarloOptions extends Partial<PunctualityRule> {
  /** 1,000 by default. */
  readonly runs?: number;
  readonly seed?: number;
}

export const MOST_RUNS = 100_000;

/** With the defaults filled in. Throws an `InputError` if either is out of range. */
export function runsAndSeed({ runs = 1000, seed = 1 }: MonteCarloOptions): { runs: number; seed: number } {
  return { runs: wholeOption("runs", runs, 1, MOST_RUNS), seed: wholeOption("seed", seed, 0) };
}

/**
 * The runs of `simulate --policy fastest`, on the same draws, for any timetable of one journey. Full effort does not look
 * at the clock, so each run is driven once and then set against each timetable. No way of driving is more punctual.
 */
export class FullEffort {
  readonly rule: PunctualityRule;
  /** Whether every run is the same, so that one is enough. */
  readonly certain: boolean;
  readonly legs: readonly Leg[];
  /** By leg, then by run: the late start or the longer dwell before it. */
  private readonly delays: number[][];
  /** By timing point, then by run: the time since the start of its leg. Infinity beyond a stall. */
  private readonly elapsed: number[][];
  private readonly course: Course;
  private readonly makePolicy: PolicyMaker;
  private readonly sampling: Sampling;

  constructor(scenario: Scenario, uncertainty: Uncertainty, options: MonteCarloOptions) {
    const { runs, seed } = runsAndSeed(options);
    this.rule = ruleOf(options);
    this.certain = isCertain(uncertainty) && !scenario.train.vehicle;
    this.course = courseUnder({ ...scenario, journey: untimed(scenario.journey) }, uncertainty);
    this.legs = this.course.legs.map(({ leg }) => leg);
    this.makePolicy = fullEffortMaker(this.course, uncertainty);
    this.sampling = { uncertainty, seed, stream: "simulate", delay: 0 };
    this.delays = this.legs.map(() => []);
    this.elapsed = scenario.journey.points.map(() => []);
    this.driveUpTo(runs);
  }

  get runs(): number {
    return this.delays[0].length;
  }

  /** Adds runs until there are so many. */
  driveUpTo(runs: number): void {
    const { legs, delays, elapsed } = this;
    const { uncertainty, seed, stream } = this.sampling;
    const { journey, train } = this.course.scenario;
    const disturbance = new Draws(uncertainty, journey, train.vehicle);
    const drive = runner(this.course, this.makePolicy, { disturbance });
    for (const _ of sampleBlocks([{ disturbance, stream }], seed, this.runs, this.certain ? 1 : runs)) {
      const { times } = drive();
      legs.forEach(({ firstIndex, points }, i) => {
        const delay = disturbance.delayBefore(i);
        const left = i === 0 ? times[0] : times[firstIndex - 1] + delay;
        delays[i].push(delay);
        for (let point = firstIndex; point < firstIndex + points.length; point++)
          elapsed[point].push(times[point] === Infinity ? Infinity : times[point] - left);
      });
    }
  }

  /** Under the rule, against the times and dwells of a timetable that has the journey's timing points. */
  lateness(timetable: Journey): Lateness {
    const { legs, delays, elapsed } = this;
    const [judge, count] = [new Judge(timetable, this.rule), new LateCount()];
    const times = new Float64Array(elapsed.length);
    for (let run = 0; run < this.runs; run++) {
      for (const [i, { firstIndex, points }] of legs.entries()) {
        const ready = (i === 0 ? startTime(timetable) : times[firstIndex - 1]) + delays[i][run];
        const left = i === 0 ? ready : departureAfter(timetable.points[firstIndex - 1], ready);
        for (let point = firstIndex; point < firstIndex + points.length; point++)
          times[point] = left + elapsed[point][run];
      }
      count.add(judge.late(times), judge.counted);
    }
    return count.lateness();
  }

  /**
   * Goes through the legs of a timetable whose dwells have no slack. `choose` gets the time that each run needs from the
   * leg's planned departure to its end, with the delay that it brings along, and returns the leg's running time.
   */
  eachLeg(choose: (needed: Float64Array, leg: number) => number): void {
    const carried = new Float64Array(this.runs);
    this.legs.forEach(({ firstIndex, points }, i) => {
      const [delays, running] = [this.delays[i], this.elapsed[firstIndex + points.length - 1]];
      const needed = carried.map(
        (delay, run) => (i === 0 ? delays[run] : Math.max(0, delay + delays[run])) + running[run],
      );
      const time = choose(needed, i);
      for (let run = 0; run < needed.length; run++) carried[run] = needed[run] - time;
    });
  }
}
