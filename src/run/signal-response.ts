import type { Advice, Policy } from "../model/policy.js";
import { limitOf, protectionAt, type Stage, withSpeedLimit } from "../model/speed-envelope.js";
import { kineticOf } from "../model/units.js";
import { aspectAt, type ClearingTimes } from "../signalling/blocks.js";
import type { SignalledLine } from "./signalled-line.js";

/** States closer than this, in J/kg, are the same. */
const SAME_STATE = 1e-7;

/**
 * The signal response policy of Wang's thesis. It follows another policy, except that it keeps to the speed of the aspect
 * that it has passed, and stays able to stop at the first signal that may be at danger. Make one for each run.
 */
export class SignalResponse implements Policy {
  /** The signal that the train comes to next, and what it showed when last in sight. */
  private next = Number.NaN;
  private seen: number | undefined;
  /** The first signal that may be at danger. */
  private authority = Infinity;
  private ceiling = Infinity;
  /** The index on the line of the step that was last advised for. */
  private index = 0;
  /** Whether the signals overruled the other policy in the last advice. */
  overruled = false;

  constructor(
    private readonly policy: Policy,
    private readonly line: SignalledLine,
    private readonly clearsAt: ClearingTimes,
  ) {}

  select(position: number, speed: number, time: number): Advice {
    this.look(position, time);
    const advice = this.policy.select(position, speed, time);
    const cautious = this.caution(advice, position, speed);
    this.overruled = cautious !== undefined;
    return cautious ?? advice;
  }

  /** The step as train protection supervises it under the aspects seen so far. */
  protect(step: Stage): Stage {
    const stopping = this.line.stoppingAt(this.authority, this.line.indexAt(step.start, this.index));
    if (this.ceiling >= step.speedLimit) return stopping;
    return withSpeedLimit(stopping, this.ceiling);
  }

  private look(position: number, time: number): void {
    const { line } = this;
    const next = line.signalFrom(position, this.next || 0);
    if (next !== this.next) {
      const passed = Math.max(1, (next === this.next + 1 ? this.seen : undefined) ?? this.shown(next - 1, time));
      // A train that starts between signals is told how far it may go, but has passed no aspect.
      if (!Number.isNaN(this.next)) this.ceiling = this.speedAfter(passed);
      [this.next, this.seen, this.authority] = [next, undefined, next - 1 + passed];
    }
    if (position < line.signalAt(next) - line.system.sightDistance) return;
    this.seen = this.shown(next, time);
    this.authority = next + this.seen;
    if (this.seen === 0) return;
    const allowed = this.speedAfter(this.seen);
    this.ceiling = position === line.signalAt(next) ? allowed : Math.max(this.ceiling, allowed);
  }

  private shown(signal: number, time: number): number {
    return aspectAt(this.line.scenario.track, this.line.system, this.clearsAt, signal, time);
  }

  private speedAfter(aspect: number): number {
    return this.line.system.aspects[aspect].speed ?? Infinity;
  }

  private caution({ regime, targetSpeed }: Advice, position: number, speed: number): Advice | undefined {
    const { line, ceiling } = this;
    const kinetic = kineticOf(speed);
    this.index = line.indexAt(position, this.index);
    const step = line.steps[this.index];
    const stopping = line.stoppingAt(this.authority, this.index);
    const curve = protectionAt(stopping, position);
    const onCurve = stopping !== step && curve < limitOf(step) && kinetic > curve - SAME_STATE;
    if (onCurve || position >= line.signalAt(this.authority)) return { regime: "MB", targetSpeed: 0 };
    if (kinetic > kineticOf(ceiling) + SAME_STATE)
      return regime === "MB" && targetSpeed <= ceiling ? undefined : { regime: "MB", targetSpeed: ceiling };
    return regime === "MT" && targetSpeed > ceiling ? { regime, targetSpeed: ceiling } : undefined;
  }
}
