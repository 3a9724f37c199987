import fc from "fast-check";
import { expect, test } from "vitest";
import { leastThat } from "../../batch/study/least-time.js";
import { Timetables } from "../../batch/study/timetables.js";
import { pass, plainScenario, stop } from "../support/scenarios.js";

test("the search finds a threshold wherever it starts, and never looks outside its range", async () => {
  const within = fc.integer({ min: 10, max: 5000 });
  await fc.assert(
    fc.asyncProperty(fc.integer({ min: 0, max: 5500 }), within, async (threshold, guess) => {
      const tried = [];
      const found = await leastThat(async (value) => tried.push(value) && value >= threshold, {
        least: 10,
        guess,
        most: 5000,
      });
      expect(found).toBe(threshold > 5000 ? undefined : Math.max(threshold, 10));
      expect(tried.filter((value) => value < 10 || value > 5000)).toEqual([]);
      expect(tried.length).toBeLessThan(25);
    }),
  );
});

test("a new running time keeps dwells and widths, and moves a passing window with its leg", () => {
  // Each leg takes 140 s at the fastest, and is given 160 s.
  const points = [
    stop(0),
    stop(2000, { earliest: 150, latest: 160, departure: 190, minDwell: 30 }),
    pass(3000, { earliest: 260, latest: 280 }),
    stop(4000, { latest: 350 }),
  ];
  const timetables = new Timetables(plainScenario({ length: 4000, points }));
  expect([timetables.fastestTime, timetables.ownTime]).toEqual([expect.closeTo(280, 6), 320]);
  const times = (width) =>
    timetables
      .scenarioWith(400, width)
      .journey.points.flatMap(({ earliest, latest, departure }) => [earliest, latest, departure])
      .flatMap((time) => (time === undefined ? [] : Math.round(time * 1000) / 1000));
  expect(times(undefined)).toEqual([190, 200, 230, 320, 340, 430]);
  expect(times(4)).toEqual([190, 200, 230, 328, 332, 430]);
});
