import { describe, expect, test } from "vitest";
import { shareInterval } from "../../src/numerics/statistics.js";
import { Judge, LateCount, ruleOf } from "../../src/simulation/punctuality.js";
import { randomStream } from "../../src/simulation/random.js";

const journey = {
  name: "four points",
  points: [
    { position: 0, stop: true },
    { position: 1000, stop: false, latest: 100 },
    { position: 2000, stop: true, latest: 200 },
    { position: 3000, stop: true },
    { position: 4000, stop: true, latest: 400 },
  ],
};
const lateUnder = (times, graceS) =>
  ["runs", "arrivals", "last-arrivals"].map((count) => new Judge(journey, { graceS, count }).late(times));

describe("a rule", () => {
  test.each([
    ["a punctual run", [0, 100, 200.04, 300, 400], 0, [0, 0, 0]],
    ["a late passage", [0, 110, 200, 300, 400], 0, [1, 0, 0]],
    ["a delay that is made up", [0, 100, 230, 320, 400], 0, [1, 1, 0]],
    ["a delay that lasts", [0, 100, 230, 330, 420], 0, [1, 2, 1]],
    ["the same within a grace of 20 s", [0, 100, 230, 330, 420], 20, [1, 1, 0]],
    ["a stall after the first stop", [0, 100, 200, Infinity, Infinity], 3600, [1, 1, 1]],
  ])("counts %s", (_, times, graceS, late) => expect(lateUnder(times, graceS)).toEqual(late));

  test("is refused where it is out of range, or has nothing to count", () => {
    expect(() => ruleOf({ graceS: -1 })).toThrow(/graceS must be a number from 0/);
    expect(() => ruleOf({ count: "stops" })).toThrow(/count must be one of runs, arrivals, last-arrivals/);
    const open = { ...journey, points: journey.points.slice(0, 4) };
    expect(() => new Judge(open, { graceS: 0, count: "last-arrivals" })).toThrow(/no latest time/);
  });
});

describe("the interval of a late share", () => {
  test("is Wilson's where a run counts once, and all but that where its arrivals are late together", () => {
    const [runs, arrivals] = [new LateCount(), new LateCount()];
    for (let run = 0; run < 200; run++) {
      runs.add(Number(run < 30));
      arrivals.add(run < 30 ? 12 : 0, 12);
    }
    expect(runs.lateness()).toEqual({ lateShare: 0.15, lateShareInterval: shareInterval(30, 200) });
    expect(arrivals.lateness().lateShareInterval[1]).toBeCloseTo(shareInterval(30, 200)[1], 6);
  });

  test.each([
    ["independent", (random) => Array.from({ length: 10 }).filter(() => random.uniform() < 0.055).length, 0.04],
    ["late from some stop on", (random) => (random.uniform() < 0.1 ? 1 + Math.floor(10 * random.uniform()) : 0), 0.06],
  ])("holds the true share 19 times in 20 where arrivals are %s", (name, draw, widest) => {
    const random = randomStream(1, name);
    const intervals = Array.from({ length: 400 }, () => {
      const count = new LateCount();
      for (let run = 0; run < 300; run++) count.add(draw(random), 10);
      return count.lateness().lateShareInterval;
    });
    expect(intervals.filter(([low, high]) => low <= 0.055 && 0.055 <= high).length / 400).toBeGreaterThan(0.92);
    expect(Math.max(...intervals.map(([low, high]) => high - low))).toBeLessThan(widest);
  });
});
