import { describe, expect, test } from "vitest";
import { baseline } from "../../src/baseline/baseline.js";
import { PRESETS } from "../../src/model/uncertainty.js";
import { KWH } from "../../src/model/units.js";
import { Advisor } from "../../src/onboard/index.js";
import { fastest } from "../../src/run/fastest.js";
import { simulate } from "../../src/simulation/monte-carlo.js";
import { controlled, slipperyLegs } from "../onboard/control/support.js";
import { learnt } from "../support/learnt.js";
import { plainScenario } from "../support/scenarios.js";

/** Plans use three quarters of it, which is 0.25 m/s². */
const slippery = (position, length) => ({ adhesion: [{ position, length, deceleration: 1 / 3 }] });

test("low adhesion holds until the tail has left it", () => {
  const scenario = plainScenario({ track: slippery(0, 100), train: { length: 100 } });
  // The first 200 m take 40 s and give 10 m/s. The other 10 m/s take 20 s and 300 m.
  expect(fastest(scenario).timeS).toBeCloseTo(40 + 20 + 1100 / 20 + 40, 3);
});

describe.each([
  ["the start", slippery(0, 1000)],
  ["the stop", slippery(1000, 1000)],
])("with low adhesion at %s", (_, track) => {
  // At a top speed of v, the leg takes 3v + 2000 / v, so 230 s need 10 m/s and 20 MJ.
  const scenario = plainScenario({ due: 230, track });
  const least = 20e6 / KWH;

  test("the baseline and the tables find the least energy", async () => {
    expect(baseline(scenario).wheelKWh).toBeCloseTo(least, 3);
    const { wheelKWh, worstLateS } = await simulate((await learnt(scenario)).tables, { runs: 1, threads: 1 });
    expect(worstLateS).toBeLessThan(0.01);
    expect(wheelKWh / least).toBeCloseTo(1, 1);
  });

  test("the advice is provisional once it is lifted", async () => {
    const advisor = new Advisor((await learnt(scenario)).tables);
    const [{ position, length }] = track.adhesion;
    expect(advisor.advise(0, 0, 0).provisional).toBe(false);
    advisor.change({ adhesion: [{ from: position, to: position + length, deceleration: null }] });
    expect(advisor.advise(0, 0, 0).provisional).toBe(true);
    expect(fastest(advisor.scenario).timeS).toBeCloseTo(140, 3);
  });
});

test("the controller keeps within adhesion that its tables were learnt for, and uses all its force beyond", async () => {
  const { log, handling, faults } = controlled((await learnt(slipperyLegs(), PRESETS.symmetric)).tables);
  const changesWhere = (wanted) => {
    const rows = log.filter(({ position }) => wanted(position));
    return rows.slice(1).map(({ speed, time }, i) => (speed - rows[i].speed) / (time - rows[i].time));
  };
  const wet = changesWhere((position) => position < 2499);
  expect(Math.max(...wet)).toBeLessThan(0.35);
  // Running resistance adds to the brake.
  expect(Math.min(...wet)).toBeGreaterThan(-0.4);
  expect(Math.min(...changesWhere((position) => position > 3500))).toBeLessThan(-0.4);
  expect([handling.stopError < 0.5, ...faults]).toEqual([true]);
  expect(log.find(({ position }) => position > 2499).time).toBeLessThan(230);
});
