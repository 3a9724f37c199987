import { InputError } from "../../model/errors.js";
import { intervalAt } from "../../numerics/search.js";
import { type IndexedLeg, type JourneyIndex, journeyIndexOf, LONGEST_STRIDE } from "../../tables/journey-index.js";
import type { Tables } from "../../tables/tables.js";
import { FixFilter } from "../estimation/fix-filter.js";
import { LastingEstimator } from "../estimation/lasting-estimator.js";
import { type RegimeRule, Situation } from "../estimation/situation.js";
import { FrontierRule } from "./frontier-rule.js";
import { PaperRule } from "./paper-rule.js";
import { brakeIfDue, keepToNearbyLimits } from "./protection.js";
import { Windows } from "./windows.js";

/** With no earlier call to go by, the next is expected in this many metres. */
const USUAL_STRIDE = 10;
const SHORTEST_STRIDE = 0.1;
/** Noisy fixes that come closer than this, in seconds, would make the rule chatter, so its choice stands for a while. */
const RAPID_FIXES = 0.4;
const CHOICE_STANDS = 1;

export type RuleMaker = (windows: Windows, estimator: LastingEstimator) => RegimeRule;

/** The rule that reads the tables of their method. */
export function ruleOf(tables: Tables): RuleMaker {
  const { dynamics } = journeyIndexOf(tables);
  return (windows, estimator) =>
    tables.method === "paper"
      ? new PaperRule(dynamics, windows)
      : new FrontierRule(tables.plan, dynamics, windows, estimator);
}

/** The state of one run behind a `Selector`: it takes in a fix, and leaves its advice in `now`. */
export class Pilot {
  readonly journeyIndex: JourneyIndex;
  readonly now: Situation;
  readonly windows: Windows;
  readonly estimator: LastingEstimator;
  readonly fixes: FixFilter;
  /** Whether the advice is to brake for the protection curve. */
  protecting = false;
  private readonly makeRule: RuleMaker;
  private readonly rule: RegimeRule;
  private decidedAt = Number.NaN;

  /** `before` is a pilot of the same train on the same line, whose run this one takes over. */
  constructor(tables: Tables, before?: Pilot, makeRule?: RuleMaker) {
    if (!tables?.plan) throw new InputError("the tables must be those that decodeTables returns");
    this.journeyIndex = journeyIndexOf(tables);
    const { dynamics, legs } = this.journeyIndex;
    this.now = new Situation(legs[0]);
    this.windows = new Windows(this.journeyIndex);
    this.estimator = before?.estimator ?? new LastingEstimator(tables.plan.deviations, dynamics);
    this.fixes = before?.fixes ?? new FixFilter(dynamics, this.estimator.factors);
    this.makeRule = makeRule ?? ruleOf(tables);
    this.rule = this.newRule();
    if (before && !Number.isNaN(before.now.position)) this.takeOver(before.now);
  }

  /** A rule for a trial run, with this run's times and what it has learnt of the train. */
  newRule(): RegimeRule {
    return this.makeRule(this.windows, this.estimator);
  }

  private takeOver(before: Situation): void {
    const { legs, legEdges } = this.journeyIndex;
    const leg = legs[intervalAt(legEdges, Math.min(before.position, before.leg.end - 1e-6))];
    const index = leg.stageAt(before.position, 0);
    Object.assign(this.now, before, { leg, index, stage: leg.stages[index] });
  }

  update(position: number, speed: number, time: number): void {
    const { now, fixes } = this;
    checkFix(position, speed, time, -Infinity);
    fixes.take(now, position, speed, time);
    if (fixes.noisy || !(position >= now.leg.start && position < now.leg.end)) this.findLeg(position, speed, time);
    const index = now.leg.stageAt(fixes.position, now.index);
    if (this.estimator.active) this.estimator.observe(now, index, fixes);
    const travelled = fixes.noisy ? fixes.speed * (time - now.time) : fixes.position - now.position;
    const rapid = fixes.noisy && time - now.time < RAPID_FIXES;
    now.stride = travelled > 0 ? Math.min(travelled, LONGEST_STRIDE) : USUAL_STRIDE;
    now.moveTo(index, fixes.position, fixes.speed, time);
    now.positionSd = fixes.positionSd;
    now.speedSd = fixes.speedSd;
    if (rapid) this.decideSteadily();
    else this.decide();
  }

  /** The rule's advice alone, for a state that a controller has worked out and protects itself. */
  decideAt(leg: IndexedLeg, position: number, speed: number, time: number, stride: number): Situation {
    const { now } = this;
    if (leg !== now.leg) this.enter(leg);
    const place = Math.min(Math.max(position, leg.start), leg.end - 1e-6);
    now.moveTo(leg.stageAt(place, now.index), place, Math.max(0, speed), time);
    now.stride = Math.max(stride, SHORTEST_STRIDE);
    this.rule.decide(now);
    return now;
  }

  private enter(leg: IndexedLeg): void {
    const { now } = this;
    now.leg = leg;
    now.index = 0;
    now.position = Number.NaN;
    now.advise("MT", Number.NaN);
  }

  /** Protection acts at every fix. */
  private decideSteadily(): void {
    const { now } = this;
    const age = now.time - this.decidedAt;
    const stands = age >= 0 && age < CHOICE_STANDS && !this.protecting && now.targetSpeed > 0;
    this.protecting = brakeIfDue(now, this.journeyIndex.dynamics);
    if (!this.protecting && !stands) {
      now.stride = Math.min(Math.max(now.stride, now.speed * CHOICE_STANDS), LONGEST_STRIDE);
      this.rule.decide(now);
      this.decidedAt = now.time;
    }
    now.targetSpeed = Math.min(now.targetSpeed, now.stage.speedLimit);
    keepToNearbyLimits(now);
  }

  /** Advises for the last fix, as is needed again when the times have changed. */
  decide(): void {
    const { now } = this;
    this.protecting = brakeIfDue(now, this.journeyIndex.dynamics);
    if (!this.protecting) this.rule.decide(now);
    if (this.fixes.noisy) keepToNearbyLimits(now);
  }

  private findLeg(position: number, speed: number, time: number): void {
    const { now, fixes } = this;
    const { legs, legEdges } = this.journeyIndex;
    const start = legEdges[0];
    const end = legEdges[legs.length];
    if (position < start || position > end) {
      throw new InputError(`position ${position} m is off the journey, which runs from ${start} to ${end} m`);
    }
    // A noisy fix may lie on either side of a stop, so there the leg changes when the train stands.
    const near = position > now.leg.start - fixes.reach && position < now.leg.end + fixes.reach;
    const mayLeave = time >= (now.leg.leg.points.at(-1)?.departure ?? -Infinity);
    const arrived = position > now.leg.end - fixes.reach && fixes.isAtRest(speed, mayLeave ? 5 : 1);
    const leg =
      fixes.noisy && near && !arrived
        ? now.leg
        : legs[intervalAt(legEdges, fixes.noisy && near ? now.leg.end : position)];
    if (leg !== now.leg) {
      fixes.restart(fixes.noisy && near ? leg.start : position, speed);
      this.estimator.reload();
      this.enter(leg);
    }
    if (fixes.noisy) fixes.position = Math.min(Math.max(fixes.position, leg.start), leg.end);
  }
}

/** Throws an `InputError` for a fix that is not a number, or that is older than the fix at `before`. */
export function checkFix(position: number, speed: number, time: number, before: number): void {
  if (!(Number.isFinite(position) && Number.isFinite(speed) && Number.isFinite(time) && speed >= 0) || time < before)
    refuse(position, speed, time, before);
}

function refuse(position: number, speed: number, time: number, before: number): never {
  const bad = Object.entries({ position, speed, time }).find(([, value]) => !Number.isFinite(value));
  if (bad) throw new InputError(`${bad[0]} must be a finite number, not ${String(bad[1])}`);
  if (speed < 0) throw new InputError(`speed must not be negative, but is ${speed} m/s`);
  throw new InputError(`time must not run backwards, but ${time} s follows ${before} s`);
}
