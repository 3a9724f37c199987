import type { VehicleModel } from "../model/vehicle-model.js";
import type { Int } from "../subset.js";
import { MOTION_FILTER as TUNING } from "../tuning.js";

/** The filter's state. The bias is an acceleration; the last four multiply what the vehicle's description says. */
export const POSITION = 0;
export const SPEED = 1;
export const BIAS = 2;
export const TRACTION_GAIN = 3;
export const BRAKE_GAIN = 4;
export const TRACTION_STRETCH = 5;
export const BRAKE_STRETCH = 6;
const PARTS = 7;

/** What the model expects in one cycle, in m/s²: each force, and what it loses for each unit by which its actuator is slower. */
export interface Expectation {
  traction: number;
  brake: number;
  drag: number;
  tractionLag: number;
  brakeLag: number;
}

/** An extended Kalman filter on a vehicle's motion, and on how strongly and how late its traction and brake act. */
export class MotionFilter {
  readonly state = new Float64Array(PARTS);
  /** Whether fixes move the estimates of how strongly and how late the forces act. */
  learns = true;
  private readonly covariance = new Float64Array(PARTS * PARTS);
  private readonly work = new Float64Array(PARTS);
  private readonly slopes = new Float64Array(PARTS);
  private readonly speedVariance: number;
  private readonly timingSd: number;
  private readonly brakeMean: number;
  private readonly brakeSd: number;

  constructor(vehicle: VehicleModel) {
    const force = vehicle.brakeForce;
    const stretch = vehicle.timing;
    this.speedVariance = vehicle.speedSd ** 2 + TUNING.speedSd ** 2;
    this.timingSd = Math.max(stretch.sd, TUNING.leastTimingSd);
    this.brakeMean = 1 + force.mean;
    this.brakeSd = Math.max(force.sd, TUNING.leastBrakeSd);
    this.forget(BIAS, 0, TUNING.biasSd);
    this.forget(TRACTION_GAIN, 1, TUNING.tractionSd);
    this.forget(TRACTION_STRETCH, 1 + stretch.mean, this.timingSd);
    this.forget(BRAKE_STRETCH, 1 + stretch.mean, this.timingSd);
    this.forgetBrake();
  }

  sd(part: Int): number {
    return Math.sqrt(Math.max(0, this.covariance[part * PARTS + part]));
  }

  /** Starts again from a fix. */
  place(position: number, speed: number): void {
    this.forget(POSITION, position, TUNING.positionSd);
    this.forget(SPEED, speed, speed > 0 ? Math.sqrt(this.speedVariance) : 0);
  }

  /** The brake's strength is new on each leg. */
  forgetBrake(): void {
    this.forget(BRAKE_GAIN, this.brakeMean, this.brakeSd);
  }

  /** The brake may have only this share of its strength, or all of it. */
  suspectBrake(share: number): void {
    this.forget(BRAKE_GAIN, 0.5 * (1 + share) * this.brakeMean, this.brakeSd + 0.5 * (1 - share));
  }

  private forget(part: Int, value: number, sd: number): void {
    const { covariance } = this;
    for (let i = 0; i < PARTS; i++) covariance[i * PARTS + part] = covariance[part * PARTS + i] = 0;
    covariance[part * PARTS + part] = sd * sd;
    this.state[part] = value;
  }

  predict(expected: Expectation, interval: number): void {
    const { state, covariance, slopes, work } = this;
    const acceleration =
      state[TRACTION_GAIN] * expected.traction - state[BRAKE_GAIN] * expected.brake - expected.drag + state[BIAS];
    const reached = Math.max(0, state[SPEED] + acceleration * interval);
    state[POSITION] += 0.5 * (state[SPEED] + reached) * interval;
    state[SPEED] = reached;
    slopes[BIAS] = 1;
    slopes[TRACTION_GAIN] = expected.traction;
    slopes[BRAKE_GAIN] = -expected.brake;
    slopes[TRACTION_STRETCH] = -expected.tractionLag;
    slopes[BRAKE_STRETCH] = expected.brakeLag;
    // Only position and speed move, so the transition changes two rows and two columns of the covariance.
    let variance = 0;
    for (let j = 0; j < PARTS; j++) {
      let sum = 0;
      for (let i = BIAS; i < PARTS; i++) sum += slopes[i] * covariance[i * PARTS + j];
      work[j] = sum * interval;
      variance += work[j] * slopes[j] * interval;
    }
    const pp = covariance[0];
    const ps = covariance[1];
    const ss = covariance[PARTS + 1];
    const half = 0.5 * interval;
    for (let j = BIAS; j < PARTS; j++) {
      covariance[j * PARTS] = covariance[j] += interval * covariance[PARTS + j] + half * work[j];
      covariance[j * PARTS + 1] = covariance[PARTS + j] += work[j];
    }
    // While a force changes, the model of its timing is only roughly right.
    const misfit = TUNING.misfit * this.timingSd * (Math.abs(expected.tractionLag) + Math.abs(expected.brakeLag));
    variance += (TUNING.speedDrift ** 2 + misfit * misfit) * interval;
    const crossed = work[POSITION] + interval * work[SPEED];
    covariance[0] = pp + interval * (2 * ps + interval * ss) + 2 * half * crossed + half * half * variance;
    covariance[1] = covariance[PARTS] = ps + interval * ss + crossed + half * (work[SPEED] + variance);
    covariance[PARTS + 1] = ss + 2 * work[SPEED] + variance;
    covariance[BIAS * PARTS + BIAS] += TUNING.biasDrift ** 2 * interval;
    if (expected.traction > 0)
      covariance[TRACTION_GAIN * PARTS + TRACTION_GAIN] += (TUNING.tractionDrift * expected.traction) ** 2 * interval;
    if (expected.brake > 0)
      covariance[BRAKE_GAIN * PARTS + BRAKE_GAIN] += (TUNING.brakeDrift * expected.brake) ** 2 * interval;
  }

  correct(position: number, speed: number): void {
    const { state } = this;
    this.measure(POSITION, position, TUNING.positionSd ** 2);
    this.measure(SPEED, speed, this.speedVariance);
    state[SPEED] = Math.max(0, state[SPEED]);
    for (let i = TRACTION_GAIN; i < PARTS; i++)
      state[i] = Math.min(Math.max(state[i], TUNING.leastFactor), TUNING.mostFactor);
  }

  private measure(part: Int, value: number, noise: number): void {
    const { state, covariance, work } = this;
    const weight = 1 / (covariance[part * PARTS + part] + noise);
    const miss = value - state[part];
    for (let i = 0; i < PARTS; i++) work[i] = covariance[part * PARTS + i];
    const parts: Int = this.learns ? PARTS : TRACTION_GAIN;
    for (let i = 0; i < parts; i++) {
      const gain = work[i] * weight;
      state[i] += gain * miss;
      for (let j = i; j < PARTS; j++) covariance[j * PARTS + i] = covariance[i * PARTS + j] -= gain * work[j];
    }
  }
}
