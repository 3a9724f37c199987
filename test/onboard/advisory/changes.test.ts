import fc from "fast-check";
import { beforeAll, describe, expect, test } from "vitest";
import { baseline } from "../../../src/baseline/baseline.js";
import { PRESETS } from "../../../src/model/uncertainty.js";
import { KWH } from "../../../src/model/units.js";
import { Advisor, InfeasibleError, InputError } from "../../../src/onboard/index.js";
import { fastest } from "../../../src/run/fastest.js";
import { pass, stop } from "../../support/scenarios.js";
import { Drive, direct, fromState, railcar, tablesOf } from "./support.js";

let [tables, windowed, stopping] = [];
beforeAll(async () => {
  tables = await tablesOf(direct(), PRESETS.symmetric);
  windowed = await tablesOf(railcar([stop(0), pass(4000, { earliest: 200 }), stop(8000, { latest: 460 })]));
  stopping = await tablesOf(
    railcar([stop(0), stop(3000, { name: "Halt", minDwell: 30 }), stop(6000, { latest: 450 })]),
  );
});

/** Drives on after a change, and returns the energy used from there over the baseline's from that state. */
function finish(drive) {
  const optimum = baseline(fromState(drive.advisor.scenario, drive.motion), { relax: true });
  const before = drive.motion.tractionWork;
  return (drive.to().motion.tractionWork - before) / KWH / optimum.wheelKWh;
}

describe("new times", () => {
  test.each([-60, 60])("a deadline moved by %i s is met within 1.5 per cent of the baseline's energy", (shift) => {
    const drive = new Drive(tables).to(100);
    const outlook = drive.advisor.change({ points: [{ position: 8000, shift }] });
    expect([outlook.met, drive.advisor.provisional]).toEqual([true, false]);
    expect(finish(drive)).toBeLessThan(1.015);
    expect(drive.timeAt(8000)).toBeLessThan(420.05 + shift);
  });

  test("a deadline that cannot be met gets the least delay, and says how much", () => {
    const drive = new Drive(tables).to(3000);
    const soonest = drive.motion.time + fastest(fromState(tables.scenario, drive.motion)).timeS;
    const { met, points } = drive.advisor.change({ points: [{ position: 8000, latest: 300 }] });
    expect([met, points[0].delay]).toEqual([false, expect.closeTo(soonest - 300, 0)]);
    expect(drive.to(3100).advice.nextPoint.chance).toBeLessThan(1e-6);
    expect(drive.to().timeAt(8000)).toBeCloseTo(soonest, 0);
  });

  test("after a passing time that cannot be met, the train saves energy again", () => {
    const drive = new Drive(windowed).to(500);
    const { points } = drive.advisor.change({ points: [{ position: 4000, earliest: null, latest: 120 }] });
    expect(points.map(({ delay }) => delay > 0)).toEqual([true, false]);
    expect(finish(drive)).toBeLessThan(1.015);
    expect(drive.timeAt(4000)).toBeCloseTo(points[0].expected, 0);
  });

  test.each([
    { earliest: 250, latest: 260 },
    { earliest: 170, latest: 180 },
  ])("a passing window moved to $earliest s is met from the same tables", (window) => {
    const drive = new Drive(windowed).to(500);
    expect(drive.advisor.change({ points: [{ position: 4000, ...window }] }).met).toBe(true);
    expect(drive.advisor.provisional).toBe(false);
    expect(drive.to().timeAt(4000)).toBeGreaterThan(window.earliest - 0.05);
    expect(drive.timeAt(4000)).toBeLessThan(window.latest + 0.05);
    expect(drive.timeAt(8000)).toBeLessThan(460.05);
  });

  test.each([-50, 60])("a final deadline moved by %i s is shared with the leg before", (shift) => {
    const drive = new Drive(stopping).to(100);
    expect(drive.advisor.change({ points: [{ position: 6000, shift }] }).met).toBe(true);
    expect(finish(drive)).toBeLessThan(1.015);
    expect(drive.timeAt(6000)).toBeLessThan(450.05 + shift);
  });

  test("a late train does not hurry to a stop where it would have to wait", () => {
    const drive = new Drive(stopping).to(100);
    const { points } = drive.advisor.change({ points: [{ name: "Halt", departure: 330 }] });
    expect(points[1].delay).toBeCloseTo(330 + fastest(stopping.scenario).legs[1].timeS - 450, 0);
    expect(Math.abs(drive.to().timeAt(3000) - 300)).toBeLessThan(3);
  });

  test("change one run, not the others that share its tables", () => {
    new Advisor(tables).change({ points: [{ position: 8000, latest: 300 }] });
    expect(new Advisor(tables).advise(0, 0, 0).nextPoint).toMatchObject({ latest: 420, delay: 0 });
  });
});

describe("a change of the line", () => {
  const restrictions = [{ from: 4000, to: 4500, speed: 15 }];

  test("a restriction is kept from the moment it is known, with no help from train protection", () => {
    const drive = new Drive(tables, { interval: 0.1 }).to(3000);
    expect(drive.advisor.change({ restrictions }).met).toBe(true);
    const inside = drive.to().log.filter(({ position }) => position >= 4000 && position < 4500);
    expect(Math.max(...inside.map(({ speed }) => speed))).toBeLessThan(15.15);
    expect(inside.every(({ speedLimit, provisional }) => speedLimit === 15 && provisional)).toBe(true);
    expect(drive.timeAt(8000)).toBeLessThan(420.05);
  });

  test("a restriction that is too near is braked for at once, and reported", () => {
    const drive = new Drive(tables).to(3900);
    // From the restriction's 15 m/s back, under 200 kN of braking and about 8 kN of resistance.
    const allowed = Math.sqrt(15 ** 2 + 2 * 0.52 * (4000 - drive.motion.position));
    const { met, overspeed } = drive.advisor.change({ restrictions });
    expect([met, overspeed]).toEqual([false, expect.closeTo(drive.motion.speed - allowed, 1)]);
    expect(drive.to(0).advice).toMatchObject({ regime: "MB", shownSpeed: 15 });
  });

  test("the hurry for a restriction further on does not break an earliest time before it", () => {
    const drive = new Drive(windowed).to(300);
    drive.protect({ points: [{ position: 4000, earliest: 260 }], restrictions: [{ from: 6000, to: 6500, speed: 10 }] });
    expect(drive.to().timeAt(4000)).toBeCloseTo(260.5, 0);
  });

  test("a lifted restriction gives the old advice back", () => {
    const drive = new Drive(tables).to(1000);
    drive.advisor.change({ restrictions });
    drive.advisor.change({ restrictions: [{ ...restrictions[0], speed: null }] });
    expect(drive.advisor.provisional).toBe(false);
    expect(drive.to().motion.tractionWork / new Drive(tables).to().motion.tractionWork).toBeCloseTo(1, 2);
  });

  test.each([
    ["a restriction", { restrictions }],
    ["a timing point", { points: [{ position: 5000, latest: 225 }] }],
    [
      "a stop",
      {
        points: [
          { position: 5000, stop: true, minDwell: 20, latest: 270 },
          { position: 8000, shift: 90 },
        ],
      },
    ],
  ])("tables learnt for %s are swapped in on the move, and reach the baseline", async (_, change) => {
    const drive = new Drive(tables).to(300);
    drive.protect(change);
    const learnt = await tablesOf(drive.advisor.scenario, PRESETS.symmetric);
    expect(drive.to(500).advice.provisional).toBe(true);
    drive.advisor.adopt(learnt);
    expect(drive.advisor.provisional).toBe(false);
    expect(finish(drive)).toBeLessThan(1.015);
    for (const { position, latest } of learnt.scenario.journey.points.slice(1))
      expect(drive.timeAt(position)).toBeLessThan(latest + 0.05);
  });

  test("tables that were learnt before the latest change do not undo it", async () => {
    const advisor = new Advisor(tables);
    advisor.change({ restrictions });
    const learnt = await tablesOf(advisor.scenario);
    advisor.change({ restrictions: [{ from: 6000, to: 6200, speed: 10 }], points: [{ position: 8000, shift: 50 }] });
    advisor.adopt(learnt);
    expect(advisor.advise(6100, 10, 320)).toMatchObject({
      speedLimit: 10,
      provisional: true,
      nextPoint: { latest: 470 },
    });
    expect(() => advisor.adopt(stopping)).toThrow(/another train, line or journey/);
  });

  test("any new window or stop that can be driven is met without new tables", () => {
    const wanted = { position: fc.integer({ min: 2500, max: 6500 }), slack: fc.integer({ min: 8, max: 150 }) };
    const cases = fc.record({ ...wanted, width: fc.integer({ min: 5, max: 40 }), stops: fc.boolean() });
    const property = fc.property(cases, ({ position, slack, width, stops }) => {
      const drive = new Drive(tables).to(500);
      const alone = { ...tables.scenario, journey: { name: "", points: [stop(0), { position, stop: stops }] } };
      const latest = drive.motion.time + fastest(fromState(alone, drive.motion)).timeS + slack;
      const points = [
        { position, stop: stops, earliest: latest - width, latest },
        { position: 8000, latest: latest + 330 },
      ];
      expect(drive.protect({ points }).met).toBe(true);
      expect(drive.to().timeAt(position)).toBeGreaterThan(latest - width - 0.05);
      expect(drive.timeAt(position)).toBeLessThan(latest + 0.05);
      expect(drive.timeAt(8000)).toBeLessThan(latest + 330.05);
      expect(drive.changes.length).toBeLessThan(16);
    });
    fc.assert(property, { numRuns: 25 });
  });
});

describe("a change that makes no sense is refused whole", () => {
  const later = { position: 8000, shift: 60 };
  test.each([
    [{ points: [later, { position: 1000, latest: 90 }] }, InputError, /1000 m is behind the train/],
    [{ points: [later, { name: "Nowhere", latest: 90 }] }, InputError, /no timing point named "Nowhere"/],
    [{ points: [later, { position: 9000, latest: 90 }] }, InputError, /from 0 to 8000, not 9000/],
    [{ points: [{ position: 8000, earliest: 500 }] }, InputError, /earliest time, 500 s, after its latest/],
    [{ points: [{ position: 8000, latest: null }] }, InputError, /needs a time/],
    [{ points: [{ position: 8000, latest: Number.NaN }] }, InputError, /latest must be a number/],
    [{ points: [{ position: 8000, stop: false }] }, InputError, /must stay one/],
    [{ points: [{ position: 5000, minDwell: 20 }] }, InputError, /is no stop/],
    [{ points: [later], restrictions: [{ from: 5000, to: 4000, speed: 9 }] }, InputError, /must end after it starts/],
    [{ restrictions: [{ from: 4000, to: 5000, speed: 0 }] }, InputError, /at least 3.6 km\/h/],
    [{ restrictions: [{ from: 4000, to: 5000, speed: null }] }, InputError, /no restriction from 4000 m/],
    [{ points: [later, { position: 2300, stop: true }] }, InfeasibleError, /too near 2300 m to stop/],
  ])("%j", (change, kind, message) => {
    const advisor = new Advisor(tables);
    advisor.advise(2000, 24, 110);
    expect(() => advisor.change(change)).toThrow(kind);
    expect(() => advisor.change(change)).toThrow(message);
    expect(advisor.scenario).toBe(tables.scenario);
  });
});
