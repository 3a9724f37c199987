import type { Uncertainty } from "../model/uncertainty.js";

/** The tables' selector, and the MinTime and Static benchmarks of Wang et al. (2020). */
export const POLICIES = ["tables", "fastest", "static"] as const;
export type PolicyName = (typeof POLICIES)[number];

/** Each block of runs has its own random stream and is one task for a thread. */
export const RUNS_IN_BLOCK = 16;
export const MAX_RUNS = 100_000_000;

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
