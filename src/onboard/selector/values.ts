import { Schedule } from "../../../core/lookup/schedule.js";
import { interpolate } from "../../../core/numerics/interpolation.js";
import type { IndexedLeg } from "../../../core/tables/journey-tables.js";
import { Situation } from "../../../core/tables/situation.js";
import { RULE } from "../../../core/tuning.js";
import { departureAfter } from "../../model/journey.js";
import type { Advice } from "../../model/policy.js";
import { energyRates, netEnergy, regenerationRateOf } from "../../model/scenario.js";
import { KWH } from "../../model/units.js";
import { FORECAST_TRAIN } from "../../run/plants/ideal.js";
import { Run } from "../../run/run.js";
import type { Tables } from "../../tables/tables.js";
import { brakeIfDue } from "./protection.js";
import type { Tracker } from "./tracker.js";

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
 * @internal The stored values are post-decision: they hold on the frontier. So the advice is followed until the train meets the
 * frontier of its stop, with no window left between, and the value is read there. Tables without values are followed to the stop.
 */
export function sweptValue(
  tables: Tables,
  tracker: Tracker,
  leg: IndexedLeg,
  position: number,
  speed: number,
  time: number,
): LegValue {
  const { journeyIndex, windows, estimator } = tracker;
  const { dynamics, course } = journeyIndex;
  const number = leg.number;
  const paths = tables.plan.learnt?.[number].values;
  const timingPoint = leg.destination();
  const [rule, now] = [tracker.newRule(), new Situation(journeyIndex, number)];
  const frontier = timingPoint?.powerForLatest;
  const schedule = frontier && new Schedule(journeyIndex, windows, estimator);
  const drive = (): Advice => {
    if (brakeIfDue(now, dynamics)) return { regime: "MB", targetSpeed: now.speed };
    rule.decide(now);
    return now;
  };
  const run = new Run(course, { drive }, FORECAST_TRAIN);
  const { motion } = run;
  run.resume(number, position, speed, time);
  motion.factors = estimator.factors;
  const value: LegValue = { wheel: 0, regenerated: 0, arrival: Infinity, arrivalSd: 0 };
  for (let first = true; run.leg === number && !run.done; first = false) {
    now.moveTo(run.index, motion.position, motion.speed, motion.time);
    now.stride = now.stage.end - motion.position;
    if (schedule && (first || leg.nextPassing[run.index] === Infinity)) {
      schedule.moveTo(now, run.index, motion.position, motion.speed, motion.time);
      const target = schedule.onFrontier(timingPoint, frontier);
      const price = frontier.prices && schedule.reader.priceAtTarget(frontier.prices);
      if (first) {
        schedule.fastestTime(timingPoint, speed);
        value.arrivalSd = schedule.fastestSd;
        value.price = price;
      }
      if (!first && Math.abs(target - motion.speed) < 2 * RULE.leastBand * motion.speed) {
        value.price = price;
        if (paths && frontier.energy) {
          const energy = (schedule.reader.atTarget(frontier.energy) + (frontier.energyFloor ?? 0)) * dynamics.inertia;
          const regenerated = interpolate(paths.positions, paths.regenerated, motion.position);
          value.regenerated = regenerated;
          value.wheel = energy + regenerationRateOf(tables.scenario.train, tables.objective) * regenerated;
          // What little the train lacks of the frontier's speed is still to be paid for.
          value.wheel += 0.5 * dynamics.inertia * (target * target - motion.speed * motion.speed);
          value.arrival = motion.time + schedule.timeToLatest(timingPoint) + paths.arrivalOffset;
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

/** @internal The swept value with the corrections that whole journeys have taught. */
export function legValue(
  tables: Tables,
  tracker: Tracker,
  leg: IndexedLeg,
  position: number,
  speed: number,
  time: number,
): LegValue {
  const value = sweptValue(tables, tracker, leg, position, speed, time);
  const paths = tables.plan.learnt?.[leg.number].values;
  if (paths) value.wheel = Math.max(0, value.wheel + interpolate(paths.positions, paths.wheelCorrection, position));
  return value;
}

/** @internal The values from a tracker's last fix, for a train that goes on at `leaving`. */
export function valuesOf(tables: Tables, tracker: Tracker, leaving: number): Values {
  const { now, journeyIndex, windows } = tracker;
  const { legs } = journeyIndex;
  const { train, journey } = tables.scenario;
  const first = legValue(tables, tracker, now.leg, now.position, now.speed, leaving);
  let { wheel, regenerated, arrival, arrivalSd } = first;
  for (let i = now.leg.number + 1; i < legs.length && arrival < Infinity; i++) {
    const paths = tables.plan.learnt?.[i].values;
    const departure = departureAfter(journey.points[legs[i - 1].lastPoint], arrival);
    windows.aimFrom(legs[i], departure);
    const value = legValue(tables, tracker, legs[i], legs[i].start, 0, departure);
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
