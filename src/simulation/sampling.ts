import type { Scenario } from "../model/scenario.js";
import type { Uncertainty } from "../model/uncertainty.js";

/** The tables' selector, and the MinTime and Static benchmarks of Wang et al. (2020). */
export const POLICIES = ["tables", "fastest", "static"] as const;
export type PolicyName = (typeof POLICIES)[number];

/** Each block of runs has its own random stream. */
export const RUNS_IN_BLOCK = 16;
export const MAX_RUNS = 100_000_000;

/** The kilometres that an ideal train is simulated for before a thread has made up for its start. A vehicle takes so many times as long. */
const SHORT_WORK = 170_000;
const VEHICLE = 15;

/** Whether so many runs are over before another thread could help. */
export function isShort(runs: number, { train, journey: { points } }: Scenario): boolean {
  // Starting and stopping take as many steps as a few kilometres do.
  const km =
    (points[points.length - 1].position - points[0].position) / 1000 + 10 * points.filter(({ stop }) => stop).length;
  return runs <= RUNS_IN_BLOCK || runs * km * (train.vehicle ? VEHICLE : 1) < SHORT_WORK;
}

/** The runs in one task for a thread: enough to outweigh the handing over, and few enough to share the work evenly. */
export function taskSize(runs: number, { train }: Scenario): number {
  return RUNS_IN_BLOCK * Math.min(Math.ceil(runs / RUNS_IN_BLOCK / 32), train.vehicle ? 1 : 16);
}

/** All that decides what run number n meets. */
export interface Sampling {
  readonly uncertainty: Uncertainty;
  readonly seed: number;
  /** Keeps the trainer's held-out runs, its check and a user's study apart under one seed. */
  readonly stream: string;
  readonly delay: number;
  /** Keeps the runs off the fast path. */
  readonly everyStep?: boolean;
}
