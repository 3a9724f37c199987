import { TIME_TOLERANCE } from "../../src/model/units.js";
import { Quantiles, RunningMoments, shareInterval } from "../../src/numerics/statistics.js";
import type { JudgedRun } from "./tasks.js";

type Interval = readonly [number, number];

/** Intervals hold the true figure with 95% confidence. A stalled run counts as late, and is left out of the means. */
export interface Score {
  readonly runs: number;
  readonly lateShare: number;
  readonly lateShareInterval: Interval;
  readonly earlyShare: number;
  readonly stalledShare: number;
  /** The mean over the late runs, each at its worst timing point. */
  readonly meanLateS: number;
  readonly worstLateS: number;
  /** The mean of the last arrival less its latest time: negative is in hand. */
  readonly arrivalDelayS: number;
  readonly arrivalDelayIntervalS: Interval;
  readonly wheelKWh: number;
  readonly wheelIntervalKWh: Interval;
  readonly netKWh: number;
  readonly netIntervalKWh: Interval;
}

/** Sums up runs in flat memory. */
export class Scorer {
  runs = 0;
  late = 0;
  readonly latenesses = new Quantiles();
  private early = 0;
  private worst = 0;
  private readonly lateness = new RunningMoments();
  private readonly arrival = new RunningMoments();
  private readonly wheel = new RunningMoments();
  private readonly net = new RunningMoments();

  /** A run may be `grace` seconds late and still count as punctual. */
  constructor(private readonly grace: number) {}

  add([lateness, early, arrivalDelay, wheelKWh, netKWh]: JudgedRun): void {
    const late = lateness > this.grace + TIME_TOLERANCE;
    this.runs++;
    if (late) this.late++;
    if (early) this.early++;
    if (lateness === Infinity) return;
    if (late) this.lateness.add(lateness);
    this.latenesses.add(Math.max(lateness, 0));
    this.worst = Math.max(this.worst, lateness);
    this.arrival.add(arrivalDelay);
    this.wheel.add(wheelKWh);
    this.net.add(netKWh);
  }

  score(): Score {
    const { runs, late, arrival, wheel, net } = this;
    return {
      runs,
      lateShare: late / runs,
      lateShareInterval: shareInterval(late, runs),
      earlyShare: this.early / runs,
      stalledShare: (runs - arrival.count) / runs,
      meanLateS: this.lateness.mean,
      worstLateS: this.worst,
      arrivalDelayS: arrival.mean,
      arrivalDelayIntervalS: arrival.interval,
      wheelKWh: wheel.mean,
      wheelIntervalKWh: wheel.interval,
      netKWh: net.mean,
      netIntervalKWh: net.interval,
    };
  }
}
