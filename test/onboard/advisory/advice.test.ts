import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { beforeAll, describe, expect, test } from "vitest";
import { factorsOf, PRESETS } from "../../../src/model/uncertainty.js";
import { KMH, KWH } from "../../../src/model/units.js";
import { VEHICLES } from "../../../src/model/vehicle.js";
import { Advisor, InputError, Selector } from "../../../src/onboard/index.js";
import { buildCourse } from "../../../src/run/course.js";
import { VehiclePlant } from "../../../src/run/plants/vehicle.js";
import { Run } from "../../../src/run/run.js";
import { simulate } from "../../../src/simulation/monte-carlo.js";
import { Operator } from "../../../src/simulation/operator.js";
import { randomStream } from "../../../src/simulation/random.js";
import { ROOT } from "../../support/cli.js";
import { regionalScenario } from "../../support/driving.js";
import { pass, plainScenario, stop } from "../../support/scenarios.js";
import { asVehicle } from "../control/support.js";
import { Drive, direct, railcar, tablesOf } from "./support.js";

let [tables, stopping] = [];
beforeAll(async () => {
  tables = await tablesOf(direct(), PRESETS.symmetric);
  stopping = await tablesOf(
    railcar([
      stop(0, { departure: 10 }),
      pass(1500, { name: "Junction", earliest: 100, latest: 130 }),
      stop(3000, { name: "Halt", latest: 220, departure: 260, minDwell: 30 }),
      stop(6000, { latest: 470 }),
    ]),
    PRESETS.symmetric,
  );
});

describe("full advice", () => {
  test("drives as the bare selector does, to within a second and 1 per cent of energy", () => {
    const selector = new Selector(tables);
    const bare = new Drive(tables, { sense: (_, at) => selector.select(at.position, at.speed, at.time) }).to();
    const full = new Drive(tables).to();
    expect(full.changes.map(({ regime }) => regime)).toEqual(bare.changes.map(({ regime }) => regime));
    expect(Math.abs(full.timeAt(8000) - bare.timeAt(8000))).toBeLessThan(1);
    expect(Math.abs(full.motion.tractionWork / bare.motion.tractionWork - 1)).toBeLessThan(0.01);
  });

  test("foresees the braking point, arrival and energy of a train without resistance", async () => {
    // At ±0.5 m/s², 2,000 m in 157 s take 16 m/s: braking starts 256 m and 32 s before the stop.
    const advisor = new Advisor(await tablesOf(plainScenario({ due: 157 })));
    expect(advisor.advise(0, 0, 0).wheelKWhToGo).toBeCloseTo((0.5 * 400_000 * 16 ** 2) / KWH, 0);
    const { nextChange, nextPoint, wheelKWhToGo } = advisor.advise(1000, 16.01, 78.5);
    expect(nextChange).toMatchObject({ regime: "MB", shownSpeed: 0 });
    expect(Math.abs(nextChange.distance - 744)).toBeLessThan(2);
    expect(nextChange.timeToGo).toBeCloseTo(46.5, 0);
    expect(nextPoint).toMatchObject({ distance: 1000, delay: 0, expected: expect.closeTo(157, 0) });
    expect(wheelKWhToGo).toBeLessThan(0.05);
  });

  test("counts down to each change of regime", () => {
    const { log, changes } = new Drive(tables).to();
    expect(changes.map(({ regime }) => regime)).toEqual(["CO", "MB"]);
    for (const change of changes) {
      const { nextChange, time, position } = log[log.indexOf(change) - 15];
      expect(nextChange.regime).toBe(change.regime);
      expect(Math.abs(time + nextChange.timeToGo - change.time)).toBeLessThan(3);
      expect(Math.abs(position + nextChange.distance - change.position)).toBeLessThan(80);
    }
  });

  test("knows the energy to go, over every leg, all the way", () => {
    const { log, motion } = new Drive(stopping).to();
    for (const { wheelKWhToGo, truth } of log)
      expect(Math.abs((truth.tractionWork + wheelKWhToGo * KWH) / motion.tractionWork - 1)).toBeLessThan(0.02);
  });

  test("names each timing point in turn, with the time at which the train will be there", () => {
    const drive = new Drive(stopping).to();
    expect([...new Set(drive.log.map(({ nextPoint }) => nextPoint.position))]).toEqual([1500, 3000, 6000]);
    for (const { nextPoint } of drive.log) {
      expect(Math.abs(nextPoint.expected - drive.timeAt(nextPoint.position))).toBeLessThan(1.5);
      expect(nextPoint.delay).toBe(0);
    }
  });

  test("allows for a headwind within a minute of cruising, if it is told the effort", async () => {
    const cruise = await tablesOf(railcar([stop(0), stop(20_000, { latest: 780 })]));
    const sense = (advisor, at) => advisor.advise(at.position, at.speed, at.time, drive.train.effort);
    const drive = new Drive(cruise, { sense });
    const total = () => drive.advice.wheelKWhToGo + drive.motion.tractionWork / KWH;
    const calm = drive.to(4000) && total();
    drive.motion.factors.headwind = 40 * KMH;
    const aMinuteOn = drive.to(4000 + 55 * drive.motion.speed) && total();
    expect(drive.log.slice(-55).every(({ regime }) => regime === "MT")).toBe(true);
    const actual = drive.to() && total();
    expect((aMinuteOn - calm) / (actual - calm)).toBeGreaterThan(0.5);
    expect(drive.timeAt(20_000)).toBeLessThan(780.5);
  });

  test("gives a chance that simulated runs bear out", async () => {
    const chances = [];
    for (const delay of [85, 90, 92, 93, 94, 96, 100]) {
      const { lateShare } = await simulate(tables, { delay, runs: 300, threads: 1 });
      const { chance } = new Advisor(tables).advise(0, 0, delay).nextPoint;
      expect(Math.abs(chance - (1 - lateShare))).toBeLessThan(0.2);
      chances.push(chance);
    }
    expect(chances.some((chance) => chance > 0.1 && chance < 0.9)).toBe(true);
  });

  test("shows a driver the end of the braking, and a controller a target that does not stall", () => {
    const braking = new Drive(tables).to().log.filter(({ regime, arrived }) => regime === "MB" && !arrived);
    expect(braking.length).toBeGreaterThan(10);
    for (const { shownSpeed, targetSpeed } of braking) expect([shownSpeed, targetSpeed > 0]).toEqual([0, true]);
  });

  test("works from the tables of every method and objective", async () => {
    for (const options of [{ method: "paper" }, { method: "ddp" }, { objective: "net" }]) {
      const scenario = railcar([stop(0), stop(2000, { latest: 170 })]);
      scenario.train.regenerationEfficiency = 0.7;
      const drive = new Drive(await tablesOf(scenario, PRESETS.none, options)).to(50);
      drive.advisor.change({ points: [{ position: 2000, shift: 20 }] });
      expect(drive.to().timeAt(2000)).toBeGreaterThan(175);
      expect(drive.timeAt(2000)).toBeLessThan(191);
      expect(drive.log.every(({ nextPoint: { chance } }) => chance >= 0 && chance <= 1)).toBe(true);
    }
  });

  test("refuses a bad state and goes on", () => {
    const advisor = new Advisor(tables);
    expect(() => advisor.reckon(5)).toThrow(/no fix yet/);
    expect(() => advisor.advise(9000, 10, 5)).toThrow(/off the journey/);
    expect(() => advisor.advise(100, Number.NaN, 5)).toThrow(InputError);
    expect(advisor.advise(100, 10, 20).regime).toBe("MT");
    expect(() => advisor.reckon(5)).toThrow(/the time in a gap/);
  });

  test("the entry bundles for a browser, and a program that takes only the selector gets 30 kB gzipped", async () => {
    const options = { bundle: true, minify: true, format: "esm", platform: "browser", write: false };
    expect((await build({ entryPoints: [`${ROOT}src/onboard/index.ts`], ...options })).warnings).toEqual([]);
    const contents = `export { decodeTables, Selector } from "./src/onboard/index.ts"`;
    const { outputFiles } = await build({ stdin: { contents, resolveDir: ROOT }, ...options });
    expect(gzipSync(outputFiles[0].contents, { level: 9 }).length).toBeLessThan(30_000);
  });
});

describe("at a platform", () => {
  test("holds the train until its departure", () => {
    const advisor = new Advisor(stopping);
    expect(advisor.advise(0, 0, 4)).toMatchObject({ regime: "MB", targetSpeed: 0, wait: 6 });
    expect(advisor.advise(0, 0, 5).nextChange).toMatchObject({ regime: "MT", timeToGo: 5 });
    expect(advisor.advise(0, 0, 10)).toMatchObject({ regime: "MT", wait: 0 });
  });

  test("holds a late train for its minimum dwell, though it stopped a little short", () => {
    const advisor = new Advisor(stopping);
    advisor.advise(2997, 1, 299);
    expect(advisor.advise(2998, 0, 300)).toMatchObject({ wait: 30, nextPoint: { position: 6000 } });
    expect(advisor.advise(2998, 0, 320).wait).toBe(10);
  });

  test("takes a new departure time", () => {
    const advisor = new Advisor(stopping);
    advisor.advise(3000, 0, 230);
    advisor.change({ points: [{ name: "Halt", departure: 280 }] });
    expect(advisor.advise(3000, 0, 231).wait).toBe(49);
  });

  test("keeps the time of the final arrival", () => {
    const { advisor, advice } = new Drive(stopping).to();
    expect(advice).toMatchObject({ arrived: true, regime: "MB", wheelKWhToGo: 0 });
    expect(advisor.advise(6003, 0, 900).nextPoint).toMatchObject({ delay: 0, chance: 1 });
  });
});

describe("with real sensors", () => {
  const noisy = (seed) => {
    const random = randomStream(seed, "sensors");
    return (advisor, { position, speed, time }) =>
      advisor.advise(position + 5 * random.normal(), Math.max(0, speed + 0.5 * KMH * random.normal()), time);
  };

  test.each([1, 20])("the advice is steady and punctual at %i Hz", (rate) => {
    const exact = new Drive(stopping).to();
    for (let seed = 1; seed <= 4; seed++) {
      const drive = new Drive(stopping, { interval: 1 / rate, sense: noisy(seed) }).to();
      expect(drive.changes.length).toBeLessThanOrEqual(2 * exact.changes.length);
      expect(drive.timeAt(6000)).toBeLessThan(470.05);
      expect(drive.log.find(({ truth }) => truth.position > 3000).time).toBeGreaterThan(260);
      expect(drive.log.filter(({ nextPoint }) => nextPoint.delay !== 0).length / drive.log.length).toBeLessThan(0.02);
    }
  });

  const blindFrom = (from, to) => (advisor, at) =>
    at.time > from && at.time < to ? advisor.reckon(at.time) : advisor.advise(at.position, at.speed, at.time);

  test("the advice goes on through a gap in the fixes", () => {
    const exact = new Drive(tables).to();
    const start = exact.changes[0].time - 40;
    const drive = new Drive(tables, { sense: blindFrom(start, start + 90) }).to();
    expect(drive.changes.map(({ regime }) => regime)).toEqual(["CO", "MB"]);
    expect(drive.changes[0].fixAge).toBeGreaterThan(35);
    for (const { position, truth } of drive.log) expect(Math.abs(position - truth.position)).toBeLessThan(20);
    expect(drive.timeAt(8000)).toBeLessThan(420.05);
  });

  test("the advice is stale after two minutes without a fix, and promises nothing", () => {
    const advisor = new Advisor(tables);
    advisor.advise(2000, 24, 110);
    expect(advisor.reckon(200).stale).toBeUndefined();
    expect(advisor.reckon(1310)).toMatchObject({ stale: true, nextChange: undefined, nextPoint: { chance: 0 } });
    expect(advisor.advise(5000, 20, 1311).stale).toBeUndefined();
  });

  test("one fix with a time far ahead does not stop the clock for good", () => {
    const advisor = new Advisor(tables);
    advisor.advise(2000, 24, 110);
    advisor.advise(2024, 24, 3711);
    const times = [2, 3, 7, 8].map((after) => advisor.advise(2000 + 24 * after, 24, 110 + after).time);
    expect(times).toEqual([3711, 3711, 117, 118]);
  });

  test("a restriction that comes in a gap is braked for from where the train is by then", () => {
    const drive = new Drive(tables, { sense: blindFrom(60, 400) }).to(3000);
    const from = drive.motion.position + 100;
    expect(drive.advisor.change({ restrictions: [{ from, to: from + 500, speed: 10 }] }).overspeed).toBeGreaterThan(5);
    expect(drive.advisor.reckon(drive.motion.time + 1)).toMatchObject({ regime: "MB", shownSpeed: 10 });
  });
});

test("a person who answers late is not taken for another train, and spends as under the bare selector", async () => {
  const line = asVehicle(regionalScenario({ length: 9000, due: 440 }), VEHICLES.driver);
  const driven = await tablesOf(line, PRESETS.symmetric);
  const course = buildCourse(driven.scenario);
  const resistances = [];
  const advised = () => {
    const advisor = new Advisor(driven);
    const select = (...fix) => {
      resistances.push(advisor.factors.resistance);
      return advisor.advise(...fix);
    };
    return { select };
  };
  // One run spreads by 3%, so it takes many to see 1%.
  const [work, bare] = [advised, () => undefined].map((policy) =>
    Array.from({ length: 40 }, (_, i) => i + 1).reduce((sum, seed) => {
      const random = randomStream(seed, "person");
      const person = new Operator(driven, driven.scenario, policy(), { vehicle: { noise: random.normal } });
      const run = new Run(course, person, new VehiclePlant(course));
      run.motion.factors = factorsOf({});
      while (!run.done) run.step();
      return sum + run.motion.tractionWork;
    }, 0),
  );
  expect([Math.min(...resistances), Math.max(...resistances)]).toEqual([expect.closeTo(1, 1), expect.closeTo(1, 1)]);
  expect(work / bare).toBeLessThan(1.01);

  // On the level the optimum coasts once, and takes no traction after that.
  const advisor = new Advisor(driven);
  advisor.advise(0, 0, 0);
  expect(
    advisor
      .plan()
      .map(({ regime }) => regime)
      .join(""),
  ).toMatch(/^(MT)+(CO)+(MB)+$/);
});
