import { departureAfter } from "../../model/journey.js";
import type { Advice } from "../../model/policy.js";
import { energyRates, netEnergy, regenerationRateOf } from "../../model/scenario.js";
import { KWH } from "../../model/units.js";
import { interpolate } from "../../numerics/interpolation.js";
import { CoarseRun } from "../../run/coarse-run.js";
import type { IndexedLeg } from "../../tables/journey-index.js";
import type { Tables } from "../../tables/tables.js";
import { Situation } from "../estimation/situation.js";
import { RULE } from "../tuning.js";
import type { Pilot } from "./pilot.js";
import { brakeIfDue } from "./protection.js";
import { Schedule } from "./schedule.js";

/** What the tables expect from a state to the end of the journey. */
export interface Values {
  readonly wheelKWhToGo: number;
  readonly netKWhToGo: number;
  /** With the dwells, and its standard deviation. It is Infinity if the train is expected to stall. */
  readonly timeToGoS: number;
  readonly timeToGoSdS: number;
  /** The energy of the tables' objective that one more second to the next stop would save. The method `paper` has none. */
  readonly priceKWhPerS?: number;
}

/** From a state to the end of its leg, in J and s. */
export interface LegValue {
  wheel: number;
  regenerated: number;
  arrival: number;
  arrivalSd: number;
  price?: number;
}

/**
 * The stored values are post-decision: they hold on the frontier. So the advice is followed until the train meets the
 * frontier of its stop, with no window left between, and the value is read there. Tables without values are followed to the stop.
 */
export function sweptValue(
  tables: Tables,
  pilot: Pilot,
  leg: IndexedLeg,
  position: number,
  speed: number,
  time: number,
): LegValue {
  const { journeyIndex, windows, estimator } = pilot;
  const { dynamics, course } = journeyIndex;
  const number = leg.number;
  const paths = tables.plan.learnt?.[number].values;
  const goal = leg.plan.goals[leg.plan.goals.length - 1];
  const [rule, now] = [pilot.newRule(), new Situation(leg)];
  const schedule = goal?.powerForLatest && new Schedule(tables.plan, dynamics, windows, estimator);
  const select = (): Advice => {
    if (brakeIfDue(now, dynamics)) return { regime: "MB", targetSpeed: now.speed };
    rule.decide(now);
    return now;
  };
  const run = new CoarseRun(course, { select });
  const { motion } = run;
  run.resume(number, position, speed, time);
  motion.factors = estimator.factors;
  const value: LegValue = { wheel: 0, regenerated: 0, arrival: Infinity, arrivalSd: 0 };
  for (let first = true; run.leg === number && !run.done; first = false) {
    now.moveTo(run.index, motion.position, motion.speed, motion.time);
    now.stride = now.stage.end - motion.position;
    if (schedule && (first || leg.nextPassing[run.index] === Infinity)) {
      schedule.moveTo(now, run.index, motion.position, motion.speed, motion.time);
      const { speed: target, energy, price } = schedule.onFrontier(goal);
      if (first) {
        schedule.fastestTime(goal, speed);
        value.arrivalSd = schedule.fastestSd;
        value.price = price;
      }
      if (!first && Math.abs(target - motion.speed) < 2 * RULE.leastBand * motion.speed) {
        value.price = price;
        if (paths && energy !== undefined) {
          const regenerated = interpolate(paths.positions, paths.regenerated, motion.position);
          value.regenerated = regenerated;
          value.wheel = energy + regenerationRateOf(tables.scenario.train, tables.objective) * regenerated;
          // What little the train lacks of the frontier's speed is still to be paid for.
          value.wheel += 0.5 * dynamics.inertia * (target * target - motion.speed * motion.speed);
          value.arrival = motion.time + schedule.timeToLatest(goal) + paths.arrivalOffset;
          break;
        }
      }
    }
    run.step();
  }
  if (run.leg > number) value.arrival = motion.time;
  // With time in hand, feedback takes up nearly all the spread of full effort.
  if (paths && value.arrival <= windows.latest[leg.lastPoint]) value.arrivalSd = paths.arrivalSd;
  value.wheel += motion.tractionWork;
  value.regenerated += motion.regeneratedWork;
  return value;
}

/** The swept value with the corrections that whole journeys have taught. */
export function legValue(
  tables: Tables,
  pilot: Pilot,
  leg: IndexedLeg,
  position: number,
  speed: number,
  time: number,
): LegValue {
  const value = sweptValue(tables, pilot, leg, position, speed, time);
  const paths = tables.plan.learnt?.[leg.number].values;
  if (paths) value.wheel = Math.max(0, value.wheel + interpolate(paths.positions, paths.wheelCorrection, position));
  return value;
}

/** The values from a pilot's last fix, for a train that goes on at `leaving`. */
export function valuesOf(tables: Tables, pilot: Pilot, leaving: number): Values {
  const { now, journeyIndex, windows } = pilot;
  const { legs } = journeyIndex;
  const { train, journey } = tables.scenario;
  const first = legValue(tables, pilot, now.leg, now.position, now.speed, leaving);
  let { wheel, regenerated, arrival, arrivalSd } = first;
  for (let i = now.leg.number + 1; i < legs.length && arrival < Infinity; i++) {
    const paths = tables.plan.learnt?.[i].values;
    const departure = departureAfter(journey.points[legs[i - 1].lastPoint], arrival);
    windows.aimFrom(i, departure);
    const value = legValue(tables, pilot, legs[i], legs[i].start, 0, departure);
    wheel += value.wheel + (paths?.dwellCost ?? 0);
    regenerated += value.regenerated;
    // A train that cannot make up its delay hands the spread on.
    arrivalSd =
      value.arrival > windows.latest[legs[i].lastPoint] ? Math.hypot(arrivalSd, value.arrivalSd) : value.arrivalSd;
    arrival = value.arrival;
  }
  return {
    wheelKWhToGo: wheel / KWH,
    netKWhToGo: netEnergy(train, wheel, regenerated) / KWH,
    timeToGoS: arrival - now.time,
    timeToGoSdS: arrivalSd,
    priceKWhPerS: first.price && (first.price * energyRates(train, tables.objective).traction) / KWH,
  };
}
