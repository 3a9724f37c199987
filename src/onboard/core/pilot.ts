import { InputError } from "../../model/errors.js";
import { SHORTEST_STEP } from "../../model/motion.js";
import { brakingCurveAt, slowsDown } from "../../model/speed-envelope.js";
import { speedOf } from "../../model/units.js";
import { intervalAt } from "../../numerics/search.js";
import { type IndexedLeg, type JourneyIndex, journeyIndexOf, LONGEST_STRIDE } from "../../tables/journey-index.js";
import { isPaperMethod, type Tables } from "../../tables/tables.js";
import { FixFilter } from "../estimation/fix-filter.js";
import { LastingEstimator } from "../estimation/lasting-estimator.js";
import { type RegimeRule, Situation } from "../estimation/situation.js";
import { DOUBT, FIXES, LONGEST_GAP, PLATFORM, PROTECTION, RESOLUTION } from "../tuning.js";
import { DriverRule } from "./driver-rule.js";
import { FrontierRule } from "./frontier-rule.js";
import { PaperRule } from "./paper-rule.js";
import { brakeIfDue, keepToNearbyLimits } from "./protection.js";
import { Windows } from "./windows.js";

export type RuleMaker = (windows: Windows, estimator: LastingEstimator) => RegimeRule;

/** The rule that reads the tables of their method. */
export function ruleOf(tables: Tables): RuleMaker {
  const { dynamics } = journeyIndexOf(tables);
  const { vehicle } = tables.scenario.train;
  return (windows, estimator) => {
    const rule = isPaperMethod(tables.method)
      ? new PaperRule(dynamics, windows)
      : new FrontierRule(tables.plan, dynamics, windows, estimator);
    return vehicle?.driver ? new DriverRule(rule, vehicle, dynamics, estimator.factors) : rule;
  };
}

/** The state of one run behind a `Selector`: it takes in a fix, and leaves its advice in `now`. */
export class Pilot {
  readonly journeyIndex: JourneyIndex;
  readonly now: Situation;
  readonly windows: Windows;
  readonly estimator: LastingEstimator;
  readonly fixes: FixFilter;
  readonly rule: RegimeRule;
  /** Whether the advice is to brake for the protection curve. */
  protecting = false;
  /** Whether the last fix was older than the one before it. */
  timeRanBack = false;
  /** When the train came to the stop from which its leg starts, if that was seen. */
  arrival = -Infinity;
  /** The last fix before that: it cannot have arrived any sooner. */
  lastMoving = -Infinity;
  /** Whether it has stood short of its stop, and so approaches at walking pace. */
  drawingUp = false;
  private stoodAt = -Infinity;
  private readonly makeRule: RuleMaker;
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
    if (before && !Number.isNaN(before.now.position)) this.takeOver(before);
  }

  /** A rule for a trial run, with this run's times and what it has learnt of the train. */
  newRule(): RegimeRule {
    return this.makeRule(this.windows, this.estimator);
  }

  private takeOver({ now: before, arrival, lastMoving, drawingUp, stoodAt }: Pilot): void {
    Object.assign(this, { arrival, lastMoving, drawingUp, stoodAt });
    const { legs, legEdges } = this.journeyIndex;
    const leg = legs[intervalAt(legEdges, Math.min(before.position, before.leg.end - 1e-6))];
    const index = leg.stageAt(before.position, 0);
    Object.assign(this.now, before, { leg, index, stage: leg.stages[index] });
  }

  /** Whether the train stands at the stop from which its leg starts. */
  get atPlatform(): boolean {
    const { now, fixes } = this;
    const standing = now.speed <= RESOLUTION || (fixes.noisy && now.speed < PLATFORM.standing);
    return (
      now.leg.leg.origin.stop &&
      standing &&
      now.position - now.leg.start < Math.max(PLATFORM.reach, this.stoodAt - now.leg.start + 1)
    );
  }

  /** The advised target, and no more than the way ahead allows: the braking curve, or walking pace for a train that draws up. */
  get targetSpeed(): number {
    const { stage, position, targetSpeed } = this.now;
    if (!slowsDown(stage)) return targetSpeed;
    const allowed = speedOf(brakingCurveAt(stage, position - DOUBT * this.now.positionSd));
    return Math.min(targetSpeed, allowed, this.drawingUp ? PROTECTION.walkingPace : Infinity);
  }

  /** `effort` is the share of full traction, or less than 0 of the full brake, that has acted since the last fix, if it is known. */
  update(position: number, speed: number, given: number, effort?: number): void {
    const { now, fixes } = this;
    checkFix(position, speed, given, -Infinity);
    // A run may start again from its origin.
    this.timeRanBack = given < now.time && !(speed === 0 && position <= this.journeyIndex.legEdges[0]);
    const time = this.timeRanBack ? now.time : given;
    fixes.take(now, position, speed, time);
    if (
      fixes.noisy ||
      speed <= RESOLUTION ||
      !(position >= now.leg.start && position < now.leg.end) ||
      Number.isNaN(now.time)
    )
      this.findLeg(position, speed, time);
    const index = now.leg.stageAt(fixes.position, now.index);
    if (effort === undefined) this.estimator.observe(now, index, fixes);
    else this.estimator.observeEffort(now, index, fixes, Math.max(effort, 0), Math.max(-effort, 0), fixes.speedSd);
    const travelled = fixes.noisy ? fixes.speed * (time - now.time) : fixes.position - now.position;
    const rapid = fixes.noisy && time - now.time < 0.4 * FIXES.choiceStands;
    now.stride = travelled > 0 ? Math.min(travelled, LONGEST_STRIDE) : SHORTEST_STEP;
    now.moveTo(index, fixes.position, fixes.speed, time);
    now.positionSd = fixes.positionSd;
    now.speedSd = fixes.speedSd;
    this.aim();
    if (rapid) this.decideSteadily();
    else this.decide();
  }

  /** The rule's advice alone, for a state that a controller has worked out and protects itself. */
  decideAt(leg: IndexedLeg, position: number, speed: number, time: number, stride: number): Situation {
    const { now } = this;
    if (leg !== now.leg) this.enter(leg);
    const place = Math.min(Math.max(position, leg.start), leg.end - 1e-6);
    now.moveTo(leg.stageAt(place, now.index), place, Math.max(0, speed), time);
    now.stride = Math.max(stride, FIXES.exactPosition);
    this.aim();
    this.rule.decide(now);
    return now;
  }

  /** Until the train has left the platform, each fix may be its departure. */
  private aim(): void {
    const { now, journeyIndex } = this;
    if (journeyIndex.learnt && now.speed < PLATFORM.standing && now.position < now.leg.start + PLATFORM.reach)
      this.windows.aimFrom(now.leg.number, now.time);
  }

  private enter(leg: IndexedLeg): void {
    const { now } = this;
    now.leg = leg;
    now.index = 0;
    now.position = Number.NaN;
    now.brakingUntil = -Infinity;
    now.advise("MT", Number.NaN);
  }

  /** Protection acts at every fix. */
  private decideSteadily(): void {
    const { now } = this;
    const age = now.time - this.decidedAt;
    const stands = age >= 0 && age < FIXES.choiceStands && !this.protecting && now.targetSpeed > 0;
    this.protecting = brakeIfDue(now, this.journeyIndex.dynamics);
    if (!this.protecting && !stands) {
      now.stride = Math.min(Math.max(now.stride, now.speed * FIXES.choiceStands), LONGEST_STRIDE);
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

  /** Throws an `InputError` for a position more than so many metres before the journey or beyond it. */
  assertOnJourney(position: number, before: number, beyond: number): void {
    const { legs, legEdges } = this.journeyIndex;
    const [start, end] = [legEdges[0], legEdges[legs.length]];
    if (position < start - before || position > end + beyond)
      throw new InputError(`position ${position} m is off the journey, which runs from ${start} to ${end} m`);
  }

  /** A real train never stops on the spot, so a leg ends where the train comes to rest, and not at its mark. */
  private findLeg(position: number, speed: number, time: number): void {
    const { now, fixes } = this;
    const { legs, legEdges } = this.journeyIndex;
    const followed = time - now.time < LONGEST_GAP;
    this.assertOnJourney(position, PLATFORM.reach, followed ? PLATFORM.longestOverrun : PLATFORM.reach);
    // A noisy fix may lie on either side of a stop, and a noisy speed is never quite 0.
    const mayLeave = time >= (now.leg.leg.points[now.leg.leg.points.length - 1].departure ?? -Infinity);
    const standing = fixes.noisy ? fixes.isAtRest(speed, mayLeave ? DOUBT + 1 : 1) : speed <= RESOLUTION;
    const short = fixes.noisy ? fixes.reach : PLATFORM.shortOfStop;
    let leg = legs[intervalAt(legEdges, position)];
    const beyond = position - now.leg.end;
    if (position < now.leg.start && position > now.leg.start - PLATFORM.reach && !Number.isNaN(now.time)) leg = now.leg;
    else if (standing && beyond < 0 && beyond > -short && position - now.leg.start > short)
      leg = legs[intervalAt(legEdges, now.leg.end)];
    else if (!standing && beyond >= 0 && beyond < PLATFORM.longestOverrun && followed) leg = now.leg;
    else if (!standing && Number.isNaN(now.time) && leg !== legs[0] && position < leg.start + PLATFORM.reach) {
      // With nothing else to go by, a train that moves just beyond a stop before it may leave is overrunning it.
      if (time < (leg.leg.origin.departure ?? -Infinity)) leg = legs[legs.indexOf(leg) - 1];
    }
    if (leg !== now.leg) {
      const arrives = standing && leg.start === now.leg.end && !Number.isNaN(now.position);
      const braking =
        now.speed > 0 && now.position < now.leg.end ? (2 * (now.leg.end - now.position)) / now.speed : Infinity;
      this.arrival = arrives ? Math.min(time, now.time + braking) : -Infinity;
      this.lastMoving = arrives ? now.time : -Infinity;
      this.stoodAt = arrives ? position : -Infinity;
      this.drawingUp = false;
      fixes.restart(fixes.noisy && arrives && beyond < fixes.reach ? leg.start : position, speed);
      this.estimator.reload();
      this.enter(leg);
    } else if (!fixes.noisy && standing) {
      const left = leg.end - position;
      if (leg.endsAtRest && left < short && position - leg.start > short) fixes.position = leg.end;
      else if (leg.endsAtRest && left < PLATFORM.reach && position - leg.start > PLATFORM.shortOfStop) {
        this.drawingUp = true;
      }
    }
    fixes.position = Math.min(Math.max(fixes.position, leg.start), leg.end);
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
