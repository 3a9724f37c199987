import { PRESETS } from "../../../src/model/uncertainty.js";
import { Advisor } from "../../../src/onboard/advisory/advisor.js";
import { SimulatedTrain } from "../../../src/run/simulated-train.js";
import { learnt } from "../../support/learnt.js";
import { plainScenario, stop } from "../../support/scenarios.js";

/** A railcar with running resistance, on a level line at 30 m/s. */
export function railcar(points, track = {}) {
  return plainScenario({
    length: points.at(-1).position,
    points,
    track: { speedLimits: [{ position: 0, speed: 30 }], ...track },
    train: { resistance: { r0: 4000, r1: 50, r2: 12 } },
  });
}

/** The fastest run takes about 327 s. */
export const direct = (latest = 420) => railcar([stop(0), stop(8000, { latest })]);

export async function tablesOf(scenario, uncertainty = PRESETS.none, options = {}) {
  return (await learnt(scenario, uncertainty, options)).tables;
}

/** A run in closed loop by the clock. `sense(advisor, motion)` asks for each advice; `log` keeps it with the truth. */
export class Drive {
  log = [];

  constructor(tables, { interval = 1, sense = (advisor, at) => advisor.advise(at.position, at.speed, at.time) } = {}) {
    this.advisor = new Advisor(tables);
    this.train = new SimulatedTrain(tables.scenario);
    this.motion = this.train.motion;
    this.interval = interval;
    this.sense = sense;
  }

  /** Drives up to a position, or to the end, and leaves the advisor with a fix from there. */
  to(position = Infinity) {
    const { motion, train } = this;
    for (;;) {
      this.advice = this.sense(this.advisor, motion);
      this.log.push({ ...this.advice, truth: { ...motion } });
      if (train.arrived || motion.position >= position) return this;
      if (motion.time > 5000) throw new Error(`the train is stuck at ${motion.position} m`);
      train.runUntil(motion.time + Math.min(this.interval, this.advice.wait || Infinity), this.advice);
    }
  }

  /** A change that train protection knows of too. */
  protect(change) {
    const outlook = this.advisor.change(change);
    this.train.protect(this.advisor.driven);
    return outlook;
  }

  timeAt(position) {
    return this.train.passed.get(position);
  }

  /** The log's entries at which the regime changes. */
  get changes() {
    return this.log.filter((entry, i) => i > 0 && entry.regime !== this.log[i - 1].regime);
  }
}

/** The rest of a scenario, from the state of a moving train. */
export function fromState(scenario, { position, speed, time }) {
  const start = { position, stop: false, minSpeed: speed, maxSpeed: speed, departure: time };
  const points = [start, ...scenario.journey.points.filter((point) => point.position > position)];
  return { ...scenario, journey: { ...scenario.journey, points } };
}
