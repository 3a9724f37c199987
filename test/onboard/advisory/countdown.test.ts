import { beforeAll, expect, test } from "vitest";
import { PRESETS } from "../../../src/model/uncertainty.js";
import { Draws } from "../../../src/simulation/draws.js";
import { randomStream } from "../../../src/simulation/random.js";
import { countdownsOf } from "../../support/countdowns.mjs";
import { regionalScenario, withSupplement } from "../../support/driving.js";
import { Drive, tablesOf } from "./support.js";

const rows = (key, values) => values.map((value, i) => ({ position: (i * 12_000) / values.length, [key]: value }));
const track = {
  speedLimits: rows("speed", [22, 33, 33, 19, 30]),
  gradients: rows("slope", [0, 0.008, -0.009, 0.004, -0.005, 0]),
};
const share = (verdicts) => verdicts.filter(Boolean).length / verdicts.length;

let tables;
let steadyTables;
beforeAll(async () => {
  tables = await tablesOf(withSupplement(regionalScenario({ length: 12_000, track }), 0.07), PRESETS.weather);
  steadyTables = await tablesOf(tables.scenario);
});

test("in calm runs every change is announced, and 99 per cent of countdowns are true", () => {
  const judged = [0, 5, 10, 15, 20].map((delay) => {
    const drive = new Drive(tables);
    drive.motion.time += delay;
    return countdownsOf(drive.to().log);
  });
  expect(judged.flatMap(({ changes }) => changes).length).toBeGreaterThan(15);
  expect(judged.flatMap(({ unannounced }) => unannounced)).toEqual([]);
  expect(share(judged.flatMap(({ kept }) => kept))).toBeGreaterThanOrEqual(0.99);
});

test("under weather 90 per cent are true, for the regime and for the driver's word, and no run is late", () => {
  const draws = new Draws(PRESETS.weather, tables.scenario.journey);
  const random = randomStream(1, "countdowns");
  const sense = (advisor, motion) => {
    motion.factors = draws.factorsAt(motion.position);
    return advisor.advise(motion.position, motion.speed, motion.time);
  };
  const drives = Array.from({ length: 10 }, () => {
    draws.drawRun(random);
    return new Drive(tables, { sense }).to();
  });
  for (const key of ["regime", "action"])
    expect(share(drives.flatMap(({ log }) => countdownsOf(log, key).kept))).toBeGreaterThanOrEqual(0.9);
  for (const drive of drives) expect(drive.timeAt(12_000)).toBeLessThan(tables.scenario.journey.points[1].latest + 0.5);
});

test("the line ahead shows the regime and the change that the advice names", () => {
  const sense = (advisor, { position, speed, time }) => {
    const advice = advisor.advise(position, speed, time);
    const { regime, nextChange } = advice;
    if (!(nextChange?.distance > 0)) return advice;
    const plan = advisor.plan().filter((state) => state.position > position + speed);
    const change = plan.find((state) => state.regime !== regime);
    if (nextChange.distance > speed + 1)
      expect([change.regime, change.position]).toEqual([
        nextChange.regime,
        expect.closeTo(position + nextChange.distance, 0),
      ]);
    return advice;
  };
  expect(new Drive(tables, { sense }).to().changes.length).toBeGreaterThan(3);
});

test("a plan that keeps the rest of an earlier one runs on in order, and foretells the energy that the train then uses", () => {
  const sense = (advisor, { position, speed, time }) => {
    const advice = advisor.advise(position, speed, time);
    const plan = advisor.plan();
    const backwards = plan.filter(
      (state, i) => state.time < plan[i - 1]?.time || state.position < plan[i - 1]?.position,
    );
    expect([backwards, plan.at(-1).position]).toEqual([[], 12_000]);
    return advice;
  };
  const drive = new Drive(steadyTables, { sense }).to();
  const whole = drive.motion.tractionWork;
  for (const { wheelKWhToGo, truth } of drive.log)
    expect(Math.abs(3.6e6 * wheelKWhToGo - (whole - truth.tractionWork))).toBeLessThan(0.02 * whole);
});
