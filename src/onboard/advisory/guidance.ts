import { kineticOf } from "../../../core/model/kinetic.js";
import { protectionAt } from "../../../core/model/speed-envelope.js";
import type { Situation } from "../../../core/tables/situation.js";
import { InfeasibleError, InputError } from "../../model/errors.js";
import { describePoint, type Leg, legsOf } from "../../model/journey.js";
import type { Scenario } from "../../model/scenario.js";
import { cutStages, type Spacing } from "../../model/stages.js";
import { journeyIndexOf, windowsOf } from "../../tables/journey-index.js";
import { unpackWhole } from "../../tables/packed-legs.js";
import type { Tables } from "../../tables/tables.js";
import { ruleOf, Tracker } from "../selector/tracker.js";
import { INTERIM, RESOLUTION } from "../tuning.js";
import type { Change } from "./change.js";
import { InterimRule, type Unlearnt } from "./interim-rule.js";
import { hasSameLine, limitsBeyond, serves, stillLeads } from "./line-match.js";
import { changed, isOnHold, NO_ORDERS, type Orders } from "./orders.js";
import { withSignalStops } from "./signal-stops.js";
import { runningTimesOf, writeTimes } from "./times.js";

/** A tracker for a scenario, from tables that may have been learnt for an earlier form of it. */
export class Guidance {
  readonly tracker: Tracker;
  /** The scenario with its low adhesion, and a stop at each signal at danger. The tracker counts its timing points. */
  driven: Scenario;
  /** Whether the scenario has changed in a way that the tables were not learnt for. */
  provisional = false;
  private readonly unlearnt: Unlearnt | undefined;

  constructor(
    readonly tables: Tables,
    public scenario: Scenario,
    before?: Tracker,
    public orders: Orders = NO_ORDERS,
  ) {
    // No cycle is then held up by a row, or meets a damaged one.
    unpackWhole(tables);
    const driven = drivenOf(scenario, orders);
    this.driven = driven;
    if (hasSameLine(tables.scenario, driven)) {
      this.tracker = new Tracker(tables, before);
      if (driven === tables.scenario || this.retime(scenario, orders)) return;
    }
    const journeyIndex = journeyIndexOf(tables);
    const slowed = [...limitsBeyond(scenario, tables.scenario), ...orders.adhesion].map(({ position, length }) => ({
      from: position,
      to: position + length + INTERIM.recovery,
    }));
    const leading = new Set(
      journeyIndex.legs.filter(({ number }) =>
        stillLeads(journeyIndex.course.legs[number].leg, tables.scenario, driven),
      ),
    );
    const unlearnt = { journeyIndex, windows: windowsOf(journeyIndex), served: [], slowed, leading };
    this.unlearnt = unlearnt;
    this.tracker = new Tracker(withoutTimingPoints(tables, driven), before, (windows, estimator) => {
      return new InterimRule(ruleOf(tables)(unlearnt.windows, estimator), unlearnt, windows, estimator.factors);
    });
    this.retime(scenario, orders);
  }

  /** Whether the tracker reads the tables of this very line, with no stop for a signal. */
  get learnt(): boolean {
    return this.unlearnt === undefined;
  }

  /** Why the train is to go on standing where it is, if it is. */
  get heldBy(): "signal" | "hold" | "doors" | undefined {
    const { doorsClosed } = this.orders;
    const hold = isOnHold(this.orders, this.tracker.now.leg.start, this.tracker.now.position);
    if (this.holds(this.tracker.now.leg.start) || this.standsAtSignal) return "signal";
    if (!this.tracker.standing) return undefined;
    return hold ? "hold" : doorsClosed ? undefined : "doors";
  }

  /** Whether the train stands a little short of a signal at danger, where it is right not to draw up. */
  get standsAtSignal(): boolean {
    const { now, platform } = this.tracker;
    const atStop = this.scenario.journey.points.some(({ position, stop }) => stop && position === now.leg.end);
    return platform.drawingUp && now.speed <= RESOLUTION && !atStop && this.holds(now.leg.end);
  }

  /** Whether a signal at danger keeps the train from leaving the stop at this position. */
  holds(position: number): boolean {
    return this.orders.signals.some(({ stopAt, danger }) => danger && stopAt === position);
  }

  /**
   * What a change would make of the run, for a train that has come as far as `reached`. Throws an `InputError` for one that
   * makes no sense, and an `InfeasibleError` for a stop that is too near. A signal is never too near.
   */
  check(change: Change, reached: number): [Scenario, Orders] {
    const [scenario, orders] = changed(this.scenario, this.orders, change, reached);
    if (reached > -Infinity) assertCanStop(scenario, this.driven, this.tracker.now);
    return [scenario, orders];
  }

  /** The guidance after a change: this one, if new times are all that it needs. Throws as `check` does. */
  changed(change: Change, reached: number): Guidance {
    return this.following(...this.check(change, reached));
  }

  following(scenario: Scenario, orders: Orders = NO_ORDERS): Guidance {
    if (hasSameLine(this.driven, drivenOf(scenario, orders)) && this.retime(scenario, orders)) return this;
    return new Guidance(this.tables, scenario, this.tracker, orders);
  }

  /** The same run under other tables. Throws an `InputError` if they are for another train, line or journey. */
  adopting(tables: Tables): Guidance {
    assertServes(tables, this.scenario);
    return new Guidance(tables, this.scenario, this.tracker, this.orders);
  }

  /** Returns false if a bound now needs tables that are not there. */
  private retime(scenario: Scenario, orders: Orders): boolean {
    const { tracker, unlearnt } = this;
    Object.assign(this, { scenario, orders, driven: drivenOf(scenario, orders) });
    const { journey } = this.driven;
    tracker.windows.follow(journey.points);
    tracker.windows.shareSlack(runningTimesOf(tracker.journeyIndex));
    const dues = tracker.windows.latest;
    if (!unlearnt) return writeTimes(tracker.windows, tracker.journeyIndex, journey, dues).every(Boolean);
    // A train does not hurry to a signal at danger.
    unlearnt.served = writeTimes(unlearnt.windows, unlearnt.journeyIndex, journey, dues).map(
      (served, i) => served || !scenario.journey.points.some(({ position }) => position === journey.points[i].position),
    );
    this.provisional = !(hasSameLine(this.tables.scenario, scenario) && unlearnt.served.every(Boolean));
    return true;
  }
}

function drivenOf(scenario: Scenario, { signals, adhesion }: Orders): Scenario {
  if (signals.length + adhesion.length === 0) return scenario;
  const track =
    adhesion.length > 0
      ? { ...scenario.track, adhesion: adhesion.concat(scenario.track.adhesion ?? []) }
      : scenario.track;
  return { ...scenario, track, journey: withSignalStops(scenario.journey, signals) };
}

/** Throws an `InputError` for tables of another train, line or journey. */
export function assertServes(tables: Tables, scenario: Scenario): void {
  if (!tables?.plan) throw new InputError("the tables must be those that decodeTables returns");
  if (!serves(tables, scenario)) throw new InputError("these tables were learnt for another train, line or journey");
}

/** Refuses a new stop that the train is too near to make. */
export function assertCanStop(scenario: Scenario, before: Scenario, now: Situation): void {
  const index = scenario.journey.points.findIndex(({ position, stop }) => stop && position >= now.position);
  const stop = scenario.journey.points[index];
  if (!stop || before.journey.points.some((point) => point.stop && point.position === stop.position)) return;
  const origin = { position: now.position, stop: false };
  const leg = { origin, points: [stop], firstIndex: index, start: now.position, end: stop.position, startSpeed: 0 };
  // Limits are left out: a train that is too fast for one may still be able to stop.
  const track = {
    ...scenario.track,
    speedLimits: [{ position: 0, speed: Infinity }],
    restrictions: [],
    supervisedCurves: [],
  };
  const [first] = cutStages({ track, train: { ...scenario.train, topSpeed: 2 * now.speed + 10 } }, leg, () => 100);
  if (!first || kineticOf(now.speed) > protectionAt(first, now.position))
    throw new InfeasibleError(`the train is too near ${describePoint(stop)} to stop there`);
}

/** The stages of a scenario with their protection curve, which is all that a tracker needs beside its rule. */
function withoutTimingPoints(tables: Tables, scenario: Scenario): Tables {
  const legs = legsOf(scenario.journey).map((leg) => {
    const stages = cutStages(scenario, leg, spacingOf(leg));
    // `retime` sets every due time. Infinity here would make the engine recompile all code that has met whole seconds.
    return { stages, floors: new Float64Array(stages.length + 1), due: 0, timingPoints: [] };
  });
  return { ...tables, scenario, plan: { ...tables.plan, legs, learnt: undefined } };
}

function spacingOf({ start, end }: Leg): Spacing {
  const longest = Math.min(100, (end - start) / 50);
  return (position) => Math.min(longest, 0.5 + 0.1 * (end - position), 2 + 0.2 * (position - start));
}
