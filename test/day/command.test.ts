import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { simulateDay } from "../../app/files/day.js";
import { describeWithRedis, startCoastline, startRedis } from "../job/support.js";
import { scratchFolder } from "../support/cli.js";
import { coastlineInProcess } from "../support/in-process.js";
import { writeScenario } from "../traffic/scenarios.mjs";

const folder = scratchFolder();
const written = (name, data) => {
  writeFileSync(join(folder, name), JSON.stringify(data));
  return join(folder, name);
};
const ROWS = ["0,A,,80,0", "100,,S1,80,0", "1000,,S2,80,0", "2000,B,,80,0"];
const timetable = (name, departures, changes = {}) => {
  const trains = departures.map((departure, i) => ({ name: `=T${i}`, departure, runningTimeS: 150 }));
  return writeScenario(folder, name, { trains, ...changes }, ROWS);
};
const file = timetable("three", ["07:55", "07:58", "08:01"]);
const uncertainty = written("late.json", { departureDelay: { exponential: 40, max: 300 } });
const supply = written("supply.json", { tariff: { currency: "EUR", perKWh: 0.2, demandPerKWYear: 100 } });
const quick = { uncertainty, policy: "fastest", days: 20, threads: 1, graceS: 30 } as const;

test("a lone train is as punctual as in simulate, on the same draws", async () => {
  const [lone, tables] = [timetable("lone", ["08:00"]), join(folder, "lone.tables")];
  const train = JSON.parse(readFileSync(lone, "utf8")).train;
  const common = ["--uncertainty", uncertainty, "--threads", 1];
  const scenario = ["--track", join(folder, "lone.csv"), "--train", train, "--running-time", 150];
  await coastlineInProcess("learn", ...scenario, ...common, "--out", tables);
  const rule = ["--grace", 10, "--count", "arrivals", "--json"];
  const simulated = (await coastlineInProcess("simulate", tables, "--runs", 100, ...rule, ...common)).json();
  const { base } = (await coastlineInProcess("day", lone, "--days", 100, ...rule, ...common)).json();
  expect(base.lateShare).toBeGreaterThan(0.1);
  expect(base.lateShare).toBe(simulated.lateShare);
  expect(base.day.wheelKWh.mean / simulated.wheelKWh).toBeCloseTo(1, 2);
});

test("a variant that changes nothing differs by nothing, and a year is its days and its demand charge", async () => {
  const { base, difference } = await simulateDay(file, {
    ...quick,
    supply,
    daysPerYear: 250,
    versus: { timetable: file },
  });
  expect(base.day.knockOnDelayS.mean).toBeGreaterThan(0);
  for (const estimate of Object.values(difference.day)) expect(estimate).toEqual({ mean: 0, interval: [0, 0] });
  expect(base.hours.map(({ hour, arrivals }) => [hour, arrivals])).toEqual([
    [7, 1],
    [8, 2],
  ]);
  const { suppliedKWh, sections } = base.bill;
  expect(base.year.cost.mean).toBeCloseTo(250 * 0.2 * suppliedKWh + 100 * sections[0].highestQuarterHourKW, 6);
});

test("the same draws tell a restriction's delay far more sharply than either variant's own", async () => {
  const versus = { restrictions: [{ from: "500", to: "1500", speedKmh: 50 }] };
  const { variant, difference } = await simulateDay(file, { ...quick, versus });
  const [[low, high], own] = [difference.day.delayS.interval, variant.day.delayS.interval];
  expect(low).toBeGreaterThan(0);
  expect(high - low).toBeLessThan(0.5 * (own[1] - own[0]));
});

test("the command prints the comparison, and writes every train as text", async () => {
  const csv = join(folder, "trains.csv");
  const flags = [
    "--policy",
    "fastest",
    "--days",
    3,
    "--supply",
    supply,
    "--versus-restriction",
    "A:B:40",
    "--csv",
    csv,
  ];
  const { stdout, stderr } = await coastlineInProcess("day", file, ...flags);
  expect(stdout).toMatch(/^Over 3 days, .* of arrivals are within 180 s.*The variant changes/);
  expect(stderr).toContain("no start and no dwell overruns");
  expect(readFileSync(csv, "utf8").match(/^(base|variant),'=T\d/gm)).toHaveLength(6);
});

test("a timetable that repeats for ever is refused", async () => {
  await expect(simulateDay(file, { ...quick, cycleS: 900 })).rejects.toThrow("say when the day ends");
});

describeWithRedis("a day over Redis", () => {
  test("gives what threads give", async () => {
    const { url } = await startRedis(folder);
    startCoastline("worker", "--redis", url, "--threads", 1);
    const options = { ...quick, supply, days: 40 };
    expect(await simulateDay(file, { ...options, redis: url })).toEqual(
      await simulateDay(file, { ...options, threads: 2 }),
    );
  });
});
