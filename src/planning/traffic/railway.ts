// All trains of a timetable, each under its own policy, obeying the signals that the others set.

import { kineticOf } from "../../../core/model/kinetic.js";
import { InfeasibleError } from "../../model/errors.js";
import { describePlace } from "../../model/posts.js";
import type { Scenario } from "../../model/scenario.js";
import { dynamicsOf } from "../../model/train-dynamics.js";
import type { Uncertainty } from "../../model/uncertainty.js";
import { entry } from "../../numerics/maps.js";
import { rowAt } from "../../numerics/search.js";
import { buildCourse } from "../../run/course.js";
import { minTimePolicy } from "../../run/min-time.js";
import { driveRun } from "../../run/plants/ideal.js";
import { SignalledLine } from "../../run/signalled-line.js";
import { blocksOf, type TrainPath } from "../../signalling/blocking-times.js";
import { systemOf } from "../../signalling/system.js";
import { preferCompiled } from "../../simulation/compiled.js";
import type { Control } from "../../simulation/sampler.js";
import { standingOf, stationAt } from "../capacity/resources.js";
import { Dispatcher, firstPlan } from "../dispatch/dispatcher.js";
import type { Way } from "../dispatch/schedule.js";
import { portionsOf, type Service, turnRoundsOf } from "../timetable/timetable.js";
import { RecordedPath, shiftPath } from "../timetable/train-path.js";
import { type Claim, claimsOf } from "./claims.js";
import { type Jobs, jobsOf } from "./jobs.js";
import { type MovementOptions, Movements, type TripResult } from "./movements.js";
import type { Plan } from "./plan.js";
import type { Traffic } from "./traffic.js";
import type { Need, Trip } from "./trips.js";

export interface RailwayOptions {
  /** For each train, the time on the clock of all at which the clock of its scenario shows 0. */
  readonly offsets?: readonly number[];
  readonly longestStep?: number;
  /** Leaves the platforms that the timetable does not name to a dispatcher. */
  readonly choosesPlatforms?: boolean;
}

/** Moving block is simulated as blocks of this many metres, with as many aspects as a train needs to stop. */
const VIRTUAL_BLOCK = 200;
const WEAKEST_BRAKING = 0.05;

interface Line {
  readonly line: SignalledLine;
  readonly braking: number;
  readonly fastest: TrainPath;
  readonly needs: Map<string, Pick<Trip, "needs" | "choices"> & { readonly all: readonly Need[] }>;
}

export class Railway {
  readonly trips: readonly Trip[];
  private readonly jobs: Jobs;
  private readonly ways: readonly Way[];
  private readonly traffic: Traffic;

  /**
   * `scenarios` are the journeys that the trains are given, and trains may share one. The first plan has them use each
   * resource in the order of `paths`, as far as they can.
   */
  constructor(
    { traffic, paths }: Pick<Plan, "traffic" | "paths">,
    scenarios: readonly Scenario[],
    uncertainty: Uncertainty,
    { offsets = [], longestStep, choosesPlatforms }: RailwayOptions = {},
  ) {
    const { cycle = 0, signalling, services } = traffic;
    const lines = new Map<Scenario, Line>();
    const trains = scenarios.map((scenario, train) => {
      const service = services[train];
      const shared = entry(lines, scenario, () => {
        const { line, braking } = lineOf(traffic, service, scenario, uncertainty, longestStep);
        return { line, braking, fastest: fastestPath(service, line), needs: new Map() };
      });
      // Trains of one pattern differ at most in their platforms.
      const key = JSON.stringify([service.platforms, service.reversed, service.route]);
      const { all, needs, choices } = entry(shared.needs, key, () => {
        const all = needsOf(traffic, service, shared);
        const choices = choosesPlatforms ? choicesOf(traffic, service, shared) : [];
        const optional = new Set(choices.flatMap(({ platforms }) => [...platforms.values()].flat().map(keyOf)));
        return { all, choices, needs: all.filter((need) => !optional.has(keyOf(need))) };
      });
      return { train, service, ...shared, all, needs, choices };
    });
    const turns = traffic.cycle === undefined ? [0] : [-1, 0];
    const trips = turns.flatMap((turn) =>
      // Spelt out, so that all trips have one shape.
      trains.map(({ train, service, line, fastest, needs, choices }) => ({
        train,
        service,
        priority: service.priority,
        line,
        fastest,
        needs,
        choices,
        turn,
        offset: (offsets[train] ?? 0) + turn * cycle,
        planned: shiftPath(paths[train], turn * cycle),
        turnsFrom: undefined as Trip["turnsFrom"],
        portionsFrom: [] as number[],
      })),
    );
    turns.forEach((_, i) => {
      for (const { arriving, departing, gap, later } of turnRoundsOf(traffic)) {
        const trip = (i - Math.round(later / (cycle || 1))) * trains.length + arriving;
        const { clearAt } = standingOf(services[arriving], trains[arriving].all, services[departing], signalling);
        if (trip >= 0) trips[i * trains.length + departing].turnsFrom = { trip, minimum: gap + later, clearAt };
      }
      for (const { arriving, departing } of portionsOf(traffic))
        trips[i * trains.length + departing].portionsFrom.push(i * trains.length + arriving);
    });
    this.traffic = traffic;
    this.trips = trips;
    this.jobs = jobsOf(trips, signalling);
    this.ways = firstPlan(this.jobs.jobs, this.resources.length);
  }

  /** The names of the resources, by their numbers. */
  get resources(): readonly string[] {
    return this.jobs.resources;
  }

  /**
   * Times in a result are on the clock of its scenario. A trip that is held up for ever counts as stalled, and one whose
   * rolling stock never comes has no result.
   */
  run(controls: readonly Control[], options: MovementOptions = {}): (TripResult | undefined)[] {
    const { trips, jobs, traffic } = this;
    return preferCompiled((compile) => {
      const dispatcher = new Dispatcher(jobs.jobs, this.resources.length, this.ways);
      return new Movements(trips, jobs, dispatcher, traffic.signalling, controls, options, compile).finish();
    });
  }
}

const keyOf = ({ resource, entry }: Claim): string => `${resource} ${entry}`;

function needsOf(traffic: Traffic, service: Service, { line, braking }: Line): Need[] {
  const entries = traffic.movingBlock ? [] : blocksOf(service.scenario.track).map(({ entry }) => ({ position: entry }));
  return claimsOf(traffic, service, VIRTUAL_BLOCK).map((claim) => {
    const { entry, claimAt, deceleration } = claim;
    if (!traffic.movingBlock) return { ...claim, signal: rowAt(line.signals, entries[rowAt(entries, entry)].position) };
    // A fixed separation includes the braking distance, which the train now keeps by itself.
    const stopAt = Math.min(entry, claimAt + (deceleration === undefined ? braking : 0));
    const behind = rowAt(line.signals, stopAt);
    return { ...claim, signal: line.signals[behind]?.position < stopAt ? behind + 1 : behind };
  });
}

/** For each platform that is free to be changed, the needs that differ from one platform of its station to another. */
function choicesOf(traffic: Traffic, service: Service, line: Line): Trip["choices"] {
  const { platforms = [] } = service;
  return platforms.flatMap(({ position, name, free }, i) => {
    const station = free ? traffic.stations?.find((each) => each.name === stationAt(service, position)) : undefined;
    if (!station?.platforms) return [];
    const names = [...new Set([name, ...station.platforms])];
    const all = names.map((other) =>
      needsOf(traffic, { ...service, platforms: platforms.with(i, { position, name: other }) }, line),
    );
    const keys = all.map((needs) => new Set(needs.map(keyOf)));
    const own = all.map((needs) => needs.filter((need) => !keys.every((each) => each.has(keyOf(need)))));
    return { position, platforms: new Map(names.map((other, k) => [other, own[k]])) };
  });
}

function fastestPath({ name }: Service, { course, scenario }: SignalledLine): TrainPath {
  const path = new RecordedPath();
  const { stalledAt } = driveRun(course, minTimePolicy(course), { record: path.record });
  if (stalledAt !== undefined)
    throw new InfeasibleError(`${name}: it stalls at ${describePlace(scenario.track, stalledAt)}, even at full effort`);
  return path;
}

function lineOf(
  traffic: Traffic,
  service: Service,
  scenario: Scenario,
  uncertainty: Uncertainty,
  longestStep?: number,
): { line: SignalledLine; braking: number } {
  const { movingBlock, signalling } = traffic;
  const system = systemOf(signalling);
  if (!movingBlock) return { line: new SignalledLine(scenario, system, uncertainty, longestStep), braking: 0 };
  const braking = brakingDistance(scenario);
  const signals = claimsOf(traffic, service, VIRTUAL_BLOCK).map(({ entry }) => ({ position: entry }));
  const track = { ...scenario.track, signals };
  const aspects = Array.from(
    { length: Math.ceil(braking / VIRTUAL_BLOCK) + 3 + 2 * movingBlock.stations.length },
    (_, i) => ({ name: `${i}` }),
  );
  const cab = { ...system, aspects, sightDistance: 2 * VIRTUAL_BLOCK };
  return { line: new SignalledLine({ ...scenario, track }, cab, uncertainty, longestStep), braking };
}

/** From the limit to rest, where that is longest. */
function brakingDistance(scenario: Scenario): number {
  const dynamics = dynamicsOf(scenario.train);
  return buildCourse(scenario, undefined, VIRTUAL_BLOCK)
    .legs.flatMap((leg) => leg.steps)
    .reduce((longest, step) => {
      const rates = [0, step.speedLimit].map((speed) => dynamics.fullDeceleration(step, speed));
      return Math.max(longest, kineticOf(step.speedLimit) / Math.max(WEAKEST_BRAKING, Math.min(...rates)));
    }, 0);
}
