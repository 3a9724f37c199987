import { describe, expect, test } from "vitest";
import { baseline } from "../../src/baseline/baseline.js";
import { trackFile } from "../../src/formats/ttobench/write.js";
import { fastest } from "../../src/run/fastest.js";
import { simulate } from "../../src/simulation/monte-carlo.js";
import { scenarioFolder } from "../formats/support.js";
import { learnt } from "../support/learnt.js";
import { plainScenario, plainTrack } from "../support/scenarios.js";
import { LINE } from "../traffic/support.js";
import { MJ, runDay, service, supplyOf } from "./support.js";

const { load } = scenarioFolder();
const HALF = { powerSource: "both", regenerationEfficiency: 0.5 };
const FLAT_MAP = { speeds: [0, 50], loads: [0, 1], values: [0, 1].map(() => [0.5, 0.5]) };
const limit = (position, length, power) => ({ regenerationLimits: [{ position, length, power }] });

// The plain train draws 80 MJ, and brakes with 200 kN over its last 400 m. A limit of 1 MW is 2 MW at the wheel, which
// binds for the 20 s down to 10 m/s.
describe.each([
  ["on fuel from 1,700 m", { unelectrified: [{ position: 1700, length: 300 }] }, 20],
  ["with no supply up to 1,900 m", { unpowered: [{ position: 1000, length: 900 }] }, 20],
  ["under a ban from 1,800 m", limit(1800, 200, 0), 40],
  ["under a limit of 1 MW", limit(0, 2000, 1e6), 2 * 20 + 20],
])("a train that brakes %s", (_, track, regenerated) => {
  const net = (80 - 0.5 * regenerated) * MJ;
  const scenario = plainScenario({ due: 140, track, train: HALF });

  test("is credited only what the supply takes, by the simulator and the baseline", () => {
    expect(fastest(scenario).netKWh).toBeCloseTo(net, 2);
    for (const regenerationMap of [undefined, FLAT_MAP]) {
      const mapped = plainScenario({ due: 140, track, train: { ...HALF, regenerationMap } });
      expect(baseline(mapped, { objective: "net" }).netKWh).toBeCloseTo(net, 1);
    }
  });

  test("is credited the same when it drives by a table file", async () => {
    const { tables } = await learnt(scenario, {}, { objective: "net" });
    expect((await simulate(tables, { runs: 1, threads: 1 })).netKWh).toBeCloseTo(net, 1);
  });
});

test.each([
  ["on fuel", { unelectrified: [{ position: 50, length: 1950 }] }],
  ["under a ban", limit(50, 1950, 0)],
])("no plan for net energy brakes gently %s, where that earns nothing", async (_, track) => {
  const brakes = { regenerativeBrake: { maxForce: 40_000, maxPower: 1e9 }, pneumaticBrakeForce: 160_000 };
  const scenario = plainScenario({ due: 220, track, train: { ...HALF, ...brakes, regenerationEfficiency: 0.9 } });
  // The least speed that arrives in 220 s is 10 m/s, which takes 20 MJ.
  expect(baseline(scenario, { objective: "net" }).netKWh).toBeCloseTo(20 * MJ, 3);
  const { tables } = await learnt(scenario, {}, { objective: "net" });
  const { netKWh, wheelKWh } = await simulate(tables, { runs: 1, threads: 1 });
  expect(netKWh).toBe(wheelKWh);
  expect(netKWh / (20 * MJ)).toBeCloseTo(1, 1);
});

test("the bill counts what the meter of the train does", () => {
  const end = LINE.stops.at(-1).position;
  const track = { ...LINE, ...limit(end - 100, 100, 0) };
  const { bill } = runDay([service("banned", 0, { track, train: HALF })], { supply: supplyOf() });
  expect(bill.regeneratedKWh).toBeCloseTo(0.5 * 60 * MJ, 2);
});

test("a native file holds the limits of both directions", async () => {
  const track = trackFile(plainTrack(2000, { ...limit(100, 200, 5e5), opposite: limit(300, 100, 0) }));
  const limitsOf = async (reverse) => (await load({ track, reverse })).track.regenerationLimits;
  expect(await limitsOf(false)).toEqual([{ position: 100, length: 200, power: 5e5 }]);
  expect(await limitsOf(true)).toEqual([{ position: 1600, length: 100, power: 0 }]);
});
