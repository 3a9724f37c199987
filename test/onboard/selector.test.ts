import fc from "fast-check";
import { beforeAll, describe, expect, test } from "vitest";
import { baseline } from "../../src/baseline/baseline.js";
import { InputError } from "../../src/model/errors.js";
import { PRESETS } from "../../src/model/uncertainty.js";
import { Selector } from "../../src/onboard/index.js";
import { driveCalm, learnt, randomLines, regionalScenario, withSupplement } from "../support/driving.js";
import { pass, plainScenario, stop } from "../support/scenarios.js";

const speedLimits = [
  { position: 0, speed: 30 },
  { position: 2000, speed: 15 },
  { position: 2500, speed: 30 },
];
const points = [stop(0), stop(5000, { latest: 270, departure: 300, minDwell: 30 }), stop(8000, { latest: 460 })];
const limitAt = (position) => (position >= 2000 && position < 2500 ? 15 : 30);

describe.each(["adp", "paper"])("in any state, the selector of %s", (method) => {
  let tables;
  const select = (...state) => new Selector(tables).select(...state);
  beforeAll(async () => {
    ({ tables } = await learnt(regionalScenario({ length: 8000, points, track: { speedLimits } }), PRESETS.symmetric, {
      method,
    }));
  });

  test("drives flat out when late", () => {
    expect(select(3000, 20, 400)).toEqual({ regime: "MT", targetSpeed: 30 });
  });

  test("coasts when early, or brakes if it follows rule (17)", () => {
    expect(select(3000, 25, -300).regime).toBe(method === "paper" ? "MB" : "CO");
  });

  test.each([-1e5, 150, 1e5])("restarts a train that stands on open line at %d s", (time) => {
    const { regime, targetSpeed } = select(3000, 0, time);
    expect(regime).toBe("MT");
    expect(targetSpeed).toBeGreaterThanOrEqual(1);
  });

  test("brakes a train that is over the limit", () => {
    expect(select(2200, 18, 100)).toEqual({ regime: "MB", targetSpeed: 15, deceleration: 0.8 });
  });

  test("brakes on the protection curve, and not before it", () => {
    expect(select(1800, Math.sqrt(15 ** 2 + 2 * 0.8 * 200), 500)).toEqual({
      regime: "MB",
      targetSpeed: expect.closeTo(15, 6),
      deceleration: expect.closeTo(0.8, 6),
    });
    expect(select(4900, Math.sqrt(2 * 0.8 * 100), 500).regime).toBe("MB");
    expect(select(4900, Math.sqrt(2 * 0.8 * 100) - 0.1, 500).regime).toBe("MT");
  });

  test("advises leaving at a stop, and standing at the end", () => {
    expect(select(5000, 0, 300).regime).toBe("MT");
    expect(select(8000, 0, 460)).toEqual({ regime: "MB", targetSpeed: 0, deceleration: 0 });
  });

  test.each([
    [[Number.NaN, 10, 0], /position must be a finite number/],
    [[100, "10", 0], /speed must be a finite number/],
    [[100, 10, undefined], /time must be a finite number/],
    [[100, Infinity, 0], /speed must be a finite number/],
    [[100, -1, 0], /must not be negative/],
    [[-0.1, 10, 0], /off the journey, which runs from 0 to 8000 m/],
    [[8050.1, 10, 0], /off the journey/],
  ])("refuses %j", (state, message) => {
    expect(() => select(...state)).toThrow(InputError);
    expect(() => select(...state)).toThrow(message);
  });

  test("gives a finite target within the limit, whatever came before", () => {
    const number = (min, max) => fc.double({ min, max, noNaN: true });
    const states = fc.array(fc.tuple(number(0, 8000), number(0, 45), number(-500, 1500)), { maxLength: 30 });
    fc.assert(
      fc.property(states, (sequence) => {
        const selector = new Selector(tables);
        for (const [position, speed, time] of sequence) {
          const { regime, targetSpeed } = selector.select(position, speed, time);
          expect(targetSpeed >= 0 && targetSpeed <= limitAt(position)).toBe(true);
          if (speed > limitAt(position) + 0.1) expect(regime).toBe("MB");
        }
      }),
      { numRuns: 300 },
    );
  });
});

describe("driven calmly, the selector", () => {
  test("is on time and within 1% of the pseudospectral optimum on random lines", async () => {
    await fc.assert(
      fc.asyncProperty(
        randomLines,
        fc.integer({ min: 4, max: 30 }),
        fc.constantFrom("wheel", "net"),
        async (line, percent, objective) => {
          const scenario = withSupplement(line, percent / 100);
          const run = driveCalm((await learnt(scenario, {}, { objective })).tables);
          const best = baseline(scenario, { objective });
          const excess =
            (objective === "net" ? run.netEnergy / 3.6e6 - best.netKWh : run.kWh - best.wheelKWh) / best.wheelKWh;
          expect(run.arrival).toBeLessThan(scenario.journey.points[1].latest + 0.05);
          expect(Math.abs(excess)).toBeLessThan(0.01);
        },
      ),
      { numRuns: 12 },
    );
  });

  test("powers, holds, coasts and brakes on a long level line", async () => {
    const { phases, steps } = driveCalm((await learnt(regionalScenario({ length: 15_000, due: 750 }))).tables);
    expect(phases).toEqual(["MT", "CO", "MB"]);
    const speedAt = (position) => steps.find((step) => step.position >= position).speed;
    expect(speedAt(9000) / speedAt(2000)).toBeCloseTo(1, 2);
    // Howlett's relation between the cruising speed V and the speed at which braking begins: V²·R′(V) / (V·R(V))′.
    const cruise = speedAt(9000);
    const braking = (cruise ** 2 * (50 + 18 * cruise)) / (2500 + 100 * cruise + 27 * cruise ** 2);
    // The energy is flat around that speed, and the selector may switch only between steps, so it is met to 2%.
    expect(Math.abs(steps.find((step) => step.regime === "MB").speed / braking - 1)).toBeLessThan(0.02);
  });

  test("takes over a run in mid-journey", async () => {
    const { tables } = await learnt(regionalScenario({ due: 240 }));
    const selector = new Selector(tables);
    const handedOver = {
      select: (position, ...rest) =>
        position < 600 ? { regime: "MT", targetSpeed: 12 } : selector.select(position, ...rest),
    };
    expect(driveCalm(tables, {}, handedOver).arrival).toBeCloseTo(239.8, 0);
  });

  test("brakes regeneratively before the full brake only under the net objective", async () => {
    const scenario = regionalScenario({ due: 230 });
    const [wheel, net] = await Promise.all(
      ["wheel", "net"].map(async (objective) => driveCalm((await learnt(scenario, {}, { objective })).tables)),
    );
    expect(wheel.phases).not.toContain("RB");
    expect(net.phases.slice(-2)).toEqual(["RB", "MB"]);
    expect(net.netEnergy).toBeLessThan(wheel.netEnergy);
    expect(net.wheelEnergy).toBeGreaterThan(wheel.wheelEnergy);
  });

  test.each([
    ["a window that hurries", [pass(4000, { earliest: 100, latest: 165 })]],
    ["a window that holds back", [pass(4000, { earliest: 260, latest: 280 })]],
    [
      "three windows in one leg",
      [
        pass(2000, { earliest: 125, latest: 130 }),
        pass(4000, { earliest: 200, latest: 205 }),
        pass(6000, { earliest: 310, latest: 315 }),
      ],
    ],
    ["a highest speed", [pass(4000, { maxSpeed: 12 })]],
    ["a lowest speed", [pass(4000, { minSpeed: 28 })]],
  ])("meets %s near the optimum", async (_, passing) => {
    const scenario = regionalScenario({ length: 8000, points: [stop(0), ...passing, stop(8000, { latest: 440 })] });
    const run = driveCalm((await learnt(scenario)).tables);
    scenario.journey.points.forEach(
      ({ earliest = -Infinity, latest = Infinity, minSpeed = 0, maxSpeed = Infinity }, i) => {
        expect(run.times[i] > earliest - 0.05 && run.times[i] < latest + 0.05).toBe(true);
        expect(run.speeds[i] > minSpeed - 0.01 && run.speeds[i] < maxSpeed + 0.01).toBe(true);
      },
    );
    expect(run.kWh / baseline(scenario).wheelKWh).toBeLessThan(passing.length > 1 ? 1.025 : 1.01);
  });

  test("waits, and then runs up to pass an earliest time at speed", async () => {
    const { tables } = await learnt(
      plainScenario({ length: 4000, points: [stop(0), pass(1000, { earliest: 120 }), stop(4000, { latest: 292 })] }),
    );
    const run = driveCalm(tables);
    expect(run.times[1]).toBeGreaterThan(119.95);
    expect(run.arrival).toBeLessThan(292.05);
  });

  test("takes the momentum that a climb needs, however much time there is", async () => {
    const gradients = [
      { position: 0, slope: 0 },
      { position: 1000, slope: 0.06 },
      { position: 1500, slope: 0 },
    ];
    const run = driveCalm((await learnt(plainScenario({ track: { gradients }, due: 1500 }))).tables);
    // Full traction loses 0.0886 m/s² on the ramp.
    expect(run.steps.find((step) => step.position >= 1000).speed).toBeGreaterThan(Math.sqrt(2 * 0.0886 * 500));
    expect(run.arrival).toBeLessThan(1500.05);
  });

  test("shares the slack among stops that have no times, in proportion to their running times", async () => {
    const run = driveCalm(
      (
        await learnt(
          plainScenario({ length: 2800, points: [stop(0), stop(2000, { minDwell: 20 }), stop(2800, { latest: 350 })] }),
        )
      ).tables,
    );
    expect([...run.times]).toEqual([0, expect.closeTo(210, 0), expect.closeTo(350, 0)]);
  });
});
