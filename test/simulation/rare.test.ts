import { expect, test } from "vitest";
import { poolChances, splitChance } from "../../src/numerics/splitting.js";
import { simulate } from "../../src/simulation/monte-carlo.js";
import { randomStream } from "../../src/simulation/random.js";
import { learnt } from "../support/driving.js";
import { plainScenario } from "../support/scenarios.js";

const covers = ([low, high], truth) => low < truth && truth < high;

test("splitting finds a normal tail of one in a million, and its intervals cover it in about 95 of 100 seeds", () => {
  const sum = (inputs) => (inputs[0] + inputs[1] + inputs[2] + inputs[3]) / 2;
  const pooled = Array.from({ length: 40 }, (_, seed) => {
    const { normal } = randomStream(seed, "tail");
    return poolChances(Array.from({ length: 24 }, () => splitChance(sum, 4, 4.753424, 250, normal)));
  });
  // At a true 95%, fewer than 35 of 40 would come about once in 70 tries.
  expect(pooled.filter(({ interval }) => covers(interval, 1e-6)).length).toBeGreaterThanOrEqual(35);
});

test("--rare gives the share of starts that are later than the slack, which no plain run sees", async () => {
  // The fastest run takes 140 s, so a start more than 40.05 s late cannot be made up.
  const { tables } = await learnt(plainScenario({ due: 180 }));
  const uncertainty = { departureDelay: { exponential: 4.5, max: 1000 } };
  const { lateShareInterval, rare } = await simulate(tables, { runs: 16, uncertainty, rare: true, threads: 1 });
  expect(rare.reliable).toBe(true);
  expect(covers(lateShareInterval, Math.exp(-40.05 / 4.5))).toBe(true);
  expect(lateShareInterval[1] / lateShareInterval[0]).toBeLessThan(2);
});

test("--rare claims nothing where it reaches no late run", async () => {
  const { tables } = await learnt(plainScenario({ due: 180 }));
  const uncertainty = { departureDelay: { samples: [0, 10] } };
  const summary = await simulate(tables, { runs: 100, uncertainty, policy: "fastest", rare: true, threads: 1 });
  expect(summary).toMatchObject({ lateShare: 0, rare: { reliable: false } });
  expect(summary.lateShareInterval[1]).toBeGreaterThan(0.01);
});
