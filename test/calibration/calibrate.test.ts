import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { loadScenario, loadUncertainty } from "../../app/files/load.js";
import { simulatedLog, wornIntercity } from "../../examples/calibration/simulate-logs.mjs";
import { calibrate } from "../../src/calibration/calibrate.js";
import { logOf as completed } from "../../src/calibration/recording.js";
import { readRecordings } from "../../src/formats/logs/read.js";
import { Notes } from "../../src/formats/notes.js";
import { equallyLikely } from "../../src/model/distribution.js";
import { MonteCarlo } from "../../src/simulation/monte-carlo.js";
import { Pool } from "../../src/simulation/threads/pool.js";
import { learn } from "../../training/learn.js";
import { coastline, scratchFolder } from "../support/cli.js";
import { plainScenario } from "../support/scenarios.js";

const read = (text) =>
  readRecordings(Buffer.from(text), new Notes("log.csv")).map((recording) => completed(recording, {}));
const resistanceAt = ({ resistance: { r0, r1, r2 } }, speed) => r0 + r1 * speed + r2 * speed ** 2;
const expectWithin = (value, truth, share) => expect(Math.abs(value / truth - 1)).toBeLessThan(share);
const logOf = (length, sample) => ({
  name: "log",
  samples: Array.from({ length }, (_, time) => ({ time, ...sample(time) })),
});

describe("closed forms", () => {
  // 400 t on a rise of 2 per mille, believed to have a resistance of 10 kN.
  const track = { speedLimits: [{ position: 0, speed: 50 }], gradients: [{ position: 0, slope: 0.002 }] };
  const line = plainScenario({ length: 20_000, track, train: { resistance: { r0: 10_000, r1: 0, r2: 0 } } });

  test.each([1, -1])("a coast-down in direction %d gives the resistance, apart from gravity", (direction) => {
    const slowing = 20_000 / 400_000 + direction * 9.81 * 0.002;
    const log = logOf(200, (t) => ({
      position: 10_000 + direction * (30 * t - (slowing * t * t) / 2),
      speed: 30 - slowing * t,
      regime: "CO",
    }));
    const { train, unidentified } = calibrate(line, [log]);
    expectWithin(resistanceAt(train, 25), 20_000, 1e-4);
    expect(train.traction).toEqual(line.train.traction);
    expect(unidentified.join("\n")).toMatch(/maximum power is kept as given[\s\S]*Too few runs show resistance/);
  });

  test("a hold hides the forces, even under the name of full traction, unless the force is logged", () => {
    const hold = (more) => logOf(300, (t) => ({ position: 30 * t, speed: 30, regime: "MT", ...more }));
    expect(() => calibrate(line, [hold({})])).toThrow(/a held speed hides the forces/);
    const { train } = calibrate(line, [hold({ force: 15_000 + 400_000 * 9.81 * 0.002 })]);
    expectWithin(resistanceAt(train, 30), 15_000, 1e-4);
  });

  test("a regime that changes faster than the log is named as a doubt", () => {
    const log = logOf(200, (t) => ({
      position: 30 * t - 0.02 * t * t,
      speed: 30 - 0.04 * t,
      regime: t % 20 ? "CO" : "MT",
    }));
    expect(calibrate(line, [log]).unidentified[0]).toMatch(/changes faster than the logs record/);
  });

  test("a resistance far from the given one is named as a doubt", () => {
    // 3 kN and the slope slow the train by 0.02712 m/s².
    const log = logOf(100, (t) => ({ position: 30 * t - 0.01356 * t * t, speed: 30 - 0.02712 * t, regime: "CO" }));
    expect(calibrate(line, [log]).unidentified.join()).toMatch(/resistance at 30% of the given/);
  });

  test("speeds in the wrong unit, and positions off the line, are refused", () => {
    const log = (start, speed) => logOf(100, (t) => ({ position: start + 30 * t, speed, regime: "CO" }));
    expect(() => calibrate(line, [log(0, 30 / 3.6)])).toThrow(
      /log: the positions cover 2970 m, but .* check the units/,
    );
    expect(() => calibrate(line, [log(30_000, 30)])).toThrow(/30000 m is not on the track/);
  });
});

describe("simulated logs with sensor noise", () => {
  const scratch = scratchFolder();
  // The standard deviations of `weather`, within a run and between runs, after its distributions are cut.
  const SPREADS = { force: [0.0382, 0.0286], power: [0.0382, 0.0286], resistance: [0.0955, 0.1453] };
  let [given, tables] = [];
  beforeAll(async () => {
    ({ given, tables } = await wornIntercity());
  });

  test("fifty give back the train and its spreads, and tables learnt from the files are punctual under the true uncertainty model", async () => {
    const [logs, out] = [join(scratch, "logs"), join(scratch, "out")];
    mkdirSync(logs);
    for (let run = 1; run <= 50; run++) {
      // The days are spread evenly over their distributions, so that the test is of the estimator, not of the luck of 50 draws.
      const day = (quantity, stride) => {
        const values = equallyLikely(tables.uncertainty.run[quantity]);
        return { samples: [values[Math.floor(((((run * stride) % 50) + 0.5) / 50) * values.length)]] };
      };
      const uncertainty = {
        ...tables.uncertainty,
        run: { force: day("force", 7), power: day("power", 19), resistance: day("resistance", 31) },
      };
      writeFileSync(join(logs, `${run}.csv`), simulatedLog(tables, { run, uncertainty }));
    }
    const [track, journey] = ["track", "journey"].map((name) => `examples/intercity/${name}.json`);
    const command = ["calibrate", logs, "--track", track, "--train", "examples/intercity/train.json", "--out", out];
    const { findings, heldOut, cruisingSpeedKmh, speedNoiseKmh, files } = coastline(...command, "--json").json();
    const scenario = await loadScenario({ track, journey, train: files.train });
    const truth = tables.scenario.train;
    expectWithin(
      resistanceAt(scenario.train, cruisingSpeedKmh / 3.6),
      resistanceAt(truth, cruisingSpeedKmh / 3.6),
      0.03,
    );
    expectWithin(scenario.train.traction.maxPower, truth.traction.maxPower, 0.02);
    expectWithin(speedNoiseKmh, 0.36, 0.05);
    // A standard deviation from 50 values has a standard error of 10%, and force shows in few cells of a run.
    for (const [quantity, [within, between]] of Object.entries(SPREADS)) {
      expectWithin(findings[quantity].withinRun.sd, within, 0.25);
      expectWithin(findings[quantity].betweenRuns.sd, between, 0.25);
    }
    expect(heldOut.runs).toBe(10);
    expect(heldOut.calibratedErrorKmh).toBeLessThan(heldOut.givenErrorKmh);
    expect(heldOut.withinBandShare).toBeGreaterThan(0.92);
    expect(heldOut.withinBandShare).toBeLessThan(0.98);
    expect(coastline(...command)).toMatchObject({ status: 2, stderr: expect.stringContaining("--force") });

    const learnt = await learn(scenario, await loadUncertainty(files.uncertainty), { risk: 0.01, threads: 1 });
    const batch = { runs: 400, policy: "tables", seed: 1, stream: "true law", delay: 0 };
    const { lateShare } = await new MonteCarlo(new Pool(1), tables.scenario, tables.uncertainty).summarise(
      learnt.tables,
      batch,
    );
    expect(lateShare).toBeLessThanOrEqual(0.01);
  });

  test("speed alone gives the resistance and the power, and says what it may miss", () => {
    const uncertainty = { local: tables.uncertainty.local };
    const logs = Array.from(
      { length: 12 },
      (_, i) => read(simulatedLog(tables, { run: i + 1, columns: [], uncertainty }))[0],
    );
    const { train, unidentified } = calibrate(given, logs);
    expectWithin(resistanceAt(train, 33), resistanceAt(tables.scenario.train, 33), 0.04);
    expectWithin(train.traction.maxPower, tables.scenario.train.traction.maxPower, 0.03);
    expect(unidentified[0]).toContain("told from the speed");
  });

  test("a logged force does without the regime, and runs that do not differ get no spread between them", () => {
    const uncertainty = { local: tables.uncertainty.local };
    const logs = Array.from(
      { length: 12 },
      (_, i) => read(simulatedLog(tables, { run: i + 1, columns: ["force"], uncertainty }))[0],
    );
    const { train, findings } = calibrate(given, logs);
    expectWithin(resistanceAt(train, 33), resistanceAt(tables.scenario.train, 33), 0.015);
    expectWithin(findings.resistance.withinRun.sd, SPREADS.resistance[0], 0.25);
    expect(findings.resistance.betweenRuns.sd).toBeLessThan(0.02);
  });
});

describe("the reader of logs", () => {
  test("units, decimal commas, clock times over midnight and words for regimes are understood", () => {
    const text =
      "Run;Time;Position (km);speed_mph;Mode;Door\nA;23:59:59;1,5;10;Coast;x\nA;00:00:01;1,51;;Coast\nA;00:00:02;1,52;20;brake\nB;08:00:00;2;0;MT";
    const [first, second] = read(text);
    expect(first.samples).toEqual([
      { time: 86_399, position: 1500, speed: 4.4704, regime: "CO" },
      { time: 86_402, position: 1520, speed: 8.9408, regime: "MB" },
    ]);
    expect(second.name).toBe('log.csv, run "B"');
  });

  test("units may stand under the headings, and NaN is a gap", () => {
    const [{ samples }] = read("time,position,speed,force\ns,km,m/s,N\n0,1,10,5\n1,NaN,10,5\n2,1.02,10,n/a");
    expect(samples).toEqual([
      { time: 0, position: 1000, speed: 10, force: 5 },
      { time: 2, position: 1020, speed: 10 },
    ]);
  });

  test.each([
    ["time,speedKmh\n46083.33333,1\n46083.33334,1", /do not look like seconds/],
    ["time,speedKmh\n1772438400000,1", /do not look like seconds/],
    ["timeS,regime\n0,MT", /there is no speed or place/],
    ["timeS,positionM,speedKmh,regime\n5,0,0,MT\n4,1,1,MT", /row 3: the time goes back/],
    ["timeS,positionM,speedKmh,regime\n5,0,0,flying", /row 2: the regime "flying"/],
    ["timeS,positionM,speedKmh,force (lb)\n5,0,0,1", /the unit "lb"/],
    ["timeS,positionM,speedKmh,regime\n5,0,fast,MT", /row 2, "speedKmh": "fast" is not a number/],
  ])("%j is refused with its place and cause", (text, cause) => {
    expect(() => read(text)).toThrow(cause);
  });
});
