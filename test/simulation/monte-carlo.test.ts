import normalCdf from "@stdlib/stats-base-dists-normal-cdf";
import fc from "fast-check";
import { beforeAll, describe, expect, test } from "vitest";
import { csvText } from "../../src/formats/csv.js";
import { readUncertainty } from "../../src/formats/uncertainty.js";
import { equallyLikely, momentsOf } from "../../src/model/distribution.js";
import { PRESETS } from "../../src/model/uncertainty.js";
import { normalTail } from "../../src/numerics/normal.js";
import { Quantiles, shareInterval } from "../../src/numerics/statistics.js";
import { Draws } from "../../src/simulation/draws.js";
import { simulate } from "../../src/simulation/monte-carlo.js";
import { drawDeviation, randomStream } from "../../src/simulation/random.js";
import { isShort } from "../../src/simulation/sampling.js";
import { traceRun } from "../../src/simulation/trace.js";
import { learnt, regionalScenario } from "../support/driving.js";
import { journeyOf, pass, plainScenario, stop } from "../support/scenarios.js";

const fixed = (value) => ({ samples: [value] });

describe("a study", () => {
  let plain;
  let regional;
  beforeAll(async () => {
    const points = [
      stop(0),
      pass(1000, { earliest: 72 }),
      stop(2000, { latest: 150, departure: 180, minDwell: 30 }),
      stop(4000, { latest: 330 }),
    ];
    ({ tables: plain } = await learnt(plainScenario({ length: 4000, points })));
    ({ tables: regional } = await learnt(regionalScenario({ due: 240 }), PRESETS.symmetric));
  });
  const fastestOf = (options) => simulate(plain, { policy: "fastest", runs: 1, threads: 1, ...options });

  test("judges each timing point, and leaves a stop no sooner than its departure and dwell allow", async () => {
    const punctual = await fastestOf({});
    expect(punctual.points.map((point) => point.meanTimeS)).toEqual(
      [70, 140, 320].map((time) => expect.closeTo(time, 6)),
    );
    expect(punctual).toMatchObject({ earlyShare: 1, lateShare: 0 });
    const delayed = await fastestOf({ delay: 25 });
    expect(delayed.points[2].meanTimeS).toBeCloseTo(335, 6);
    expect(delayed).toMatchObject({ earlyShare: 0, lateShare: 1, worstLateS: expect.closeTo(15, 6) });
  });

  test("counts a miss only beyond 0.05 s", async () => {
    expect([(await fastestOf({ delay: 10.04 })).lateShare, (await fastestOf({ delay: 10.06 })).lateShare]).toEqual([
      0, 1,
    ]);
  });

  test("finds the late share that the distribution of a delay implies", async () => {
    const { lateShareInterval } = await fastestOf({
      runs: 2000,
      uncertainty: { departureDelay: { exponential: 10, max: 1000 } },
    });
    expect(lateShareInterval[0]).toBeLessThan(Math.exp(-1.005));
    expect(lateShareInterval[1]).toBeGreaterThan(Math.exp(-1.005));
  });

  test.each([
    ["a load of 25%", { load: fixed(0.25) }, 145, 1.25],
    ["half the grip over the start", { adhesion: [{ from: 0, to: 900, probability: 1, force: fixed(-0.5) }] }, 160, 1],
  ])("%s slows the start as the closed form says", async (_, uncertainty, time, energy) => {
    const { points, wheelKWh } = await fastestOf({ uncertainty });
    expect(points[1].meanTimeS).toBeCloseTo(time, 6);
    expect(wheelKWh).toBeCloseTo((energy * 400) / 9, 6);
  });

  test("a long dwell counts from the arrival", async () => {
    expect((await fastestOf({ uncertainty: { dwellDelay: fixed(25) } })).points[2].meanTimeS).toBeCloseTo(335, 6);
  });

  test("does not depend on the number of threads, but on the seed", async () => {
    const run = (options) => simulate(regional, { runs: 100, threads: 1, ...options });
    expect(await run({ threads: 3 })).toEqual(await run({}));
    expect((await run({ seed: 2 })).wheelKWh).not.toBe((await run({})).wheelKWh);
  });

  test("nor does a simulation that is long enough for the threads to start", async () => {
    const runs = 8000;
    expect(isShort(runs, regional.scenario)).toBe(false);
    const [one, ...more] = await Promise.all([1, 2, 3].map((threads) => simulate(regional, { runs, threads })));
    expect(more).toEqual([one, one]);
  });

  test("gives every policy the same draws", () => {
    const [fastest, tables, profile] = ["fastest", "tables", "static"].map(
      (policy) => traceRun(regional, { policy, run: 20 }).find((row) => row.positionM > 200).timeS,
    );
    expect([tables, profile]).toEqual([fastest, fastest]);
    expect(traceRun(regional, { run: 21 }).find((row) => row.positionM > 200).timeS).not.toBe(fastest);
  });

  test("traces the very run that it counts", async () => {
    const [{ wheelKWh, points }, last] = [await simulate(regional, { runs: 1 }), traceRun(regional).at(-1)];
    expect(last).toMatchObject({ positionM: 5000, speedKmh: 0, wheelKWh, timeS: points[0].meanTimeS });
  });

  test("the static profile repeats the calm run, and is late where the tables are not", async () => {
    const run = (policy, uncertainty) => simulate(regional, { policy, uncertainty, runs: 100, threads: 1 });
    expect((await run("static", {})).points[0].meanTimeS).toBeCloseTo((await run("tables", {})).points[0].meanTimeS, 1);
    expect((await run("static", PRESETS.biased)).lateShare).toBeGreaterThan(0.9);
    expect((await run("tables", PRESETS.symmetric)).lateShare).toBe(0);
  });
});

describe("distributions", () => {
  const sample = (distribution) => {
    const random = randomStream(1, "test");
    return Float64Array.from({ length: 40_000 }, () => drawDeviation(distribution, random));
  };

  test.each([
    ["a half normal", { mean: 0, sd: 1, min: 0, max: 9 }, Math.sqrt(2 / Math.PI), Math.sqrt(1 - 2 / Math.PI)],
    ["a narrow slice of a normal", { mean: 0, sd: 100, min: 0, max: 1 }, 0.5, Math.sqrt(1 / 12)],
    ["an exponential", { exponential: 0.5, max: 100 }, 0.5, 0.5],
    ["samples", { samples: [0, 0, 0, 2] }, 0.5, Math.sqrt(0.75)],
  ])("the simulator's and the trainer's draws of %s have its moments", (_, distribution, mean, sd) => {
    for (const values of [sample(distribution), equallyLikely(distribution)]) {
      expect(Math.abs(momentsOf(values).mean - mean)).toBeLessThan(0.01);
      expect(Math.abs(momentsOf(values).sd - sd)).toBeLessThan(0.01);
    }
  });

  test("correlation falls off exponentially along the line", () => {
    const local = { length: 100, correlationLength: 500, resistance: { mean: 0, sd: 0.1, min: -0.6, max: 0.6 } };
    const draws = new Draws({ local }, journeyOf(stop(0), stop(4e6)));
    draws.drawRun(randomStream(1, "test"));
    const cells = Array.from({ length: 40_000 }, (_, i) => draws.factorsAt(100 * i + 50).resistance - 1);
    const covariance = (lag) => cells.slice(lag).reduce((sum, value, i) => sum + value * cells[i], 0) / cells.length;
    expect(Math.sqrt(covariance(0))).toBeCloseTo(0.1, 2);
    expect(covariance(5) / covariance(0)).toBeCloseTo(Math.exp(-1), 1);
  });

  test.each([
    [{ local: { force: { mean: -5, sd: 4, min: -15, max: 5 } } }, /uncertainty.json: local.force: .*shares/],
    [{ run: { power: { mean: 0, sd: 0.1, min: -0.2 } } }, /run.power: max: missing/],
    [{ load: { samples: [] } }, /load.*samples/],
    [{ dwellDelay: { samples: [-3] } }, /dwellDelay: .*seconds/],
    [{ adhesion: [{ from: 5, to: 1, force: fixed(-0.1) }] }, /adhesion\[0\]: `from` must be before `to`/],
    [{ wind: fixed(3) }, /wind/],
  ])("the file %j is refused with its place and cause", (document, message) => {
    expect(() => readUncertainty(document, "uncertainty.json")).toThrow(message);
  });

  test("the normal tail agrees with a library's", () => {
    fc.assert(
      fc.property(
        fc.double({ min: -8, max: 8, noNaN: true }),
        (z) => Math.abs(normalTail(z) - normalCdf(-z, 0, 1)) < 1e-7,
      ),
    );
  });
});

describe("statistics", () => {
  test("intervals of shares agree with Newcombe (1998), Table I", () => {
    expect(shareInterval(81, 263)).toEqual([expect.closeTo(0.2553, 4), expect.closeTo(0.3662, 4)]);
    expect(shareInterval(0, 20)).toEqual([0, expect.closeTo(0.1611, 4)]);
  });

  test("quantiles are those of the sorted values, to a hundredth", () => {
    fc.assert(
      fc.property(
        fc.array(fc.double({ min: -99, max: 99, noNaN: true }), { minLength: 1 }),
        fc.integer({ min: 1, max: 16 }),
        (values, part) => {
          const distribution = new Quantiles();
          for (const value of values) distribution.add(value);
          const exact = values.toSorted((a, b) => a - b)[Math.ceil((part / 16) * values.length) - 1];
          return Math.abs(distribution.quantiles([part / 16])[0] - exact) <= 0.0051;
        },
      ),
    );
  });
});

test("in CSV a name that looks like a formula stays text, and a negative number stays a number", () => {
  expect(
    csvText(
      ["name", "delay"],
      [
        ["=1+1", -2],
        ['Ede, "West"', undefined],
      ],
    ),
  ).toBe('name,delay\n\'=1+1,-2\n"Ede, ""West""",\n');
});
