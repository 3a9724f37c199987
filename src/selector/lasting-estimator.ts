import type { Dynamics } from "../model/dynamics.js";
import { protectionAt } from "../model/stages.js";
import { type Factors, factorsOf, QUANTITIES } from "../model/uncertainty.js";
import { kineticOf, speedOf } from "../model/units.js";
import type { Deviations } from "../tables/tables.js";
import type { Situation } from "./driver.js";

const [FORCE, POWER, RESISTANCE] = [0, 1, 2];
const COUNT = 3;
/** A stretch that misses its forecast by more standard deviations was not driven as advised, and teaches nothing. */
const GATE = 4.5;
/** Over a longer gap between calls, the train may have done anything. */
const LONGEST_GAP = 300;
/** Within this share of a change from force to power, or of the cap on acceleration, it is unclear which one binds. */
const UNCLEAR = 0.12;

/**
 * Estimates the deviations that last the whole run, by a Kalman filter on the energy balance. Only coasting and full
 * traction tell anything: a hold hides the forces.
 */
export class LastingEstimator {
  /** The factors to expect from here on. */
  readonly factors: Factors;
  /** Rises whenever the estimate changes. */
  revision = 0;
  private readonly active: boolean;
  private readonly mean: number[];
  private readonly covariance: number[];
  /** Over the stretch being watched: the work that a unit deviation of each quantity would do, and the work unexplained. */
  private readonly leverage = [0.5, 0.5, 0.5].fill(0);
  private surplus = 0;
  private length = 0;

  constructor(
    private readonly deviations: Deviations,
    private readonly dynamics: Dynamics,
  ) {
    const priors = QUANTITIES.map((quantity) => deviations.lasting[quantity]);
    this.active = priors.some(({ sd }) => sd > 0);
    this.mean = priors.map(({ mean }) => mean);
    this.covariance = priors.flatMap(({ sd }, i) => priors.map((_, j) => (i === j ? sd * sd : 0)));
    this.factors = factorsOf({});
    this.publish();
  }

  get resistance(): number {
    return this.mean[RESISTANCE];
  }

  get resistanceSd(): number {
    return Math.sqrt(this.covariance[RESISTANCE * COUNT + RESISTANCE]);
  }

  /** The time lost to weak traction, given the loss for each unit of force and of power. A strong train gets half credit. */
  tractionDelay(forceLoss: number, powerLoss: number): number {
    const { force, power } = this.deviations.lasting;
    const delay = forceLoss * (force.mean - this.mean[FORCE]) + powerLoss * (power.mean - this.mean[POWER]);
    return delay > 0 ? delay : 0.5 * delay;
  }

  tractionSd(forceLoss: number, powerLoss: number): number {
    return Math.sqrt(
      forceLoss ** 2 * this.covariance[FORCE * COUNT + FORCE] + powerLoss ** 2 * this.covariance[POWER * COUNT + POWER],
    );
  }

  /** Takes in the move from the situation `before` to a position in the stage `index` of the same leg. */
  observe(before: Situation, index: number, position: number, speed: number): void {
    if (!this.active) return;
    const { cellLength } = this.deviations;
    const watched = this.watch(before, index, position, speed);
    if (this.length === 0) return;
    if (!watched || Math.floor(position / cellLength) !== Math.floor(before.position / cellLength)) this.update();
  }

  private watch(before: Situation, index: number, position: number, speed: number): boolean {
    const { dynamics, factors, leverage } = this;
    const { leg, stage, regime } = before;
    const distance = position - before.position;
    const powering = regime === "MT" && speed < before.targetSpeed - 1e-3 && stage.powered;
    if (!(distance > 0 && distance < LONGEST_GAP && (powering || regime === "CO"))) return false;
    const after = leg.stages[index];
    const [first, last] = [kineticOf(before.speed), kineticOf(speed)];
    if (last > Math.min(protectionAt(after, position), stage.limitKinetic) - 0.05 || first > after.limitKinetic)
      return false;
    if (index > before.index && (after.tunnelDrag !== stage.tunnelDrag || after.powered !== stage.powered))
      return false;

    const middle = speedOf(0.5 * (first + last));
    const resistance = dynamics.resistance(stage, middle);
    let work = -resistance * factors.resistance * distance;
    if (powering) {
      const traction = dynamics.traction(stage, middle, factors);
      const net = traction * (1 + UNCLEAR) - resistance * factors.resistance - stage.lineForce;
      const ratio = dynamics.powerToForce(middle, factors);
      if (net > dynamics.maxAcceleration * dynamics.inertia || Math.abs(ratio - 1) < UNCLEAR) return false;
      leverage[ratio > 1 ? FORCE : POWER] += (traction * distance) / (ratio > 1 ? factors.force : factors.power);
      work += traction * distance;
    }
    leverage[RESISTANCE] -= resistance * distance;
    const lineWork = leg.lineWorkAt(index, position) - leg.lineWorkAt(before.index, before.position);
    this.surplus += dynamics.inertia * (last - first) + lineWork - work;
    this.length += distance;
    return true;
  }

  private update(): void {
    const { leverage, covariance, mean } = this;
    const { cellLength, local } = this.deviations;
    const gain = QUANTITIES.map((_, i) => leverage.reduce((sum, work, j) => sum + covariance[i * COUNT + j] * work, 0));
    // Pieces of one cell share its draw, so a piece counts only for its share of the cell.
    const spread = QUANTITIES.reduce((sum, name, i) => sum + (leverage[i] * (local[name].sd + 0.002)) ** 2, 0);
    const variance = gain.reduce((sum, value, i) => sum + value * leverage[i], (spread * cellLength) / this.length);
    if (this.surplus ** 2 < GATE ** 2 * variance) {
      QUANTITIES.forEach((name, i) => {
        const prior = this.deviations.lasting[name];
        const estimate = mean[i] + (gain[i] * this.surplus) / variance;
        mean[i] = Math.min(Math.max(estimate, prior.mean - 3 * prior.sd), prior.mean + 3 * prior.sd);
        for (let j = 0; j < COUNT; j++) covariance[i * COUNT + j] -= (gain[i] * gain[j]) / variance;
      });
      this.publish();
    }
    leverage.fill(0);
    this.surplus = 0;
    this.length = 0;
  }

  private publish(): void {
    QUANTITIES.forEach((name, i) => {
      this.factors[name] = 1 + this.deviations.local[name].mean + this.mean[i];
    });
    this.revision++;
  }
}
