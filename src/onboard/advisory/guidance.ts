import { InfeasibleError, InputError } from "../../model/errors.js";
import { describePoint, type Leg, legsOf } from "../../model/journey.js";
import type { Scenario } from "../../model/scenario.js";
import { protectionAt } from "../../model/speed-envelope.js";
import { cutStages, type Spacing } from "../../model/stages.js";
import type { Restriction } from "../../model/track.js";
import { kineticOf } from "../../model/units.js";
import { journeyIndexOf } from "../../tables/journey-index.js";
import type { Tables } from "../../tables/tables.js";
import { Pilot, ruleOf } from "../core/pilot.js";
import { Windows } from "../core/windows.js";
import { InterimRule, type Unlearnt } from "./interim-rule.js";
import { dueTimes, writeTimes } from "./times.js";

/** A train has regained its speed within this many metres of a restriction. */
const RECOVERY = 2000;

/** A pilot for a scenario, from tables that may have been learnt for an earlier form of it. */
export class Guidance {
  readonly pilot: Pilot;
  private readonly unlearnt: Unlearnt | undefined;

  constructor(
    readonly tables: Tables,
    public scenario: Scenario,
    before?: Pilot,
  ) {
    if (hasSameLine(tables.scenario, scenario)) {
      this.pilot = new Pilot(tables, before);
      if (scenario === tables.scenario || this.retime(scenario)) return;
    }
    const journeyIndex = journeyIndexOf(tables);
    const slowed = restrictionsBeyond(scenario, tables.scenario).map(({ position, length }) => ({
      from: position,
      to: position + length + RECOVERY,
    }));
    const unlearnt = { journeyIndex, windows: new Windows(journeyIndex), served: [], slowed };
    this.unlearnt = unlearnt;
    this.pilot = new Pilot(withoutGoals(tables, scenario), before, (windows, estimator) => {
      return new InterimRule(ruleOf(tables)(unlearnt.windows, estimator), unlearnt, windows, estimator.factors);
    });
    this.retime(scenario);
  }

  get provisional(): boolean {
    return this.unlearnt !== undefined;
  }

  /** The guidance after a change: this one, if new times are all that it needs. */
  changedTo(scenario: Scenario): Guidance {
    if (hasSameLine(this.scenario, scenario) && this.retime(scenario)) return this;
    return new Guidance(this.tables, scenario, this.pilot);
  }

  /** Returns false if a bound now needs tables that are not there. */
  private retime(scenario: Scenario): boolean {
    const { pilot, unlearnt } = this;
    const { journey } = scenario;
    const dues = dueTimes(journey, pilot.journeyIndex);
    this.scenario = scenario;
    if (!unlearnt) return writeTimes(pilot.windows, pilot.journeyIndex, journey, dues).every(Boolean);
    journey.points.forEach(({ earliest = -Infinity }, i) => {
      pilot.windows.earliest[i] = earliest;
      pilot.windows.latest[i] = dues[i];
    });
    unlearnt.served = writeTimes(unlearnt.windows, unlearnt.journeyIndex, journey, dues);
    return true;
  }
}

/** Tables can serve a journey of the same train over the same line, if it has all their points and stops. */
export function assertServes({ scenario: learnt }: Tables, { train, track, journey }: Scenario): void {
  const ends = ({ points }: Scenario["journey"]): number[] => [points[0].position, points[points.length - 1].position];
  const line = ({ speedLimits, gradients }: Scenario["track"]): number[] => [
    ...speedLimits.flatMap((row) => [row.position, row.speed]),
    ...gradients.flatMap((row) => [row.position, row.slope]),
  ];
  const fits =
    String([
      learnt.train.vehicle?.name,
      learnt.train.name,
      learnt.train.mass,
      ends(learnt.journey),
      line(learnt.track),
    ]) === String([train.vehicle?.name, train.name, train.mass, ends(journey), line(track)]) &&
    learnt.journey.points.every(({ position, stop }) =>
      journey.points.some((point) => point.position === position && (point.stop || !stop)),
    );
  if (!fits) throw new InputError("these tables were learnt for another train, line or journey");
}

/** Refuses a new stop that the train is too near to make. */
export function assertCanStop(scenario: Scenario, before: Scenario, { now }: Pilot): void {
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

function restrictionsBeyond({ track }: Scenario, { track: other }: Scenario): Restriction[] {
  return (track.restrictions ?? []).filter(
    ({ position, length, speed }) =>
      !other.restrictions?.some((row) => row.position === position && row.length === length && row.speed === speed),
  );
}

function hasSameLine(a: Scenario, b: Scenario): boolean {
  const [first, second] = [a.journey.points, b.journey.points];
  return (
    !a.train.vehicle === !b.train.vehicle &&
    first.length === second.length &&
    first.every(({ position, stop }, i) => position === second[i].position && stop === second[i].stop) &&
    (a.track === b.track || restrictionsBeyond(a, b).length + restrictionsBeyond(b, a).length === 0)
  );
}

/** The stages of a scenario with their protection curve, which is all that a pilot needs beside its rule. */
function withoutGoals(tables: Tables, scenario: Scenario): Tables {
  const legs = legsOf(scenario.journey).map((leg) => {
    const stages = cutStages(scenario, leg, spacingOf(leg));
    return { stages, floors: new Float64Array(stages.length + 1), due: Infinity, goals: [] };
  });
  return { ...tables, scenario, plan: { ...tables.plan, legs } };
}

function spacingOf({ start, end }: Leg): Spacing {
  const longest = Math.min(100, (end - start) / 50);
  return (position) => Math.min(longest, 0.5 + 0.1 * (end - position), 2 + 0.2 * (position - start));
}
