import { kineticOf } from "../../core/model/kinetic.js";
import { SAME_STATE } from "../../core/model/motion.js";
import { limitOf, protectionAt, type Stage } from "../../core/model/speed-envelope.js";
import type { Int } from "../../core/subset.js";
import type { Advice } from "../model/policy.js";
import { withSpeedLimit } from "../model/stage-makers.js";
import type { ClearingTimes } from "../signalling/blocks.js";
import { AT_REST, type Authority, type Run, type RunResult } from "./run.js";
import type { Ceilings, SignalledLine } from "./signalled-line.js";

/** A signal as a train met it. */
export interface Passage {
  readonly signal: number;
  /** The index of the aspect as the head passed: 0 only if the signal went back to danger too late to stop. */
  readonly aspect: number;
  readonly time: number;
  /** Seconds for which the signal held the train at rest. */
  readonly wait: number;
  /** Whether it brought the train to rest where the journey has no stop. */
  readonly stopped: boolean;
}

export interface SignalledResult extends RunResult {
  readonly passages: readonly Passage[];
  /** Where the signals first overruled the policy. */
  readonly overruledAt: number | undefined;
  /** Whether it has seen any aspect but the best. */
  readonly warned: boolean;
}

/** What befalls one run, on its own clock. */
export interface Troubles {
  /** It stands for so long at each of these signals. */
  readonly failures: readonly { readonly signal: Int; readonly seconds: number }[];
  /** Each starts at `entry`, and is in force from one time to another. */
  readonly restrictions: readonly {
    readonly entry: number;
    readonly from: number;
    readonly to: number;
    readonly ceilings: Ceilings;
  }[];
  /** No route is set beyond these signals from one time to another. One that has been set stays. */
  readonly closures: readonly { readonly signal: Int; readonly from: number; readonly to: number }[];
}

export const NO_TROUBLES: Troubles = { failures: [], restrictions: [], closures: [] };

/** The figures of a passage, as they are kept. */
const ASPECT = 0;
const TIME = 1;
const WAIT = 2;
const STOPPED = 3;
const PASSAGE = 4;

/** Seconds between looks at a block whose clearing time is not known yet. */
const POLL = 1;
/** A train that is up to this many times as fast as its pace only coasts. */
const COASTING_DOES = 1.2;

/**
 * The authority that signals give, by the signal response policy of Wang's thesis. A train keeps to the speed of the aspect
 * that it has passed, and stays able to stop at the first signal that may be at danger. Make one for each run, on the
 * line's course. To run several trains together, always step the one whose clock is earliest, and renew `clears`.
 */
export class Signals implements Authority {
  end = Infinity;
  /** The block for which the train stands waiting with no end in sight. */
  waitingFor: number | undefined = undefined;
  /** No stride passes this position, at which the time is wanted. */
  watched = Infinity;
  /** By block, from -1: when it is clear. It is NaN until the train has asked for a route that a closure may bar. */
  readonly clears: Float64Array;
  /** By signal. */
  readonly passages: Float64Array;
  private overruledAt: number | undefined = undefined;
  private warned = false;
  /** The speeds that the last aspect, a dispatcher and a restriction allow, and that above which a train coasts. */
  private aspectSpeed = Infinity;
  private pacedSpeed = Infinity;
  private restrictedSpeed = Infinity;
  private coastAbove = Infinity;
  /** By failure: when the train can go on. */
  private readonly mendedAt: Float64Array;
  private started = false;
  private waited = 0;
  /** Whether the train has stood before the signal that it is to pass next, where the journey has no stop. */
  private stopped = false;
  private toPass: Int = 0;
  /** The signal that it sees next, and what that showed when last in sight. Each is -1 until then. */
  private next: Int = -1;
  private seen: Int = -1;
  /** The first signal that may be at danger. */
  private danger: Int;
  /** The index on the line of the train's step. */
  private index: Int = 0;

  constructor(
    private readonly line: SignalledLine,
    clearsAt: ClearingTimes,
    private readonly troubles: Troubles = NO_TROUBLES,
  ) {
    const { length } = line.signals;
    this.danger = length;
    this.clears = new Float64Array(length + 1).map((_, i) => clearsAt(i - 1));
    for (const { signal } of troubles.closures) this.clears[signal + 1] = Number.NaN;
    this.passages = new Float64Array(PASSAGE * length);
    this.mendedAt = new Float64Array(troubles.failures.length).fill(Number.MAX_VALUE);
  }

  get speed(): number {
    return Math.min(this.aspectSpeed, this.pacedSpeed, this.restrictedSpeed);
  }

  /** A dispatcher's advice to a train at `speed`. It coasts down to `pace`, and brakes only if that would not do. */
  keepPace(pace: number, speed: number): void {
    this.coastAbove = pace;
    this.pacedSpeed = speed > COASTING_DOES * pace ? pace : COASTING_DOES * pace;
  }

  private clearsAt(block: Int, time: number): number {
    const { failures, closures } = this.troubles;
    let clear = this.clears[block + 1];
    if (Number.isNaN(clear)) {
      clear = -Infinity;
      for (let i = 0; i < closures.length; i++) {
        const { signal, from, to } = closures[i];
        if (signal === block && Math.max(clear, time) >= from && Math.max(clear, time) < to) clear = to;
      }
      this.clears[block + 1] = clear;
    }
    for (let i = 0; i < failures.length; i++)
      if (failures[i].signal === block) clear = Math.max(clear, this.mendedAt[i]);
    return clear;
  }

  /** Steps end at every signal, so the train counts as being at the start of its step, even if it stands a little off that. */
  allows(run: Run): boolean {
    const { line } = this;
    const { motion, plant } = run;
    const { start } = run.steps[run.index];
    if (!this.started && !this.start(run)) return false;
    const signal = line.signalFrom(start, this.toPass);
    const standsAt = motion.speed < AT_REST && line.signalAt(signal) - start <= plant.reach;
    if (standsAt) {
      const before = motion.time;
      const { failures } = this.troubles;
      for (let i = 0; i < failures.length; i++)
        if (failures[i].signal === signal) this.mendedAt[i] = Math.min(this.mendedAt[i], before + failures[i].seconds);
      this.stopped ||= run.index > 0;
      const waits = this.waitFor(run, signal);
      this.waited += motion.time - before;
      if (this.stopped) run.runningTime += motion.time - before;
      if (waits) return false;
    }
    // A vehicle may leave a short step behind within one cycle.
    for (; line.signalAt(this.toPass) <= start; this.toPass++) this.pass(this.toPass, motion.time);
    this.index = line.indexAt(start, this.index);
    this.look(start, motion.time, standsAt);
    if (this.troubles.restrictions.length > 0) this.restrict(motion.position, motion.speed, motion.time);
    return true;
  }

  result(run: Run): SignalledResult {
    const passages: Passage[] = [];
    for (let signal = this.line.firstBlock + 1; signal < this.toPass; signal++) {
      const figure = (which: number): number => this.passages[PASSAGE * signal + which];
      passages.push({
        signal,
        aspect: figure(ASPECT),
        time: figure(TIME),
        wait: figure(WAIT),
        stopped: figure(STOPPED) > 0,
      });
    }
    return { ...run.result(), passages, overruledAt: this.overruledAt, warned: this.warned };
  }

  slowedAt(position: number): void {
    this.overruledAt ??= position;
  }

  /** A stride ends where a signal comes into sight, at the signal, and before any braking for one. */
  freeSteps(): Int {
    const { line, index } = this;
    if (Math.min(this.speed, this.coastAbove) < Infinity || this.troubles.restrictions.length > 0) return 1;
    const { start } = line.steps[index];
    const clear = this.seen === line.aspects.length - 1;
    const passed = clear && start === line.signalAt(this.next);
    const signal = line.signalAt(passed ? this.next + 1 : this.next);
    const sight = signal - line.sightDistance;
    const until = start < sight ? sight : clear && !passed ? signal : start;
    return Math.min(line.indexAt(Math.min(until, this.watched), index), line.brakingFrom(this.danger)) - index;
  }

  protect(step: Stage): Stage {
    const stopping = this.line.stoppingAt(this.danger, this.index);
    return this.speed >= step.speedLimit ? stopping : withSpeedLimit(stopping, this.speed);
  }

  restrain(advice: Advice, position: number, speed: number): Advice {
    const cautious = this.caution(advice, position, speed);
    if (cautious) this.slowedAt(position);
    return cautious ?? advice;
  }

  private caution({ regime, targetSpeed }: Advice, position: number, speed: number): Advice | undefined {
    const { line, speed: ceiling } = this;
    const kinetic = kineticOf(speed);
    const step = line.steps[this.index];
    const stopping = line.stoppingAt(this.danger, this.index);
    const curve = protectionAt(stopping, position);
    const onCurve = stopping !== step && curve < limitOf(step) && kinetic > curve - SAME_STATE;
    if (onCurve || position >= line.signalAt(this.danger)) return { regime: "MB", targetSpeed: 0 };
    if (kinetic > kineticOf(ceiling) + SAME_STATE)
      return regime === "MB" && targetSpeed <= ceiling ? undefined : { regime: "MB", targetSpeed: ceiling };
    const pace = Math.min(ceiling, this.coastAbove);
    const drives = regime === "MT" || regime === "SH";
    if (drives && kinetic > kineticOf(this.coastAbove) + SAME_STATE) return { regime: "CO", targetSpeed: speed };
    return regime === "MT" && targetSpeed > pace ? { regime, targetSpeed: pace } : undefined;
  }

  /** A train slows for a restriction that will be in force when it gets there. */
  private restrict(position: number, speed: number, time: number): void {
    this.restrictedSpeed = Infinity;
    for (let i = 0; i < this.troubles.restrictions.length; i++) {
      const { entry, from, to, ceilings } = this.troubles.restrictions[i];
      const slowest = Math.min(Math.max(speed, 1), ceilings.least);
      if (time < to && time + Math.max(0, entry - position) / slowest >= from)
        this.restrictedSpeed = Math.min(this.restrictedSpeed, ceilings.byStep[this.index]);
    }
  }

  /** A train at rest starts once its own block is clear. A moving one enters the line only under a clear aspect. */
  private start(run: Run): boolean {
    const { line } = this;
    const { position, speed } = run.motion;
    const own = line.firstBlock;
    const last = speed === 0 ? own : own + line.aspects.length - (line.signalAt(own + 1) === position ? 1 : 2);
    for (let block = own; block <= Math.min(last, this.clears.length - 2); block++)
      if (this.waitFor(run, block)) return false;
    run.pass(0);
    this.toPass = own + 1;
    this.started = true;
    return true;
  }

  private waitFor(run: Run, block: Int): boolean {
    const { time } = run.motion;
    const clear = this.clearsAt(block, time);
    this.waitingFor = clear === Infinity ? block : undefined;
    if (!(clear > time)) return false;
    run.plant.stand(run, clear === Infinity ? time + POLL : clear);
    return true;
  }

  private pass(signal: Int, time: number): void {
    const { passages } = this;
    passages[PASSAGE * signal + ASPECT] = this.shown(signal, time);
    passages[PASSAGE * signal + TIME] = time;
    passages[PASSAGE * signal + WAIT] = this.waited;
    passages[PASSAGE * signal + STOPPED] = Number(this.stopped);
    this.waited = 0;
    this.stopped = false;
  }

  private look(position: number, time: number, standsAt: boolean): void {
    const { line } = this;
    const next = line.signalFrom(position, Math.max(this.next, 0));
    if (next !== this.next) {
      const passed = Math.max(1, next === this.next + 1 && this.seen >= 0 ? this.seen : this.shown(next - 1, time));
      // A train that starts between signals is told how far it may go, but has passed no aspect.
      if (this.next >= 0) this.aspectSpeed = this.speedAfter(passed);
      this.next = next;
      this.seen = -1;
      this.stopAt(next - 1 + passed);
    }
    if (position < line.signalAt(next) - line.sightDistance && !standsAt) return;
    this.seen = this.shown(next, time);
    this.stopAt(next + this.seen);
    if (this.seen === 0) return;
    const allowed = this.speedAfter(this.seen);
    this.aspectSpeed = position === line.signalAt(next) ? allowed : Math.max(this.aspectSpeed, allowed);
  }

  private stopAt(signal: Int): void {
    this.danger = signal;
    this.end = this.line.endAt(signal);
  }

  /** The index of the aspect that a signal shows, which is the number of clear blocks that it vouches for. */
  shown(signal: Int, time: number): Int {
    const best = this.line.aspects.length - 1;
    for (let clear = 0; clear < best && signal + clear + 1 < this.clears.length; clear++) {
      if (!(this.clearsAt(signal + clear, time) > time)) continue;
      this.warned = true;
      return clear;
    }
    return best;
  }

  private speedAfter(aspect: Int): number {
    return this.line.aspects[aspect].speed ?? Infinity;
  }
}
