// Learns a line of 2,000 km that is surveyed every 20 m, as one leg.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { surveyedLine } from "../test/formats/surveyed-line.mjs";
import { ROOT, report, scratchFolder, timeCommand } from "./measure.mjs";

const folder = scratchFolder();
const track = join(folder, "line.csv");
const learning = [
  "learn",
  "--track",
  track,
  "--train",
  join(ROOT, "examples/intercity/train.json"),
  "--out",
  join(folder, "line.tables"),
];

writeFileSync(track, surveyedLine(2_000_000, 20));
const { seconds, megabytes } = timeCommand([...learning, "--supplement", 8, "--uncertainty", "symmetric"], 1);
report("learning 2,000 km of 100,000 rows", seconds, "s", { most: 60 });
report("learning 2,000 km of 100,000 rows: memory", megabytes, "MB", { most: 1000 });
