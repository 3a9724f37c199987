import type { Course } from "../src/run/course.js";
import { Draws, sampleBlocks } from "../src/simulation/draws.js";
import { isLate, STRICT } from "../src/simulation/punctuality.js";
import { driveOnce, type PolicyMaker, policyMaker, runner } from "../src/simulation/trials.js";
import { type BlockTask, openRuns } from "../src/simulation/worker.js";
import type { CheckedRun } from "./mending.js";

let fastest: { course: Course; makePolicy: PolicyMaker } | undefined;

/** Drives a block of runs, and each one that is late again at full effort. */
export default function checkBlock(task: BlockTask): CheckedRun[] {
  const { course, tables, makePolicy, uncertainty } = openRuns(task);
  const { journey, train } = course.scenario;
  const { seed, stream } = task.sampling;
  const disturbance = new Draws(uncertainty, journey, train.vehicle);
  const drive = runner(course, makePolicy, { disturbance });
  return Array.from(sampleBlocks([{ disturbance, stream }], seed, ...task.runs), () => {
    const run = drive();
    if (!journey.points.some(({ latest }, i) => i > 0 && isLate(run.times[i] - (latest ?? Infinity), STRICT)))
      return { run };
    if (fastest?.course !== course) fastest = { course, makePolicy: policyMaker("fastest", tables, course) };
    const { times } = driveOnce(course, fastest.makePolicy, { disturbance });
    return { run, late: { fullEffort: times, delays: course.legs.map((_, leg) => disturbance.delayBefore(leg)) } };
  });
}
