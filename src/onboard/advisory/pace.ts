import type { Dynamics, Factors } from "../../../core/model/dynamics.js";
import { kineticOf, speedOf } from "../../../core/model/kinetic.js";
import { Motion } from "../../../core/model/motion.js";
import type { IndexedLeg } from "../../../core/tables/journey-tables.js";
import type { Situation } from "../../../core/tables/situation.js";
import { NOMINAL } from "../../model/uncertainty.js";
import { entry } from "../../numerics/maps.js";

const CRAWL = 1;
const WEAKEST_ACCELERATION = 0.02;
const paces = new WeakMap<IndexedLeg, Pace>();

export function paceOf(leg: IndexedLeg, dynamics: Dynamics): Pace {
  return entry(paces, leg, () => new Pace(leg, dynamics));
}

/** The nominal train's fastest run over a leg: the yardstick where there is no table. */
export class Pace {
  /** The running time from the start to each of the leg's timing points. */
  readonly pointTimes: number[] = [];
  private readonly times: number[] = [0];
  private readonly kinetics: number[];
  /** The boundary at which the braking for the stop begins. */
  private readonly braking: number;

  constructor(
    private readonly leg: IndexedLeg,
    private readonly dynamics: Dynamics,
  ) {
    const motion = new Motion(dynamics, NOMINAL);
    motion.place(leg.start, leg.startSpeed);
    this.kinetics = [motion.kinetic];
    for (const stage of leg.stages) {
      if (!motion.cross(stage, "MT", stage.speedLimit)) {
        // A stall is for the forecast to report. The yardstick only has to stay finite.
        motion.time += (stage.end - motion.position) / CRAWL;
        motion.place(stage.end, CRAWL);
      }
      this.times.push(motion.time);
      this.kinetics.push(motion.kinetic);
      if (stage.point >= 0) this.pointTimes.push(motion.time);
    }
    let braking = leg.stages.length;
    if (motion.speed < CRAWL) while (braking > 0 && this.kinetics[braking - 1] > this.kinetics[braking]) braking--;
    this.braking = braking;
  }

  private brakingTimeFor(point: number): number {
    const { times } = this;
    return point === this.pointTimes.length - 1 ? times[times.length - 1] - times[this.braking] : 0;
  }

  /** The speed that reaches a point in `time`, as one share of the fastest run's speeds, with full braking for a stop. */
  speedFor(point: number, now: Situation, time: number): number {
    const { leg, braking } = this;
    const { position, index } = now;
    let speed = Math.max(this.speedAt(position, index), this.speedAt(position + now.stride, index));
    let running = this.timeTo(point, now);
    // Against running on at speed, the braking costs this much, in proportion to the speed.
    let loss = this.brakingTimeFor(point);
    if (loss > 0) {
      const approach = speedOf(this.kinetics[braking]);
      loss -= (leg.end - leg.edges[braking]) / approach;
      running -= loss;
      if (index >= braking) [speed, running] = [approach, (leg.end - position) / approach];
    }
    const root = time * time - 4 * loss * running;
    return time > 0 && root > 0 ? (2 * speed * running) / (time + Math.sqrt(root)) : Infinity;
  }

  private speedAt(position: number, hint: number): number {
    const index = this.leg.stageAt(position, hint);
    const { start, length } = this.leg.stages[index];
    const share = Math.min(1, (position - start) / length);
    return speedOf(this.kinetics[index] + share * (this.kinetics[index + 1] - this.kinetics[index]));
  }

  /** The fastest run's time from where the train is to one of the leg's points. */
  timeTo(point: number, { index, position, stage }: Situation): number {
    const speeds = this.speedAt(position, index) + speedOf(this.kinetics[index + 1]);
    const rest = position < stage.end ? (2 * (stage.end - position)) / speeds : 0;
    return this.pointTimes[point] - this.times[index + 1] + rest;
  }

  /** The time that the train loses against the fastest run in getting up to its speed, within `distance`. */
  catchingUp({ index, position, stage, speed }: Situation, distance: number, factors: Factors): number {
    const wanted = this.speedAt(position, index);
    if (speed >= wanted) return 0;
    const rate = Math.max(this.dynamics.fullAcceleration(stage, (speed + wanted) / 2, factors), WEAKEST_ACCELERATION);
    const length = Math.min(distance, (kineticOf(wanted) - kineticOf(speed)) / rate);
    return (speedOf(kineticOf(speed) + rate * length) - speed) / rate - length / wanted;
  }
}
