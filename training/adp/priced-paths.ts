// A sample path at a fixed price of time. The stored times to go and values are those of such a path, so going back along
// one shows by how much they are wrong, and where. A path with feedback would hide that by changing its price.

import { Schedule } from "../../core/lookup/schedule.js";
import { speedOf } from "../../core/model/kinetic.js";
import type { Motion } from "../../core/model/motion.js";
import { protectionAt, type Stage } from "../../core/model/speed-envelope.js";
import { clamp, intervalAt } from "../../core/numerics/interpolation.js";
import type { IndexedLeg } from "../../core/tables/journey-tables.js";
import { Situation } from "../../core/tables/situation.js";
import type { Frontier, Table } from "../../core/tables/tables.js";
import { RULE } from "../../core/tuning.js";
import { departureAfter, startTime } from "../../src/model/journey.js";
import type { Advice, Policy } from "../../src/model/policy.js";
import { regenerationRateOf } from "../../src/model/scenario.js";
import { entry } from "../../src/numerics/maps.js";
import { adviceOf } from "../../src/onboard/selector/selector.js";
import { Tracker } from "../../src/onboard/selector/tracker.js";
import { sweptValue } from "../../src/onboard/selector/values.js";
import type { Course } from "../../src/run/course.js";
import type { Driver, Fix, Run } from "../../src/run/run.js";
import type { Draws } from "../../src/simulation/draws.js";
import { adviceForDriver } from "../../src/simulation/human-driver.js";
import { Operator } from "../../src/simulation/operator.js";
import { runOf } from "../../src/simulation/trials.js";
import { journeyIndexOf } from "../../src/tables/journey-index.js";
import type { Tables } from "../../src/tables/tables.js";
import { RUN_UP } from "./kernel/nodes.js";

/** By place of one leg, what a path took beyond the tables, in s and J. It is NaN where the train was not on its frontier. */
export interface Misses {
  /** The price of the path, in columns above the usual one. */
  readonly offset: number;
  readonly times: number[];
  readonly energies: number[];
}

/** Corrections are learnt at the start of so many equal parts of a leg. */
export const PLACES = 16;
/** A train within this share of the frontier's speed is on it. */
const ON_FRONTIER = 0.015;

export const frontierOf = (leg: IndexedLeg): Frontier => leg.destination().powerForLatest as Frontier;

export function punctualDepartures(tables: Tables): number[] {
  const { journey } = tables.scenario;
  return journeyIndexOf(tables).legs.map(({ firstPoint }, i, legs) =>
    i === 0 ? startTime(journey) : departureAfter(journey.points[firstPoint - 1], legs[i - 1].plan.due),
  );
}

const usual = new WeakMap<Tables, number[]>();

/** By leg, the column whose price is nearest to that of a punctual train. */
export function usualColumns(tables: Tables): number[] {
  const find = (): number[] => {
    const [tracker, departures] = [new Tracker(tables), punctualDepartures(tables)];
    return tracker.journeyIndex.legs.map((leg, i) => {
      const { price = 0 } = sweptValue(tables, tracker, leg, leg.start, leg.startSpeed, departures[i]);
      const gaps = (frontierOf(leg).prices as number[]).map((each) => Math.abs(each - price));
      return gaps.indexOf(Math.min(...gaps), RUN_UP);
    });
  };
  return entry(usual, tables, find);
}

/** Reads the frontier of each leg in one column, for the train as a tracker has come to know it. */
class FixedPrice {
  readonly now: Situation;
  private readonly schedule: Schedule;

  constructor(
    private readonly tracker: Tracker,
    readonly columns: readonly number[],
  ) {
    const { journeyIndex, windows, estimator } = tracker;
    this.schedule = new Schedule(journeyIndex, windows, estimator);
    this.now = new Situation(journeyIndex, 0);
    windows.earliest.fill(-Infinity);
    windows.latest.fill(Infinity);
  }

  moveTo(number: number, place: number, speed: number): void {
    const { now } = this;
    const leg = now.journey.legs[number];
    const position = clamp(place, leg.start, leg.end);
    now.locate(number, leg.stageAt(position, number === now.legNumber ? now.index : 0));
    this.schedule.moveTo(now, now.index, position, speed, -Infinity);
  }

  read(table: Table): number {
    return this.schedule.reader.inColumn(this.now.leg.destination(), table, this.columns[this.now.legNumber]);
  }

  fastestTime(speed: number): number {
    return this.schedule.fastestTime(this.now.leg.destination(), speed);
  }

  /** The price stays as it is if the time left is always the stored time to go. */
  hold(leg: number, position: number, speed: number, time: number): void {
    this.moveTo(Math.min(leg, intervalAt(this.now.journey.legEdges, position + 1)), position, speed);
    const timeToGo = this.read(frontierOf(this.now.leg).time);
    this.tracker.windows.latest[this.now.leg.lastPoint] = time + timeToGo + RULE.margin * this.schedule.reader.sd;
  }
}

/** Forward along one leg, each place notes the totals that the tables foresee, and the end those that came true. */
class Forecasts {
  private readonly times: number[] = [];
  private readonly energies: number[] = [];
  private arrival = Number.NaN;
  private energy = 0;

  constructor(
    private readonly leg: IndexedLeg,
    private readonly price: FixedPrice,
  ) {}

  note({ position, speed, time, dynamics }: Motion, energy: number, stopping: boolean): void {
    const { leg, price, times } = this;
    this.energy = energy;
    const due = times.length < PLACES && position >= leg.start + ((leg.end - leg.start) * times.length) / PLACES;
    const braking = stopping && speed > 0 && Number.isNaN(this.arrival);
    if (!due && !braking) return;
    price.moveTo(leg.number, position, speed);
    // What the last braking takes beyond the plan is the reserve's to cover.
    if (braking) this.arrival = time + price.fastestTime(speed);
    if (!due) return;
    const { speed: speeds, time: timesToGo, energy: values, energyFloor = 0 } = frontierOf(leg);
    const target = Math.min(price.read(speeds), speedOf(protectionAt(price.now.stage, position)));
    const onFrontier = Math.abs(speed - target) < ON_FRONTIER * target && Number.isNaN(this.arrival);
    const value = price.read(values as Table) + energyFloor + 0.5 * (target * target - speed * speed);
    times.push(onFrontier ? time + price.read(timesToGo) : Number.NaN);
    this.energies.push(onFrontier ? energy + dynamics.inertia * value : Number.NaN);
  }

  misses(arrived: number): Omit<Misses, "offset"> {
    return {
      times: this.times.map((time) => (this.arrival || arrived) - time),
      energies: this.energies.map((energy) => this.energy - energy),
    };
  }
}

/** Drives each leg `offset` columns from its usual one, and without its windows. Returns nothing after a stall. */
export function pricedPath(tables: Tables, course: Course, disturbance: Draws, offset: number): Misses[] {
  const { vehicle } = course.scenario.train;
  const advised = new Tracker(tables);
  const person = vehicle?.driver && adviceForDriver(advised);
  const operator = vehicle && new Operator(tables, course.scenario, person, disturbance);
  const { legs, legEdges } = advised.journeyIndex;
  const columns = usualColumns(tables);
  const price = new FixedPrice(
    operator && !person ? operator.tracker : advised,
    legs.map((leg, i) => clamp(columns[i] + offset, RUN_UP, frontierOf(leg).time.width - 2)),
  );
  if (operator) operator.hastened = true;
  else advised.fixes.exact = true;
  const select: Policy["select"] = (position, speed, time) => {
    price.hold(run.leg, position, speed, time);
    return adviceOf(advised, position, speed, time);
  };
  const driver: Driver | undefined = operator && {
    rest: (most) => operator.rest(most, 0),
    drive(fix: Fix): Advice {
      price.hold(run.leg, fix.position, fix.speed, fix.time);
      return operator.drive(fix);
    },
  };
  const forecasts = legs.map((leg) => new Forecasts(leg, price));
  const rate = regenerationRateOf(course.scenario.train, tables.objective);
  const record = (motion: Motion, step: Stage): void => {
    const number = intervalAt(legEdges, step.start);
    const stopping = person ? advised.now.brakingUntil >= legs[number].end : operator?.brakesToStop === true;
    forecasts[number].note(motion, motion.tractionWork - rate * motion.regeneratedWork, stopping);
  };
  const run: Run = runOf(course, () => driver ?? { select }, { disturbance, record });
  if (run.finish().stalledAt !== undefined) return [];
  return legs.map(({ lastPoint }, i) => ({
    offset: price.columns[i] - columns[i],
    ...forecasts[i].misses(run.times[lastPoint]),
  }));
}
