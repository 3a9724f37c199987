import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { loadScenario } from "../../app/files/load.js";
import { baseline } from "../../src/baseline/baseline.js";
import { withVehicle } from "../../src/model/service-brake.js";
import { PRESETS } from "../../src/model/uncertainty.js";
import { KMH } from "../../src/model/units.js";
import { VEHICLES } from "../../src/model/vehicle.js";
import { buildCourse } from "../../src/run/course.js";
import { fastestRun } from "../../src/run/feasibility.js";
import { speedDecreases, supervisedTrack, supervisionLimits } from "../../src/signalling/etcs.js";
import { traceRun } from "../../src/simulation/trace.js";
import { learnt, regionalScenario, withSupplement } from "../support/driving.js";
import { coastlineInProcess } from "../support/in-process.js";
import { describeWithShared, shared } from "../support/shared.js";

const level = (value) => ({ speeds: [0], values: [value] });
const etcsBrake = {
  steps: level(0.5),
  buildUpTime: 3,
  emergency: { steps: level(1), dry: level(0.8), wet: level(0.75), buildUpTime: 4, speedUncertainty: 0.02 },
};
const speedLimits = [
  { position: 0, speed: 30 },
  { position: 2500, speed: 15 },
  { position: 3000, speed: 30 },
];
const line = (track = {}, train = {}) => {
  const scenario = regionalScenario({ length: 4500, track: { speedLimits, ...track } });
  return { ...scenario, train: { ...scenario.train, etcsBrake, ...train } };
};

/** The places at which a run is over a limit of the speed decreases ahead of it. */
const crossings = (scenario, key, states) =>
  speedDecreases(scenario).flatMap((target) =>
    states.filter(({ position, speed }) => {
      const before = target.position - position;
      return (
        before > 0 &&
        before < 3000 &&
        speed > target.speed + 0.1 &&
        supervisionLimits(scenario, target, speed)[key] > before
      );
    }),
  );

describe("the supervision limits", () => {
  test("have the closed form of constant decelerations on a constant gradient", () => {
    fc.assert(
      fc.property(fc.integer({ min: 25, max: 45 }), fc.integer({ min: -20, max: 20 }), (speed, permil) => {
        const scenario = line({
          gradients: [{ position: -1e4, slope: permil / 1000 }],
          etcs: { adhesionWeight: 0.2, timeFactor: 1.1 },
        });
        const gravity = (9.81 * permil) / 1000 / 1.08;
        const safe = 0.8 * (0.75 + 0.2 * 0.25) + gravity;
        const ebiM = ((1.02 * speed) ** 2 - (15 + 7.5 * KMH) ** 2) / (2 * safe) + 1.02 * speed * 4.4;
        expect(supervisionLimits(scenario, { position: 2500, speed: 15 }, speed)).toEqual({
          ebiM: expect.closeTo(ebiM, 6),
          sbiM: expect.closeTo(ebiM + 3 * speed, 6),
          permittedM: expect.closeTo(ebiM + 7 * speed, 6),
          indicationM: expect.closeTo(ebiM + 16 * speed, 6),
        });
        const { sbiM } = supervisionLimits(scenario, { position: 2500, speed: 0 }, speed);
        expect(sbiM).toBeCloseTo(speed ** 2 / (2 * (0.5 + gravity)) + 3 * speed, 6);
      }),
    );
  });

  test("are refused on a slope that the brakes cannot hold", () => {
    const steep = line({ gradients: [{ position: -1e5, slope: -0.08 }] });
    expect(() => supervisionLimits(steep, { position: 2500, speed: 15 }, 30)).toThrow(
      /cannot brake on the slope before 2500 m/,
    );
  });
});

describe.each([
  ["permitted", "permittedM"],
  ["intervention", "sbiM"],
])("under supervision of the %s limit", (supervision, key) => {
  const supervised = (given) => withSupplement({ ...given, track: supervisedTrack(given) }, 0.05);
  const scenario = supervised(line({}, { supervision }));
  const statesOf = (rows) => rows.map(({ positionM, speedKmh }) => ({ position: positionM, speed: speedKmh * KMH }));

  test("the fastest run and the baseline keep under it, which they otherwise do not", () => {
    const fastestStates = (given) => {
      const states = [];
      fastestRun(buildCourse(given), ({ position, speed }) => states.push({ position, speed }));
      return states;
    };
    expect(crossings(scenario, key, fastestStates(line()))).not.toEqual([]);
    expect(crossings(scenario, key, fastestStates(scenario))).toEqual([]);
    expect(crossings(scenario, key, statesOf(baseline(scenario, { spacing: 10 }).trajectory))).toEqual([]);
  });

  test.each(["selector", "controller"])("a late train under the %s keeps under it", async (who) => {
    const train = who === "controller" ? withVehicle(scenario.train, VEHICLES.mainline) : scenario.train;
    const { tables } = await learnt(supervised({ ...scenario, train }), PRESETS.symmetric, { iterations: 0 });
    for (let run = 1; run <= 12; run++)
      expect(crossings(scenario, key, statesOf(traceRun(tables, { run, delay: 60 })))).toEqual([]);
  });
});

test("curves needs a train with ETCS data, and a target below the speed", async () => {
  const curves = (...speeds) =>
    coastlineInProcess(
      "curves",
      "--train",
      "examples/intercity/train.json",
      "--speed",
      speeds[0],
      "--target-speed",
      speeds[1],
    );
  expect(await curves(100, 40)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/train\.json: it has no ETCS data/),
  });
  expect(await curves(40, 100)).toMatchObject({ status: 2, stderr: expect.stringMatching(/must be lower/) });
});

describeWithShared("the FLIRT's ETCS data", () => {
  const train = shared("ttobench/trains/CH_Stadler_FLIRT_TPF.json");
  test.each([
    [160, 80, { ebiM: 1437.1, sbiM: 1570.5, permittedM: 1748.2, indicationM: 2148.2 }],
    [120, 40, { ebiM: 947.5, sbiM: 1047.5, permittedM: 1180.8, indicationM: 1480.8 }],
    [160, 0, { sbiM: 2114, permittedM: 2291.8, indicationM: 2691.8 }],
  ])("give the limits worked out by hand from %d to %d km/h", async (speed, target, limits) => {
    const found = (
      await coastlineInProcess("curves", "--train", train, "--speed", speed, "--target-speed", target, "--json")
    ).json();
    for (const [name, metres] of Object.entries(limits)) expect(found[name]).toBeCloseTo(metres, 1);
  });

  test("keep the fastest run from St. Gallen to Wil under the permitted limit", async () => {
    const scenario = await loadScenario({
      track: shared("ttobench/tracks/CH_StGallen_Wil.json"),
      train,
      supervision: "permitted",
    });
    const states = [];
    fastestRun(buildCourse(scenario), ({ position, speed }) => states.push({ position, speed }));
    expect(speedDecreases(scenario)).toHaveLength(6);
    expect(crossings(scenario, "permittedM", states)).toEqual([]);
  });
});
