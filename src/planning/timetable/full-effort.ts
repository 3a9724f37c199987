import normalQuantile from "@stdlib/stats-base-dists-normal-quantile";
import { wholeOption } from "../../model/options.js";
import type { Scenario } from "../../model/scenario.js";
import { isCertain, type Uncertainty } from "../../model/uncertainty.js";
import { TIME_TOLERANCE } from "../../model/units.js";
import { shareInterval } from "../../numerics/statistics.js";
import { minTimePolicy } from "../../run/min-time.js";
import { RUNS_IN_BLOCK } from "../../simulation/sampling.js";
import { courseUnder, driveRuns } from "../../simulation/trials.js";
import { sum, untimed } from "./running.js";

export interface MonteCarloOptions {
  /** 1,000 by default. */
  readonly runs?: number;
  readonly seed?: number;
}

/** The share of runs that are late at some stop, with its 95% confidence interval. */
export interface Lateness {
  readonly lateShare: number;
  readonly lateShareInterval: readonly [number, number];
}

export const MOST_RUNS = 100_000;

/** With the defaults filled in. Throws an `InputError` if either is out of range. */
export function runsAndSeed({ runs = 1000, seed = 1 }: MonteCarloOptions): { runs: number; seed: number } {
  return { runs: wholeOption("runs", runs, 1, MOST_RUNS), seed: wholeOption("seed", seed, 0) };
}

/** What each leg takes under full effort in disturbed runs, with any delay in leaving. No way of driving is more punctual. */
export class FullEffort {
  private readonly runs: number;
  /** By leg, then by run. Infinity after a stall. */
  private readonly times: number[][];

  constructor(scenario: Scenario, uncertainty: Uncertainty, options: MonteCarloOptions) {
    const { runs, seed } = runsAndSeed(options);
    this.runs = isCertain(uncertainty) ? 1 : runs;
    const course = courseUnder({ ...scenario, journey: untimed(scenario.journey) }, uncertainty);
    const policy = minTimePolicy(course);
    const sampling = { uncertainty, seed, stream: "full effort", delay: 0 };
    this.times = course.legs.map(() => []);
    for (let first = 0; first < this.runs; first += RUNS_IN_BLOCK) {
      const block = [first, Math.min(this.runs, first + RUNS_IN_BLOCK)] as const;
      for (const { times } of driveRuns(course, () => policy, sampling, block)) {
        course.legs.forEach(({ leg }, i) => {
          const arrival = times[leg.firstIndex + leg.points.length - 1];
          this.times[i].push(arrival === Infinity ? arrival : arrival - (i === 0 ? 0 : times[leg.firstIndex - 1]));
        });
      }
    }
  }

  /** No train leaves early, so the first late leg of a run is one that took too long. */
  lateness(runningTimes: readonly number[]): Lateness {
    const { times, runs } = this;
    const late = times[0].filter((_, run) => times.some((leg, i) => leg[run] > runningTimes[i] + TIME_TOLERANCE));
    return { lateShare: late.length / runs, lateShareInterval: shareInterval(late.length, runs) };
  }

  /**
   * The time that a leg exceeds with this chance. The chance is mostly too small for the sample, so this is the larger
   * of the sample's own quantile and that of a normal distribution corrected for skew (Cornish and Fisher).
   */
  timeFor(leg: number, chance: number): number {
    const times = this.times[leg].toSorted((a, b) => a - b);
    const seen = times[times.length - 1 - Math.floor(chance * times.length)];
    const finished = times.filter(Number.isFinite);
    if (seen === Infinity) return seen;
    const mean = sum(finished) / finished.length;
    const moment = (power: number): number => sum(finished.map((time) => (time - mean) ** power)) / finished.length;
    const sd = Math.sqrt(moment(2));
    const skew = sd > 1e-6 ? Math.max(0, moment(3) / sd ** 3) : 0;
    const score = -normalQuantile(chance, 0, 1);
    return Math.max(seen, mean + sd * (score + (skew * (score ** 2 - 1)) / 6));
  }
}
