import { describe, expect, test } from "vitest";
import { baseline } from "../../src/baseline/baseline.js";
import { InputError } from "../../src/model/errors.js";
import { PRESETS } from "../../src/model/uncertainty.js";
import { fastest } from "../../src/run/fastest.js";
import { simulate } from "../../src/simulation/monte-carlo.js";
import { isShort } from "../../src/simulation/sampling.js";
import { learn } from "../../training/learn.js";
import { learnt, REGIONAL, regionalScenario, withSupplement } from "../support/driving.js";
import { pass, plainScenario, stop } from "../support/scenarios.js";

const distribution = (mean, sd) => ({ mean, sd, min: mean - 2.5 * sd, max: mean + 2.5 * sd });
const line = regionalScenario({ length: 8000, due: 380 });
const simulated = async (scenario, uncertainty, options = {}, runs = 1000) =>
  simulate((await learnt(scenario, uncertainty, options)).tables, { runs, threads: 1 });

test.each(["adp", "paper"])(
  "%s gives the same bytes on any number of threads, and others for another seed",
  async (method) => {
    const points = [
      stop(0),
      pass(1000, { earliest: 70, latest: 80 }),
      stop(2000, { latest: 140, departure: 170 }),
      stop(3000, { latest: 260 }),
    ];
    const bytesOf = async (options) =>
      Buffer.from(
        (await learn(regionalScenario({ length: 3000, points }), PRESETS.weather, { method, threads: 1, ...options }))
          .bytes,
      );
    const single = await bytesOf({ threads: 1 });
    expect(single.equals(await bytesOf({ threads: 3 }))).toBe(true);
    expect(single.equals(await bytesOf({ seed: 2 }))).toBe(false);
  },
);

test("so it does with a check that is long enough for the threads to start", async () => {
  const checkRuns = 6400;
  expect(isShort(checkRuns, line)).toBe(false);
  const [one, ...more] = await Promise.all(
    [1, 2, 3].map((threads) => learn(line, PRESETS.weather, { checkRuns, threads })),
  );
  for (const { bytes } of more) expect(Buffer.from(bytes).equals(one.bytes)).toBe(true);
});

test("the learnt time to go has the mean and spread of simulated runs", async () => {
  // Weak enough that the fastest run never reaches its limit, so that every deviation counts.
  const scenario = {
    ...regionalScenario({ length: 4000, due: 1000 }),
    train: { ...line.train, traction: { maxForce: 20_000, maxPower: 400_000 } },
  };
  const { tables } = await learnt(scenario, PRESETS.biased);
  const { p05, p95 } = await simulate(tables, { policy: "fastest", runs: 2000, threads: 1 }).then((summary) => {
    expect(
      Math.abs(tables.plan.legs[0].timingPoints[0].fastest.means[0][0] - summary.points[0].meanTimeS),
    ).toBeLessThan(0.2);
    return summary.points[0].delayS;
  });
  const ratio = tables.plan.legs[0].timingPoints[0].fastest.sd[0] / ((p95 - p05) / 3.29);
  expect(Math.abs(ratio - 1)).toBeLessThan(0.1);
});

test("under biased deviations, ADP is on time within 1% of the optimum of the mean train, and beats DDP and the paper", async () => {
  // An ordinary supplement. With twice as much, ADP and DDP spend the same within sampling error.
  const line = regionalScenario({ length: 8000, due: 340 });
  const [adp, ...others] = [
    await simulated(line, PRESETS.biased),
    await simulated(line, PRESETS.biased, { method: "ddp" }),
    await simulated(line, PRESETS.biased, { method: "paper" }),
  ];
  const train = {
    ...line.train,
    traction: { maxForce: 0.95 * 160_000, maxPower: 0.95 * 1_800_000 },
    resistance: { r0: 2750, r1: 55, r2: 9.9 },
  };
  expect(adp.lateShare).toBe(0);
  expect(adp.wheelKWh / baseline({ ...line, train }).wheelKWh).toBeLessThan(1.01);
  for (const other of others) expect(other.lateShare > adp.lateShare || other.wheelKWh > adp.wheelKWh).toBe(true);
});

test("the paper's rule lands near the due time on less energy than the fastest run", async () => {
  const { points, wheelKWh } = await simulated(line, PRESETS.symmetric, { method: "paper" }, 200);
  expect(Math.abs(points[0].delayS.p50)).toBeLessThan(4);
  expect(wheelKWh).toBeLessThan(0.85 * fastest(line).wheelKWh);
});

describe("the risk is met", () => {
  const points = [stop(0), stop(4000, { latest: 215, departure: 245, minDwell: 30 }), stop(8000, { latest: 460 })];
  const scenario = regionalScenario({ length: 8000, points });
  test.each([
    ["under weather", PRESETS.weather],
    ["with correlated deviations", { local: { ...PRESETS.wide.local, correlationLength: 2000 } }],
    ["with a load that changes at stops", { ...PRESETS.symmetric, load: distribution(0.1, 0.08) }],
    ["in wind", { ...PRESETS.symmetric, headwindKmh: distribution(5, 15) }],
    [
      "on a stretch that is sometimes slippery",
      {
        ...PRESETS.symmetric,
        adhesion: [{ from: 3900, to: 4400, probability: 0.05, force: distribution(-0.3, 0.08) }],
      },
    ],
    [
      "with skewed empirical samples",
      {
        local: { length: 250, resistance: { samples: [-0.1, -0.1, -0.05, 0, 0, 0.05, 0.1, 0.8] } },
        run: { power: { samples: [0, 0, 0, 0.02, -0.15] } },
      },
    ],
    [
      "with random departures and dwells",
      { ...PRESETS.symmetric, departureDelay: { exponential: 4, max: 15 }, dwellDelay: { exponential: 3, max: 10 } },
    ],
  ])("%s", async (_, uncertainty) => {
    // The risk itself: one of the 1,000 runs.
    const summary = await simulated(scenario, uncertainty);
    expect(summary.lateShare).toBeLessThanOrEqual(0.001);
    expect(summary.worstLateS).toBeLessThan(0.5);
    expect(summary.points[1].delayS.p50).toBeGreaterThan(-2);
  });
});

describe("the trainer", () => {
  test("says why it stopped, and reports its progress", async () => {
    const messages = [];
    const { tables, warnings } = await learn(regionalScenario({ length: 1500, due: 110 }), PRESETS.symmetric, {
      threads: 1,
      onProgress: (message) => messages.push(message),
    });
    expect(tables.training.stopReason).toMatch(/held-out/);
    expect(tables.training.curve).toHaveLength(tables.training.iterations + 1);
    expect(messages).toEqual(expect.arrayContaining(["iteration 1", "checking on fresh samples"]));
    expect(warnings).toEqual([]);
  });

  test("warns if the journey is too tight for the risk", async () => {
    const { warnings } = await learnt(withSupplement(regionalScenario({ length: 2000 }), 0.002), PRESETS.biased);
    expect(warnings).toEqual([expect.stringMatching(/risk of 0.1% cannot be met.*even the fastest run/)]);
  });

  test("warns of a risk too small for its check to see", async () => {
    const { warnings, check } = await learnt(
      withSupplement(regionalScenario({ length: 2000 }), 0.016),
      PRESETS.symmetric,
      { risk: 1e-9 },
    );
    expect(check.lateShare).toBe(0);
    expect(warnings).toEqual([expect.stringMatching(/may not be met: the fastest run has too little in hand/)]);
  });

  test.each([
    [{ risk: 2 }, /risk must be a number/],
    [{ method: "best" }, /method must be one of adp, ddp, paper/],
    [{ seed: 1.5 }, /seed must be a whole number/],
  ])("refuses the options %j", async (options, message) => {
    await expect(learnt(line, {}, options)).rejects.toThrow(message);
  });

  test("refuses a journey with no due time", async () => {
    await expect(learnt(plainScenario({ train: REGIONAL }))).rejects.toThrow(InputError);
  });
});
