import { InputError } from "../model/errors.js";
import { poolChances, type SplittingResult } from "../numerics/splitting.js";
import type { PunctualityRule } from "./punctuality.js";
import type { Summary } from "./summary.js";
import { type Worker, workerAt } from "./threads/pool.js";
import type { BlockTask } from "./worker.js";

const WORKER = workerAt<BlockTask, SplittingResult>("src/simulation/rare-worker.js");
const ESTIMATES = 24;
const LEAST_SIZE = 250;

/** A summary of plain runs with its late share estimated again by splitting, unless they have seen it well enough. */
export async function withRareLateness(
  plain: Summary,
  rule: PunctualityRule,
  stream: (worker: Worker<BlockTask, SplittingResult>, runs: number, size: number) => AsyncIterable<SplittingResult>,
): Promise<Summary> {
  if (rule.count === "arrivals") throw new InputError("--rare counts late runs or last arrivals, and not all arrivals");
  if (plain.lateShare * plain.runs >= 100) return { ...plain, rare: { runs: 0, reliable: true } };
  const size = Math.max(LEAST_SIZE, Math.ceil(plain.runs / ESTIMATES));
  const results: SplittingResult[] = [];
  for await (const result of stream(WORKER, ESTIMATES * size, size)) results.push(result);
  const { chance, interval, reliable } = poolChances(results);
  const rare = { runs: results.reduce((sum, { evaluations }) => sum + evaluations, 0), reliable };
  // Where splitting reaches no late run, it proves nothing, and the plain runs' interval is all that is known.
  return chance === 0 ? { ...plain, rare } : { ...plain, lateShare: chance, lateShareInterval: interval, rare };
}
