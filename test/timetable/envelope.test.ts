import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { optimise } from "../../src/baseline/optimise.js";
import { PRESETS } from "../../src/model/uncertainty.js";
import { stairwayOf } from "../../src/planning/capacity/blocking.js";
import { stairwayEnvelopes } from "../../src/planning/capacity/envelope.js";
import { envelope } from "../../src/planning/capacity/envelope-study.js";
import { headway } from "../../src/planning/capacity/headway.js";
import { overtakingsAt } from "../../src/planning/capacity/overtaking.js";
import { plannedStairways } from "../../src/planning/capacity/planned.js";
import { minimumHeadway, neighbours } from "../../src/planning/capacity/succession.js";
import { flatOut } from "../../src/planning/timetable/running.js";
import { pathOfOptimum } from "../../src/planning/timetable/train-path.js";
import { learnt } from "../support/learnt.js";
import { journeyOf, plainTrack, plainTrain, stop } from "../support/scenarios.js";
import { SIGNALLING, steady } from "./support.js";

const track = plainTrack(3000, { signals: [750, 1500, 2250].map((position) => ({ position })) });
const train = plainTrain({ length: 100, resistance: { r0: 8000, r1: 0, r2: 40 } });
const service = (name, departure, time) => ({
  name,
  scenario: { track, train, journey: journeyOf(stop(0, { departure }), stop(3000, { latest: departure + time })) },
});
const lineOf = (...services) => ({ name: "test", services, signalling: SIGNALLING });

/** The second train leaves `buffer` seconds later than it could. */
function closeBehind(first, second, buffer) {
  const [a, b] = plannedStairways(lineOf(service("A", 0, first), service("B", 0, second)));
  return lineOf(service("A", 0, first), service("B", minimumHeadway(a, b).headway + buffer, second));
}

describe("envelopes", () => {
  it("leaves trains that are far apart as they are", () => {
    const timetable = closeBehind(230, 230, 200);
    const journeys = stairwayEnvelopes(plannedStairways(timetable));
    expect(journeys).toEqual(timetable.services.map(({ scenario }) => scenario.journey));
  });

  it("keeps the latest leader just clear of the earliest follower, and both plans inside", () => {
    const time = fc.integer({ min: 215, max: 280 });
    const property = fc.property(time, time, fc.integer({ min: 2, max: 6 }), (first, second, buffer) => {
      const timetable = closeBehind(first, second, buffer);
      const planned = plannedStairways(timetable);
      const journeys = stairwayEnvelopes(planned, { buffer: 1 });
      journeys.forEach(({ points }, i) => {
        for (const { position, earliest = -Infinity, latest = Infinity } of points) {
          expect(planned[i].path.arrivalAt(position)).toBeGreaterThan(earliest - 0.05);
          expect(planned[i].path.arrivalAt(position)).toBeLessThan(latest + 0.05);
        }
      });
      // A train can be as late as full speed still makes up for, and as early as full speed gets it from any bound.
      const flat = flatOut(timetable.services[0].scenario).path;
      const [ahead, behind] = journeys.map(({ points }) => points);
      const between = (from, to) => flat.arrivalAt(to) - flat.arrivalAt(from);
      const gaps = planned[0].steps.map((step) => {
        const [clearAt, claimAt] = [Math.min(step.clearAt, 3000), step.claimAt];
        const late = ahead
          .filter((p) => p.position >= clearAt)
          .map((p) => (p.latest ?? Infinity) - between(clearAt, p.position));
        const early = behind
          .filter((p) => p.position <= claimAt)
          .map((p) => (p.earliest ?? p.departure ?? -Infinity) + between(p.position, claimAt));
        return { clearAt, claimAt, gap: Math.max(...early) - Math.min(...late) - 22 };
      });
      for (const { gap } of gaps) expect(gap).toBeGreaterThan(1.05);
      const touching = gaps.filter(({ gap }) => gap < 1.15);
      for (const { position } of ahead.slice(1, -1)) expect(touching.map((block) => block.clearAt)).toContain(position);
      for (const { position } of behind.slice(1, -1))
        expect(touching.map((block) => block.claimAt)).toContain(position);
      expect(ahead.length + behind.length).toBeGreaterThan(4);
    });
    fc.assert(property, { numRuns: 8 });
  });

  it("stops a hurrying follower, which its own journey would let run into the leader", () => {
    const timetable = closeBehind(250, 250, 4);
    const planned = plannedStairways(timetable);
    const bufferWhenHurrying = (journey) => {
      const path = pathOfOptimum(optimise({ track, train, journey }, { timePrice: 1e8 }));
      return neighbours([planned[0], stairwayOf(timetable.services[1], path, SIGNALLING)])[0].buffer;
    };
    expect(bufferWhenHurrying(timetable.services[1].scenario.journey)).toBeLessThan(-5);
    expect(bufferWhenHurrying(stairwayEnvelopes(planned)[1])).toBeGreaterThan(0);
  });

  it("names the trains and the block if the plans conflict", async () => {
    await expect(envelope(closeBehind(230, 230, -10))).rejects.toThrow(/B follows A 10.0 s too closely in the block/);
  });
});

describe("trains on learnt tables", () => {
  const uncertainty = PRESETS.wide;
  const learner = async (scenario) =>
    (await learnt({ ...scenario, journey: { ...scenario.journey, name: "A or B" } }, uncertainty, { risk: 0.005 }))
      .tables;
  const timetable = closeBehind(235, 235, 0.7);
  const sampling = { uncertainty, learn: learner, runs: 500 };

  it("conflict on their own journeys, less as the headway grows, and keep within the risk on their envelopes", async () => {
    const [alone] = (await headway(timetable, { ...sampling, risk: 0.05 })).headways;
    expect(alone.conflictShare).toBeGreaterThan(0.02);
    const apart = lineOf(timetable.services[0], service("B", alone.reliableHeadwayS, 235));
    const [reliable] = (await headway(apart, { ...sampling, seed: 2 })).headways;
    // The headway and this share each come from 500 runs, so the difference has a standard error of 0.014.
    expect(Math.abs(reliable.conflictShare - 0.05)).toBeLessThan(2 * 0.014);
    const study = await envelope(timetable, sampling);
    // Either train may miss a window, each at a risk of 0.005, and the two risks add up.
    expect(study.simulation.conflictShare).toBeLessThanOrEqual(2 * 0.005);
  }, 120_000);
});

describe("an overtaking", () => {
  it("needs the dwell that the blocks on either side of the loop set", () => {
    const [result] = overtakingsAt([steady("slow", 20, 0, { wait: 30 }), steady("fast", 40, 500)], 3500, SIGNALLING);
    // The slow train frees the block before the loop at 164 s, which the fast one claims 7 s after it leaves. That one
    // then passes at 244.5 s and frees the last block at 316 s, which the slow one claims 7 s after it starts again.
    expect(result).toMatchObject({
      headwayS: expect.closeTo(157),
      headwayWithoutS: expect.closeTo(262),
      arrivalHeadwayS: expect.closeTo(69.5),
      departureHeadwayS: expect.closeTo(64.5),
      dwellS: expect.closeTo(134),
      occupationWithoutS: expect.closeTo(339),
    });
    expect(result.occupationS).toBeLessThan(339);
  });

  it("is refused where nobody stops", () => {
    expect(() => overtakingsAt([steady("A", 20, 0), steady("B", 40, 500)], 3500, SIGNALLING)).toThrow(/no train stops/);
  });
});
