import { join } from "node:path";
import { intercity } from "./intercity.mjs";
import { report, scratchFolder, timeCommand } from "./measure.mjs";

const tables = join(scratchFolder(), "bench.tables");
timeCommand(["learn", ...intercity(), "--uncertainty", "symmetric", "--out", tables], 1);
const simulate = (runs, threads, repeats) =>
  timeCommand(["simulate", tables, "--runs", runs, "--threads", threads], repeats);

const short = simulate(2000, 2, 3);
report("2,000 runs of 48.5 km", short.seconds, "s", { most: 2 });
const [one, two] = [1, 2].map((threads) => simulate(20_000, threads, 1));
report("20,000 runs", two.seconds, "s", { most: 2.5 });
report("memory of 2,000 runs", short.megabytes, "MB");
// The heap takes many runs to reach its size, so these are of a short leg and the quickest policy.
const [many, more] = [100_000, 300_000].map((runs) =>
  timeCommand(["simulate", "test/fixtures/format-1.tables", "--runs", runs, "--policy", "fastest"], 1),
);
report("memory of 100,000 runs of 2 km", many.megabytes, "MB");
report("memory of 300,000 runs against that", more.megabytes / many.megabytes, "times", { most: 1.2 });
report("20,000 runs, two threads against one", one.seconds / two.seconds, "times", { least: 1.7 });

timeCommand(["learn", ...intercity(), "--vehicle", "mainline", "--uncertainty", "symmetric", "--out", tables], 1);
report("2,000 runs with a vehicle", simulate(2000, 2, 1).seconds, "s", { most: 10 });
