import type { Advice, Policy } from "../model/policy.js";
import { limitOf, protectionAt, type Stage, withSpeedLimit } from "../model/speed-envelope.js";
import { kineticOf } from "../model/units.js";
import { aspectAt, blockAt, type ClearingTimes } from "../signalling/blocks.js";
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
    const stopping = this.line.stoppingAt(this.authority, step);
    if (this.ceiling >= step.speedLimit) return stopping;
    return withSpeedLimit(stopping, this.ceiling);
  }

  private look(position: number, time: number): void {
    const { signals, scenario, system } = this.line;
    const shown = (signal: number): number => aspectAt(scenario.track, system, this.clearsAt, signal, time);
    const speedAfter = (aspect: number): number => system.aspects[aspect].speed ?? Infinity;
    const next = blockAt(scenario.track, position) + 1;
    if (next !== this.next) {
      const passed = Math.max(1, (next === this.next + 1 ? this.seen : undefined) ?? shown(next - 1));
      // A train that starts between signals is told how far it may go, but has passed no aspect.
      if (!Number.isNaN(this.next)) this.ceiling = speedAfter(passed);
      [this.next, this.seen, this.authority] = [next, undefined, next - 1 + passed];
    }
    if (next === signals.length || position < signals[next].position - system.sightDistance) return;
    this.seen = shown(next);
    this.authority = next + this.seen;
    if (this.seen === 0) return;
    const allowed = speedAfter(this.seen);
    this.ceiling = position === signals[next].position ? allowed : Math.max(this.ceiling, allowed);
  }

  private caution({ regime, targetSpeed }: Advice, position: number, speed: number): Advice | undefined {
    const { line, ceiling } = this;
    const kinetic = kineticOf(speed);
    const step = line.stepAt(position);
    const stopping = line.stoppingAt(this.authority, step);
    const curve = protectionAt(stopping, position);
    const onCurve = stopping !== step && curve < limitOf(step) && kinetic > curve - SAME_STATE;
    if (onCurve || position >= (line.signals[this.authority]?.position ?? Infinity))
      return { regime: "MB", targetSpeed: 0 };
    if (kinetic > kineticOf(ceiling) + SAME_STATE)
      return regime === "MB" && targetSpeed <= ceiling ? undefined : { regime: "MB", targetSpeed: ceiling };
    return regime === "MT" && targetSpeed > ceiling ? { regime, targetSpeed: ceiling } : undefined;
  }
}
