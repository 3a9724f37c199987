import { factorsOf } from "../../src/model/uncertainty.js";
import { randomStream } from "../../src/simulation/random.js";
import { opener, type Shared } from "../../src/simulation/threads/shared.js";
import type { Goal } from "../../src/tables/tables.js";
import { backwardPass } from "./backward.js";
import { gripOn, meanFactors } from "./deviations.js";
import type { Problem } from "./problem.js";
import { StageSampler } from "./sampler.js";
import { learnTractionLoss } from "./traction-loss.js";
import { regimeCount, TransitionLearner } from "./transitions.js";

interface Place {
  readonly problem: Shared<Problem>;
  readonly leg: number;
}

/** The arrays of a task lie in shared memory, and no two tasks write to the same part. */
export type TrainingTask = Place &
  (
    | {
        readonly pass: "forward";
        readonly condition: number;
        readonly transitions: Float32Array;
        readonly stages: readonly [number, number];
        /** 0 for the deterministic start. */
        readonly iteration: number;
      }
    | {
        readonly pass: "backward";
        readonly condition: number;
        readonly transitions: Float32Array;
        readonly goals: readonly Goal[];
      }
    | { readonly pass: "traction"; readonly goals: readonly Goal[] }
  );

/** The sample paths of an iteration. Variances are kept for the central condition only, so the others need fewer. */
const CENTRAL_PATHS = 6;
const OTHER_PATHS = 2;

const open = opener((problem: Problem) => problem);

export default function train(task: TrainingTask): void {
  const problem = open(task.problem);
  const leg = problem.legs[task.leg];
  if (task.pass === "backward") backwardPass(problem, leg, task.condition, task.transitions, task.goals);
  else if (task.pass === "traction") learnTractionLoss(problem, leg, task.goals);
  else {
    const {
      iteration,
      condition,
      stages: [first, end],
    } = task;
    const resistance = 1 + problem.deviations.local.resistance.mean + problem.conditions[condition];
    const centre = factorsOf({ ...meanFactors(problem.deviations), resistance });
    const learner = new TransitionLearner(problem, regimeCount(problem), task.transitions);
    const sampler = new StageSampler(
      problem,
      condition === problem.conditions.length >> 1 ? CENTRAL_PATHS : OTHER_PATHS,
    );
    const random = randomStream(problem.seed, `train/${iteration}/${task.leg}/${first}`);
    for (let i = first; i < end; i++) {
      const mean = gripOn(problem.deviations, leg.stages[i], centre);
      learner.learnStage(leg, i, iteration === 0 ? [mean] : sampler.draw(mean, random), 1 / Math.max(iteration, 1));
    }
  }
}
