import { type BlockTask, drawsOf, openRuns } from "../../src/simulation/worker.js";
import { type PathObservation, samplePath } from "./paths.js";

export default function samplePaths(task: BlockTask): PathObservation[] {
  const { tables, course } = openRuns(task);
  return Array.from(drawsOf(task), (draws) => samplePath(tables, course, draws));
}
