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
report("memory of 2,000 runs", short.megabytes, "MB");
// The heap takes some thousands of runs to reach its size. The quickest policy will do to see that it stays there.
const [many, more] = [20_000, 80_000].map((runs) =>
  timeCommand(["simulate", tables, "--runs", runs, "--policy", "fastest"], 1),
);
report("memory of 20,000 runs", many.megabytes, "MB");
report("memory of 80,000 runs against that", more.megabytes / many.megabytes, "times", { most: 1.2 });
report("20,000 runs, two threads against one", one.seconds / two.seconds, "times", { least: 1.7 });
