import type { Objective } from "../src/model/scenario.js";
import { isCertain, QUANTITIES, type Uncertainty } from "../src/model/uncertainty.js";
import type { Course } from "../src/run/course.js";
import type { Summary } from "../src/simulation/summary.js";
import { type Pool, workerAt } from "../src/simulation/threads/pool.js";
import { share } from "../src/simulation/threads/shared.js";
import type { LegPlan, Method, Plan, TrainingRecord } from "../src/tables/tables.js";
import { dueTimes } from "./adp/deadlines.js";
import { deviationsOf, lastingSd } from "./adp/deviations.js";
import { DoublePass, type Transitions } from "./adp/double-pass.js";
import { inMeanConditions, type Problem, poseProblem } from "./adp/problem.js";
import type { PaperTask } from "./paper/worker.js";

export interface TrainingSetup {
  readonly course: Course;
  readonly uncertainty: Uncertainty;
  readonly objective: Objective;
  readonly seed: number;
  readonly guardMargin: number;
  readonly pool: Pool;
  /** Gives a function that drives a plan through the same held-out runs each time. */
  heldOutUnder(uncertainty: Uncertainty): (plan: Plan) => Promise<Summary>;
  onIteration(iteration: number): void;
}

export interface Learnt {
  readonly plan: Plan;
  readonly training: TrainingRecord;
}

/** The first samples bring the margins, which cost energy, so the deterministic start is no yardstick. */
const FEWEST_ITERATIONS = 2;
const MOST_ITERATIONS = 12;
/** An iteration must save this share of the held-out energy, or miss fewer windows, for another to follow. */
const WORTHWHILE_SAVING = 0.001;
const PAPER_ITERATIONS = 1000;
const PAPER_WORKER = workerAt<PaperTask, LegPlan>("training/paper/worker.js");

/** Iterates on mean conditions, where held-out runs tell most, and then gives the other conditions as many samples. */
async function learnAdp(setup: TrainingSetup): Promise<Learnt> {
  const { course, uncertainty, objective, seed, pool } = setup;
  const problem = poseProblem(course, uncertainty, objective, seed);
  if (QUANTITIES.every((quantity) => lastingSd(problem.deviations, quantity) === 0))
    return iterate(setup, inMeanConditions(problem));
  const passes = new DoublePass(problem, pool);
  const { plan, training, transitions: meanConditions } = await iterate(setup, inMeanConditions(problem));
  let transitions: Transitions | undefined;
  for (let iteration = Math.min(1, training.iterations); iteration <= training.iterations; iteration++) {
    transitions = await passes.forward(iteration, transitions, meanConditions);
  }
  const legs = await passes.backward(transitions as Transitions);
  return { plan: { ...plan, legs, deviations: problem.deviations, conditions: problem.conditions }, training };
}

async function iterate(setup: TrainingSetup, problem: Problem): Promise<Learnt & { transitions: Transitions }> {
  const { objective, pool, guardMargin } = setup;
  const passes = new DoublePass(problem, pool);
  const tryOut = setup.heldOutUnder(problem.uncertainty);
  const sampled = !isCertain({ local: problem.uncertainty.local });
  const curve: TrainingRecord["curve"][number][] = [];
  let transitions = await passes.forward(0);
  for (let iteration = 0; ; iteration++) {
    setup.onIteration(iteration);
    const backward = async (): Promise<Plan> => {
      const legs = await passes.backward(transitions);
      const plan = { legs, guardMargin, deviations: problem.deviations, conditions: problem.conditions };
      if (!sampled) return plan;
      const { lateShare, earlyShare, wheelKWh, netKWh } = await tryOut(plan);
      curve.push({
        iteration,
        energyKWh: objective === "net" ? netKWh : wheelKWh,
        missedShare: lateShare + earlyShare,
      });
      return plan;
    };
    // One leg's backward pass takes one thread, so where another iteration is sure to follow, its forward pass takes the rest.
    const sure = sampled && iteration < FEWEST_ITERATIONS;
    const [plan, next] = await Promise.all([backward(), sure ? passes.forward(iteration + 1, transitions) : undefined]);
    const stopReason = sampled
      ? reasonToStop(curve)
      : "there are no local deviations to sample, so dynamic programming is exact";
    if (stopReason) return { plan, training: { iterations: iteration, stopReason, curve }, transitions };
    transitions = next ?? (await passes.forward(iteration + 1, transitions));
  }
}

function reasonToStop(curve: TrainingRecord["curve"]): string | undefined {
  const iteration = curve.length - 1;
  if (iteration < FEWEST_ITERATIONS) return undefined;
  const [before, now] = curve.slice(-2);
  const saved = before.energyKWh - now.energyKWh > WORTHWHILE_SAVING * Math.abs(before.energyKWh);
  if (now.missedShare >= before.missedShare && !saved) return "the held-out runs no longer improved";
  return iteration === MOST_ITERATIONS ? "it reached the limit on iterations" : undefined;
}

async function learnDdp({ course, objective, seed, pool }: TrainingSetup): Promise<Learnt> {
  const problem = poseProblem(course, {}, objective, seed);
  const passes = new DoublePass(problem, pool);
  const legs = await passes.backward(await passes.forward(0));
  return {
    plan: { legs, guardMargin: 0, deviations: problem.deviations, conditions: problem.conditions },
    training: { iterations: 0, stopReason: "deterministic dynamic programming takes one pass", curve: [] },
  };
}

async function learnPaper({ course, uncertainty, objective, seed, pool }: TrainingSetup): Promise<Learnt> {
  const problem = share({ scenario: course.scenario, uncertainty, objective, seed, iterations: PAPER_ITERATIONS });
  const legs = await pool.all(
    PAPER_WORKER,
    dueTimes(course).map((due, i) => ({ problem, leg: course.legs[i].leg, due })),
  );
  return {
    plan: { legs, guardMargin: 0, deviations: deviationsOf({}, course.scenario), conditions: [0] },
    training: { iterations: PAPER_ITERATIONS, stopReason: "Algorithm 1 runs a fixed number of iterations", curve: [] },
  };
}

export const LEARNERS: Readonly<Record<Method, (setup: TrainingSetup) => Promise<Learnt>>> = {
  adp: learnAdp,
  ddp: learnDdp,
  paper: learnPaper,
};
