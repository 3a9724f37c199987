import { Draws } from "../../src/simulation/draws.js";
import { randomStream } from "../../src/simulation/random.js";
import { type BlockTask, openRuns } from "../../src/simulation/worker.js";
import { type PathObservation, samplePath } from "./paths.js";

export default function samplePaths(task: BlockTask): PathObservation[] {
  const { tables, course, uncertainty } = openRuns(task);
  const [first, end] = task.runs;
  const random = randomStream(task.sampling.seed, `${task.sampling.stream}/${first}`);
  const draws = new Draws(uncertainty, course.scenario.journey, course.scenario.train.vehicle);
  return Array.from({ length: end - first }, () => {
    draws.drawRun(random);
    return samplePath(tables, course, draws);
  });
}
