import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { loadScenario } from "../../app/files/load.js";
import { baseline } from "../../src/baseline/baseline.js";
import { meanTrain } from "../../src/baseline/mean-train.js";
import { PRESETS } from "../../src/model/uncertainty.js";
import { KMH, KWH } from "../../src/model/units.js";
import { journeyOf, pass, plainScenario, plainTrack, stop } from "../support/scenarios.js";
import { describeWithShared, shared } from "../support/shared.js";
import { expectWithin, withSupplement } from "./support.js";

describe("the exact optima of Howlett, Pudney and Albrecht", () => {
  const train = {
    mass: 1,
    topSpeed: 100,
    traction: { maxForce: 0.84, maxPower: 9.1 },
    regenerativeBrake: { maxForce: 1, maxPower: 10.83 },
    resistance: { r0: 0.12, r1: 1e-4, r2: 4e-5 },
  };
  it.each([
    [2690, 209, [], 359.5285],
    [5430, 253, [], 874.9529],
    [7340, 387, [], 1047.6125],
    [16470, 519, [], 3001.7179],
    [25420, 766, [], 4563.8225],
    [18350, 770, [[9980, 519]], 3113.2266],
    [
      34820,
      1311,
      [
        [9980, 569],
        [18350, 826],
      ],
      5750.0444,
    ],
  ])("meets %d m in %d s within 0.01%", (length, due, passes, joules) => {
    const between = passes.map(([position, time]) => pass(position, { earliest: time, latest: time }));
    const points = [stop(0), ...between, stop(length, { latest: due })];
    const track = { speedLimits: [{ position: 0, speed: 100 }] };
    expectWithin(baseline(plainScenario({ length, points, train, track })).wheelKWh * KWH, joules, 1e-4);
  });
});

describeWithShared("the baseline beside other solvers", () => {
  const VIRM6 = "ttobench/trains/NL_Intercity_VIRM6.json";
  const load = (track, train = VIRM6, journey = undefined) =>
    loadScenario({ track: shared(track), train: shared(train), journey: journey && shared(journey) });
  const endToEnd = (scenario, latest) => ({ ...scenario, journey: journeyOf(stop(0), stop(48_531, { latest })) });

  it("is within 0.3% of a fine-grid dynamic program on every case, and so is its replay", async () => {
    const cases = JSON.parse(readFileSync(shared("cases/cases.json"), "utf8"));
    expect(cases.length).toBeGreaterThan(0);
    for (const { track, train, journey, delayS = 0, optimumKWh } of cases) {
      const scenario = await load(track, train, journey);
      const [first, ...rest] = scenario.journey.points;
      const result = baseline({ ...scenario, journey: journeyOf({ ...first, departure: delayS }, ...rest) });
      expectWithin(result.wheelKWh, optimumKWh.nominal, 0.003);
      expect(Math.abs(result.replay.timeGapS)).toBeLessThan(0.05);
      expect(Math.abs(result.replay.wheelGapKWh)).toBeLessThan(5e-4 * result.wheelKWh);
    }
  });

  it("is within 0.3% of that program for the train with the biased preset's mean deviations", async () => {
    for (const { track, train, journey, delayS, optimumKWh } of JSON.parse(
      readFileSync(shared("cases/cases.json"), "utf8"),
    )) {
      if (delayS) continue;
      const scenario = await load(track, train, journey);
      expectWithin(
        baseline({ ...scenario, train: meanTrain(scenario.train, PRESETS.biased) }).wheelKWh,
        optimumKWh.biased,
        0.003,
      );
    }
  });

  it("is within 0.6% of ms-eetc", async () => {
    expectWithin(baseline(endToEnd(await load("ttobench/tracks/00_reference.json"), 1541)).wheelKWh, 327.3, 0.006);
  });

  it("is within 0.6% of GPOPS-II under the net objective", async () => {
    const scenario = endToEnd(await load("ttobench/tracks/00_var_speed_limit_100.json"), 1541);
    const effort = { maxForce: 213_900, maxPower: 3_129_277 };
    const train = {
      ...scenario.train,
      traction: effort,
      regenerativeBrake: effort,
      pneumaticBrakeForce: 0,
      tractionEfficiency: 0.73,
      regenerationEfficiency: 0.73,
    };
    expectWithin(baseline({ ...scenario, train }, { objective: "net" }).netKWh, 440.14, 0.006);
    // That solver starts and ends at 1 m/s.
    const creep = { minSpeed: 1, maxSpeed: 1 };
    const journey = journeyOf(pass(0, creep), pass(48_531, { ...creep, latest: 1541 }));
    expectWithin(baseline({ ...scenario, train, journey }, { objective: "net" }).netKWh, 440.14, 1e-4);
  });

  it.each([
    [50_000, false, 0.1, 409.5],
    [5000, false, 0.1, 58.4],
    [50_000, true, 0.05, 434.7],
    [50_000, true, 0.1, 401.6],
    [50_000, true, 0.15, 373.8],
  ])(
    "is within 1.5% of Goverde and Scheepmaker over %d m (restricted: %s, supplement %d)",
    async (length, restricted, supplement, kWh) => {
      const { train } = await load("ttobench/tracks/00_reference.json");
      const limits = restricted
        ? [
            [0, 140],
            [25_000, 125],
            [30_000, 140],
          ]
        : [[0, 140]];
      const track = plainTrack(length, {
        speedLimits: limits.map(([position, kmh]) => ({ position, speed: kmh * KMH })),
      });
      const scenario = withSupplement({ track, train, journey: journeyOf(stop(0), stop(length)) }, supplement);
      expectWithin(baseline(scenario).wheelKWh / train.tractionEfficiency, kWh, 0.015);
    },
  );
});
