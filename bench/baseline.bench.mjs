import { existsSync } from "node:fs";
import { join } from "node:path";
import { loadScenario } from "#built/app/files/load.js";
import { optimise } from "#built/src/baseline/optimise.js";
import { median, ROOT, report, timeCommand } from "./measure.mjs";

const INTERCITY = { track: "examples/intercity/track.json", train: "examples/intercity/train.json" };
const FRIBOURG_BERN = {
  track: "../shared/ttobench/tracks/CH_Fribourg_Bern.json",
  train: "../shared/ttobench/trains/CH_Stadler_KISS_SBB.json",
  journey: "../shared/cases/fribourg-bern.json",
};

function wholeCommand(name, files, most) {
  const flags = Object.entries(files).flatMap(([flag, file]) => [`--${flag}`, file]);
  const { seconds, megabytes } = timeCommand(["baseline", ...flags], 5);
  report(`${name}, whole command`, seconds, "s", { most });
  report(`${name}, peak memory`, megabytes, "MB", { most: 300 });
}

function secondsOf(work) {
  const began = performance.now();
  work();
  return (performance.now() - began) / 1000;
}

wholeCommand("48.5 km", { ...INTERCITY, journey: "examples/intercity/journey.json" }, 0.5);
if (existsSync(join(ROOT, FRIBOURG_BERN.track))) wholeCommand("Fribourg–Bern", FRIBOURG_BERN, 2);
else console.log("  Skipping Fribourg–Bern: the reference data in ../shared is not here.");

const line = await loadScenario({ track: join(ROOT, INTERCITY.track), train: join(ROOT, INTERCITY.train) });
const [first, last] = [line.journey.points[0], line.journey.points.at(-1)];
const journeyTo = (position, latest) => ({ name: "bench", points: [first, { position, stop: true, latest }] });

report(
  "48.5 km, 50 coarse solves, each from the one before",
  secondsOf(() => {
    let start;
    for (let i = 0; i < 50; i++) {
      start = optimise({ ...line, journey: journeyTo(last.position, 1680 + 6 * i) }, { start, coarseness: 30 });
    }
  }),
  "s",
);

/** On a rolling line with a new gradient every 250 m. */
function secondsForEachPhase(phases) {
  const length = 250 * phases;
  const track = {
    ...line.track,
    stops: [{ position: 0 }, { position: length }],
    speedLimits: [{ position: 0, speed: 38 }],
    gradients: Array.from({ length: phases }, (_, i) => ({ position: 250 * i, slope: 0.008 * Math.sin(0.37 * i) })),
    curves: [],
    tunnels: [],
  };
  const scenario = { ...line, track, journey: journeyTo(length, 100 + length / 33) };
  return median([1, 2, 3].map(() => secondsOf(() => optimise(scenario)))) / phases;
}

const [few, many] = [100, 1600].map(secondsForEachPhase);
report("time for each phase, 100 phases", 1000 * few, "ms");
report("time for each phase, 1,600 phases", 1000 * many, "ms");
report("their ratio", many / few, "×", { most: 2 });
