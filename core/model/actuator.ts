import { decay } from "../numerics/decay.js";
import { clamp } from "../numerics/interpolation.js";
import { type Int, numbers } from "../subset.js";

/** A force follows its demand after a dead time, through a first-order lag. Both are in seconds. */
export interface Response {
  readonly delay: number;
  readonly lag: number;
  /** Of a force that falls, if it is slower. */
  readonly releaseLag?: number;
}

/** The lag that a change of acceleration by `step` amounts to, where the limit on jerk slows it further. */
export function effectiveLag(lag: number, jerk: number, step: number): number {
  return step <= jerk * lag ? lag : step / (2 * jerk) + (jerk * lag * lag) / (2 * step);
}

/** The dead time may be this many times the stated one, and no more. */
export const LONGEST_STRETCH = 2.5;
/** The cycles of history for which C has room. */
export const LONGEST_HISTORY = 512;

/** The cycles of history that an actuator needs. */
export function historyFor(response: Response, cycle: number): number {
  return (LONGEST_STRETCH * response.delay) / cycle + 4;
}

/**
 * Traction or brake: a level from 0 to 1 that follows its demand through a lag, at a limited rate, after a dead time.
 * The dead time comes last, so what the actuator is still going to deliver can be read from its history.
 */
export class Actuator {
  /** The level that the last demand leads to, one dead time from now. */
  level = 0;
  lag = Number.NaN;
  /** The dead time in cycles, which need not be whole. */
  cycles = Number.NaN;
  private share = Number.NaN;
  private releaseShare = Number.NaN;
  private stretch = Number.NaN;
  /** The mean level of each cycle, in a ring whose length is a power of two. */
  private readonly history: Float64Array;
  private readonly length: Int;
  private newest: Int = 0;
  /** The cycles for which nothing has been asked or set. Once they fill the history, there is nothing to work out. */
  private resting = 0;

  constructor(
    private readonly response: Response,
    private readonly cycle: number,
  ) {
    this.length = 4;
    for (; this.length < historyFor(response, cycle); ) this.length *= 2;
    this.history = numbers(this.length, LONGEST_HISTORY);
    this.setStretch(1);
  }

  /** Multiplies the stated dead time and lag. */
  setStretch(stretch: number): void {
    this.stretch = stretch;
    this.lag = this.response.lag * stretch;
    this.cycles = (this.response.delay * stretch) / this.cycle;
    this.share = 1 - decay(this.cycle / this.lag);
    const releaseLag = this.response.releaseLag ?? 0;
    this.releaseShare = releaseLag > 0 ? 1 - decay(this.cycle / (releaseLag * stretch)) : this.share;
  }

  /** As `setStretch`, for an estimate that changes a little in every cycle. */
  followStretch(stretch: number): void {
    if (!(Math.abs(stretch - this.stretch) < 1e-3)) this.setStretch(stretch);
  }

  release(): void {
    this.level = 0;
    this.history.fill(0);
  }

  /** Whether nothing is under way. */
  get idle(): boolean {
    return this.resting > this.length;
  }

  /** Takes one demand for so many cycles, and returns the mean level delivered in them. No more than `ceiling` is delivered. */
  followFor(cycles: Int, demand: number, mostChange: number, ceiling: number): number {
    this.resting = demand === 0 && this.level === 0 ? this.resting + cycles : 0;
    if (this.resting > this.length + cycles) return 0;
    const { history, share, releaseShare } = this;
    const mask = this.length - 1;
    const whole = this.cycles | 0;
    const part = this.cycles - whole;
    let { level, newest } = this;
    let older = this.ago(whole);
    let sum = 0;
    for (let n = 0; n < cycles; n++) {
      const before = level;
      level += clamp((demand < before ? releaseShare : share) * (demand - before), -mostChange, mostChange);
      // A level that dies away for ever would end among the denormal numbers, which are slow.
      if (level < 1e-9) level = 0;
      newest = (newest + 1) & mask;
      history[newest] = Math.min(0.5 * (before + level), ceiling);
      const newer = history[(newest - whole) & mask];
      sum += newer + part * (older - newer);
      older = newer;
    }
    this.level = level;
    this.newest = newest;
    return sum / cycles;
  }

  /** The level that was set a whole number of cycles ago. */
  ago(cycles: Int): number {
    return this.history[(this.newest - cycles) & (this.length - 1)];
  }

  /** The mean level delivered in the cycle of the last demand. */
  get delivered(): number {
    if (this.idle) return 0;
    const whole = this.cycles | 0;
    const newer = this.ago(whole);
    return newer + (this.cycles - whole) * (this.ago(whole + 1) - newer);
  }
}
