import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { decodeTables, Selector } from "coastline/selector";
import { buildCourse } from "../dist/src/run/course.js";
import { driveRuns } from "../dist/src/simulation/trials.js";
import { intercity } from "./intercity.mjs";
import { median, ROOT, report, scratchFolder, timeCommand } from "./measure.mjs";

const RUNS = 16;
const ROUNDS = 20;
// In a fresh process, so that nothing is compiled yet.
const OPEN = `
  import { readFileSync } from "node:fs";
  import { decodeTables, Selector } from "coastline/selector";
  const began = performance.now();
  new Selector(decodeTables(readFileSync(process.argv[1]))).select(0, 0, 0);
  console.log(performance.now() - began);`;

/** The states of disturbed runs, every 10 m, as [position, speed, time] in a row. */
function statesOf(tables) {
  const runs = [];
  const start = () => {
    runs.push([]);
    return new Selector(tables);
  };
  const sampling = { uncertainty: tables.uncertainty, seed: 1, stream: "bench", delay: 0 };
  driveRuns(buildCourse(tables.scenario), start, sampling, [0, RUNS], (motion) =>
    runs.at(-1).push(motion.position, motion.speed, motion.time),
  );
  return runs.map((states) => Float64Array.from(states));
}

function replay(tables, states, timings) {
  const selector = new Selector(tables);
  let sum = 0;
  for (let i = 0; i < states.length; i += 3) {
    const began = timings ? performance.now() : 0;
    sum += selector.select(states[i], states[i + 1], states[i + 2]).targetSpeed;
    if (timings) timings[i / 3] = performance.now() - began;
  }
  if (!(sum > 0)) throw new Error("the selector gave no advice");
  return timings;
}

for (const uncertainty of ["symmetric", "weather"]) {
  const file = join(scratchFolder(), "bench.tables");
  timeCommand(["learn", ...intercity(), "--uncertainty", uncertainty, "--out", file], 1);
  const open = () => Number(execFileSync(process.execPath, ["--input-type=module", "-e", OPEN, file], { cwd: ROOT }));
  report(`${uncertainty}: read, open and first lookup`, median(Array.from({ length: 7 }, open)), "ms", { most: 10 });

  const tables = decodeTables(readFileSync(file));
  const runs = statesOf(tables);
  const began = performance.now();
  for (let round = 0; round < ROUNDS; round++) for (const states of runs) replay(tables, states);
  const lookups = ROUNDS * runs.reduce((sum, states) => sum + states.length / 3, 0);
  report(`${uncertainty}: mean lookup`, (1000 * (performance.now() - began)) / lookups, "µs", { most: 1 });

  const timed = () =>
    Float64Array.from(
      runs.flatMap((states) => [...replay(tables, states, new Float64Array(states.length / 3))]),
    ).sort();
  const timings = [timed(), timed()][1];
  report(`${uncertainty}: 99.9% of lookups within`, 1000 * timings[Math.floor(0.999 * timings.length)], "µs", {
    most: 20,
  });
}
