import type { Regime } from "../model/dynamics.js";
import { InfeasibleError } from "../model/errors.js";
import { departureAfter, describePosition, startTime } from "../model/journey.js";
import { Motion } from "../model/motion.js";
import type { Policy } from "../model/policy.js";
import { netEnergy } from "../model/scenario.js";
import { NOMINAL } from "../model/uncertainty.js";
import { aspectAt, blockAt, type ClearingTimes } from "../signalling/blocks.js";
import type { RunOptions, RunResult } from "./run.js";
import { SignalResponse } from "./signal-response.js";
import type { SignalledLine } from "./signalled-line.js";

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
}

/** Seconds between looks at a block whose clearing time is not known yet. */
const POLL = 1;
/** Below this speed, in m/s, a train is at rest. */
const AT_REST = 1e-3;

/**
 * A run that obeys signals, a step at a time. To run several trains together, always step the one whose clock is
 * earliest; `clearsAt` is asked afresh at every step.
 */
export class SignalledRun {
  readonly motion: Motion;
  private readonly driver: SignalResponse;
  private readonly times: Float64Array;
  private readonly speeds: Float64Array;
  private readonly passages: Passage[] = [];
  private leg = 0;
  private index = 0;
  private started = false;
  private runningTime = 0;
  private regimeChanges = 0;
  private regime: Regime | undefined;
  private waited = 0;
  private stalledAt: number | undefined;
  private overruledAt: number | undefined;
  /** The block for which the train stands waiting with no end in sight. */
  waitingFor: number | undefined;

  constructor(
    private readonly line: SignalledLine,
    policy: Policy,
    private readonly clearsAt: ClearingTimes,
    private readonly options: RunOptions = {},
  ) {
    const { journey } = line.scenario;
    const { leg } = line.course.legs[0];
    this.driver = new SignalResponse(policy, line, clearsAt);
    this.motion = new Motion(line.course.dynamics, NOMINAL);
    this.motion.place(leg.start, leg.startSpeed);
    this.motion.time = startTime(journey) + (options.delay ?? 0) + (options.disturbance?.delayBefore?.(0) ?? 0);
    this.times = new Float64Array(journey.points.length).fill(Infinity);
    this.speeds = new Float64Array(journey.points.length);
  }

  get done(): boolean {
    return this.leg === this.line.course.legs.length || this.stalledAt !== undefined;
  }

  /** Moves a few metres, or waits. */
  step(): void {
    if (this.done || (!this.started && !this.start())) return;
    const { motion, driver, line, options } = this;
    const { leg, steps } = line.course.legs[this.leg];
    const step = steps[this.index];
    const signal = blockAt(line.scenario.track, step.start) + 1;
    if (line.signals[signal]?.position === step.start && !this.pass(signal)) return;

    const before = motion.time;
    if (options.disturbance) motion.factors = options.disturbance.factorsAt(step.start + 0.5 * step.length);
    const advice = driver.select(step.start, motion.speed, motion.time);
    const kind = advice.regime === "SH" ? "MT" : advice.regime;
    if (this.index > 0 && kind !== this.regime) this.regimeChanges++;
    this.regime = kind;
    if (driver.overruled) this.overruledAt ??= step.start;
    options.record?.(motion, step, advice);
    if (!motion.step(driver.protect(step), step.end, advice.regime, advice.targetSpeed))
      this.stalledAt = motion.position;
    else if (step.point >= 0) this.note(leg.firstIndex + step.point);
    this.runningTime += motion.time - before;
    const arrived = ++this.index === steps.length;
    if (arrived || this.done || motion.speed < AT_REST) options.record?.(motion, step, advice);
    if (arrived && !this.done) this.nextLeg();
  }

  result(): SignalledResult {
    const { times, speeds, runningTime, regimeChanges, stalledAt, passages, overruledAt, motion } = this;
    const net = netEnergy(this.line.scenario.train, motion.tractionWork, motion.regeneratedWork);
    const energies = { wheelEnergy: motion.tractionWork, netEnergy: net };
    return { times, speeds, runningTime, ...energies, regimeChanges, stalledAt, passages, overruledAt };
  }

  /** A train at rest starts once its own block is clear. A moving one enters the line only under a clear aspect. */
  private start(): boolean {
    const { scenario, system, signals } = this.line;
    const { position, speed } = this.motion;
    const own = blockAt(scenario.track, position);
    const last = speed === 0 ? own : own + system.aspects.length - (signals[own + 1]?.position === position ? 1 : 2);
    for (let block = own; block <= Math.min(last, signals.length - 1); block++) if (this.waitFor(block)) return false;
    this.note(0);
    this.started = true;
    return true;
  }

  /** Returns false if the train has to wait. */
  private pass(signal: number): boolean {
    const { motion, line } = this;
    const before = motion.time;
    if (motion.speed < AT_REST && this.waitFor(signal)) {
      this.waited += motion.time - before;
      return false;
    }
    const aspect = aspectAt(line.scenario.track, line.system, this.clearsAt, signal, motion.time);
    const stopped = this.index > 0 && motion.speed < AT_REST;
    if (stopped) this.runningTime += this.waited;
    this.passages.push({ signal, aspect, time: motion.time, wait: this.waited, stopped });
    this.waited = 0;
    return true;
  }

  private waitFor(block: number): boolean {
    const clear = this.clearsAt(block);
    this.waitingFor = clear === Infinity ? block : undefined;
    if (!(clear > this.motion.time)) return false;
    this.motion.time = clear === Infinity ? this.motion.time + POLL : clear;
    return true;
  }

  private note(point: number): void {
    this.times[point] = this.motion.time;
    this.speeds[point] = this.motion.speed;
  }

  private nextLeg(): void {
    const leg = this.line.course.legs[++this.leg]?.leg;
    if (!leg) return;
    const { motion } = this;
    this.index = 0;
    motion.time = departureAfter(leg.origin, motion.time + (this.options.disturbance?.delayBefore?.(this.leg) ?? 0));
    motion.place(leg.start, leg.startSpeed);
  }
}

/** As `driveRun`, under signals whose clearing times are all known. */
export function driveSignalled(
  line: SignalledLine,
  policy: Policy,
  clearsAt: ClearingTimes,
  options: RunOptions = {},
): SignalledResult {
  const run = new SignalledRun(line, policy, clearsAt, options);
  while (!run.done) {
    run.step();
    if (run.waitingFor !== undefined)
      throw new InfeasibleError(`the line beyond ${describePosition(run.motion.position)} never clears`);
  }
  return run.result();
}
