import { expect, test } from "vitest";
import { Timetables } from "../../batch/study/timetables.js";
import { pass, plainScenario, stop } from "../support/scenarios.js";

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
