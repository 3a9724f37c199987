import { type BlockTask, drawsOf, openRuns } from "../../src/simulation/worker.js";
import { controlVariates } from "./deviations.js";
import { type Misses, pricedPath } from "./priced-paths.js";

/** The prices that paths take in turn, in columns from the usual one. */
export const OFFSETS = [-2, -1, 1, 2];

/** By leg, with its control variates. */
export type PricedPath = (Misses & { readonly controls: number[] })[];

export default function samplePricedPaths(task: BlockTask): PricedPath[] {
  const { tables, course, uncertainty } = openRuns(task);
  const controlsOf = controlVariates(uncertainty, course.scenario);
  return Array.from(drawsOf(task), (draws, i) =>
    pricedPath(tables, course, draws, OFFSETS[(task.runs[0] + i) % OFFSETS.length]).map((misses, leg) => ({
      ...misses,
      controls: controlsOf(draws.lastingOn(leg)),
    })),
  );
}
