import { describe, expect, test } from "vitest";
import { reverseTrack } from "#built/src/model/direction.js";
import { findConflicts } from "#built/src/planning/traffic/check.js";
import { pass } from "../support/scenarios.js";
import { LINE, serviceOf, trafficOf } from "./support.js";

/** At a steady 20 m/s from a time on. */
const steady = (start) => {
  const at = (position) => start + position / 20;
  return { arrivalAt: at, departureAt: at, speedAt: () => 20 };
};
const through = (name, changes = {}) => serviceOf(name, [pass(0, { minSpeed: 20 }), pass(6000)], changes);
const against = { track: reverseTrack(LINE), reversed: true };
const conflictsAt = (headway, changes = {}, second = {}) =>
  findConflicts(trafficOf([through("A"), through("B", second)], changes), [steady(0), steady(headway)]);
const noTimes = { setup: 0, sight: 0, release: 0, overlap: 0, approachBlocks: 1 };

describe("the conflict check", () => {
  test.each([
    ["two blocks, a train's length and 20 s", {}, 125],
    ["a buffer on top", { buffer: 30 }, 155],
    ["one more block under four aspects", { signalling: { ...noTimes, approachBlocks: 2 } }, 155],
    [
      "the distance of a distant signal and an overlap",
      { signalling: { ...noTimes, approachDistance: 600, overlap: 200 } },
      95,
    ],
    ["a block and the braking distance without the green wave", { greenWave: false }, 95],
    ["a stated headway", { headway: 180 }, 180],
    ["a fixed separation", { signalling: noTimes, movingBlock: { distance: 900, stations: [] } }, 50],
    [
      "the braking distance",
      { signalling: noTimes, movingBlock: { distance: 100, deceleration: 0.25, stations: [] } },
      50,
    ],
  ])("asks steady trains for %s", (_, changes, headway) => {
    expect(conflictsAt(headway, changes)).toEqual([]);
    expect(conflictsAt(headway - 0.5, changes)).toMatchObject([{ trains: ["A", "B"] }]);
  });

  test("asks for no headway between trains that start from different platforms", () => {
    const ahead = serviceOf("A", [pass(0, { minSpeed: 20 }), pass(500)], { platforms: [{ position: 0, name: "2" }] });
    const traffic = trafficOf([ahead, through("B")], { headway: 180 });
    expect(findConflicts(traffic, [steady(0), steady(100)])).toEqual([]);
  });

  test("sees a train run into the first of the next cycle", () => {
    expect(conflictsAt(200, { cycle: 325 })).toEqual([]);
    expect(conflictsAt(200, { cycle: 325.1 })).toEqual([]);
    expect(conflictsAt(200, { cycle: 324.5 })).toMatchObject([{ trains: ["B", "A"] }]);
    expect(conflictsAt(200, { cycle: 324 })).toMatchObject([{ trains: ["B", "A"] }]);
  });

  test("lets opposing trains pass on double track, and not on single track", () => {
    expect(conflictsAt(0, {}, against)).toEqual([]);
    expect(conflictsAt(0, { singleTrack: [{ from: 0, to: 1000 }] }, against)).toEqual([]);
    const [conflict] = conflictsAt(0, { singleTrack: [{ from: 2000, to: 4000 }] }, against);
    expect(conflict.positionM).toBeGreaterThanOrEqual(2000);
    expect(conflict.positionM).toBeLessThan(4000);
  });
});
