import { InputError } from "../src/model/errors.js";
import { QUANTITIES } from "../src/model/uncertainty.js";
import type { Frontier, Goal, LegPlan, Table } from "../src/tables/tables.js";
import { type Pool, workerAt } from "../src/threads/pool.js";
import { type Shared, share, sharedFloats } from "../src/threads/shared.js";
import { lastingSd } from "./deviations.js";
import type { GoalPlace, LegProblem, Problem } from "./problem.js";
import { frontierWidth, STORED_SPEEDS } from "./switching.js";
import { regimeCount, stageSize } from "./transitions.js";
import type { TrainingTask } from "./worker.js";

const WORKER = workerAt<TrainingTask, void>("training/worker.js");
const STAGES_IN_TASK = 64;
/** Stages times conditions. This bounds the working memory at about 3 GB; 2,000 km take about 100,000. */
const MAX_WORK = 500_000;

/** The working tables of one problem, in memory that the threads share. */
export class DoublePass {
  private readonly shared: Shared<Problem>;
  /** By leg and condition. */
  private readonly transitions: Float32Array[][];
  private readonly goals: Goal[][];
  private tractionKnown = false;

  constructor(
    private readonly problem: Problem,
    private readonly pool: Pool,
  ) {
    const stages = problem.legs.reduce((sum, leg) => sum + leg.stages.length, 0);
    const most = Math.floor(MAX_WORK / problem.conditions.length);
    if (stages > most)
      throw new InputError(`the journey needs ${stages} stages, over the limit of ${most} under this law; split it`);
    this.shared = share(problem);
    const size = stageSize(regimeCount(problem));
    this.transitions = problem.legs.map((leg) => problem.conditions.map(() => sharedFloats(leg.stages.length * size)));
    this.goals = problem.legs.map((leg) => leg.goals.map((place) => emptyGoal(problem, leg, place)));
  }

  /** Iteration 0 drives the mean train; each later one draws sample paths. The next iteration overwrites the result. */
  async iterate(iteration: number): Promise<LegPlan[]> {
    const { problem, shared, pool } = this;
    const parts = this.transitions.flatMap((conditions, leg) =>
      conditions.map((transitions, condition) => ({ problem: shared, leg, condition, transitions })),
    );
    const forward = parts.flatMap((part) => {
      const count = problem.legs[part.leg].stages.length;
      return Array.from({ length: Math.ceil(count / STAGES_IN_TASK) }, (_, i): TrainingTask => {
        return {
          ...part,
          pass: "forward",
          iteration,
          stages: [i * STAGES_IN_TASK, Math.min((i + 1) * STAGES_IN_TASK, count)],
        };
      });
    });
    await pool.all(WORKER, forward);
    const backward = parts.map((part): TrainingTask => ({ ...part, pass: "backward", goals: this.goals[part.leg] }));
    const traction = this.goals.flatMap((goals, leg): TrainingTask[] => {
      return goals[0].forceLoss && !this.tractionKnown ? [{ problem: shared, leg, pass: "traction", goals }] : [];
    });
    await pool.all(WORKER, [...backward, ...traction]);
    this.tractionKnown = true;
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
