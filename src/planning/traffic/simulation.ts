import { startTime } from "../../model/journey.js";
import type { Scenario } from "../../model/scenario.js";
import { KWH } from "../../model/units.js";
import { Selector } from "../../onboard/core/selector.js";
import { driveSignalled, type SignalledResult } from "../../run/signalled-run.js";
import { FREE_LINE } from "../../signalling/blocks.js";
import { Draws } from "../../simulation/draws.js";
import { randomStream } from "../../simulation/random.js";
import type { Tables } from "../../tables/tables.js";
import type { SimulationOptions } from "../capacity/simulated.js";
import { type Energies, sum, withPoints } from "../timetable/running.js";
import { envelopesOf } from "./envelopes.js";
import type { Plan } from "./plan.js";
import { Railway, type TripControl } from "./railway.js";

/** Means for one run. */
export interface TrainFigures extends Energies {
  /** At the last point, against the timetable. */
  readonly delayS: number;
  /** The part of it that the train would not have had on an empty line. */
  readonly knockOnDelayS: number;
  /** Stops at a signal where the journey has none. */
  readonly unplannedStops: number;
  /** The share of trips that end within `punctualWithinS` of the timetable, and of those that a signal checks. */
  readonly punctualShare: number;
  readonly checkedShare: number;
  /** The share that stall, or wait behind a stalled train. They count in no mean. */
  readonly stalledShare: number;
}

/** Sums over the trains, and means of their shares. */
export interface TrafficFigures extends TrainFigures {
  readonly trains: readonly (TrainFigures & { readonly name: string })[];
}

export interface TrafficSimulation {
  readonly runs: number;
  readonly punctualWithinS: number;
  /** Each train on the tables of its envelope. */
  readonly together: TrafficFigures;
  /** Each on tables for its own timetable, in the same order of trains and under the same draws. */
  readonly alone: TrafficFigures;
}

const PUNCTUAL_WITHIN = 60;

type Tally = { -readonly [Key in keyof TrainFigures]: number };

/**
 * Runs all trains together under signals, on tables for their envelopes and on tables for their own timetables. The
 * learner must relax windows that cannot be met: a train that is planned alone keeps a timetable that it may have lost.
 */
export async function simulateTraffic(plan: Plan, options: SimulationOptions): Promise<TrafficSimulation> {
  const { uncertainty, learn, runs, seed } = options;
  const { services, adjustment } = plan.traffic;
  const planned = envelopesOf(plan, uncertainty).map(({ scenario }) => scenario);
  const lastOf = ({ journey: { points } }: Scenario): number | undefined => points[points.length - 1].latest;
  const own = services.map(({ scenario, delay }, i): Scenario => {
    const points = [...scenario.journey.points];
    points[0] = { ...points[0], departure: startTime(scenario.journey) + delay };
    points[points.length - 1] = { ...points[points.length - 1], latest: lastOf(scenario) ?? lastOf(planned[i]) };
    return withPoints(scenario, points);
  });
  const variants = [];
  for (const scenarios of [planned, own]) {
    const tables: Tables[] = [];
    for (const scenario of scenarios) tables.push(await learn(scenario));
    // An adjusted timetable is the one that its trains are judged by.
    const dues = (adjustment ? scenarios : own).map((scenario) => lastOf(scenario) as number);
    const tallies = services.map(() => eachKey(() => 0));
    variants.push({ railway: new Railway(plan, scenarios, uncertainty), tables, dues, tallies });
  }
  const [, alone] = variants;
  const { trips } = alone.railway;
  const draws = trips.map(({ train }, i) => ({
    random: randomStream(seed, `traffic/${i}`),
    disturbance: new Draws(uncertainty, own[train].journey),
  }));
  for (let run = 0; run < runs; run++) {
    for (const { disturbance, random } of draws) disturbance.drawRun(random);
    const controlsOf = (tables: readonly Tables[]): TripControl[] =>
      trips.map(({ train }, i) => ({ policy: new Selector(tables[train]), disturbance: draws[i].disturbance }));
    const free = controlsOf(alone.tables).map(({ policy, disturbance }, i) => {
      const { line, turn, train } = trips[i];
      return turn === 0 ? delayOf(driveSignalled(line, policy, FREE_LINE, { disturbance }), alone.dues[train]) : 0;
    });
    for (const { railway, tables, dues, tallies } of variants) {
      railway.run(controlsOf(tables)).forEach((result, i) => {
        const { train, turn } = trips[i];
        if (turn === 0) count(tallies[train], result, dues[train], free[i]);
      });
    }
  }
  const figuresOf = (tallies: readonly Tally[]): TrafficFigures => {
    const trains = tallies.map((tally, i) => ({
      name: services[i].name,
      ...eachKey((key) => tally[key] / (isShare(key) ? runs : Math.max(1, runs - tally.stalledShare))),
    }));
    return { ...eachKey((key) => sum(trains.map((train) => train[key])) / (isShare(key) ? trains.length : 1)), trains };
  };
  const [planFigures, ownFigures] = variants.map(({ tallies }) => figuresOf(tallies));
  return { runs, punctualWithinS: PUNCTUAL_WITHIN, together: planFigures, alone: ownFigures };
}

function delayOf({ times }: SignalledResult, due: number): number {
  return Math.max(0, times[times.length - 1] - due);
}

function count(tally: Tally, result: SignalledResult | undefined, due: number, ownDelay: number): void {
  if (!result) {
    tally.stalledShare++;
    return;
  }
  const delay = delayOf(result, due);
  tally.delayS += delay;
  tally.knockOnDelayS += Math.max(0, delay - ownDelay);
  tally.unplannedStops += result.passages.filter((passage) => passage.stopped).length;
  tally.punctualShare += Number(delay <= PUNCTUAL_WITHIN);
  tally.checkedShare += Number(result.overruledAt !== undefined);
  tally.wheelKWh += result.wheelEnergy / KWH;
  tally.netKWh += result.netEnergy / KWH;
}

function isShare(key: keyof TrainFigures): boolean {
  return key.endsWith("Share");
}

function eachKey(value: (key: keyof TrainFigures) => number): Tally {
  const shares = ["punctualShare", "checkedShare", "stalledShare"] as const;
  const keys = ["delayS", "knockOnDelayS", "unplannedStops", ...shares, "wheelKWh", "netKWh"] as const;
  return Object.fromEntries(keys.map((key) => [key, value(key)])) as Tally;
}
