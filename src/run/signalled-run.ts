import { InfeasibleError } from "../model/errors.js";
import type { Advice, Policy } from "../model/policy.js";
import { describePlace } from "../model/posts.js";
import type { Stage } from "../model/speed-envelope.js";
import { aspectAt, blockAt, type ClearingTimes } from "../signalling/blocks.js";
import { AT_REST, Run, type RunOptions, type RunResult } from "./run.js";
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

/**
 * A run that obeys signals. To run several trains together, always step the one whose clock is earliest; `clearsAt` is
 * asked afresh at every step.
 */
export class SignalledRun extends Run {
  private readonly response: SignalResponse;
  private readonly passages: Passage[] = [];
  private started = false;
  private waited = 0;
  /** The signal that the train comes to next. */
  private next = 0;
  private overruledAt: number | undefined;
  /** The block for which the train stands waiting with no end in sight. */
  waitingFor: number | undefined;

  constructor(
    private readonly line: SignalledLine,
    policy: Policy,
    private readonly clearsAt: ClearingTimes,
    options: RunOptions = {},
  ) {
    const response = new SignalResponse(policy, line, clearsAt);
    super(line.course, response, options);
    this.response = response;
    this.times[0] = Infinity;
  }

  /** Moves a few metres, or waits. */
  override step(): void {
    if (this.done || (!this.started && !this.start())) return;
    const { start } = this.steps[this.index];
    this.next = this.line.signalFrom(start, this.next);
    if (this.line.signalAt(this.next) !== start || this.passSignal(this.next)) super.step();
  }

  override result(): SignalledResult {
    return { ...super.result(), passages: this.passages, overruledAt: this.overruledAt };
  }

  protected override travel(step: Stage, end: number, advice: Advice): boolean {
    if (this.response.overruled) this.overruledAt ??= step.start;
    return super.travel(this.response.protect(step), end, advice);
  }

  /** A train at rest starts once its own block is clear. A moving one enters the line only under a clear aspect. */
  private start(): boolean {
    const { scenario, system, signals } = this.line;
    const { position, speed } = this.motion;
    const own = blockAt(scenario.track, position);
    const last = speed === 0 ? own : own + system.aspects.length - (signals[own + 1]?.position === position ? 1 : 2);
    for (let block = own; block <= Math.min(last, signals.length - 1); block++) if (this.waitFor(block)) return false;
    this.pass(0);
    this.started = true;
    return true;
  }

  /** Returns false if the train has to wait. */
  private passSignal(signal: number): boolean {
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
      throw new InfeasibleError(
        `the line beyond ${describePlace(line.scenario.track, run.motion.position)} never clears`,
      );
  }
  return run.result();
}
