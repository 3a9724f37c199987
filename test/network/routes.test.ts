import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { fastest, headway, loadScenario, loadTimetable, planTraffic } from "../../app/index.js";
import { RAILML_3 } from "../formats/railml-3.js";
import { describeWithShared, shared } from "../support/shared.js";
import { plainFiles, run } from "./files.js";
import { dayOf } from "./support.mjs";

const { write, line, train, main, branch, timetable } = plainFiles();
const timeOf = async (options) =>
  (await fastest(await loadScenario({ track: [main, branch], train, ...options }))).timeS;
const inConflict = async (document) => {
  const { conflicts } = await headway(await loadTimetable(timetable(document)));
  return [...new Set(conflicts.map(({ resource }) => resource))];
};

describe("a route through several lines", () => {
  test("joins them in any direction, each with its own gradient", async () => {
    expect(await timeOf({ from: "Dunly", to: "Corve" })).toBeCloseTo(280, 1);
    const hill = write(
      "hill.csv",
      "position (m),speed limit (km/h),gradient (permil),station\n0,72,10,Corve\n2000,72,10,Eye",
    );
    const { track } = await loadScenario({ track: [main, hill], train, from: "Eye", to: "Aston" });
    expect(track.gradients).toEqual([
      { position: 0, slope: -0.01 },
      { position: 2000, slope: 0 },
    ]);
  });

  test("takes a restriction only where it runs over it", async () => {
    const slow = (from, to) => timeOf({ from: "Aston", to: "Dunly", restrictions: [{ from, to, speedKmh: 36 }] });
    expect(await slow("Brill", "Corve")).toBeCloseTo(280, 1);
    // 2 km at 10 m/s take 220 s.
    expect(await slow("Dunly", "branch@0m")).toBeCloseTo(140 + 220, 0);
  });

  test("is the shorter of two, and is refused where they are alike, unless a line or a call tells them apart", async () => {
    const by = (spacing) => ({
      track: [main, line("by", ["Aston", "Eye", "Corve"], spacing)],
      train,
      from: "Aston",
      to: "Corve",
    });
    const middle = async (files) => (await loadScenario(files)).journey.points[1].name;
    expect([await middle(by(1500)), await middle(by(2500))]).toEqual(["Eye", "Brill"]);
    await expect(middle(by(2010))).rejects.toThrow(
      /two routes fit equally from "Aston" to "Corve", over the lines "main" and "by"/,
    );
    expect(await middle({ ...by(2010), pathId: "by" })).toBe("Eye");
    const trains = [{ name: "T", calls: [{ at: "Aston" }, { at: "Eye", stop: false }, { at: "Corve" }] }];
    const { services } = await loadTimetable(timetable({ track: by(2010).track, trains }));
    expect(services[0].route).toMatchObject([{ line: "by", from: 0, to: 4020 }]);
  });

  test.each([
    [{ trains: [run("T", 0, ["Aston", "Eye"])] }, /train "T": calls\[1\]\.at: no route reaches "Eye"/],
    [{ trains: [{ name: "T" }] }, /train "T": a route through a network needs two of its places/],
    [
      { trains: [{ name: "T", calls: ["Aston", "Corve", "Dunly"].map((at) => ({ at })) }] },
      /no route leads from "Corve" on to "Dunly"/,
    ],
    [{ track: [main, line("far", ["Eye", "Fen"]), branch] }, /far\.csv: this line is not joined .* \("Eye", "Fen"\)/],
    [
      { singleTrack: [{ from: "Brill", to: "3 km" }] },
      /singleTrack\[0\]: in a network, write a position with its line/,
    ],
    [
      { platforms: { Corve: ["1"] }, trains: [run("T", 0, ["Brill", "Corve"], { platforms: { Corve: "2" } })] },
      /Corve has no platform "2"/,
    ],
  ])("is refused with the place: %#", async (document, message) => {
    await expect(loadTimetable(timetable({ trains: [run("T", 0, ["Aston", "Brill"])], ...document }))).rejects.toThrow(
      message,
    );
  });

  test("is refused at once beyond the limit of lines", async () => {
    await expect(timeOf({ track: Array(201).fill("none.csv") })).rejects.toThrow(/more than 200 lines|none\.csv/);
  });
});

describe("what trains share", () => {
  const [off, on] = [run("off", 0, ["Aston", "Brill", "Dunly"]), run("on", 0, ["Dunly", "Brill", "Aston"])];
  const [up, down] = [run("up", 0, ["Corve", "Brill", "Aston"]), run("down", 0, ["Aston", "Brill", "Corve"])];

  test.each([
    [undefined, 1, 1],
    ["leaving", 1, 0],
    ["joining", 0, 1],
    ["none", 0, 0],
  ])("at a junction where the crossing is %s", async (crossing, leaving, joining) => {
    const junctions = crossing && [{ at: "Brill", crossing }];
    expect(await inConflict({ junctions, trains: [off, up] })).toHaveLength(leaving);
    expect(await inConflict({ junctions, trains: [on, down] })).toHaveLength(joining);
    expect(await inConflict({ junctions, trains: [off, on] })).toEqual([]);
  });

  test.each([
    ["a new number", { turnsFrom: "in" }],
    ["a portion", { portionsFrom: ["in"] }],
  ])("a train that leaves a junction as %s crosses there as a through train does", async (_, formed) => {
    const legs = [run("in", 0, ["Aston", "Brill"]), run("off", 200, ["Brill", "Dunly"], formed)];
    // "up" passes Brill 120 s after its start.
    const crossing = (start) => inConflict({ trains: [...legs, run("up", start, ["Corve", "Brill", "Aston"])] });
    expect(await crossing(90)).toEqual(["Brill crossing, Aston to Dunly and Corve to Aston"]);
    expect(await crossing(200)).toEqual([]);
  });

  test("a crossing is free once the tail has passed it, for headway, traffic and day alike", async () => {
    // "off" clears Brill at 125 s. "up" is warned 500 m before the block that starts there, 95 s after its start.
    const trains = [off, run("up", 0, ["Corve", "Brill", "Aston"])];
    const { headways } = await headway(await loadTimetable(timetable({ trains })));
    expect(headways[0].bufferS).toBeCloseTo(95 - 12 - 9 - (125 + 3), 1);
    const plan = await planTraffic(timetable({ aim: "delay-recovery", trains }));
    expect([plan.conflicts, plan.delayS]).toEqual([[], expect.closeTo(54, 0)]);
    const delayAt = async (start) =>
      (await dayOf(timetable({ trains: [off, run("up", start, ["Corve", "Brill", "Aston"])] }))).delays.up;
    expect(await delayAt(54)).toBeCloseTo(0, 1);
    expect(await delayAt(30)).toBeGreaterThan(5);
  });

  test("in the throat of a terminus, an arrival crosses only the departures from the arrival side", async () => {
    const through = (arrives, leaves, platforms) => {
      const trains = [
        run("in", 0, ["Brill", "Corve"], { platforms: { Corve: arrives } }),
        run("out", 70, ["Corve", "Brill"], { platforms: { Corve: leaves } }),
      ];
      return inConflict({ track: main, platforms, trains });
    };
    expect(await through("1", "2", { Corve: ["1", "2"] })).toEqual([]);
    expect(await through("2", "1", { Corve: ["1", "2"] })).toEqual(["Corve throat, 1 to 2"]);
    expect(await through("1", "2")).toEqual(["Corve throat"]);
  });

  test("stock that turns round is in conflict with others at its platform, and not with itself", async () => {
    const at = { platforms: { Dunly: "1" } };
    const trains = [run("in", 0, ["Brill", "Dunly"], at), run("out", 900, ["Dunly", "Brill"], { turnsFrom: "in" })];
    expect(await inConflict({ trains })).toEqual([]);
    expect(await inConflict({ trains: [...trains, run("next", 400, ["Brill", "Dunly"], at)] })).toEqual([
      "Dunly platform 1",
    ]);
  });
});

test("in railML with a loop, trains meet only if one takes it", async () => {
  const track = write("loop.xml", RAILML_3);
  const trainOf = (name, ends, platform) => ({
    name,
    supplementPercent: 0,
    calls: [{ at: ends[0] }, { at: "Mühlbach", platform }, { at: ends[1] }],
  });
  const dayWith = async (platform) => {
    const trains = [
      trainOf("down", ["Oberau", "Seestadt"], "through"),
      trainOf("up", ["Seestadt", "Oberau"], platform),
    ];
    const { delays, trace } = await dayOf(timetable({ track, trains, signalling: { blockLengthM: 1000 } }));
    return { worst: Math.max(...Object.values(delays)), trace };
  };
  const [apart, together] = [await dayWith("loop"), await dayWith("through")];
  expect(apart.trace).toMatch(/^up,state,[\d.]+,loop,/m);
  // Without the loop, one train waits for the other's whole run of 6 km at no more than 30 m/s.
  expect(together.worst).toBeGreaterThan(200 + 120);
  expect(apart.worst).toBeLessThan(200);
});

describeWithShared("OSRD's small network", () => {
  const track = shared("osrd/small_infra.json");

  test("gives the route that OSRD's own test expects, to within the length of a platform track", async () => {
    const { journey } = await loadScenario({ track, train, from: "TA2@837.034", to: "TH1@4386" });
    expect(journey.points.at(-1).position - journey.points[0].position).toBeCloseTo(45_549, -2.1);
  });

  test("runs every train of its timetable", async () => {
    const file = shared("osrd/train_schedules.json");
    const { trains, trace } = await dayOf(file, { track, train });
    expect(trains.map(({ stalled }) => stalled)).toEqual(JSON.parse(readFileSync(file, "utf8")).map(() => 0));
    expect(trace).toContain("switch PD0");
  });
});
