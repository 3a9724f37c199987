import { statSync } from "node:fs";
import { join } from "node:path";
import { intercity, repeatedIntercity, windowedIntercity } from "./intercity.mjs";
import { report, scratchFolder, timeCommand } from "./measure.mjs";

const folder = scratchFolder();
const out = join(folder, "bench.tables");
const learn = (scenario, uncertainty, threads = 2, repeats = 3) =>
  timeCommand(["learn", ...scenario, "--uncertainty", uncertainty, "--threads", threads, "--out", out], repeats);

const [usual, , , withVehicle] = [
  ["48.5 km", intercity(), "symmetric", 1],
  ["under weather", intercity(), "weather", 1.5],
  ["with 22 windows", await windowedIntercity(folder), "symmetric", 2.5],
  ["with a vehicle", [...intercity(), "--vehicle", "mainline"], "symmetric", 3],
].map(([name, scenario, uncertainty, most]) => {
  const run = learn(scenario, uncertainty);
  report(`${name}: time`, run.seconds, "s", { most });
  report(`${name}: memory`, run.megabytes, "MB", { most: 300 });
  report(`${name}: file`, statSync(out).size / 1000, "kB", { most: 1000 });
  return run;
});
report("with a vehicle against without", withVehicle.seconds / usual.seconds, "times", { most: 2 });

const long = learn(repeatedIntercity(folder, 10), "symmetric");
report("ten times as long: time", long.seconds / usual.seconds, "times", { most: 12 });
report("ten times as long: memory", long.megabytes / usual.megabytes, "times", { most: 12 });

const [one, two] = [1, 2].map((threads) => learn(repeatedIntercity(folder, 20), "symmetric", threads, 1).seconds);
report("970 km, two threads against one", one / two, "times", { least: 1.85 });
