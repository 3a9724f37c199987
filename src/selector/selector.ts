import { InputError } from "../model/errors.js";
import type { Advice } from "../model/policy.js";
import { intervalAt } from "../model/search.js";
import type { Tables } from "../tables/tables.js";
import { type Driver, Situation } from "./driver.js";
import { LadderDriver } from "./ladder-driver.js";
import { LastingEstimator } from "./lasting-estimator.js";
import { PaperDriver } from "./paper-driver.js";
import { brakeIfDue } from "./protection.js";
import { type Route, routeOf } from "./route.js";
import { Windows } from "./windows.js";

/** With no earlier call to go by, or after a gap, the next call is expected within these many metres. */
const USUAL_STRIDE = 10;
const LONGEST_STRIDE = 100;

/** Looks up the driving regime. Make one for each run: it remembers its last advice and learns how the train runs. */
export class Selector {
  private readonly route: Route;
  private readonly now: Situation;
  private readonly estimator: LastingEstimator;
  private readonly driver: Driver;

  constructor(tables: Tables) {
    if (!tables?.plan) throw new InputError("a Selector needs the tables that decodeTables returns");
    this.route = routeOf(tables);
    this.now = new Situation(this.route.legs[0]);
    this.estimator = new LastingEstimator(tables.plan.deviations, this.route.dynamics);
    const windows = new Windows(this.route);
    this.driver =
      tables.method === "paper"
        ? new PaperDriver(this.route.dynamics, windows)
        : new LadderDriver(tables.plan, this.route.dynamics, windows, this.estimator);
  }

  /** Position in m, speed in m/s, time in s on the journey's clock. At a stop, the advice is for leaving it. */
  select(position: number, speed: number, time: number): Advice {
    const { now, route } = this;
    if (!(Number.isFinite(position) && Number.isFinite(speed) && Number.isFinite(time) && speed >= 0))
      refuse(position, speed, time);
    const travelled = position - now.position;
    if (!(position >= now.leg.leg.start && position < now.leg.leg.end)) this.enterLeg(position);
    const index = now.leg.stageAt(position, now.index);
    this.estimator.observe(now, index, position, speed);
    now.index = index;
    now.stage = now.leg.stages[index];
    now.position = position;
    now.speed = speed;
    now.time = time;
    now.stride = travelled > 0 ? Math.min(travelled, LONGEST_STRIDE) : USUAL_STRIDE;
    if (!brakeIfDue(now, route.dynamics)) this.driver.decide(now);
    return { regime: now.regime, targetSpeed: now.targetSpeed };
  }

  private enterLeg(position: number): void {
    const { legs, legEdges } = this.route;
    const [start, end] = [legEdges[0], legEdges[legs.length]];
    if (position < start || position > end) {
      throw new InputError(`position ${position} m is off the journey, which runs from ${start} to ${end} m`);
    }
    const leg = legs[intervalAt(legEdges, position)];
    if (leg === this.now.leg) return;
    this.now.leg = leg;
    this.now.index = 0;
    this.now.position = Number.NaN;
    this.now.advise("MT", Number.NaN);
  }
}

function refuse(position: unknown, speed: unknown, time: unknown): never {
  const bad = Object.entries({ position, speed, time }).find(([, value]) => !Number.isFinite(value));
  throw new InputError(
    bad
      ? `${bad[0]} must be a finite number, not ${String(bad[1])}`
      : `speed must not be negative, but is ${speed} m/s`,
  );
}
