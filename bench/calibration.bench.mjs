// Accuracy, not speed: how well simulated logs give back the train and the uncertainty model that made them.
import { calibrate } from "../dist/src/calibration/calibrate.js";
import { logOf } from "../dist/src/calibration/recording.js";
import { readRecordings } from "../dist/src/formats/logs/read.js";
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

const calibrationsFrom = (columns) =>
  SEEDS.map((seed) => {
    const texts = Array.from({ length: 50 }, (_, i) => simulatedLog(tables, { run: i + 1, seed, columns }));
    const recordings = texts.flatMap((text) => readRecordings(Buffer.from(text), new Notes("simulated")));
    return calibrate(
      given,
      recordings.map((recording) => logOf(recording, {})),
    );
  });
const calibrations = calibrationsFrom(["regime"]);

function reportErrors(name, most, ratioOf, sets = calibrations) {
  const errors = sets.map((calibration) => 100 * Math.abs(ratioOf(calibration) - 1));
  report(`${name}: median error`, median(errors), "%", { most });
  console.log(
    `    worst ${Math.max(...errors).toFixed(1)}%; within ${most}% for ${errors.filter((error) => error <= most).length} of ${SEEDS.length} sets of 50 logs`,
  );
}

function resistanceRatio({ cruisingSpeedKmh, cruisingResistanceKN }) {
  const [{ r0, r1, r2 }, speed] = [truth.train.resistance, cruisingSpeedKmh / 3.6];
  return (1000 * cruisingResistanceKN) / (r0 + r1 * speed + r2 * speed ** 2);
}

reportErrors("Resistance at cruising speed", 3, resistanceRatio);
reportErrors("The same, from speeds and positions alone", 5, resistanceRatio, calibrationsFrom([]));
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
