import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { loadScenario } from "../../app/files/load.js";
import { optimise } from "../../src/baseline/optimise.js";
import { InfeasibleError } from "../../src/model/errors.js";
import { KMH, KWH } from "../../src/model/units.js";
import { allocate } from "../../src/planning/timetable/allocate.js";
import { expectWithin } from "../baseline/support.js";
import { journeyOf, pass, plainScenario, plainTrack, stop } from "../support/scenarios.js";
import { describeWithShared, shared } from "../support/shared.js";
import { topSpeedFor } from "./support.js";

/** Legs of 1, 3 and 2 km, whose fastest runs take 90, 190 and 140 s. */
const threeLegs = (times = [{}, {}, {}]) =>
  plainScenario({
    length: 6000,
    points: [stop(0), ...[1000, 4000, 6000].map((position, i) => stop(position, { name: "BCD"[i], ...times[i] }))],
  });
const TIMED = [
  { latest: 120, departure: 150, minDwell: 30 },
  { latest: 360, departure: 390, minDwell: 30 },
  { latest: 560 },
];
const timesOf = ({ legs }) => legs.map((leg) => leg.runningTimeS);
const energy = (length, time) => (200_000 * topSpeedFor(length, time) ** 2) / KWH;

describe("sharing a running time", () => {
  it("agrees with the baseline's optimum over the whole journey", () => {
    const whole = optimise(threeLegs([{}, {}, { latest: 500 }]));
    const { legs, wheelKWh, even } = allocate(threeLegs(), { runningTimeS: 500 });
    for (const [i, leg] of legs.entries()) expect(leg.arrivalS).toBeCloseTo(whole.passages[i + 1].time, 0);
    expectWithin(wheelKWh * KWH, whole.wheelEnergy, 1e-4);
    expectWithin(even.wheelKWh, energy(1000, 90 / 0.84) + energy(3000, 190 / 0.84) + energy(2000, 140 / 0.84), 1e-4);
  });

  it("rounds to the best of all whole-unit timetables within the bounds", () => {
    const cases = fc.record({
      lengths: fc.array(fc.integer({ min: 1000, max: 4000 }), { minLength: 3, maxLength: 3 }),
      unitS: fc.constantFrom(1, 6, 30, 60),
      spare: fc.integer({ min: 10, max: 150 }),
      least: fc.integer({ min: 0, max: 15 }),
    });
    const property = fc.property(cases, ({ lengths, unitS, spare, least }) => {
      const positions = [0, lengths[0], lengths[0] + lengths[1], lengths[0] + lengths[1] + lengths[2]];
      const floors = lengths.map(
        (length) => unitS * Math.ceil(((length / 20 + 40) * (1 + least / 100)) / unitS - 1e-6),
      );
      const total = floors[0] + floors[1] + floors[2] + unitS * Math.ceil(spare / unitS);
      let best = Infinity;
      for (let a = floors[0]; a < total; a += unitS)
        for (let b = floors[1]; total - a - b >= floors[2]; b += unitS)
          best = Math.min(best, energy(lengths[0], a) + energy(lengths[1], b) + energy(lengths[2], total - a - b));
      const scenario = plainScenario({ length: positions[3], points: positions.map((position) => stop(position)) });
      const times = timesOf(allocate(scenario, { runningTimeS: total, unitS, minSupplementPercent: least }));
      expect(times.map((time, i) => time % unitS === 0 && time >= floors[i])).toEqual([true, true, true]);
      expect(times[0] + times[1] + times[2]).toBe(total);
      expectWithin(
        times.reduce((sum, time, i) => sum + energy(lengths[i], time), 0),
        best,
        2e-5,
      );
    });
    fc.assert(property, { numRuns: 12 });
  });

  it("holds a leg at its bound, and prices the others alike", () => {
    const { legs } = allocate(threeLegs(), { runningTimeS: 500, legs: [{ to: "C", maxS: 200 }] });
    expect(legs[1]).toMatchObject({ runningTimeS: 200, heldBy: "its own bound" });
    expectWithin(legs[0].priceKWhPerS, legs[2].priceKWhPerS, 0.01);
    expect(legs[1].priceKWhPerS).toBeGreaterThan(legs[0].priceKWhPerS);
  });

  it("keeps the last arrival, the dwells and a fixed stop, and compares with the present timetable", () => {
    const { journey, present } = allocate(threeLegs(TIMED), { fixed: [{ at: "C" }] });
    expect(journey.points.slice(2)).toMatchObject([{ latest: 360, departure: 390 }, { latest: 560 }]);
    expect(journey.points[1].departure - journey.points[1].latest).toBeCloseTo(30);
    expect(journey.points[1].latest).toBeLessThan(115);
    expectWithin(present.wheelKWh, energy(1000, 120) + energy(3000, 210) + energy(2000, 170), 1e-4);
  });

  it("puts departures on the unit too, by lengthening dwells", () => {
    const { journey } = allocate(threeLegs(), { runningTimeS: 600, unitS: 60, dwellS: 42 });
    expect(journey.points.map(({ latest = 0, departure = 0 }) => (latest % 60) + (departure % 60))).toEqual([
      0, 0, 0, 0,
    ]);
    expect(journey.points[3].latest).toBe(720);
  });

  it("gives no supplement the fastest run", () => {
    expect(timesOf(allocate(threeLegs(), { supplementPercent: 0 }))).toEqual(
      [90, 190, 140].map((t) => expect.closeTo(t, 6)),
    );
  });

  it("keeps the time that the risk needs over the whole journey, and no more", () => {
    // With force times f a leg takes 20/f − 20 s more. The force lasts, so the legs are late together and each may
    // take the whole risk, which is 1.881 standard deviations.
    const uncertainty = { run: { force: { mean: 0, sd: 0.1, min: -0.6, max: 0.6 } } };
    const options = { runningTimeS: 445, uncertainty, risk: 0.03, runs: 2000 };
    const { legs, lateShare } = allocate(threeLegs(), options);
    expect(legs[1].heldBy).toBe("a risk of 0.03");
    expect(Math.abs(legs[1].supplementS - (20 / (1 - 0.1881) - 20))).toBeLessThan(0.5);
    expect(lateShare).toBeLessThanOrEqual(0.03);
  });

  it("asks for no time that an early arrival, a grace or a later leg can give", () => {
    // Every dwell is 10 s too long, so the three legs need 20 s in all, wherever these stand before the second stop.
    const options = { uncertainty: { dwellDelay: { samples: [10] } }, risk: 0.01, dwellS: 30 };
    const { legs, lateShare } = allocate(threeLegs(), { ...options, runningTimeS: 440.5 });
    expect(lateShare).toBe(0);
    expect(Math.min(legs[1].supplementS, legs[2].supplementS)).toBeLessThan(9);
    expect(() => allocate(threeLegs(), { ...options, runningTimeS: 434 })).toThrow(/needs at least 440 s/);
    expect(allocate(threeLegs(), { ...options, runningTimeS: 434, graceS: 7 }).lateShare).toBe(0);
  });

  it("extrapolates a risk that is too small for the runs allowed", () => {
    const uncertainty = { departureDelay: { mean: 20, sd: 2, min: 0, max: 40 } };
    const { legs, runs } = allocate(threeLegs(), { runningTimeS: 460, uncertainty, risk: 3e-6, runs: 500 });
    // A third of that risk is 4.753 standard deviations.
    expect([runs, Math.abs(legs[0].supplementS - (20 + 2 * 4.753)) < 1.5]).toEqual([500, true]);
  });

  it("holds the present timetable to the same dwell as the best", () => {
    const noDwell = [{ latest: 150, departure: 150 }, { latest: 420, departure: 420 }, { latest: 630 }];
    const { present, timeS, warnings } = allocate(threeLegs(noDwell), { dwellS: 45 });
    expect([timesOf(present), timeS, warnings]).toEqual([[150, 225, 165], expect.closeTo(540, 6), []]);
    expect(present.savingShare).toBeGreaterThan(0);
  });

  it.each([
    [{ runningTimeS: 480 }, "present", "it has 20 s more running time"],
    [{ withinS: 1 }, "even", "it breaks a bound on 0 m to B (1000 m) (1 s under its present time)"],
    [{ fixed: [{ at: "C", arrival: 380 }] }, "present", "it does not keep the fixed time at C (4000 m)"],
  ])("says that a comparison under %j is not like for like", (options, split, cause) => {
    const allocation = allocate(threeLegs(TIMED), options);
    expect(allocation[split].unlike).toBe(cause);
    expect(allocation.warnings).toContainEqual(expect.stringContaining(`not like for like: ${cause}`));
  });

  it("warns that a passing time is dropped", () => {
    const points = [stop(0), pass(900, { latest: 80 }), stop(2000, { latest: 160 })];
    expect(allocate(plainScenario({ points })).warnings).toEqual([expect.stringMatching(/900 m is dropped/)]);
  });

  it.each([
    [
      { supplementPercent: 5, minSupplementPercent: 8 },
      /has 441 s to run \(a supplement of 5%\), but needs at least 453.6 s/,
    ],
    [{ supplementPercent: 9, maxSupplementPercent: 8 }, /may take at most 453.6 s/],
    [
      { legs: [{ to: "B", maxS: 80 }] },
      /B \(1000 m\) needs at least 90 s \(the fastest run\), but may take at most 80 s/,
    ],
    [{ fixed: [{ at: "C", arrival: 300 }] }, /to C \(4000 m\) has 270 s to run .* needs at least 280 s/],
    [{ withinS: 5, unitS: 60, runningTimeS: 540 }, /5 s under its present time, in units of 60 s/],
  ])("names the bounds that clash in %j", (options, message) => {
    expect(() => allocate(threeLegs(TIMED), options)).toThrow(InfeasibleError);
    expect(() => allocate(threeLegs(TIMED), options)).toThrow(message);
  });

  it.each([
    [{}, /no time to share/],
    [{ supplementPercent: 5, withinS: 30 }, /--within: the journey has no times/],
    [{ supplementPercent: 5, fixed: [{ at: 2500 }] }, /no leg of the journey ends at "2500"/],
    [{ supplementPercent: 15, unitS: 6, fixed: [{ at: "B", arrival: 100 }] }, /not a whole number of 6 s/],
  ])("refuses %j on a journey without times", (options, message) => {
    expect(() => allocate(threeLegs(), options)).toThrow(message);
  });
});

describeWithShared("published splits", () => {
  const load = (track, train, journey = undefined) =>
    loadScenario({
      track: shared(`ttobench/tracks/${track}.json`),
      train: shared(`ttobench/trains/${train}.json`),
      journey,
    });

  it("meets Goverde and Scheepmaker's from Utrecht to Arnhem, with one cruising speed", async () => {
    const { train } = await load("00_reference", "NL_Intercity_VIRM6");
    const track = plainTrack(60_000, { speedLimits: [{ position: 0, speed: 140 * KMH }] });
    const journey = journeyOf(...[0, 10_000, 33_000, 40_000, 60_000].map((position) => stop(position)));
    const { legs, wheelKWh } = allocate({ track, train, journey }, { supplementPercent: 15 });
    legs.forEach(({ supplementS }, i) => {
      expect(Math.abs(supplementS - [64.9, 89.2, 50.9, 84.6][i])).toBeLessThan(6);
      expect(Math.abs(supplementS - [67.8, 84.8, 54.6, 81.8][i])).toBeLessThan(2);
    });
    expectWithin(wheelKWh, 443.2, 0.002);
    expect(legs.map((leg) => leg.cruisingSpeedKmh !== undefined)).toEqual([false, true, false, true]);
    expect(Math.abs(legs[1].cruisingSpeedKmh - legs[3].cruisingSpeedKmh)).toBeLessThan(0.2);
  });

  it("saves more than Ye and Liu's 0.27% on Yizhuang", async () => {
    const scenario = await load("CN_Songjiazhuang_Yizhuang", "CN_Beijing_Subway", shared("cases/yizhuang.json"));
    const { present, timeS, legs } = allocate(scenario, { withinS: 30 });
    expect(timeS).toBeCloseTo(1662, 3);
    expectWithin(present.wheelKWh, 168.57, 0.002);
    expect(present.savingShare).toBeGreaterThan(0.0027);
    for (const [i, leg] of legs.entries())
      expect(Math.abs(leg.runningTimeS - present.legs[i].runningTimeS)).toBeLessThanOrEqual(30);
  });
});
