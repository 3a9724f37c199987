import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { baseline } from "../../src/baseline/baseline.js";
import { trajectoryCsv } from "../../src/formats/run-csv.js";
import { coastline, scratchFolder } from "../support/cli.js";
import { pass, plainScenario, stop } from "../support/scenarios.js";

const folder = scratchFolder();
const LINE = ["--track", "examples/intercity/track.json", "--train", "examples/intercity/train.json"];

describe("coastline baseline", () => {
  it("prints one JSON value and writes the trajectory", () => {
    const file = join(folder, "run.csv");
    const journey = ["--journey", "examples/intercity/journey.json"];
    const result = coastline("baseline", ...LINE, ...journey, "--json", "--trajectory", file, "--spacing", 500).json();
    expect(result).toMatchObject({ timeS: expect.closeTo(1740, 1), solver: { status: "optimal" } });
    const rows = readFileSync(file, "utf8")
      .trim()
      .split("\n")
      .map((row) => row.split(","));
    expect(rows[0].slice(0, 3)).toEqual(["positionM", "timeS", "speedKmh"]);
    expect(rows.length).toBeGreaterThan(48_500 / 500);
    expect(Number(rows.at(-1)[rows[0].indexOf("netKWh")])).toBeCloseTo(result.netKWh, 5);
  });

  it("exits with 3 if there is too little time, unless told to relax", () => {
    const hurried = ["baseline", ...LINE, "--running-time", 1000];
    expect(coastline(...hurried)).toMatchObject({ status: 3, stdout: "", stderr: expect.stringMatching(/late/) });
    expect(coastline(...hurried, "--relax")).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/Relaxed the latest time/),
    });
  });

  it("exits with 2 if there is no deadline", () => {
    expect(coastline("baseline", ...LINE)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/no latest arrival/),
    });
  });
});

describe("a trajectory", () => {
  const scenario = plainScenario({
    length: 3000,
    track: {
      speedLimits: [
        { position: 0, speed: 20 },
        { position: 777, speed: 10 },
      ],
    },
    points: [
      stop(0),
      pass(333, { name: "=1+1" }),
      stop(1500, { latest: 160, departure: 200 }),
      stop(3000, { latest: 400 }),
    ],
  });
  const { trajectory } = baseline(scenario, { spacing: 250 });
  const rowsAt = (position) => trajectory.filter((row) => row.positionM === position);

  it("has rows at its spacing, at changes of limit and at timing points, and two at a stop", () => {
    expect([250, 333, 777, 1500, 2750, 3000].map((position) => rowsAt(position).length)).toEqual([1, 1, 1, 2, 1, 1]);
    expect(rowsAt(777)[0].limitKmh).toBeCloseTo(36);
    expect(rowsAt(1500).map((row) => row.timeS)).toEqual([expect.closeTo(160, 1), expect.closeTo(200, 1)]);
  });

  it("runs forwards in time, and never over the limit", () => {
    trajectory.forEach((row, i) => {
      expect(row.speedKmh).toBeLessThanOrEqual(row.limitKmh);
      expect(row.timeS).toBeGreaterThanOrEqual(trajectory[i - 1]?.timeS ?? 0);
    });
  });

  it("keeps a name as text in a spreadsheet", () => {
    expect(trajectoryCsv(trajectory, scenario.journey)).toContain(",'=1+1\n");
  });
});

describe("coastline validate", () => {
  const learnt = join(folder, "learnt.tables");
  beforeAll(() => {
    const leg = ["learn", ...LINE, "--to", 6000, "--supplement", 8, "--threads", 1];
    expect(coastline(...leg, "--uncertainty", "biased", "--out", learnt)).toMatchObject({ status: 0 });
  });

  it("passes good tables, judging disturbed runs by the train with the mean deviations", () => {
    const run = coastline("validate", learnt, "--runs", 16, "--json");
    const { passed, calm, uncertain } = run.json();
    expect([run.status, passed]).toEqual([0, true]);
    expect(calm.gap).toBeCloseTo(calm.selector.wheelKWh / calm.baseline.wheelKWh - 1, 9);
    expect(calm.gap).toBeGreaterThan(-1e-3);
    expect(uncertain.baseline.wheelKWh).toBeGreaterThan(1.02 * calm.baseline.wheelKWh);
  });

  it("exits with 1 past the limit on energy, and still prints its result", () => {
    const run = coastline("validate", learnt, "--runs", 16, "--max-gap", "0.001%", "--json");
    expect([run.status, run.json().passed]).toEqual([1, false]);
    expect(run.stderr).toMatch(/over the baseline's \(limit 0.001%\)/);
  });

  it("fails tables that are late under an uncertainty model they were not learnt for", () => {
    const [file, weak] = [join(folder, "weak.json"), { mean: -0.7, sd: 0.05, min: -0.8, max: -0.6 }];
    writeFileSync(file, JSON.stringify({ run: { force: weak, power: weak } }));
    const run = coastline("validate", learnt, "--runs", 16, "--uncertainty", file, "--max-gap", 1, "--max-late", 0);
    expect(run.status).toBe(1);
    expect(run.stderr).toMatch(/of runs are late .* a run is .* s late/);
    expect(run.stdout).toMatch(/Failed/);
  });

  it("exits with 2 on a share that is none, or a file that holds no tables", () => {
    expect(coastline("validate", learnt, "--max-gap", 2).status).toBe(2);
    expect(coastline("validate", "package.json")).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/package.json/),
    });
  });
});
