import { describe, expect, it } from "vitest";
import { baseline } from "../../src/baseline/baseline.js";
import { InfeasibleError, InputError } from "../../src/model/errors.js";
import { KWH } from "../../src/model/units.js";
import { pass, plainScenario, stop } from "../support/scenarios.js";
import { expectWithin, regimesOf } from "./support.js";

const kWhToReach = (speed) => (400_000 * speed ** 2) / 2 / KWH;
/** With ±0.5 m/s² and no resistance, a leg takes 2v + length / v at the top speed v. */
const bestSpeed = (time, length = 2000) => (time - Math.sqrt(time ** 2 - 8 * length)) / 4;
const rolling = (speed) => pass(0, { minSpeed: speed, maxSpeed: speed });
const limits = (...rows) => ({ speedLimits: rows.map(([position, speed]) => ({ position, speed })) });
const slopes = (...rows) => ({ gradients: rows.map(([position, slope]) => ({ position, slope })) });

describe("the baseline on runs with closed forms", () => {
  it("meets every due time from the fastest on with the least energy", () => {
    for (const due of [140, 140.5, 145, 160, 180, 220, 300, 2002]) {
      const result = baseline(plainScenario({ due }));
      expect(result.timeS).toBeCloseTo(due, 3);
      expectWithin(result.wheelKWh, kWhToReach(bestSpeed(due)), 1e-5);
      expect(regimesOf(result)).toBe("MT CO MB");
    }
  });

  it("places the switches, and prices time as the slope of the energy", () => {
    const { regimes, points } = baseline(plainScenario({ due: 220 }));
    expect(regimes.map(({ toM }) => toM)).toEqual([100, 1900, 2000].map((position) => expect.closeTo(position, 0)));
    expectWithin(points[1].priceKWhPerS, (kWhToReach(bestSpeed(219.9)) - kWhToReach(bestSpeed(220.1))) / 0.2, 1e-4);
  });

  it("never needs more energy for more time, with resistance and five equal dips", () => {
    const dips = slopes(...Array.from({ length: 10 }, (_, i) => [200 * i, i % 2 ? 0.01 : -0.01]));
    const train = { resistance: { r0: 4000, r1: 50, r2: 10 } };
    let previous = Infinity;
    for (let due = 142; due <= 300; due += 8) {
      const { wheelKWh, timeS } = baseline(plainScenario({ due, track: dips, train }));
      expect(timeS).toBeCloseTo(due, 3);
      expect(wheelKWh).toBeLessThan(previous);
      previous = wheelKWh;
    }
  });

  it.each([
    ["no room to hold the limit", { length: 800, due: 80 }, 20],
    ["stops 1 m apart", { length: 1, due: 2.83 }, bestSpeed(2.83, 1)],
    ["breaks 5 mm apart", { due: 140, track: slopes([0, 0], [1000, 0.001], [1000.005, 0]) }, 20],
    [
      "timing points 5 mm apart",
      { points: [stop(0), pass(1000), pass(1000.005), stop(2000, { latest: 180 })] },
      bestSpeed(180),
    ],
    [
      "a long train that must clear a limit",
      { length: 3000, due: 255, train: { length: 400 }, track: limits([0, 10], [1000, 20]) },
      20,
    ],
    ["a due time just short of the fastest run", { due: 139.96 }, 20],
    [
      "a clock that starts late in the day",
      { points: [stop(0, { departure: 86_000 }), stop(2000, { latest: 86_220 })] },
      10,
    ],
    [
      "a fixed deceleration",
      {
        due: 220,
        train: { pneumaticBrakeForce: Infinity, maxDeceleration: 0.5, regenerativeBrake: { maxForce: 0, maxPower: 0 } },
      },
      10,
    ],
  ])("copes with %s", (_, changes, topSpeed) => {
    const { wheelKWh, replay } = baseline(plainScenario(changes));
    expectWithin(wheelKWh, kWhToReach(topSpeed), 3e-3);
    expect(Math.abs(replay.timeGapS)).toBeLessThan(0.005);
  });

  it("loses speed under full power on a steep ramp", () => {
    const scenario = plainScenario({ track: slopes([0, 0.06]), points: [rolling(20), pass(1000, { latest: 57.26 })] });
    expect(baseline(scenario).points[1].speedKmh / 3.6).toBeCloseTo(14.93, 1);
    expect(baseline(scenario).regimes[0].regime).toBe("MT");
  });

  it("needs no traction from a moving start, even one on the braking curve", () => {
    for (const [length, due] of [
      [1000, 70],
      [400, 40],
    ]) {
      const result = baseline(plainScenario({ points: [rolling(20), stop(length, { latest: due })] }));
      expect(result.timeS).toBeCloseTo(due, 1);
      expect(result.wheelKWh).toBeCloseTo(0, 3);
    }
  });

  it("reaches the lowest speed of a moving end, and keeps under a highest one on the way", () => {
    const points = [stop(0), pass(500, { maxSpeed: 3 }), pass(2000, { minSpeed: 15, latest: 400 })];
    const result = baseline(plainScenario({ points }));
    expect(result.points[1].speedKmh).toBeLessThan(3 * 3.6 + 1e-3);
    expect(result.points[2].speedKmh).toBeGreaterThan(15 * 3.6 - 1e-3);
    expectWithin(result.wheelKWh, kWhToReach(15), 1e-5);
  });

  it("follows a tabulated traction curve", () => {
    // Under F = 200 kN · (1 − v/40), v = 40 · (1 − e^(−t/80)): 20 m/s comes after 80 · ln 2 s and 3200 · ln 2 − 1600 m.
    const speeds = Array.from({ length: 201 }, (_, i) => i / 5);
    const curve = { speeds, values: speeds.map((speed) => 200_000 * (1 - speed / 40)) };
    const due = 80 * Math.LN2 + (1600 - (3200 * Math.LN2 - 1600)) / 20 + 40;
    const result = baseline(plainScenario({ due, train: { traction: { maxForce: 200_000, maxPower: 2e6, curve } } }), {
      relax: true,
    });
    expect(result.regimes[0].toM).toBeCloseTo(3200 * Math.LN2 - 1600, 0);
    expectWithin(result.wheelKWh, kWhToReach(20), 1e-5);
  });

  it("draws no power in an unpowered section", () => {
    const scenario = plainScenario({ due: 220, track: { unpowered: [{ position: 25, length: 500 }] } });
    const { trajectory } = baseline(scenario, { spacing: 25 });
    for (const row of trajectory.filter(({ positionM }) => positionM >= 25 && positionM <= 525)) {
      expectWithin(row.wheelKWh, kWhToReach(5), 1e-5);
    }
    expect(trajectory.at(-1).timeS).toBeCloseTo(220, 1);
  });

  it("coasts up a slope that slows the train more than its cap on deceleration", () => {
    const train = { pneumaticBrakeForce: Infinity, maxDeceleration: 0.2 };
    const track = { ...slopes([0, 0], [1000, 0.03], [1200, 0]), unpowered: [{ position: 1000, length: 200 }] };
    const { replay, timeS } = baseline(plainScenario({ length: 3000, due: 300, track, train }));
    expect(timeS).toBeCloseTo(300, 1);
    expect(Math.abs(replay.timeGapS)).toBeLessThan(0.005);
  });

  it("uses the regenerative brake alone where it pays", () => {
    const train = {
      regenerativeBrake: { maxForce: 80_000, maxPower: 1e9 },
      pneumaticBrakeForce: 120_000,
      regenerationEfficiency: 0.9,
    };
    const [wheel, net] = ["wheel", "net"].map((objective) =>
      baseline(plainScenario({ due: 200, train }), { objective }),
    );
    expect(regimesOf(net)).toMatch(/^MT CO RB/);
    expect(net.netKWh).toBeLessThan(wheel.netKWh);
    expect(net.wheelKWh).toBeGreaterThan(wheel.wheelKWh);
  });

  it("takes the fastest of the runs that need no energy", () => {
    const result = baseline(plainScenario({ due: 1000, track: slopes([0, -0.01]) }));
    expect(result.wheelKWh).toBeCloseTo(0, 3);
    // Rolling at a = 0.0981 m/s² and braking at b = 0.5 − a takes √(2 · length · (1/a + 1/b)).
    expectWithin(result.timeS, Math.sqrt(4000 * (1 / 0.0981 + 1 / 0.4019)), 1e-4);
  });
});

describe("the baseline across stops", () => {
  const across = (middle, ...rest) => plainScenario({ length: 4000, points: [stop(0), stop(2000, middle), ...rest] });

  it("shares time evenly between equal legs that only a dwell links", () => {
    const { points, wheelKWh } = baseline(across({ minDwell: 30 }, stop(4000, { latest: 470 })));
    expect([points[1].timeS, points[1].departureS]).toEqual([expect.closeTo(220, 0), expect.closeTo(250, 0)]);
    expectWithin(points[1].priceKWhPerS, points[2].priceKWhPerS, 1e-3);
    expectWithin(wheelKWh, 2 * kWhToReach(10), 1e-5);
  });

  it("waits for a departure time, and arrives in time for the dwell", () => {
    const { points, wheelKWh } = baseline(across({ minDwell: 30, departure: 290 }, stop(4000, { latest: 470 })));
    expect([points[1].timeS, points[1].departureS]).toEqual([expect.closeTo(260, 1), expect.closeTo(290, 1)]);
    expectWithin(wheelKWh, kWhToReach(bestSpeed(260)) + kWhToReach(bestSpeed(180)), 1e-5);
  });

  it("leaves on time even if an earliest time ahead makes waiting better", () => {
    const held = pass(2400, { earliest: 400, minSpeed: 19.9 });
    const { points } = baseline(across({ latest: 200, departure: 230 }, held, stop(4000, { latest: 520 })));
    expect(points[1].departureS).toBeCloseTo(230, 1);
    expect(points[2].timeS).toBeGreaterThan(399.95);
  });
});

describe("the baseline on journeys that cannot be driven", () => {
  it.each([
    [{ due: 130 }, /fastest run is 10 s late/],
    [{ points: [rolling(20), stop(300, { latest: 100 })] }, /cannot stop/],
    [{ length: 3000, track: slopes([0, 0.06]), points: [rolling(20), stop(3000, { latest: 900 })] }, /stalls at 225\d/],
    [
      { points: [stop(0), pass(1000, { latest: 71 }), pass(1020, { earliest: 90 }), stop(2000, { latest: 400 })] },
      /cannot all be met/,
    ],
  ])("says what is wrong (%#)", (changes, message) => {
    expect(() => baseline(plainScenario(changes))).toThrow(InfeasibleError);
    expect(() => baseline(plainScenario(changes))).toThrow(message);
  });

  it("plans the fastest run if asked to relax", () => {
    const { relaxed, wheelKWh } = baseline(plainScenario({ due: 130 }), { relax: true });
    expect(relaxed).toMatchObject([{ positionM: 2000, bound: "latest", fromS: 130, toS: expect.closeTo(140, 1) }]);
    expectWithin(wheelKWh, kWhToReach(20), 1e-5);
  });

  it.each([
    ["that it has moved", 130, true],
    ["that can only just be met", 140, false],
  ])("prices a deadline %s at what its first second saves", (_, due, relax) => {
    // In t = 2000/v + 2v seconds the train peaks at v.
    const saved = kWhToReach(20) - kWhToReach((141 - Math.sqrt(141 ** 2 - 16_000)) / 4);
    expectWithin(baseline(plainScenario({ due }), { relax }).points[1].priceKWhPerS, saved, 0.05);
  });

  it("names a latest time that leaves no room to brake for a wait just beyond it", () => {
    // At full speed the train passes 1,000 m at 70 s. To stop 100 m on, it must pass at 10 m/s, which is 5 s later.
    const due = (latest) => {
      const points = [stop(0), pass(1000, { latest }), pass(1100, { earliest: 400 }), stop(2000, { latest: 520 })];
      return plainScenario({ points });
    };
    expect(() => baseline(due(72))).toThrow(/not to reach 1100 m before 400 s is about 3 s late at 1000 m/);
    expect(baseline(due(80)).points[2].timeS).toBeGreaterThan(399.9);
  });

  it("refuses a journey with no deadline, and options that make no sense", () => {
    expect(() => baseline(plainScenario())).toThrow(/no latest arrival at 2000 m/);
    for (const options of [{ objective: "gross" }, { spacing: 0 }, { spacing: Number.NaN }]) {
      expect(() => baseline(plainScenario({ due: 200 }), options)).toThrow(InputError);
    }
  });
});
