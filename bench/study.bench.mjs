// A leg of 2 km keeps the million runs short. What a run leaves in memory does not depend on its length.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT, report, scratchFolder, timeCommand } from "./measure.mjs";

const file = join(scratchFolder(), "study.json");
const [track, train] = ["track", "train"].map((name) => join(ROOT, `examples/intercity/${name}.json`));
const departureDelay = { exponential: 3, max: 30 };
writeFileSync(
  file,
  JSON.stringify({
    track,
    train,
    from: 4000,
    to: 6000,
    supplementPercent: 10,
    uncertainty: "symmetric",
    departureDelay,
  }),
);

const [tenth, million] = [100_000, 1_000_000].map((runs) =>
  timeCommand(["study", file, "--runs", runs, "--threads", 2], 1),
);
report("A million runs of a 2 km leg, on 2 threads", million.seconds, "s");
report("  peak memory", million.megabytes, "MB");
report("  over that of 100,000 runs", million.megabytes / tenth.megabytes, "times", { most: 1.2 });
