// Accuracy, not speed: how well simulated logs give back the train and the uncertainty model that made them.
import { calibrate } from "../dist/src/calibration/calibrate.js";
import { readRunLogs } from "../dist/src/formats/logs/csv.js";
import { Notes } from "../dist/src/formats/notes.js";
import { equallyLikely, momentsOf } from "../dist/src/model/distribution.js";
import { QUANTITIES } from "../dist/src/model/uncertainty.js";
import { MonteCarlo } from "../dist/src/simulation/monte-carlo.js";
import { withPool } from "../dist/src/simulation/threads/pool.js";
import { learnOn } from "../dist/training/learn.js";
import { simulatedLog, wornIntercity } from "../examples/calibration/simulate-logs.mjs";
import { median, report } from "./measure.mjs";

const SEEDS = Array.from({ length: 10 }, (_, i) => i + 1);
const RUNS = 4000;
const { given, tables } = await wornIntercity();
const { scenario: truth, uncertainty: model } = tables;

const sdOf = (one) => momentsOf(equallyLikely(one)).sd;

const calibrations = SEEDS.map((seed) => {
  const texts = Array.from({ length: 50 }, (_, i) => simulatedLog(tables, { run: i + 1, seed }));
  return calibrate(
    given,
    texts.flatMap((text) => readRunLogs(Buffer.from(text), new Notes("simulated"))),
  );
});

function reportErrors(name, most, ratioOf) {
  const errors = calibrations.map((calibration) => 100 * Math.abs(ratioOf(calibration) - 1));
  report(`${name}: median error`, median(errors), "%", { most });
  console.log(
    `    worst ${Math.max(...errors).toFixed(1)}%; within ${most}% for ${errors.filter((error) => error <= most).length} of ${SEEDS.length} sets of 50 logs`,
  );
}

reportErrors("Resistance at cruising speed", 3, ({ cruisingSpeedKmh, cruisingResistanceKN }) => {
  const [{ r0, r1, r2 }, speed] = [truth.train.resistance, cruisingSpeedKmh / 3.6];
  return (1000 * cruisingResistanceKN) / (r0 + r1 * speed + r2 * speed ** 2);
});
for (const quantity of QUANTITIES) {
  reportErrors(
    `Spread of ${quantity} within a run`,
    25,
    ({ findings }) => findings[quantity].withinRun.sd / sdOf(model.local[quantity]),
  );
  reportErrors(
    `Spread of ${quantity} between runs`,
    25,
    ({ findings }) => findings[quantity].betweenRuns.sd / sdOf(model.run[quantity]),
  );
}

// Two minutes less than the example's: about the least in which the true train, flat out, is 99.9% punctual.
const [start, end] = given.journey.points;
const journey = { ...given.journey, points: [start, { ...end, latest: 1620 }] };

await withPool(undefined, async (pool) => {
  const lateShare = async (train, uncertainty) => {
    const learnt = await learnOn(pool, { ...given, journey, train }, uncertainty, {});
    const batch = { runs: RUNS, policy: "tables", seed: 1, stream: "true law", delay: 0 };
    return 100 * (await new MonteCarlo(pool, { ...truth, journey }, model).summarise(learnt.tables, batch)).lateShare;
  };
  for (const [i, { train, uncertainty }] of calibrations.slice(0, 2).entries())
    report(`Late runs of the true train, tables from set ${i + 1}`, await lateShare(train, uncertainty), "%", {
      most: 0.1,
    });
  report("The same, tables from the data sheet and no uncertainty model", await lateShare(given.train, {}), "%");
});
