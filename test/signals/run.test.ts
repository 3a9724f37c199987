import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { minTimePolicy } from "../../src/run/min-time.js";
import { SignalledLine } from "../../src/run/signalled-line.js";
import { Signals } from "../../src/run/signals.js";
import { clearingTimes, FREE_LINE, showsFrom } from "../../src/signalling/blocks.js";
import { signalledRun } from "../../src/simulation/sampler.js";
import { pass, stop } from "../support/scenarios.js";
import { clearing, driveFastest, SYSTEM, signalled, signalsAt } from "./support.js";

const arrival = (run) => run.times.at(-1);
const aspects = (run) => run.passages.map(({ aspect }) => aspect);

describe("the aspects behind a train", () => {
  // 100 m long at a steady 10 m/s: its tail is 50 m beyond 1, 2 and 3 km at 115, 215 and 315 s.
  const scenario = signalled({ train: { length: 100 } });
  const system = { ...SYSTEM, overlap: 50, release: 4 };
  const steady = (from, to) => [from, to].map((position) => ({ position, time: position / 10 }));
  const clearsAt = clearingTimes(scenario, system, steady(0, 4000));

  test("a block clears once the tail has left the overlap and the release time has passed", () => {
    expect([-1, 0, 1, 2].map(clearsAt)).toEqual([119, 219, 319, 404]);
  });

  test("a signal goes from red through yellow to green", () => {
    const signals = new Signals(new SignalledLine(scenario, system), clearsAt);
    const shown = [218, 219, 318, 319].map((time) => signals.shown(0, time));
    expect(shown).toEqual([0, 1, 1, 2]);
    expect([0, 1, 2].map((signal) => showsFrom(scenario.track, system, clearsAt, signal))).toEqual([319, 404, 404]);
  });

  test("a train holds no block outside its own journey", () => {
    expect([-1, 0, 1, 2].map(clearingTimes(scenario, system, steady(2100, 2800)))).toEqual([
      -Infinity,
      219,
      284,
      -Infinity,
    ]);
  });
});

describe("a run under signals", () => {
  test("is the fastest run on a free line", () => {
    const run = driveFastest(signalled(), FREE_LINE);
    expect(arrival(run)).toBeCloseTo(240, 6);
    expect(aspects(run)).toEqual([2, 2, 2]);
    expect(run.overruledAt).toBeUndefined();
  });

  test("brakes after a yellow, stops at the red, waits, and starts again", () => {
    const run = driveFastest(signalled(), clearing({ 1: 300 }));
    // From 70 s: 20 s of braking over 300 m, 600 m at 10 m/s, 20 s to rest. Then 2 km from rest to rest take 140 s.
    expect(run.passages[1]).toEqual({ signal: 1, aspect: 2, time: 300, wait: expect.closeTo(130, 6), stopped: true });
    expect(arrival(run)).toBeCloseTo(440, 6);
    expect(run.runningTime).toBeCloseTo(440, 6);
    expect(run.wheelEnergy / (0.5 * 400_000 * 20 ** 2)).toBeCloseTo(2, 6);
    expect(run.overruledAt).toBe(1000);
  });

  test("speeds up only when the better aspect comes into sight", () => {
    const run = driveFastest(signalled(), clearing({ 1: 80 }));
    // 1,800 m is reached at 140 s, 20 m/s at 2,100 m and 160 s, the last braking at 3,600 m and 235 s.
    expect(arrival(run)).toBeCloseTo(275, 6);
    expect(aspects(run)).toEqual([1, 2, 2]);
    expect(run.passages.some(({ stopped }) => stopped)).toBe(false);
  });

  test("loses nothing to a yellow that turns green before it is passed", () => {
    expect(arrival(driveFastest(signalled(), clearing({ 1: 69.9 })))).toBeCloseTo(240, 6);
  });

  test("takes its speeds from the system: with none, it brakes only for the red", () => {
    const system = { ...SYSTEM, aspects: [{ name: "stop" }, { name: "caution" }, { name: "clear" }] };
    expect(driveFastest(signalled(), clearing({ 1: 300 }), system).passages[1].wait).toBeCloseTo(300 - 140, 6);
  });

  test("steps down through four aspects", () => {
    const [red, yellow, green] = SYSTEM.aspects;
    const system = { ...SYSTEM, aspects: [red, yellow, { name: "yellow 5", speed: 15 }, green] };
    const run = driveFastest(signalled(), clearing({ 2: 500 }), system);
    // 10 s to 15 m/s over 175 m, 825 m in 55 s; 10 s to 10 m/s over 125 m, 775 m in 77.5 s; 20 s to rest.
    expect(aspects(run)).toEqual([2, 1, 3]);
    expect(run.passages[2].wait).toBeCloseTo(500 - 242.5, 6);
  });

  test("waits at the platform for a starting signal, which is no extra stop", () => {
    const points = [stop(0), stop(2000, { minDwell: 30 }), stop(4000)];
    const run = driveFastest(signalled({ points }), clearing({ 1: 300 }));
    expect(run.passages[1]).toMatchObject({ time: 300, wait: expect.closeTo(100, 6), stopped: false });
    expect([...run.times]).toEqual([0, expect.closeTo(170, 6), expect.closeTo(440, 6)]);
  });

  test("starts only into a clear block, and at speed only under a clear aspect", () => {
    expect(arrival(driveFastest(signalled(), clearing({ "-1": 50 })))).toBeCloseTo(290, 6);
    const moving = signalled({ points: [pass(900, { minSpeed: 20 }), stop(4000)] });
    expect(driveFastest(moving, clearing({ 0: 50 })).times[0]).toBe(50);
  });

  test("refuses to wait for ever", () => {
    expect(() => driveFastest(signalled(), clearing({ 1: Infinity }))).toThrow("beyond 2000 m never clears");
  });

  test("can be stepped while a clearing time is not known yet", () => {
    const line = new SignalledLine(signalled(), SYSTEM);
    const [run, signals] = signalledRun(
      line,
      { makePolicy: () => minTimePolicy(line.course) },
      clearing({ 1: Infinity }),
    );
    while (run.motion.time < 250) run.step();
    expect([run.motion.position, signals.waitingFor]).toEqual([2000, 1]);
    signals.clears[2] = 300;
    while (!run.done) run.step();
    expect(arrival(run.result())).toBeCloseTo(440, 6);
  });

  test("the policy alone holds a train at a red signal until it clears", () => {
    const line = new SignalledLine(signalled(), SYSTEM);
    const [run, signals] = signalledRun(line, { makePolicy: () => minTimePolicy(line.course) }, clearing({ 1: 300 }));
    run.step();
    const policy = {
      select(...state) {
        run.resume(0, ...state);
        // A train that is not allowed to move is not driven either.
        return signals.allows(run) ? run.ask() : { regime: "MB", targetSpeed: 0 };
      },
    };
    expect(policy.select(1000, 20, 70)).toEqual({ regime: "MB", targetSpeed: 10 });
    expect(policy.select(1500, 10, 110)).toEqual({ regime: "MT", targetSpeed: 10 });
    expect(policy.select(1900, 10, 150)).toEqual({ regime: "MB", targetSpeed: 0 });
    expect(policy.select(2000, 0, 299)).toEqual({ regime: "MB", targetSpeed: 0 });
    expect(policy.select(2000, 0, 300)).toEqual({ regime: "MT", targetSpeed: 20 });
  });

  test("never enters a block before it is clear, whatever the blocks, slopes and sighting", () => {
    const block = fc.tuple(fc.integer({ min: 0, max: 3999 }), fc.integer({ min: 0, max: 900 }));
    const blocks = fc.uniqueArray(block, { minLength: 1, maxLength: 12, selector: ([position]) => position });
    const [slopes, sights] = [fc.integer({ min: -25, max: 25 }), fc.integer({ min: 0, max: 600 })];
    const property = fc.property(blocks, slopes, sights, (rows, slope, sightDistance) => {
      rows.sort((a, b) => a[0] - b[0]);
      const track = {
        signals: signalsAt(...rows.map((row) => row[0])),
        gradients: [{ position: 0, slope: slope / 1000 }],
      };
      const points = [stop(0), stop(1700, { minDwell: 20 }), stop(4000)];
      const run = driveFastest(signalled({ track, points }), clearing(rows.map((row) => row[1])), {
        ...SYSTEM,
        sightDistance,
      });
      expect(run.stalledAt).toBeUndefined();
      for (const [position, clear] of rows) {
        expect(run.path.findLast((row) => row.position <= position).time).toBeGreaterThanOrEqual(clear);
      }
      // No jump in speed: the brakes give at most 0.5 m/s² and gravity 0.25.
      const rates = run.path
        .slice(1)
        .map((row, i) => (run.path[i].speed - row.speed) / (row.time - run.path[i].time || 1));
      expect(Math.max(...rates)).toBeLessThan(0.75);
    });
    fc.assert(property, { numRuns: 150 });
  });
});
