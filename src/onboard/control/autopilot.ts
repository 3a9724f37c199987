import { rangeOf } from "../../model/distribution.js";
import type { Regime } from "../../model/dynamics.js";
import { InputError } from "../../model/errors.js";
import { departureAfter, type Journey, startTime } from "../../model/journey.js";
import type { Advice } from "../../model/policy.js";
import { balisesOn, type Vehicle } from "../../model/vehicle.js";
import { intervalAt } from "../../numerics/search.js";
import { PLATFORM_REACH } from "../../run/vehicle-run.js";
import { checkFix, type Pilot } from "../core/pilot.js";
import { BRAKE_GAIN, BRAKE_STRETCH, TRACTION_STRETCH } from "../estimation/motion-filter.js";
import { Situation } from "../estimation/situation.js";
import { VehicleObserver } from "../estimation/vehicle-observer.js";
import { DEGRADED, LONGEST_GAP, REGULATOR } from "../tuning.js";
import { type Preview, Regulator } from "./regulator.js";

/** Why a controller cannot count on its assumptions. */
export type Degradation = "gap" | "position" | "balise" | "brake" | "lag";

/** A controller's answer. It is one object, which the next call overwrites. */
export interface Command {
  /** From -1 to 1: a share of full traction if positive, and of the full brake if negative. */
  effort: number;
  /** The regime that the effort carries out, and its target in m/s. */
  regime: Regime;
  targetSpeed: number;
  /** At a platform, the seconds until the train may leave. */
  wait: number;
  arrived: boolean;
  /** A gap in the fixes, a jump in position, a missed balise, a brake weaker or a lag longer than the vehicle's range. */
  degraded: Degradation | undefined;
}

/** Gives the advice to follow in place of the tables'. */
export type AdviceSource = (preview: Preview, observer: VehicleObserver, time: number) => Advice;

/** The cycle behind a `Controller`: it keeps the leg and the platform, watches the vehicle, and has advice carried out. */
export class Autopilot {
  readonly observer: VehicleObserver;
  readonly regulator: Regulator;
  /** The cycles until the next fix. Only a simulation makes it more than 1. */
  stride = 1;
  private readonly answer: Command = {
    effort: 0.5,
    regime: "MT",
    targetSpeed: 0.5,
    wait: 0.5,
    arrived: false,
    degraded: undefined,
  };
  /** Where the train is, whereas the pilot's situation is the preview. */
  private here: Situation;
  private readonly vehicle: Vehicle;
  private readonly weakestBrake: number;
  private readonly longestStretch: number;
  private balises: Float64Array = new Float64Array(0);
  private nextBalise = 0;
  private missedBalise = false;
  private lastBalise = -Infinity;
  /** The time of the last arrival, and whether the train has moved since. */
  private arrival = -Infinity;
  private underWay = false;
  private upset: "gap" | "position" = "gap";
  private upsetUntil = -Infinity;

  constructor(
    public pilot: Pilot,
    private journey: Journey,
    private readonly source?: AdviceSource,
  ) {
    const { dynamics, course } = pilot.journeyIndex;
    const { vehicle } = course.scenario.train;
    if (!vehicle)
      throw new InputError("these tables are for an ideal train; learn them with --vehicle to drive a real one");
    this.vehicle = vehicle;
    this.observer = new VehicleObserver(vehicle, dynamics, pilot.estimator.factors);
    this.regulator = new Regulator(vehicle, dynamics, pilot.estimator.factors, this.observer);
    this.weakestBrake = 1 + rangeOf(vehicle.brake.force)[0];
    this.longestStretch = 1 + rangeOf(vehicle.timing)[1];
    this.here = new Situation(pilot.now.leg);
    this.use(pilot, journey);
  }

  /** How far the journey is past changing: nowhere before the first fix, and up to its stop for a train at a platform. */
  get reached(): number {
    const { here } = this;
    return Number.isNaN(here.time) ? -Infinity : this.underWay ? here.position : here.leg.start;
  }

  /** Goes on with another pilot of the same run, after a change. */
  use(pilot: Pilot, journey: Journey): void {
    const { legs, legEdges } = pilot.journeyIndex;
    const { here } = this;
    this.pilot = pilot;
    this.journey = journey;
    here.leg = legs[intervalAt(legEdges, Math.min(Math.max(here.position || 0, here.leg.start), here.leg.end - 1e-6))];
    here.moveTo(here.leg.stageAt(here.position, 0), here.position, here.speed, here.time);
    this.balises = Float64Array.from(
      legs.flatMap((leg) => balisesOn(this.vehicle.odometry, leg.start, leg.end, leg.endsAtRest)),
    );
    this.nextBalise = this.balises.filter((balise) => balise <= here.position).length;
    if (this.answer.arrived && here.leg !== legs[legs.length - 1]) this.arrive(this.arrival);
  }

  command(position: number, speed: number, time: number, relocated: boolean): Command {
    const { observer, regulator, answer, here } = this;
    checkFix(position, speed, time, here.time);
    if (Number.isNaN(here.time)) this.start(position, speed, relocated);
    else this.observe(position, speed, time, relocated);
    const index = here.leg.stageAt(observer.position, here.index);
    const { estimator } = this.pilot;
    estimator.observeEffort(here, index, observer, observer.tractionLevel, observer.brakeLevel, 0);
    here.moveTo(index, observer.position, observer.speed, time);
    observer.assess(here.stage);
    this.watch(relocated);
    this.underWay ||= speed > 0;
    answer.wait = this.underWay || answer.arrived ? 0 : Math.max(0, this.departure() - time);
    if (!here.leg.endsAtRest && here.position >= here.leg.end) answer.arrived = true;
    // A departure is taken in the cycle that is nearest to it.
    if (answer.wait > 0.5 * this.vehicle.cycle || (answer.arrived && here.leg.endsAtRest)) return this.stand(speed);
    regulator.look(here.leg, index);
    const advice = this.source ? this.source(regulator.preview, observer, time) : this.decide(regulator.preview, time);
    answer.effort = regulator.follow(here.leg, advice);
    answer.regime = regulator.onCurve ? "MB" : advice.regime;
    answer.targetSpeed = regulator.onCurve ? regulator.curveTarget : advice.targetSpeed;
    return answer;
  }

  /** The tables are those of an ideal train, so they are asked for the one that the vehicle will run with. */
  private decide({ position, speed, horizon }: Preview, time: number): Advice {
    const { leg } = this.here;
    return this.pilot.decideAt(leg, position, speed, time + horizon, speed * this.vehicle.cycle);
  }

  private start(position: number, speed: number, relocated: boolean): void {
    const { here } = this;
    const { legs, legEdges } = this.pilot.journeyIndex;
    this.pilot.assertOnJourney(position, PLATFORM_REACH, PLATFORM_REACH);
    here.leg = legs[intervalAt(legEdges, position + (speed === 0 ? PLATFORM_REACH : 0))];
    here.moveTo(0, Number.NaN, speed, Number.NaN);
    this.underWay = position > here.leg.start + PLATFORM_REACH;
    this.answer.effort = 0;
    this.nextBalise = this.balises.filter((balise) => balise <= position).length;
    this.observer.restart(position, speed, relocated);
  }

  private observe(position: number, speed: number, time: number, relocated: boolean): void {
    const { observer, here, answer, stride } = this;
    const { cycle } = this.vehicle;
    const elapsed = time - here.time;
    const gap = elapsed > DEGRADED.gapCycles * cycle * stride;
    // A controller need not be called during a dwell, after which both forces are 0.
    if (elapsed > LONGEST_GAP || (gap && speed === 0)) observer.restart(position, speed, relocated);
    else {
      if (elapsed > 0)
        observer.advance(here.stage, answer.effort, elapsed, Math.max(1, Math.round(elapsed / cycle)), stride);
      if (!observer.observe(position, speed, relocated, gap)) this.report("position", time, 0);
    }
    if (gap && speed > 0) this.report("gap", time, Math.min(elapsed, LONGEST_GAP));
    if (speed === 0 && this.underWay && observer.position >= here.leg.end - PLATFORM_REACH)
      this.arrive(gap ? here.time : time);
  }

  private report(upset: "gap" | "position", time: number, caution: number): void {
    this.upset = upset;
    this.upsetUntil = time + DEGRADED.memory;
    this.regulator.caution = Math.max(this.regulator.caution, caution);
  }

  private arrive(time: number): void {
    const { here, pilot } = this;
    const { legs } = pilot.journeyIndex;
    const next = legs[here.leg.number + 1];
    this.arrival = time;
    this.underWay = false;
    this.answer.arrived = next === undefined;
    this.regulator.reset();
    if (!next) return;
    here.leg = next;
    here.moveTo(0, Number.NaN, 0, here.time);
    pilot.estimator.reload();
    this.observer.filter.forgetBrake();
  }

  private departure(): number {
    const origin = this.here.leg.leg.firstIndex - 1;
    return origin === 0 ? startTime(this.journey) : departureAfter(this.journey.points[origin], this.arrival);
  }

  private stand(speed: number): Command {
    const { answer, observer } = this;
    const rolling = Math.max(0, -observer.drag) / observer.hold;
    answer.effort = speed > 0 ? -1 : -Math.min(1, REGULATOR.holdingBrake + rolling);
    answer.regime = "MB";
    answer.targetSpeed = 0;
    return answer;
  }

  /** Sets the vehicle beside its description. A brake that has once been too weak is planned for from then on. */
  private watch(relocated: boolean): void {
    const { observer, regulator, here, balises } = this;
    const { filter, odometer } = observer;
    const reach =
      DEGRADED.baliseReach + REGULATOR.doubt * odometer.positionSd(here.position) + here.speed * this.vehicle.cycle;
    if (relocated) {
      this.missedBalise = false;
      this.lastBalise = here.position;
    }
    for (; this.nextBalise < balises.length && balises[this.nextBalise] < here.position - reach; this.nextBalise++)
      if (this.lastBalise < balises[this.nextBalise] - DEGRADED.baliseReach) this.missedBalise = true;
    const strongest = filter.state[BRAKE_GAIN] + REGULATOR.doubt * filter.sd(BRAKE_GAIN);
    if (strongest < this.weakestBrake - DEGRADED.brakeShortfall)
      regulator.brakeShortfall = Math.max(regulator.brakeShortfall, 1 - filter.state[BRAKE_GAIN] / this.weakestBrake);
    const stretch = Math.max(
      filter.state[BRAKE_STRETCH] - filter.sd(BRAKE_STRETCH),
      filter.state[TRACTION_STRETCH] - filter.sd(TRACTION_STRETCH),
    );
    const upset = here.time < this.upsetUntil;
    if (!upset) regulator.caution = 0;
    if (regulator.brakeShortfall > 0) this.answer.degraded = "brake";
    else if (upset) this.answer.degraded = this.upset;
    else if (this.missedBalise) this.answer.degraded = "balise";
    else this.answer.degraded = stretch > this.longestStretch + DEGRADED.timingExcess ? "lag" : undefined;
  }
}
