import ziggurat from "@stdlib/random-base-improved-ziggurat";
import mt19937 from "@stdlib/random-base-mt19937";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Twister, Ziggurat } from "../../src/numerics/twister.js";

test("the 10,000th word from the seed 5489 is the one that the C++ standard requires", () => {
  const twister = new Twister(5489);
  expect(Array.from({ length: 10_000 }, () => twister.word() >>> 0).at(-1)).toBe(4_123_659_995);
});

test("uniform and normal values, drawn in turn, are those of stdlib", () => {
  const seeds = fc.array(fc.integer({ min: 1, max: 2 ** 32 - 1 }), { minLength: 2, maxLength: 5 });
  const property = fc.property(seeds, (seed) => {
    const [twister, uniform] = [new Twister(seed), mt19937.factory({ seed }).normalized];
    const [own, normal] = [new Ziggurat(twister), ziggurat.factory({ prng: uniform })];
    let [worst, farthest] = [0, 0];
    for (let i = 0; i < 20_000; i++) {
      const value = own.normal();
      worst = Math.max(worst, Math.abs(value - normal()), i % 3 === 0 ? Math.abs(twister.uniform() - uniform()) : 0);
      farthest = Math.max(farthest, Math.abs(value));
    }
    expect(worst).toBeLessThan(1e-13);
    // The tail has been drawn from too.
    expect(farthest).toBeGreaterThan(3.45);
  });
  fc.assert(property, { seed: 1, numRuns: 10 });
});
