// All trains of a plan on one line, each under its own policy, obeying the signals that the others set.
import { Dynamics } from "../../model/dynamics.js";
import type { Policy } from "../../model/policy.js";
import type { Scenario } from "../../model/scenario.js";
import type { Uncertainty } from "../../model/uncertainty.js";
import { kineticOf } from "../../model/units.js";
import { blend, shareOf } from "../../numerics/interpolation.js";
import { rowAt } from "../../numerics/search.js";
import { buildCourse } from "../../run/course.js";
import type { Disturbance } from "../../run/run.js";
import { SignalledLine } from "../../run/signalled-line.js";
import { type SignalledResult, SignalledRun } from "../../run/signalled-run.js";
import { blockingMargins } from "../../signalling/blocking-times.js";
import { systemOf } from "../../signalling/system.js";
import { type CellUse, cellUses } from "./cells.js";
import type { Plan } from "./plan.js";

/** What drives one trip, and what disturbs it. */
export interface TripControl {
  readonly policy: Policy;
  readonly disturbance: Disturbance;
}

/** One run of a train. With a cycle, each train has several. */
export interface Trip {
  readonly train: number;
  /** The cycle: 0 for the plan's own, and -1 for the one before, whose delays carry over. */
  readonly turn: number;
  readonly line: SignalledLine;
  readonly uses: readonly CellUse[];
  /** For each block, from the one before the first signal: the trips that must have cleared one of their uses first. */
  readonly awaits: (readonly [trip: number, use: number])[][];
}

/** Moving block is simulated as blocks of this many metres, with as many aspects as a train needs to stop. */
const VIRTUAL_BLOCK = 200;
const WEAKEST_BRAKING = 0.05;
/** A train may run this many seconds ahead of the others before they are stepped. */
const TIME_SLICE = 0.5;

export class Railway {
  readonly trips: readonly Trip[];

  /** `scenarios` are the journeys that the trains are given. They use each track in the order of the plan. */
  constructor(
    private readonly plan: Plan,
    scenarios: readonly Scenario[],
    uncertainty: Uncertainty,
  ) {
    const { traffic, paths } = plan;
    const { cycle, movingBlock } = traffic;
    const system = systemOf(traffic.signalling);
    const trains = scenarios.map((scenario, train) => {
      const uses = cellUses(traffic, traffic.services[train], VIRTUAL_BLOCK);
      if (!movingBlock) return { train, uses, line: new SignalledLine(scenario, system, uncertainty), braking: 0 };
      const braking = brakingDistance(scenario);
      const track = { ...scenario.track, signals: uses.map(({ entry }) => ({ position: entry })) };
      const aspects = Array.from(
        { length: Math.ceil(braking / VIRTUAL_BLOCK) + 3 + 2 * movingBlock.stations.length },
        (_, i) => ({ name: `${i}` }),
      );
      const cab = { ...system, aspects, sightDistance: 2 * VIRTUAL_BLOCK };
      return { train, uses, line: new SignalledLine({ ...scenario, track }, cab, uncertainty), braking };
    });
    const turns = cycle === undefined ? [0] : [-1, 0];
    const trips = turns.flatMap((turn) => trains.map((each) => ({ ...each, turn, awaits: [] as Trip["awaits"] })));
    const queues = new Map<string, { trip: number; use: number; time: number }[]>();
    trips.forEach(({ train, turn, uses }, trip) => {
      const { points } = scenarios[train].journey;
      uses.forEach(({ cell, track, entry }, use) => {
        const time = paths[train].departureAt(Math.max(entry, points[0].position)) + turn * (cycle ?? 0);
        queues.set(`${cell} ${track}`, [...(queues.get(`${cell} ${track}`) ?? []), { trip, use, time }]);
      });
    });
    for (const queue of queues.values()) {
      queue.sort((a, b) => a.time - b.time);
      queue.slice(1).forEach(({ trip, use }, before) => {
        const { line, uses, awaits, braking } = trips[trip];
        const { entry, claimAt, deceleration } = uses[use];
        // A fixed separation includes the braking distance, which the train now keeps by itself.
        const stopAt = movingBlock ? Math.min(entry, claimAt + (deceleration === undefined ? braking : 0)) : entry;
        const behind = rowAt(line.signals, stopAt);
        const block = movingBlock && line.signals[behind]?.position < stopAt ? behind + 1 : behind;
        awaits[block + 1] = [...(awaits[block + 1] ?? []), [queue[before].trip, queue[before].use]];
      });
    }
    this.trips = trips;
  }

  /** Times in the results are those of the plan, whatever the turn. None for a trip that a stalled train holds up for ever. */
  run(controls: readonly TripControl[]): (SignalledResult | undefined)[] {
    const { trips } = this;
    const { signalling, cycle = 0 } = this.plan.traffic;
    // A signal clears once the route of the train ahead is released, and the next route is set.
    const signalDelay = blockingMargins(signalling).after + signalling.setup;
    const cleared = trips.map(({ uses }) => new Float64Array(uses.length).fill(Infinity));
    const progress = trips.map(() => 0);
    const runs = trips.map(({ line, awaits, turn }, i) => {
      const clearsAt = (block: number): number => {
        let time = -Infinity;
        for (const [trip, use] of awaits[block + 1] ?? []) time = Math.max(time, cleared[trip][use]);
        return time + signalDelay - turn * cycle;
      };
      return new SignalledRun(line, controls[i].policy, clearsAt, { disturbance: controls[i].disturbance });
    });
    const clockOf = (i: number): number => runs[i].motion.time + trips[i].turn * cycle;
    const running = new Set(trips.keys());
    // A waiting train looks again every second, so all are stuck only once each has looked since any last moved.
    for (const stuck = new Set<number>(); stuck.size < running.size; ) {
      let [next, until] = [-1, Infinity];
      for (const i of running) {
        if (next >= 0 && clockOf(i) >= clockOf(next)) until = Math.min(until, clockOf(i));
        else [next, until] = [i, next < 0 ? until : clockOf(next)];
      }
      const [run, { uses, line }] = [runs[next], trips[next]];
      do {
        const [position, time] = [run.motion.position, clockOf(next)];
        run.step();
        const arrived = run.done && run.motion.position >= line.steps[line.steps.length - 1].end;
        const moved = run.motion.position - position;
        for (; progress[next] < uses.length; progress[next]++) {
          const { clearAt } = uses[progress[next]];
          if (!arrived && !(clearAt < run.motion.position)) break;
          const share =
            moved > 0 && run.motion.speed > 0 ? shareOf(position, run.motion.position, clearAt) : Number(arrived);
          cleared[next][progress[next]] = blend(time, clockOf(next), share);
        }
      } while (!run.done && run.waitingFor === undefined && clockOf(next) < until + TIME_SLICE);
      if (run.waitingFor === undefined) stuck.clear();
      else stuck.add(next);
      if (run.done) running.delete(next);
    }
    return runs.map((run) => (run.done && run.result().stalledAt === undefined ? run.result() : undefined));
  }
}

/** From the limit to rest, where that is longest. */
function brakingDistance(scenario: Scenario): number {
  const dynamics = new Dynamics(scenario.train);
  return buildCourse(scenario, undefined, VIRTUAL_BLOCK)
    .legs.flatMap((leg) => leg.steps)
    .reduce((longest, step) => {
      const rates = [0, step.speedLimit].map((speed) => dynamics.fullDeceleration(step, speed));
      return Math.max(longest, kineticOf(step.speedLimit) / Math.max(WEAKEST_BRAKING, Math.min(...rates)));
    }, 0);
}
