// What a force costs under an efficiency map, for a train that may apply two forces in turn. That cost is convex in the
// force, so it is the greatest of its tangents, which the transcription takes as rows.
import { effortAt, type SpeedCurve } from "../../core/model/drive.js";
import type { Dynamics } from "../../core/model/dynamics.js";
import { interpolate } from "../../core/numerics/interpolation.js";
import { lowerHull } from "../numerics/hull.js";

/** The cost of a metre is at least `rate` times the force, less `relief` at the speed. */
export interface Tangent {
  readonly rate: number;
  readonly relief: SpeedCurve;
}

/** Loads on each side of coasting, speeds, and tangents for each of traction and brake. More change the optimum by under 0.1%. */
const LOADS = 20;
const SPEEDS = 40;
const TANGENTS = 10;

export class MeteredCost {
  private readonly speeds: number[];
  /** By speed, for each load from the full regenerative brake up to full traction: what a metre of it draws. */
  private readonly costs: number[][];
  private readonly loads = Array.from({ length: 2 * LOADS + 1 }, (_, i) => i / LOADS - 1);

  constructor(
    private readonly dynamics: Dynamics,
    topSpeed: number,
  ) {
    this.speeds = Array.from({ length: SPEEDS + 1 }, (_, i) => (topSpeed * i) / SPEEDS);
    this.costs = this.speeds.map((speed) => this.hullAt(speed));
  }

  /** What the supply gives for a metre under a force, which below 0 is that of the regenerative brake. */
  at(speed: number, force: number): number {
    const forces = this.loads.map((load) => this.forceOf(load, speed));
    const full = forces[forces.length - 1];
    const cost = interpolate(forces, this.hullAt(speed), force);
    return force > full ? (cost * force) / full : cost;
  }

  /** Their rates lie closest where most of the drive's work is done: at speed. */
  tangents(pulling: boolean): Tangent[] {
    const slopes = this.speeds.flatMap((speed, row) => {
      const [costs, first] = [this.costs[row], pulling ? LOADS : 0];
      return Array.from({ length: LOADS }, (_, i) => ({
        rate: (costs[first + i + 1] - costs[first + i]) / Math.abs(this.forceOf(pulling ? 1 : -1, speed) / LOADS),
        weight: speed + 1,
      }));
    });
    slopes.sort((a, b) => a.rate - b.rate);
    let total = 0;
    const sums = slopes.map(({ weight }) => {
      total += weight;
      return total;
    });
    const rates = Array.from({ length: TANGENTS }, (_, i) => {
      const share = 0.5 - 0.49 * Math.cos((Math.PI * i) / (TANGENTS - 1));
      return slopes[sums.findIndex((sum) => sum >= share * total)].rate;
    });
    return rates.filter((rate, i) => i === 0 || rate > 1.001 * rates[i - 1]).map((rate) => this.tangent(rate));
  }

  /** Says that friction earns nothing, and nor does braking with more power than the supply takes. */
  floor(powerLimit: number): Tangent {
    const values = this.speeds.map((speed) => {
      const most = powerLimit / Math.max(speed, 1e-9);
      return Math.max(...this.loads.map((load) => -this.at(speed, Math.max(this.forceOf(load, speed), -most))));
    });
    return { rate: 0, relief: { speeds: this.speeds, values } };
  }

  private tangent(rate: number): Tangent {
    const values = this.speeds.map((speed, row) =>
      Math.max(...this.loads.map((load, i) => rate * this.forceOf(load, speed) - this.costs[row][i])),
    );
    return { rate, relief: { speeds: this.speeds, values } };
  }

  private forceOf(load: number, speed: number): number {
    const { tractionEffort, brakeEffort } = this.dynamics;
    return load * Math.max(1, effortAt(load > 0 ? tractionEffort : brakeEffort, speed, 1, 1));
  }

  private hullAt(speed: number): number[] {
    const forces = this.loads.map((load) => this.forceOf(load, speed));
    return lowerHull(
      forces,
      forces.map((force) => this.dynamics.metered(speed, force)),
    );
  }
}
