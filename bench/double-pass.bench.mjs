// What the double pass adds to the sweep, on the same draws.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { report, scratchFolder, timeCommand } from "./measure.mjs";

const folder = scratchFolder();
const [out, model] = ["bench.tables", "uncertainty.json"].map((name) => join(folder, name));
const line = ["--track", "examples/timetable/line.csv", "--train", "examples/timetable/regional.json"];
const scenario = [...line, "--supplement", 12, "--dwell", 40, "--risk", 0.01];
const normal = (sd) => ({ mean: 0, sd, min: -2.5 * sd, max: 2.5 * sd });
const local = { length: 250, force: normal(0.04), power: normal(0.04), resistance: normal(0.1) };
const rarelyWeak = { samples: [...Array(9).fill(0.02), -0.2] };

for (const [name, uncertainty, runs, ...flags] of [
  ["random dwells", { local, dwellDelay: { exponential: 5, max: 40 } }, 2000],
  ["a vehicle", { local }, 300, "--vehicle", "mainline"],
  ["correlated deviations", { local: { ...local, correlationLength: 3000 } }, 2000],
  ["a skewed empirical law", { local: { ...local, force: rarelyWeak, power: rarelyWeak } }, 2000],
]) {
  writeFileSync(model, JSON.stringify(uncertainty));
  for (const [trainer, ...bound] of [["the sweep alone", "--iterations", 0], ["the default"]]) {
    timeCommand(["learn", ...scenario, ...flags, ...bound, "--uncertainty", model, "--out", out], 1);
    const { lateShare, wheelKWh } = JSON.parse(timeCommand(["simulate", out, "--runs", runs, "--json"], 1).stdout);
    report(`${name}, ${trainer}: late`, 100 * lateShare, "%", bound.length ? {} : { most: 1.5 });
    console.log(`    on ${wheelKWh.toFixed(2)} kWh`);
  }
}
