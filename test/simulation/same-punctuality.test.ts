// One question, asked of every command on the same draws.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { loadScenario, loadVehicle } from "../../app/files/load.js";
import { planTraffic } from "../../app/files/plan-traffic.js";
import { runStudy } from "../../app/files/study.js";
import { loadTraffic } from "../../app/files/traffic.js";
import { allocate } from "../../src/planning/timetable/allocate.js";
import { pareto } from "../../src/planning/timetable/pareto.js";
import { timedJourney } from "../../src/planning/timetable/running.js";
import { simulate } from "../../src/simulation/monte-carlo.js";
import { coastline, ROOT, scratchFolder } from "../support/cli.js";
import { learnt } from "../support/learnt.js";

const folder = scratchFolder();
function write(name, content) {
  writeFileSync(join(folder, name), typeof content === "string" ? content : JSON.stringify(content));
  return join(folder, name);
}
const rows = ["0,A,S1,80", "900,B,,80", "2000,C,,80", "2800,D,,80"];
const track = write("line.csv", ["position (m),station,signal,speed limit (km/h)", ...rows].join("\n"));
const train = join(ROOT, "examples/timetable/regional.json");
const uncertainty = {
  run: { force: { mean: 0, sd: 0.05, min: -0.2, max: 0.2 } },
  departureDelay: { exponential: 4, max: 60 },
  dwellDelay: { exponential: 6, max: 60 },
};
const model = write("uncertainty.json", uncertainty);
const timed = { supplementPercent: 8, dwellS: 30 };
const sampling = { runs: 32, seed: 5, threads: 1 };
const lateness = ({ lateShare, lateShareInterval }) => ({ lateShare, lateShareInterval });
const studyOf = async (settings) => {
  const file = write("study.json", { track, train, uncertainty: model, ...timed, ...settings });
  return (await runStudy(file, sampling)).rows.map(lateness);
};

async function simulated(scenario, rule, policy) {
  const { tables } = await learnt(scenario, uncertainty, { seed: sampling.seed });
  const summary = await simulate(tables, { ...sampling, ...rule, policy });
  expect(summary.lateShare).toBeGreaterThan(0);
  expect(summary.lateShare).toBeLessThan(1);
  return lateness(summary);
}

test.each([
  { graceS: 0, count: "runs" },
  { graceS: 3, count: "arrivals" },
  { graceS: 5, count: "last-arrivals" },
])("at full effort, study, allocate and pareto count $count within $graceS s as simulate does", async (rule) => {
  const options = { ...sampling, ...rule, uncertainty };
  const scenario = await loadScenario({ track, train, ...timed });
  const flatOut = await simulated(scenario, rule, "fastest");
  expect(await studyOf({ ...rule, method: "fastest" })).toEqual([flatOut]);
  expect(lateness(allocate(scenario, { ...options, risk: 0.5 }).present)).toEqual(flatOut);
  const [point] = (await pareto(scenario, { ...options, supplementsPercent: [8] })).points;
  const journey = timedJourney(scenario.journey, point.legTimesS, [30, 30]);
  expect(lateness(point)).toEqual(await simulated({ ...scenario, journey }, rule, "fastest"));
});

test("on tables, study and traffic count as simulate does", async () => {
  const rule = { graceS: 3, count: "arrivals" };
  const onTables = await simulated(await loadScenario({ track, train, ...timed }), rule, "tables");
  expect(await studyOf(rule)).toEqual([onTables]);
  const traffic = await loadTraffic(
    write("one.json", { track, train, trains: [{ name: "T", departure: 0, ...timed }] }),
  );
  const { simulation } = await planTraffic(traffic, { ...sampling, ...rule, uncertainty, simulate: true });
  // Among signals a train is driven step by step.
  const stepwise = await simulated(
    await loadScenario({ track, train, ...timed }),
    { ...rule, everyStep: true },
    "tables",
  );
  expect(lateness(simulation.alone)).toEqual(stepwise);
});

test("a vehicle is judged alike, with tables and without", async () => {
  const scenario = await loadScenario({ track, train, ...timed, vehicle: "metro" });
  expect(scenario.train.vehicle).toEqual(await loadVehicle("metro"));
  const rule = { graceS: 3, count: "arrivals" };
  const options = { ...sampling, ...rule, uncertainty };
  const { tables } = await learnt(scenario, uncertainty, { seed: sampling.seed });
  const [onTables, flatOut] = await studyOf({ ...rule, vehicle: "metro", method: ["adp", "fastest"] });
  expect(onTables).toEqual(lateness(await simulate(tables, options)));
  // Without tables the controller has other stages, so an arrival within a cycle of its limit may fall either way.
  const { lateShare } = await simulate(tables, { ...options, policy: "fastest" });
  expect(lateShare).toBeGreaterThan(0.05);
  for (const other of [flatOut, allocate(scenario, { ...options, risk: 0.5 }).present])
    expect(Math.abs(other.lateShare - lateShare)).toBeLessThan(2.5 / (3 * sampling.runs));
});

test("the flags ask the question in one line", async () => {
  const { bytes, tables } = await learnt(await loadScenario({ track, train, ...timed }), uncertainty, { seed: 5 });
  const file = join(folder, "line.tables");
  writeFileSync(file, bytes);
  const asked = coastline("simulate", file, "--runs", 16, "--grace", "0.1min", "--count", "arrivals", "--json").json();
  const rule = { graceS: 6, count: "arrivals" };
  expect(asked).toMatchObject({ ...rule, ...lateness(await simulate(tables, { runs: 16, ...rule })) });
});
