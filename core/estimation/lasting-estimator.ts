import type { Dynamics, Factors, Regime } from "../model/dynamics.js";
import { kineticOf, speedOf } from "../model/kinetic.js";
import { limitOf, protectionAt } from "../model/speed-envelope.js";
import type { Int } from "../subset.js";
import type { Situation } from "../tables/situation.js";
import type { Deviations } from "../tables/tables.js";
import { LASTING, SAME_SPEED, SURE_DEVIATIONS, WARY } from "../tuning.js";

/** The filter's state. The load adds to each of the other three. */
const FORCE = 0;
const POWER = 1;
const RESISTANCE = 2;
const LOAD = 3;
const KINDS = 4;
/** A smaller share of a force is none. */
const RELEASED = 1e-3;

/**
 * Estimates the deviations that last, by a Kalman filter on the energy balance. Only coasting and full traction
 * tell anything: a hold hides the forces.
 */
export class LastingEstimator {
  /** Whether anything lasts: by the uncertainty model, or as the run has shown. Until then only coasts are watched. */
  private active = false;
  /** Set where a person drives, who may not do as advised. What that would explain is then not put down to the train. */
  wary = false;
  /** One more than the stretches that must look true before one is believed again. */
  private doubt = 0;
  /** How far the resistance has been from its forecast of late, in standard deviations beyond the usual. */
  private surprise = 0;
  /** The factors to expect from here on. */
  readonly factors: Factors = { force: 1, power: 1, resistance: 1, mass: 1, headwind: 0 };
  /** The lasting deviation of resistance with that of the load, and how far it may be off. */
  resistance = Number.NaN;
  resistanceSd = Number.NaN;
  /** Rises whenever the estimate changes. */
  revision = 0;
  /** As deviations from the distribution's means. */
  private readonly state = new Float64Array(KINDS);
  private readonly covariance = new Float64Array(KINDS * KINDS);
  private readonly priorSds = new Float64Array(KINDS);
  /** Over the stretch being watched: the work that a unit deviation of each quantity would do, and the work unexplained. */
  private readonly leverage = new Float64Array(KINDS);
  private readonly gain = new Float64Array(KINDS);
  private surplus = 0;
  private length = 0;
  /** The kinetic energy gained over it. */
  private gained = 0;

  constructor(
    private readonly deviations: Deviations,
    private readonly dynamics: Dynamics,
  ) {
    const { priorSds } = this;
    priorSds[FORCE] = deviations.lasting.force.sd;
    priorSds[POWER] = deviations.lasting.power.sd;
    priorSds[RESISTANCE] = deviations.lasting.resistance.sd;
    priorSds[LOAD] = deviations.loadSd;
    for (let i = 0; i < KINDS; i++) {
      this.covariance[i * KINDS + i] = priorSds[i] ** 2;
      this.active ||= priorSds[i] > 0;
    }
    this.publish();
  }

  /** Forgets the load, at a stop. */
  reload(): void {
    for (let i = 0; i < KINDS; i++) this.covariance[i * KINDS + LOAD] = this.covariance[LOAD * KINDS + i] = 0;
    this.covariance[LOAD * KINDS + LOAD] = this.deviations.loadSd ** 2;
    this.state[LOAD] = 0;
    this.startStretch();
    this.publish();
  }

  /** The time lost to weak traction, given the loss for each unit of force and of power. */
  tractionDelay(forceLoss: number, powerLoss: number): number {
    const { state } = this;
    const delay = -forceLoss * (state[FORCE] + state[LOAD]) - powerLoss * (state[POWER] + state[LOAD]);
    return delay > 0 ? delay : LASTING.credit * delay;
  }

  tractionSd(forceLoss: number, powerLoss: number): number {
    const crossed = 2 * forceLoss * powerLoss * this.withLoad(FORCE, POWER);
    return Math.sqrt(
      Math.max(
        0,
        forceLoss ** 2 * this.withLoad(FORCE, FORCE) + powerLoss ** 2 * this.withLoad(POWER, POWER) + crossed,
      ),
    );
  }

  /** Whether `observe` takes any notice of a move under this advice. */
  watches(regime: Regime): boolean {
    return this.active || regime === "CO" || this.length !== 0;
  }

  /** Takes in the move from the situation `before` to a fix in the stage `index` of the same leg, made as advised. */
  observe(before: Situation, index: Int, position: number, speed: number, measuredSd: number): void {
    const { regime } = before;
    if (!this.watches(regime)) return;
    const { leg, stage } = before;
    const sparse = this.wary && position - before.position > WARY.longestInterval * speed;
    const speedSd = sparse ? Math.max(measuredSd, WARY.speedSd) : measuredSd;
    const margin = SAME_SPEED + SURE_DEVIATIONS * speedSd;
    const below = speed < before.targetSpeed - margin - (this.wary ? WARY.belowTarget : 0);
    const powering =
      regime === "MT" && before.share === 1 && below && stage.powered && (stage.forceLimit ?? Infinity) === Infinity;
    const highest = kineticOf(Math.max(speed, before.speed) + margin);
    const free = highest <= Math.min(protectionAt(leg.stages[index], position), limitOf(stage));
    const known = free && ((powering && this.active) || regime === "CO") && Math.min(speed, before.speed) >= margin;
    const watched = known && this.watch(before, index, position, speed, powering ? 1 : 0);
    if (!this.endsStretch(watched, before, position)) return;
    if (this.wary) this.updateWarily(speed, speedSd);
    else this.update(speed, speedSd, true);
  }

  /** As `observe`, for a move made with known shares of full traction and of the full brake. Then a hold tells something too. */
  observeEffort(
    before: Situation,
    index: Int,
    position: number,
    speed: number,
    speedSd: number,
    traction: number,
    brake: number,
  ): void {
    const known = brake < RELEASED && Math.min(speed, before.speed) > 0;
    const watched = known && this.watch(before, index, position, speed, traction);
    // Smoothed speeds follow the advice for a while when the train does not.
    const strays = before.regime === "CO" ? traction >= RELEASED : traction < RELEASED;
    if (this.wary && speedSd > 0 && strays) this.doubt = WARY.doubt;
    if (!this.endsStretch(watched, before, position)) return;
    this.doubt = Math.max(0, this.doubt - 1);
    if (this.doubt > 0) this.startStretch();
    else this.update(speed, Math.max(speedSd, LASTING.leastSpeedSd), true);
  }

  private endsStretch(watched: boolean, before: Situation, position: number): boolean {
    const stretch = Math.min(this.deviations.cellLength, LASTING.stretch);
    return this.length !== 0 && (!watched || Math.floor(position / stretch) !== Math.floor(before.position / stretch));
  }

  /**
   * A person may give any share of the power, so only a coast can show that the model is wrong. It was no coast if no wind
   * could explain it, or if the speed was held.
   */
  private updateWarily(speed: number, speedSd: number): void {
    const { leverage, surplus, gained } = this;
    const coasts = leverage[FORCE] + leverage[POWER] === 0;
    if (coasts) {
      const resistance = this.factors.resistance + surplus / leverage[RESISTANCE];
      const held = Math.abs(gained) < WARY.heldShare * Math.abs(gained - surplus);
      const odd = held || resistance < WARY.leastResistance || resistance > WARY.mostResistance;
      const missed = surplus ** 2 > LASTING.usualMiss ** 2 * this.weigh(speed, speedSd);
      this.doubt = odd && missed ? WARY.doubt : Math.max(0, this.doubt - 1);
    }
    if (coasts && this.doubt > 0) {
      this.surprise = 0;
      this.startStretch();
    } else this.update(speed, speedSd, coasts);
  }

  private watch(before: Situation, index: Int, position: number, speed: number, effort: number): boolean {
    const { dynamics, factors, leverage } = this;
    const { leg, stage } = before;
    const distance = position - before.position;
    if (!(Math.abs(distance) < LASTING.longestMove * LASTING.stretch)) return false;
    const after = leg.stages[index];
    if (after.tunnelDrag !== stage.tunnelDrag || after.powered !== stage.powered) return false;
    if (this.isOwnStretch(stage.start, after.end, effort > RELEASED)) return false;

    const first = kineticOf(before.speed);
    const last = kineticOf(speed);
    const middle = speedOf(0.5 * (first + last));
    const resistance = dynamics.resistance(stage, middle);
    let work = -resistance * factors.resistance * distance;
    if (effort > RELEASED) {
      const traction = effort * dynamics.traction(stage, middle, factors);
      const net = traction * (1 + LASTING.unclear) - resistance * factors.resistance - stage.lineForce;
      const ratio = dynamics.powerToForce(middle, factors);
      if (net > dynamics.maxAcceleration * dynamics.inertia || Math.abs(ratio - 1) < LASTING.unclear) return false;
      leverage[ratio > 1 ? FORCE : POWER] += (traction * distance) / (ratio > 1 ? factors.force : factors.power);
      work += traction * distance;
    }
    leverage[RESISTANCE] -= resistance * distance;
    const lineWork = leg.lineWorkAt(index, position) - leg.lineWorkAt(before.index, before.position);
    this.gained += dynamics.inertia * (last - first);
    this.surplus += dynamics.inertia * (last - first) + lineWork - work;
    this.length += distance;
    return true;
  }

  /** Sets `gain`, and returns the variance of the work that the stretch leaves unexplained. */
  private weigh(speed: number, speedSd: number): number {
    const { leverage, covariance, gain } = this;
    const { cellLength, local } = this.deviations;
    leverage[LOAD] = leverage[FORCE] + leverage[POWER] + leverage[RESISTANCE];
    // Pieces of one cell share its draw, so a piece counts only for its share of the cell.
    const spread =
      (leverage[FORCE] * (local.force.sd + LASTING.modelSd)) ** 2 +
      (leverage[POWER] * (local.power.sd + LASTING.modelSd)) ** 2 +
      (leverage[RESISTANCE] * (local.resistance.sd + LASTING.modelSd)) ** 2;
    let variance = (spread * cellLength) / Math.abs(this.length) + (this.dynamics.inertia * speed * speedSd) ** 2;
    for (let i = 0; i < KINDS && this.active; i++) {
      let sum = 0;
      for (let j = 0; j < KINDS; j++) sum += covariance[i * KINDS + j] * leverage[j];
      gain[i] = sum;
      variance += gain[i] * leverage[i];
    }
    return variance;
  }

  private update(speed: number, speedSd: number, maySurprise: boolean): void {
    const { covariance, state, gain } = this;
    let variance = this.weigh(speed, speedSd);
    if (maySurprise && variance > 0 && this.isSurprised(this.surplus / Math.sqrt(variance))) {
      variance = this.weigh(speed, speedSd);
      this.isSurprised(this.surplus / Math.sqrt(variance));
    }
    if (this.active && this.surplus ** 2 < SURE_DEVIATIONS ** 2 * variance) {
      for (let i = 0; i < KINDS; i++) {
        const range = SURE_DEVIATIONS * this.priorSds[i];
        state[i] = Math.min(Math.max(state[i] + (gain[i] * this.surplus) / variance, -range), range);
        for (let j = 0; j < KINDS; j++) covariance[i * KINDS + j] -= (gain[i] * gain[j]) / variance;
      }
      this.publish();
    }
    this.startStretch();
  }

  /** A cumulative sum test (Page, 1954). When stretch after stretch misses to one side, the model was wrong about the resistance. */
  private isSurprised(miss: number): boolean {
    const capped = Math.min(Math.max(miss, -SURE_DEVIATIONS), SURE_DEVIATIONS);
    const sum = capped * this.surprise < 0 ? capped : this.surprise + capped;
    this.surprise = Math.sign(sum) * Math.max(0, Math.abs(sum) - LASTING.usualMiss);
    if (Math.abs(this.surprise) < SURE_DEVIATIONS) return false;
    this.surprise = 0;
    this.active = true;
    this.priorSds[RESISTANCE] = Math.max(this.priorSds[RESISTANCE], LASTING.surpriseSd);
    this.covariance[RESISTANCE * KINDS + RESISTANCE] += LASTING.surpriseSd ** 2;
    return true;
  }

  /** What a stretch does to the forces ends with it, and must not be taken for something that lasts. */
  private isOwnStretch(start: number, end: number, pulling: boolean): boolean {
    const { slippery } = this.deviations;
    for (let i = 0; i < slippery.length; i++) {
      const stretch = slippery[i];
      if (stretch.from < end && stretch.to > start && (pulling || (stretch.resistance ?? 1) !== 1)) return true;
    }
    return false;
  }

  private startStretch(): void {
    this.leverage.fill(0);
    this.surplus = 0;
    this.length = 0;
    this.gained = 0;
  }

  /** The covariance of two quantities, each with the load added. */
  private withLoad(i: Int, j: Int): number {
    const { covariance } = this;
    return (
      covariance[i * KINDS + j] +
      covariance[i * KINDS + LOAD] +
      covariance[LOAD * KINDS + j] +
      covariance[LOAD * KINDS + LOAD]
    );
  }

  /** Sets the factors from the state. */
  publish(): void {
    const { factors, state } = this;
    const { local, lasting } = this.deviations;
    this.resistance = lasting.resistance.mean + state[RESISTANCE] + state[LOAD];
    this.resistanceSd = Math.sqrt(Math.max(0, this.withLoad(RESISTANCE, RESISTANCE)));
    factors.force = 1 + local.force.mean + lasting.force.mean + state[FORCE] + state[LOAD];
    factors.power = 1 + local.power.mean + lasting.power.mean + state[POWER] + state[LOAD];
    factors.resistance = Math.max(0, 1 + local.resistance.mean + this.resistance);
    this.revision++;
  }
}
