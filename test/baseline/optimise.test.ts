import { readdirSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { loadScenario } from "../../app/files/load.js";
import { optimise } from "../../src/baseline/optimise.js";
import { replay } from "../../src/baseline/replay.js";
import { ROOT } from "../support/cli.js";
import { journeyOf, pass, plainScenario, stop } from "../support/scenarios.js";
import { describeWithShared, shared } from "../support/shared.js";
import { expectWithin, withSupplement } from "./support.js";

const line = await loadScenario({
  track: `${ROOT}examples/intercity/track.json`,
  train: `${ROOT}examples/intercity/train.json`,
});
const through = (...points) => ({ ...line, journey: journeyOf(...points) });
const dueAt = (latest, ...between) => through(stop(0), ...between, stop(48_500, { latest }));

describe("optimise", () => {
  const optimum = optimise(dueAt(1740));

  it("finds the same run from a price as from the deadline that has it", () => {
    const priced = optimise(dueAt(undefined), { timePrice: optimum.passages[1].price });
    expect(priced.runningTime).toBeCloseTo(1740, 1);
    expectWithin(priced.wheelEnergy, optimum.wheelEnergy, 1e-4);
  });

  it("prices a passing window by the difference of the prices around it", () => {
    const [sooner, middle, later] = [879, 880, 881].map((latest) => optimise(dueAt(1740, pass(26_000, { latest }))));
    const [, before, after] = middle.passages;
    expectWithin(before.price - after.price, (sooner.wheelEnergy - later.wheelEnergy) / 2, 2e-3);
  });

  it("gets the same answer sooner from an earlier one, on a mesh that does not grow", () => {
    let warm = optimum;
    for (let due = 1741; due <= 1750; due++) warm = optimise(dueAt(due), { start: warm });
    const cold = optimise(dueAt(1750));
    expectWithin(warm.wheelEnergy, cold.wheelEnergy, 1e-5);
    expect(warm.effort.iterations).toBeLessThan(cold.effort.iterations);
    expect(warm.effort.elements).toBeLessThan(1.3 * cold.effort.elements);
  });

  it("starts from an answer to a quite different timetable", () => {
    for (const scenario of [dueAt(2600), dueAt(1900, pass(12_000, { earliest: 620 }))]) {
      expectWithin(optimise(scenario, { start: optimum }).wheelEnergy, optimise(scenario).wheelEnergy, 1e-4);
    }
    expect(() => optimise(dueAt(1000), { start: optimum })).toThrow(/the fastest run is .* late/);
  });

  it("plans the rest of an optimal run from any state on it", () => {
    for (const position of [50, 5000, 22_000, 30_000]) {
      const { speed, time, wheelEnergy } = optimum.stateAt(position);
      const rest = through(pass(position, { minSpeed: speed, departure: time }), stop(48_500, { latest: 1740 }));
      expectWithin(wheelEnergy + optimise(rest, { start: optimum }).wheelEnergy, optimum.wheelEnergy, 1e-4);
    }
  });

  it("holds a moving train back for an earliest time just ahead", () => {
    const signal = pass(31_500, { earliest: 200 });
    const held = optimise(through(pass(30_000, { minSpeed: 30 }), signal, stop(48_500, { latest: 900 })));
    expect(held.passages[1].time).toBeCloseTo(200, 1);
    expect(held.passages[1].price).toBeLessThan(held.passages[2].price);
    // The time of a crawl is sensitive to small errors in speed.
    expectWithin(replay(held).times[1], 200, 0.01);
  });

  it("is within 0.05% on a coarse mesh", () => {
    const coarse = optimise(dueAt(1740), { coarseness: 30 });
    expectWithin(coarse.wheelEnergy, optimum.wheelEnergy, 5e-4);
    expect(coarse.effort.elements).toBeLessThan(optimum.effort.elements);
  });

  it("gives time and speed at any position", () => {
    const plain = optimise(plainScenario({ due: 220 }));
    for (const [position, time, speed] of [
      [25, 10, 5],
      [1000, 110, 10],
      [1975, 210, 5],
      [2000, 220, 0],
    ]) {
      expect(plain.stateAt(position)).toMatchObject({ time: expect.closeTo(time, 1), speed: expect.closeTo(speed, 2) });
    }
  });

  it("converges on random lines, where more time never costs more and the simulator agrees", () => {
    const between = (min, max) => fc.integer({ min, max });
    const stretch = fc.record({ length: between(5, 2500), slope: between(-20, 20), limit: between(10, 45) });
    const train = fc.record({ length: between(0, 400), power: between(2, 7), r2: between(3, 15) });
    const objective = fc.constantFrom("wheel", "net");
    fc.assert(
      fc.property(
        fc.array(stretch, { minLength: 2, maxLength: 12 }),
        train,
        objective,
        (stretches, { length, power, r2 }, objective) => {
          const starts = stretches.map((_, i) => stretches.slice(0, i).reduce((sum, one) => sum + one.length, 0));
          const scenario = plainScenario({
            length: starts.at(-1) + stretches.at(-1).length,
            track: {
              gradients: stretches.map(({ slope }, i) => ({ position: starts[i], slope: slope / 1000 })),
              speedLimits: stretches.map(({ limit }, i) => ({ position: starts[i], speed: limit })),
            },
            train: {
              length,
              traction: { maxForce: 250_000, maxPower: power * 1e6 },
              pneumaticBrakeForce: 150_000,
              resistance: { r0: 5000, r1: 60, r2 },
              regenerationEfficiency: 0.7,
            },
          });
          let previous = Infinity;
          for (const supplement of [0.01, 0.1, 0.5]) {
            const found = optimise(withSupplement(scenario, supplement), { objective });
            const run = replay(found);
            expect(found[`${objective}Energy`]).toBeLessThan(previous + 100);
            expectWithin(run.runningTime, found.runningTime, 1e-3);
            expect(Math.abs(run.wheelEnergy - found.wheelEnergy)).toBeLessThan(1e-3 * found.wheelEnergy + 1e4);
            previous = found[`${objective}Energy`];
          }
        },
      ),
      { numRuns: 25 },
    );
  });
});

describeWithShared("optimise on TTOBench", () => {
  const files = (folder) =>
    readdirSync(shared(`ttobench/${folder}`))
      .filter((file) => file.endsWith(".json"))
      .map((file) => shared(`ttobench/${folder}/${file}`));

  it("converges on every track with every train, on less energy for each greater supplement", async () => {
    let solved = 0;
    for (const track of files("tracks")) {
      for (const train of files("trains")) {
        const scenario = await loadScenario({ track, train });
        const energies = [0.01, 0.05, 0.15, 0.5].map((share) => optimise(withSupplement(scenario, share)).wheelEnergy);
        expect(energies, `${track} ${train}`).toEqual(energies.toSorted((a, b) => b - a));
        solved += energies.length;
      }
    }
    expect(solved).toBeGreaterThanOrEqual(256);
  });
});

it("treats a price on the last timing point as a price on running time, and hurries to a priced point on the way", () => {
  const train = { resistance: { r0: 2000, r1: 0, r2: 20 } };
  const scenario = plainScenario({ length: 4000, train, points: [stop(0), pass(2000), stop(4000)] });
  const timeAt = (point, options) => optimise(scenario, options).passages[point].time;
  expect(timeAt(2, { timePrice: 1e5, passingPrices: [0, 0, 2e5] })).toBeCloseTo(timeAt(2, { timePrice: 3e5 }), 1);
  expect(timeAt(1, { timePrice: 1e5, passingPrices: [0, 1e6, 0] })).toBeLessThan(timeAt(1, { timePrice: 1e5 }) - 5);
});
