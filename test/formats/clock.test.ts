import { expect, test } from "vitest";
import { describeTime, parseTime } from "../../src/model/clock.js";
import { journeyOf, stop } from "../support/scenarios.js";

const plain = journeyOf(stop(0), stop(2000, { latest: 1200 }));
const lateEvening = { ...plain, clock: 23 * 3600 + 50 * 60 };

test("a time is shown on the clock if there is one, else in seconds", () => {
  expect(describeTime(plain, 930.04)).toBe("930 s");
  expect(describeTime(lateEvening, 30.5)).toBe("23:50:30.5");
  expect(describeTime(lateEvening, 599.97)).toBe("00:00:00");
  expect(describeTime(lateEvening, 930.4, 0)).toBe("00:05:30");
});

test("a time flag is read as seconds or as a clock time, across midnight", () => {
  expect(["930", "00:05:30", "24:05:30", "23:49"].map((text) => parseTime(lateEvening, text))).toEqual([
    930, 930, 930, -60,
  ]);
  expect(() => parseTime(plain, "08:15")).toThrow(/journey has none/);
  expect(() => parseTime(plain, "soon")).toThrow(/neither/);
});
