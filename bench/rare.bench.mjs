// Splitting on the 48.5 km case, beside a million plain runs, and over many seeds against a closed form.
// COASTLINE_BENCH_SEEDS=10 gives a quick look.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { loadUncertainty, simulate } from "coastline";
import { decodeTables } from "coastline/selector";
import { intercity } from "./intercity.mjs";
import { ROOT, report, scratchFolder, timeCommand } from "./measure.mjs";

const folder = scratchFolder();
const [file, model] = ["bench.tables", "uncertainty.json"].map((name) => join(folder, name));
const lateStart = (mean) => ({ exponential: mean, max: 1000 });
const shown = ({ lateShare, lateShareInterval }) =>
  `${lateShare.toExponential(2)} (${lateShareInterval.map((end) => end.toExponential(2)).join(" to ")})`;

timeCommand(["learn", ...intercity(), "--uncertainty", "symmetric", "--out", file], 1);
writeFileSync(model, JSON.stringify({ ...(await loadUncertainty("symmetric")), departureDelay: lateStart(11) }));
const { seconds, stdout } = timeCommand(["simulate", file, "--uncertainty", model, "--rare", "--json"], 1);
const rare = JSON.parse(stdout);
console.log(`  With late starts, the share is ${shown(rare)}.`);
report("a late share near one in a million: time", seconds, "s", { most: 10 });
report("  half of its interval", (50 * (rare.lateShareInterval[1] - rare.lateShareInterval[0])) / rare.lateShare, "%", {
  most: 30,
});

// This train takes 140 s of its 180 at full effort.
const tables = decodeTables(readFileSync(join(ROOT, "test/fixtures/format-1.tables")));
const uncertainty = { ...(await loadUncertainty("wide")), departureDelay: lateStart(4) };
const plain = await simulate(tables, { runs: 1e6, uncertainty });
const split = await simulate(tables, { uncertainty, rare: true, seed: 2 });
console.log(`  A million plain runs give ${shown(plain)}, and splitting gives ${shown(split)}.`);
const gap = Math.max(
  plain.lateShareInterval[0] - split.lateShareInterval[1],
  split.lateShareInterval[0] - plain.lateShareInterval[1],
);
report("the gap between their intervals", Math.max(0, gap), "", { most: 0 });

const seeds = Number(process.env.COASTLINE_BENCH_SEEDS ?? 100);
const truth = Math.exp(-40.05 / 4);
let covered = 0;
for (let seed = 1; seed <= seeds; seed++) {
  const options = { runs: 16, policy: "fastest", uncertainty: { departureDelay: lateStart(4) }, rare: true, seed };
  const [low, high] = (await simulate(tables, options)).lateShareInterval;
  if (low < truth && truth < high) covered++;
}
report(`intervals of ${seeds} seeds that hold ${truth.toExponential(1)}`, (100 * covered) / seeds, "%", { least: 90 });
