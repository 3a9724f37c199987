import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT, report, scratchFolder, timeCommand } from "./measure.mjs";

const INTERCITY = ["--track", "examples/intercity/track.json", "--train", "examples/intercity/train.json"];
const curve = timeCommand(["pareto", ...INTERCITY, "--supplement", "0.5..25/0.5", "--json"]);
report(
  `pareto: ${JSON.parse(curve.stdout).points.length} points for 48.5 km, with driving styles`,
  curve.seconds,
  "s",
  {
    most: 2,
  },
);

const shared = (path) => join(ROOT, "../shared", path);
if (existsSync(shared("ttobench"))) {
  const { seconds, stdout } = timeCommand([
    ...["allocate", "--track", shared("ttobench/tracks/CN_Songjiazhuang_Yizhuang.json")],
    ...["--train", shared("ttobench/trains/CN_Beijing_Subway.json")],
    ...["--journey", shared("cases/yizhuang.json"), "--within", 30, "--json"],
  ]);
  report("allocate: Yizhuang's 13 legs, each free by 30 s", seconds, "s", { most: 3 });
  report("allocate: its saving over the timetable", 100 * JSON.parse(stdout).present.savingShare, "%", { least: 0.27 });
} else console.log("  Skipping Yizhuang: the reference data in ../shared is not here.");

const example = (name) => join(ROOT, "examples", name);
const trains = Array.from({ length: 100 }, (_, i) => [
  { name: `IC ${i}`, train: example("intercity/train.json"), calls: [{ at: "Arnhem" }, { at: "Nijmegen" }] },
  { name: `RE ${i}`, train: example("timetable/regional.json"), dwellS: 42 },
])
  .flat()
  .map((train, i) => ({ ...train, supplementPercent: 10, departure: 720 * (i >> 1) + 180 * (i % 2) }));
const day = join(scratchFolder(), "day.json");
writeFileSync(day, JSON.stringify({ track: example("timetable/line.csv"), trains }));
for (const command of ["headway", "envelope"])
  report(`${command}: a day of 200 trains on 18.5 km`, timeCommand([command, day, "--json"]).seconds, "s");
