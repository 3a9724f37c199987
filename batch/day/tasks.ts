import type { Uncertainty } from "../../src/model/uncertainty.js";
import { Day, type DayRecord } from "../../src/planning/day/day.js";
import type { Variant } from "../../src/planning/day/variant.js";
import type { PunctualityRule } from "../../src/simulation/punctuality.js";
import { randomStream } from "../../src/simulation/random.js";
import { RUNS_IN_BLOCK } from "../../src/simulation/sampling.js";
import { learn } from "../../training/learn.js";
import type { EntryTask } from "../job/entry.js";
import { digest, unpack } from "../queue/messages.js";

export const DAY_TASKS = { pattern: learnPattern, days: driveDays };

/** A pattern's table file, and the most seconds by which one of its times had to be put back. */
async function learnPattern({
  scenario,
  uncertainty,
  options,
}: EntryTask): Promise<{ bytes: Uint8Array; shortS: number }> {
  const { bytes, relaxed } = await learn(scenario, uncertainty, { ...options, threads: 1 });
  return { bytes, shortS: Math.max(0, ...relaxed.map(({ from, to }) => Math.abs(to - from))) };
}

export interface DaySetup {
  readonly variants: readonly Variant[];
  readonly uncertainty: Uncertainty;
  readonly rule: PunctualityRule;
}

interface DaysTask {
  /** A packed `DaySetup`. */
  readonly setup: Uint8Array;
  readonly seed: number;
  /** They lie in one block of `RUNS_IN_BLOCK`. */
  readonly days: readonly [first: number, end: number];
}

/** A worker's next task nearly always has the same setup, so what was built for the last one is kept. */
let last: { key: string; variants: readonly Variant[]; days: Day[] } | undefined;

/** For each variant, its days. A train draws from a stream of its name, so it meets the same days in both variants. */
function driveDays({ setup, seed, days: [first, end] }: DaysTask): DayRecord[][] {
  const key = digest(setup);
  if (last?.key !== key) {
    const { variants, uncertainty, rule } = unpack<DaySetup>(setup);
    last = { key, variants, days: variants.map((variant) => new Day(variant, uncertainty, rule)) };
  }
  const { variants, days } = last;
  const block = Math.floor(first / RUNS_IN_BLOCK);
  // The first train has the draws of `simulate`.
  const streamOf = (name: string): string => (name === variants[0].trains[0].name ? "simulate" : `day/${name}`);
  return days.map((day, i) => {
    const randoms = variants[i].trains.map(({ name }) => randomStream(seed, `${streamOf(name)}/${block}`));
    const records: DayRecord[] = [];
    for (let number = block * RUNS_IN_BLOCK; number < end; number++) {
      for (const [train, draws] of day.draws.entries()) draws.drawRun(randoms[train]);
      if (number >= first) records.push(day.run());
    }
    return records;
  });
}
