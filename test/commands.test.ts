import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { coastline, ROOT, scratchFolder } from "./support/cli.js";
import { describeWithShared, shared } from "./support/shared.js";

const folder = scratchFolder();
const tables = join(folder, "new", "short.tables");
const LINE = ["--track", "examples/intercity/track.json", "--train", "examples/intercity/train.json"];

function journeyFile(name, values) {
  const journey = JSON.parse(readFileSync(join(ROOT, "examples/intercity/journey.json"), "utf8"));
  journey["timing points"].values = values;
  writeFileSync(join(folder, name), JSON.stringify(journey));
  return ["--journey", join(folder, name)];
}
const dueAt = (due) =>
  journeyFile(`due-${due}.json`, [
    [4000, 0, 0, 0, 0],
    [7000, null, due, 0, 0],
  ]);
const learn = (journey, ...flags) =>
  coastline("learn", ...LINE, ...journey, "--uncertainty", "symmetric", "--threads", 1, ...flags);

let learning;
beforeAll(() => {
  learning = learn(dueAt(200), "--out", tables, "--json");
});

test("learn writes one whole file and reports what to expect", () => {
  expect(learning).toMatchObject({ status: 0, stderr: "" });
  expect(learning.json()).toMatchObject({
    bytes: readFileSync(tables).length,
    stopReason: expect.any(String),
    check: { lateShare: 0 },
  });
  expect(readdirSync(join(folder, "new"))).toEqual(["short.tables"]);
});

test("inspect tells what the file holds", () => {
  expect(coastline("inspect", tables, "--json").json()).toMatchObject({
    formatVersion: 4,
    method: "adp",
    lengthM: 3000,
    points: [{ positionM: 4000 }, { latestS: 200 }],
  });
  expect(coastline("inspect", tables).stdout).toMatch(/uncertainty symmetric/);
});

test("lookup takes and gives km/h", () => {
  expect(coastline("lookup", tables, "--position", 4500, "--speed", 150, "--time", 50, "--json").json()).toEqual({
    regime: "MB",
    targetSpeedKmh: 140,
    warnings: [],
    ...Object.fromEntries(
      ["decelerationMps2", "wheelKWhToGo", "netKWhToGo", "timeToGoS", "timeToGoSdS", "priceKWhPerS"].map((key) => [
        key,
        expect.any(Number),
      ]),
    ),
  });
});

test("simulate reports the keys of its interface and writes a trace", () => {
  const trace = join(folder, "run.csv");
  const summary = coastline(
    "simulate",
    tables,
    "--runs",
    40,
    "--delay",
    60,
    "--uncertainty",
    "wide",
    "--trace",
    trace,
    "--json",
  ).json();
  expect(summary).toMatchObject({ runs: 40, lateShare: 1, earlyShare: 0 });
  expect(summary.worstLateS).toBeGreaterThan(10);
  expect(summary.netKWh).not.toBe(summary.wheelKWh);
  expect(readFileSync(trace, "utf8")).toMatch(/^positionM,timeS,speedKmh,.*\n4000,60,0,140,MT,/);
});

test("a journey that cannot be driven exits 3 and leaves no file, and --relax lists what it changed", () => {
  const out = join(folder, "tight.tables");
  expect(learn(dueAt(100), "--out", out)).toMatchObject({
    status: 3,
    stderr: expect.stringMatching(/\d+(\.\d+)? s late at 7000 m/),
  });
  expect(existsSync(out)).toBe(false);
  expect(learn(dueAt(100), "--out", out, "--relax")).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/Relaxed the latest time at 7000 m from 100 s/),
    stderr: expect.stringMatching(/risk of 0.1% cannot be met/),
  });
});

test.each([
  [
    "a position off the journey",
    () => coastline("lookup", tables, "--position", 10, "--speed", 0, "--time", 0),
    /off the journey/,
  ],
  [
    "a speed that is no number",
    () => coastline("lookup", tables, "--position", 4500, "--speed", "fast", "--time", 0),
    /--speed.*not a number/,
  ],
  ["a missing file", () => coastline("inspect", "none.tables"), /none.tables: no such file/],
  ["a foreign file", () => coastline("simulate", "package.json"), /package.json: this is not a Coastline table file/],
  ["an unknown preset", () => coastline("simulate", tables, "--uncertainty", "stormy"), /stormy.*the presets are/],
  ["too many runs", () => coastline("simulate", tables, "--runs", "1e12"), /at most 100000000/],
  [
    "a leg of no length",
    () =>
      learn(
        journeyFile("still.json", [
          [0, 0, 0, 0, 0],
          [0, null, 60, 0, 0],
        ]),
        "--out",
        tables,
      ),
    /still.json: .*\[1\].*no length/,
  ],
  ["a folder to write to", () => learn(dueAt(200), "--method", "ddp", "--out", folder), /folder/],
  ["an unknown command", () => coastline("drive"), /unknown command/],
])("%s exits 2 with the cause", (_, run, message) => {
  expect(run()).toMatchObject({ status: 2, stdout: "", stderr: expect.stringMatching(message) });
});

test("the demo shows the pattern of Wang et al. (2020) and writes its files", () => {
  const { policies, tablesFile, reportFile } = coastline(
    "demo",
    "--out",
    join(folder, "demo"),
    "--runs",
    48,
    "--threads",
    1,
    "--json",
  ).json();
  const [adp, ddp, paper, profile, minTime] = policies;
  expect(policies.map(({ name }) => name)).toEqual(["ADP", "DDP", "Paper", "Static", "MinTime"]);
  expect(adp.lateShare).toBe(0);
  expect(adp.wheelKWh).toBeLessThan(Math.min(ddp.wheelKWh, paper.wheelKWh, (1 - 0.116) * minTime.wheelKWh));
  expect(profile.medianDelayS).toBeGreaterThan(18);
  expect([tablesFile, reportFile].every(existsSync)).toBe(true);
});

describeWithShared("fastest runs agree with an independent model", () => {
  test.each([
    ["CH_StGallen_Wil", "CH_Stadler_FLIRT_TPF", [997.3]],
    ["SE_Vasteras_Kolback", "NL_Intercity_VIRM6", [598.7]],
    ["CH_Stadelhofen_Altstetten", "CH_Stadler_KISS_SBB", [93.9, 103.1, 99.7]],
  ])("on %s", (track, train, times) => {
    const { legs } = coastline(
      "fastest",
      "--track",
      shared(`ttobench/tracks/${track}.json`),
      "--train",
      shared(`ttobench/trains/${train}.json`),
      "--json",
    ).json();
    expect(legs.map((leg) => leg.timeS)).toEqual(times.map((time) => expect.closeTo(time, 1)));
  });
});
