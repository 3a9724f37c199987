import { describe, expect, test } from "vitest";
import { interferenceOf, leastBuffers, wienerNoise } from "#built/src/planning/traffic/interference.js";
import { studyTraffic } from "#built/src/planning/traffic/study.js";
import { summarise } from "#built/src/planning/traffic/summary.js";
import { callAt, example, planner } from "./support.js";

const { curves, plan: makePlan, planned } = planner();

describe("Howlett, Pudney and Albrecht's fleet", () => {
  /** Their Table 7: the times at Lenzie, Croy, Falkirk, Polmont, Linlithgow and Haymarket, from twelve clearance times. */
  async function fleetWith([, h1, h2, h3, h4, h5, h6, h7, h8, h9, h10, h11, h12]) {
    const times = [
      [h1, h2, h3, h4, h5, h6],
      [h3 + 60, h4 + 60, h7, h8, h6 + 60, h9],
      [h7 + 60, h8 + 60, h10, h11, h9 + 60, h12],
      [h10 + 60, h11 + 60, h1 + 3540, h2 + 3540, h12 + 60, h5 + 3540],
    ];
    const traffic = await example("fleet");
    const services = traffic.services.map((service, i) => {
      const { points } = service.scenario.journey;
      const timed = [9980, 18350, 34820, 40250, 47590, 73010].map((position, k) => {
        const time = times[i][k];
        if (!points.some((point) => point.position === position))
          return { position, stop: false, earliest: time, latest: time };
        return { position, stop: true, latest: time - 60, departure: time, minDwell: 60 };
      });
      const journey = { name: service.name, points: [points[0], ...timed, points.at(-1)] };
      return { ...service, scenario: { ...service.scenario, journey } };
    });
    return makePlan({ ...traffic, services });
  }

  test("costs their 50,772.0 J/kg at the times of their third case study", async () => {
    const plan = await fleetWith([0, 519, 830, 1409, 1666, 2109, 2971, 2271, 2584, 3857, 3204, 3460, 4720]);
    expect(summarise(plan).wheelKWh / 50_772.0).toBeCloseTo(1, 3);
  });

  test("costs their 50,473.9 J/kg at their improved times, and interferes as often as they find", async () => {
    const plan = await fleetWith([0, 505, 841, 1412, 1664, 2107, 2970, 2258, 2580, 3858, 3213, 3458, 4703]);
    expect(summarise(plan).wheelKWh / 50_473.9).toBeCloseTo(1, 3);
    const noise = wienerNoise(plan.traffic.timingNoise);
    const found = interferenceOf(await leastBuffers(plan, noise, 50_000, 1), noise);
    expect(found.shareInterval[0]).toBeLessThan(0.0051);
    expect(found.shareInterval[1]).toBeGreaterThan(0.0051);
    // Three standard errors of the mean of 50,000 runs.
    expect(Math.abs(found.meanLeastBufferS - 32.29)).toBeLessThan(0.15);
    expect(Math.abs(found.leastBufferDeviationS - 10.34)).toBeLessThan(0.15);
  });

  test("gets cheaper times than theirs, and about their buffer for their chance of interference", async () => {
    const { result } = await studyTraffic(await example("fleet", { chance: 0.0051 }), undefined, {}, curves);
    expect(result.conflicts).toEqual([]);
    expect(result.wheelKWh).toBeLessThan(50_473.9);
    expect(Math.abs(result.bufferS - 60)).toBeLessThan(3);
    expect(result.interference.share).toBeLessThanOrEqual(0.0051);
    expect(result.interference.share).toBeGreaterThan(0.004);
  });
});

test("Ye and Liu's second train overtakes at node 2 between 08:23 and 08:24, and both arrive when due", async () => {
  const { conflicts, meetings, trains } = await planned(await example("moving-block"));
  expect(conflicts).toEqual([]);
  expect(meetings).toEqual([{ trains: ["Train 2", "Train 1"], kind: "overtakes", at: "Node 2" }]);
  const { arrivalS, departureS } = callAt(trains[0], "Node 2");
  const minutes = [arrivalS, departureS, trains[0].arrivalS, trains[1].arrivalS].map((time) =>
    Math.round(10 + time / 60),
  );
  expect(minutes).toEqual([23, 24, 50, 45]);
});

describe("the findings of Wang's thesis", () => {
  test("a later leader recovers what it can, uses more energy, and at last delays its follower", async () => {
    const results = [];
    for (const Regional of [0, 60, 180])
      results.push(await planned(await example("following", { delaysS: { Regional } })));
    expect(results.flatMap(({ conflicts }) => conflicts)).toEqual([]);
    expect(results[0].delayS).toBe(0);
    expect(results[1].wheelKWh).toBeGreaterThan(results[0].wheelKWh);
    expect(results[2].wheelKWh).toBeGreaterThan(results[1].wheelKWh);
    expect(results[2].trains[0].delayS).toBeLessThan(120);
    expect(results[2].trains[1].delayS).toBeGreaterThan(0);
    const close = await planned(await example("following", { greenWave: false }));
    expect(close.conflicts).toEqual([]);
    expect(close.trains[1].delayS).toBeLessThan(results[2].trains[1].delayS);
  });

  test.each([
    [0, "Anna Paulowna"],
    [120, "Anna Paulowna"],
    [600, "Den Helder Zuid"],
  ])("with %i s of delay, opposing trains meet at %s", async (South, at) => {
    expect(await planned(await example("single-track", { delaysS: { South } }))).toMatchObject({
      conflicts: [],
      meetings: [{ at }],
    });
  });

  test("the three aims trade delay, energy and the punctuality of others", async () => {
    const under = async (aim) => planned(await example("single-track", { aim, delaysS: { South: 0, North: 300 } }));
    const [recovery, saving, onTime] = [
      await under("delay-recovery"),
      await under("energy-saving"),
      await under("on-time"),
    ];
    expect(saving.wheelKWh).toBeLessThan(recovery.wheelKWh);
    expect(recovery.trains[1].delayS).toBeLessThan(saving.trains[1].delayS);
    expect(recovery.trains[0].delayS).toBeGreaterThan(1);
    expect(onTime.trains[0].delayS).toBe(0);
    expect(onTime.delayS).toBeGreaterThan(recovery.delayS);
  });

  test("an adjusted timetable saves energy, and keeps its ends, dwells, rounding and overtaking", async () => {
    const traffic = await example("timetable");
    const [before, after] = [await planned({ ...traffic, adjustment: undefined }), await planned(traffic)];
    expect(after).toMatchObject({ conflicts: [], meetings: [{ trains: ["IC1", "RE2"], at: "Geldermalsen" }] });
    after.trains.forEach(({ departureS, arrivalS, wheelKWh, calls }, i) => {
      expect([departureS, arrivalS]).toEqual([
        traffic.services[i].scenario.journey.points[0].departure,
        calls.at(-1).dueS,
      ]);
      if (i < 2) expect(wheelKWh).toBeLessThan(0.95 * before.trains[i].wheelKWh);
      for (const call of calls.slice(1, -1)) {
        expect([call.arrivalS % 6, call.departureS % 6]).toEqual([0, 0]);
        expect(call.departureS - call.arrivalS).toBeGreaterThanOrEqual(30);
        expect(Math.abs(call.arrivalS - call.dueS)).toBeLessThanOrEqual(180);
      }
    });
  });

  test("each weight of an adjustment buys what it weighs", async () => {
    const following = await example("following", { delaysS: { Regional: 0 }, aim: "on-time" });
    const adjustment = { onTheWay: 120, atEnds: 120, leastSupplement: 0.03 };
    const under = (weights) =>
      planned({ ...following, cycle: 720, adjustment, weights: { ...following.weights, ...weights } });
    const plain = await under({});
    const duration = ({ trains }) => trains.reduce((sum, train) => sum + train.arrivalS - train.departureS, 0);
    const [quick, tight, loose] = [
      await under({ runningTime: 1 }),
      await under({ occupation: 1 }),
      await under({ buffer: 1 }),
    ];
    expect(duration(quick)).toBeLessThan(duration(plain) - 60);
    expect(tight.occupationS).toBeLessThan(plain.occupationS - 30);
    expect(loose.leastBufferS).toBeGreaterThan(plain.leastBufferS + 10);
    for (const other of [quick, tight, loose]) expect(other.wheelKWh).toBeGreaterThan(plain.wheelKWh);
    expect([plain, quick, tight, loose].flatMap(({ conflicts }) => conflicts)).toEqual([]);
  });
});
