// Holds the run in WebAssembly against the same run in JavaScript.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { PRESETS } from "../../src/model/uncertainty.js";
import { VEHICLES } from "../../src/model/vehicle.js";
import { Day } from "../../src/planning/day/day.js";
import { variantOf } from "../../src/planning/day/variant.js";
import { shiftJourney } from "../../src/planning/timetable/train-path.js";
import { Progress } from "../../src/run/progress.js";
import { Run } from "../../src/run/run.js";
import { SignalledLine } from "../../src/run/signalled-line.js";
import { driveCompiled, preferCompiled } from "../../src/simulation/compiled.js";
import { Draws, sampleBlocks } from "../../src/simulation/draws.js";
import { driveSignalled, sampledTrain, signalledRun } from "../../src/simulation/sampler.js";
import { courseUnder, policyMaker, runOf } from "../../src/simulation/trials.js";
import { asVehicle } from "../onboard/control/support.js";
import { clearing, SYSTEM, signalsAt } from "../signals/support.js";
import { learnt, randomLines, regionalScenario, withSupplement } from "../support/driving.js";
import { pass, stop } from "../support/scenarios.js";
import { trafficOf } from "../traffic/support.js";

const { mainline, driver } = VEHICLES;
const ROUGH = {
  ...mainline,
  traction: { ...mainline.traction, notches: 5 },
  brake: { ...mainline.brake, notches: 7, blending: { from: 5, to: 2, delay: 0.3, lag: 0.4 } },
  slide: { above: 0.55, share: 0.1 },
  odometry: { ...mainline.odometry, faults: { spikeRate: 0.01, freezeRate: 0.005, freezeTime: 2 } },
};
const STRETCHES = [
  { from: 500, to: 1500, probability: 0.5, power: { samples: [-0.3] }, resistance: { samples: [0.5] } },
];

const drivenAs = (line, vehicle) => (vehicle ? asVehicle(line, vehicle) : line);

/** Yields, for each draw, a maker of its run, and what drives all the draws. `interpreted` counts the runs that JavaScript drove. */
function* runsOf(tables, uncertainty, count, { policy = "tables", ...options } = {}) {
  const course = courseUnder(tables.scenario, uncertainty);
  const disturbance = new Draws(uncertainty, tables.scenario.journey, tables.scenario.train.vehicle);
  const makePolicy = policyMaker(policy, tables, course);
  const make = () => runOf(course, makePolicy, { disturbance, ...options }, true);
  const counts = { made: 0, interpreted: 0 };
  const drive = driveCompiled(() => {
    const run = make();
    counts.made++;
    run.finish = () => {
      counts.interpreted++;
      return Run.prototype.finish.call(run);
    };
    return run;
  });
  for (const _ of sampleBlocks([{ disturbance, stream: "compiled" }], 1, 0, count)) yield { make, drive, counts };
}

function expectSame(tables, uncertainty, count, options) {
  const pairs = Array.from(runsOf(tables, uncertainty, count, options), ({ make, drive, counts }) => {
    const expected = make().finish();
    const result = drive();
    expect(counts).toEqual({ made: 1, interpreted: 0 });
    return [result, expected];
  });
  // Only now, since a later run must not change the result of an earlier one.
  for (const [result, expected] of pairs) expect(result).toEqual(expected);
  return pairs.map(([result]) => result);
}

test("a compiled run gives the same result to the last bit, on random lines", async () => {
  const property = fc.asyncProperty(
    randomLines,
    fc.constantFrom(undefined, mainline, ROUGH),
    fc.constantFrom(PRESETS.weather, { ...PRESETS.symmetric, stretches: STRETCHES }),
    fc.constantFrom("wheel", "net"),
    fc.constantFrom(0, 60),
    async (line, vehicle, uncertainty, objective, delay) => {
      const scenario = withSupplement(drivenAs(line, vehicle), 0.15);
      const { tables } = await learnt(scenario, uncertainty, { objective, iterations: 0, checkRuns: 1 });
      expectSame(tables, uncertainty, 6, { delay });
      if (vehicle) expectSame(tables, uncertainty, 1, { policy: "fastest" });
    },
  );
  await fc.assert(property, { seed: 3, numRuns: 12 });
});

test.each([undefined, mainline])("so it does with windows and random dwells", async (vehicle) => {
  const points = [
    stop(0),
    pass(2000, { earliest: 150, latest: 155 }),
    stop(4000, { latest: 290, departure: 320, minDwell: 30 }),
    stop(7000, { latest: 520 }),
  ];
  const uncertainty = { ...PRESETS.symmetric, dwellDelay: { exponential: 10, max: 60 } };
  const scenario = drivenAs(regionalScenario({ length: 7000, points }), vehicle);
  expectSame((await learnt(scenario, uncertainty, { checkRuns: 1 })).tables, uncertainty, 16);
});

test("runs of two tables may take turns, though they lie in the same memory", async () => {
  const all = await Promise.all([240, 260].map((due) => learnt(regionalScenario({ due }), PRESETS.symmetric)));
  const [first, second] = all.map(({ tables }) => runsOf(tables, PRESETS.weather, 3));
  for (const each of first)
    for (const { make, drive } of [each, second.next().value]) expect(drive()).toEqual(make().finish());
});

test("a train that stalls does so at the same place", async () => {
  const { tables } = await learnt(regionalScenario({ due: 240 }), PRESETS.symmetric);
  const dead = { stretches: [{ from: 50, to: 5000, probability: 1, force: { samples: [-1] } }] };
  expect(expectSame(tables, dead, 1)[0].stalledAt).toBeGreaterThan(50);
});

test("a run with a person at the controls is left to JavaScript, untouched", async () => {
  const scenario = asVehicle(regionalScenario({ due: 280 }), driver);
  const { tables } = await learnt(scenario, PRESETS.symmetric, { iterations: 0, checkRuns: 1 });
  for (const { make, drive, counts } of runsOf(tables, PRESETS.symmetric, 1)) {
    const expected = make().finish();
    expect(drive()).toEqual(expected);
    expect(counts.interpreted).toBe(1);
  }
});

test("so is one that throws, so that it gives its error", async () => {
  const { tables } = await learnt(regionalScenario({ due: 240 }), PRESETS.symmetric);
  for (const { drive } of runsOf(tables, PRESETS.symmetric, 1, { delay: Infinity }))
    expect(drive).toThrow("time must be a finite number");
  const line = new SignalledLine(tables.scenario, SYSTEM);
  const control = { makePolicy: policyMaker("tables", tables, line.course), strides: true, delay: -Infinity };
  expect(() => driveSignalled(line, control, clearing([]))).toThrow("time must be a finite number");
});

describe.each([undefined, mainline])("under signals", (vehicle) => {
  const points = [stop(0), stop(4000, { latest: 260, departure: 290, minDwell: 30 }), stop(7000, { latest: 500 })];
  const plain = drivenAs(regionalScenario({ length: 7000, points }), vehicle);
  const scenario = { ...plain, track: { ...plain.track, signals: signalsAt(0, 1500, 3000, 4000, 5500) } };
  const uncertainty = { ...PRESETS.symmetric, departureDelay: { exponential: 120, max: 600 } };
  const learning = () => learnt(scenario, uncertainty, { iterations: 0, checkRuns: 1 });

  test("a compiled run gives the same result, whatever befalls it", async () => {
    const line = new SignalledLine(scenario, SYSTEM, uncertainty);
    const train = sampledTrain(line.course, (await learning()).tables, uncertainty, "compiled");
    const [signal, time] = [fc.nat(4), fc.nat(700)];
    const some = (record) => fc.array(fc.record(record), { maxLength: 1 });
    const troubles = fc.record({
      failures: some({ signal, seconds: time }),
      closures: some({ signal, from: time, to: time }),
      restrictions: some({
        entry: fc.constant(2000),
        from: time,
        to: time,
        ceilings: fc.constant(line.ceilingsOf(2000, 2500, 8)),
      }),
    });
    const property = fc.property(fc.array(time, { maxLength: 5 }), troubles, fc.nat(), (clears, troubles, seed) => {
      sampleBlocks([train], seed, 0, 1).next();
      const make = () => new Progress(...signalledRun(line, { ...train, strides: true, troubles }, clearing(clears)));
      const [compiled, interpreted] = [make(), make()];
      preferCompiled((compile) => {
        const driven = compile(compiled);
        expect(driven).not.toBe(compiled);
        driven.driveOn();
      });
      interpreted.driveOn();
      expect(compiled.signals.result(compiled.run)).toEqual(interpreted.signals.result(interpreted.run));
    });
    fc.assert(property, { seed: 5, numRuns: 30 });
  });

  test("a compiled day equals one that is traced, and so stays in JavaScript", async () => {
    const services = [0, 150, 300].map((start, i) => {
      const own = { ...scenario, journey: shiftJourney(scenario.journey, start) };
      return { name: "ABC"[i], scenario: own, reversed: false, delay: 0 };
    });
    const [variant, { bytes }] = [variantOf(trafficOf(services)), await learning()];
    const patterns = variant.patterns.map((pattern) => ({ ...pattern, tables: bytes }));
    const day = new Day({ ...variant, patterns }, uncertainty, { graceS: 0, count: "arrivals" });
    let knockOn = 0;
    for (const _ of sampleBlocks(day.drawn, 1, 0, 8)) {
      const { traces, ...traced } = day.run({ events: true, traces: true });
      expect(day.run({ events: true })).toEqual(traced);
      for (const train of traced.trains) knockOn += train.knockOnDelayS;
    }
    expect(knockOn).toBeGreaterThan(100);
  });
});
