import { InputError } from "../../src/model/errors.js";
import { QUANTITIES } from "../../src/model/uncertainty.js";
import { type Pool, workerAt } from "../../src/simulation/threads/pool.js";
import { type Shared, share, sharedFloats } from "../../src/simulation/threads/shared.js";
import type { Frontier, Goal, LegPlan, Table } from "../../src/tables/tables.js";
import { lastingSd } from "./deviations.js";
import type { GoalPlace, LegProblem, Problem } from "./problem.js";
import { frontierWidth, STORED_SPEEDS } from "./switching.js";
import { regimeCount, stageSize } from "./transitions.js";
import type { TrainingTask } from "./worker.js";

const WORKER = workerAt<TrainingTask, void>("training/adp/worker.js");
const STAGES_IN_TASK = 64;
/** Stages times conditions. This bounds the working memory at about 6 GB; 2,000 km take about 100,000. */
const MAX_WORK = 500_000;

/** What the forward passes have learnt, by leg and condition, in memory that the threads share. */
export type Transitions = readonly (readonly Float32Array[])[];

/** The two passes over one problem. A forward pass may run while the backward pass before it still does. */
export class DoublePass {
  private readonly shared: Shared<Problem>;
  private readonly goals: Goal[][];
  private tractionKnown = false;

  constructor(
    private readonly problem: Problem,
    private readonly pool: Pool,
  ) {
    const stages = problem.legs.reduce((sum, leg) => sum + leg.stages.length, 0);
    const most = Math.floor(MAX_WORK / problem.conditions.length);
    if (stages > most)
      throw new InputError(
        `the journey needs ${stages} stages, over the limit of ${most} under this distribution; split it`,
      );
    this.shared = share(problem);
    this.goals = problem.legs.map((leg) => leg.goals.map((place) => emptyGoal(problem, leg, place)));
  }

  /**
   * Iteration 0 drives the mean train. Each later one draws sample paths, and improves on a copy of `before`.
   * `meanConditions` stands for the central condition, if that is learnt already.
   */
  async forward(iteration: number, before?: Transitions, meanConditions?: Transitions): Promise<Transitions> {
    const { problem, shared } = this;
    const size = stageSize(regimeCount(problem));
    const tasks: TrainingTask[] = [];
    const learnt = problem.legs.map(({ stages: { length } }, leg) =>
      problem.conditions.map((_, condition) => {
        if (meanConditions && condition === problem.conditions.length >> 1) return meanConditions[leg][0];
        const transitions = sharedFloats(length * size);
        if (before) transitions.set(before[leg][condition]);
        for (let first = 0; first < length; first += STAGES_IN_TASK) {
          const stages = [first, Math.min(first + STAGES_IN_TASK, length)] as const;
          tasks.push({ pass: "forward", problem: shared, leg, condition, transitions, iteration, stages });
        }
        return transitions;
      }),
    );
    await this.pool.all(WORKER, tasks);
    return learnt;
  }

  /** The next call overwrites the tables. */
  async backward(learnt: Transitions): Promise<LegPlan[]> {
    const { problem, shared } = this;
    const tasks = this.goals.flatMap((goals, leg): TrainingTask[] => [
      ...learnt[leg].map((transitions, condition) => ({
        pass: "backward" as const,
        problem: shared,
        leg,
        condition,
        transitions,
        goals,
      })),
      ...(goals[0].forceLoss && !this.tractionKnown
        ? [{ pass: "traction" as const, problem: shared, leg, goals }]
        : []),
    ]);
    this.tractionKnown = true;
    await this.pool.all(WORKER, tasks);
    return problem.legs.map(({ stages, floors, due }, leg) => ({ stages, floors, due, goals: this.goals[leg] }));
  }
}

function emptyGoal({ deviations, conditions, regenerationRate }: Problem, leg: LegProblem, place: GoalPlace): Goal {
  const { earliest, latest } = leg.leg.points[place.point];
  const destination = place.last === leg.stages.length;
  const noisy = QUANTITIES.some((quantity) => deviations.local[quantity].sd > 0);
  const table = (count: number, spread = false, width = STORED_SPEEDS): Table => {
    const floats = (): Float32Array => sharedFloats((place.last - place.first + 1) * width);
    return { width, means: Array.from({ length: count }, floats), sd: spread ? floats() : undefined };
  };
  const [all, points] = [conditions.length, frontierWidth(leg.prices)];
  const frontier = (wanted: boolean): Frontier | undefined => {
    return wanted
      ? { speed: table(all, false, points), time: table(all, noisy, points), bend: table(1, false, points) }
      : undefined;
  };
  const weak = lastingSd(deviations, "force") > 0 || lastingSd(deviations, "power") > 0;
  const [forEarliest, forLatest] = [!destination && earliest !== undefined, destination || latest !== undefined];
  return {
    ...place,
    fastest: table(all, noisy),
    forceLoss: weak ? table(1) : undefined,
    powerLoss: weak ? table(1) : undefined,
    // Kept in brief where there is no earliest time, since traffic control may give one.
    slowest: earliest === undefined ? table(1) : table(all, noisy),
    powerForEarliest: frontier(forEarliest),
    powerForLatest: frontier(forLatest),
    brakeForEarliest: frontier(forEarliest && regenerationRate > 0),
    brakeForLatest: frontier(forLatest && regenerationRate > 0),
  };
}
