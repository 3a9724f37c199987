import { describe, expect, test } from "vitest";
import { fastest, headway, loadScenario, loadTimetable } from "../../app/index.js";
import { plainFiles, run } from "./files.js";
import { dayOf } from "./support.mjs";

const { write, timetable } = plainFiles();
let count = 0;

/** Single track at 20 m/s from Aston over Brill to Corve, 5 km. Brill has the tracks "main" and "loop", which is 20 m longer. */
function infrastructure(voltages) {
  const lengths = { west: 2000, main: 1000, loop: 1020, east: 2000 };
  const whole = (track) => ({ track, begin: 0, end: lengths[track] });
  const point = (id, position, ...tracks) => ({ id, parts: tracks.map((track) => ({ track, position })) });
  const turnout = (track, endpoint, other) => ({
    id: track,
    switch_type: "point_switch",
    ports: { A: { track, endpoint }, B1: { track: "main", endpoint: other }, B2: { track: "loop", endpoint: other } },
  });
  return write(`infra-${count++}.json`, {
    track_sections: Object.entries(lengths).map(([id, length]) => ({ id, length })),
    switches: [turnout("west", "END", "BEGIN"), turnout("east", "BEGIN", "END")],
    operational_points: [point("Aston", 0, "west"), point("Brill", 500, "main", "loop"), point("Corve", 2000, "east")],
    speed_sections: [{ id: "all", speed_limit: 20, track_ranges: Object.keys(lengths).map(whole) }],
    electrifications:
      voltages && Object.entries(voltages).map(([id, voltage]) => ({ id, voltage, track_ranges: [whole(id)] })),
  });
}
const wired = (voltage) => ({ west: voltage, main: voltage, loop: voltage, east: voltage });
const tracksOf = ({ route }) => route.map(({ line }) => line);

/** 400 t that brake at 0.5 m/s², with a steady force in kN for each mode. The first is the default. */
function stock(forces) {
  const modes = Object.entries(forces).map(([name, force]) => [
    name,
    { is_electric: name !== "thermal", default_curve: { speeds: [0, 20], max_efforts: [1000 * force, 1000 * force] } },
  ]);
  return write(`stock-${count++}.json`, {
    ...{ length: 100, mass: 400_000, max_speed: 20, inertia_coefficient: 1, const_gamma: 0.5 },
    rolling_resistance: { A: 0, B: 0, C: 0 },
    effort_curves: { default_mode: modes[0][0], modes: Object.fromEntries(modes) },
  });
}

describe("the tracks of a station", () => {
  const track = infrastructure();
  /** It takes 165 s to Brill and as long again to its end, and up to 1 s more over the loop. */
  const stopping = (name, start, [from, to], dwell, more) => ({
    name,
    calls: [
      { at: from, departure: start },
      { at: "Brill", arrival: start + 170, departure: start + 170 + dwell },
      { at: to, arrival: start + 340 + dwell },
    ],
    ...more,
  });
  const through = (name, start, more) => ({ ...run(name, start, ["Aston", "", "", "Corve"]), ...more });
  const [EAST, WEST] = [
    ["Aston", "Corve"],
    ["Corve", "Aston"],
  ];
  const fileOf = (...trains) => timetable({ track, trains, signalling: { blockLengthM: 250 } });
  const atBrill = async (...trains) =>
    (await loadTimetable(fileOf(...trains))).services.map((service) =>
      tracksOf(service).find((line) => line === "main" || line === "loop"),
    );

  test("trains that name none meet there, on time", async () => {
    const file = fileOf(stopping("east", 0, EAST, 60), stopping("west", 0, WEST, 60));
    expect((await headway(await loadTimetable(file))).conflicts).toEqual([]);
    expect((await dayOf(file)).delays).toEqual({ east: 0, west: 0 });
  });

  test("each direction has its own, so that a dispatcher can move a meet there", async () => {
    const trains = [stopping("east", 0, EAST, 30, { delayS: 900 }), stopping("west", 900, WEST, 30)];
    expect(await atBrill(...trains)).toEqual(["main", "loop"]);
    // With one track, the second would wait for the whole run of the first, which is 360 s.
    expect((await dayOf(fileOf(...trains))).delays.west).toBeLessThan(60);
  });

  test("the train that is overtaken goes aside, unless it names its track or has no time for it", async () => {
    const fast = through("fast", 300);
    expect(await atBrill(stopping("slow", 0, EAST, 600), fast)).toEqual(["loop", "main"]);
    const named = stopping("slow", 0, EAST, 600, { platforms: { Brill: "main" } });
    expect(await atBrill(named, fast)).toEqual(["main", "loop"]);
    const tight = { name: "fast", calls: [fast.calls[0], { at: "Corve", arrival: 590 }] };
    expect(await atBrill(named, tight)).toEqual(["main", "main"]);
  });

  test("stock leaves from the track on which it came", async () => {
    const calls = [
      { at: "Aston", departure: 0 },
      { at: "Brill", arrival: 170, platform: "loop" },
    ];
    const back = run("back", 600, ["Brill", "", "Aston"], { turnsFrom: "in" });
    expect(await atBrill({ name: "in", calls }, back)).toEqual(["loop", "loop"]);
  });

  test("a train may name one where it only passes, and is told of one that is not there", async () => {
    expect(await atBrill(through("T", 0, { platforms: { Brill: "loop" } }))).toEqual(["loop"]);
    const { warnings } = await loadTimetable(fileOf(through("T", 0, { platforms: { Brill: "9" } })));
    expect(warnings).toEqual([expect.stringMatching(/Brill has no track "9", so it takes one of "main", "loop"/)]);
  });

  test("a restriction between two places holds on all of them", async () => {
    const incident = { kind: "restriction", from: "Aston", to: "Corve", speedKmh: 36, start: 0, end: 900 };
    const incidents = write("slow.json", { incidents: [incident] });
    const { delays } = await dayOf(fileOf(through("T", 0, { platforms: { Brill: "loop" } })), { incidents });
    // 5,020 m at 10 m/s take 522 s.
    expect(delays.T).toBeCloseTo(522 - 340, 0);
  });
});

describe("the wires of RailJSON", () => {
  const calls = [{ at: "Aston" }, { at: "Corve" }];
  const serviceOn = async (voltages, forces, more) => {
    const trains = [{ name: "T", calls, ...more }];
    return (await loadTimetable(timetable({ track: infrastructure(voltages), train: stock(forces), trains })))
      .services[0];
  };

  // 5 km take 250 s, braking 20 s more, and a start with F kN 4,000 / F s more.
  test.each([
    ["that of the voltage", wired("25kV"), { "1.5kV": 100, "15kV": 50, "25kV": 200 }, 290],
    ["the wire, though its default is the engine", wired("25kV"), { thermal: 50, "25kV": 200 }, 290],
    ["the engine, under a voltage that it has no mode for", wired("3kV"), { thermal: 50, "25kV": 200 }, 350],
    ["its default, where the file states no wires", undefined, { "1.5kV": 100, "25kV": 200 }, 310],
    // 200 kN take it to 10 m/s in 20 s and 100 m, and 2 MW on to 20 m/s in 30 s and 466.7 m.
    ["the power of a weaker mode on a part", { ...wired("25kV"), west: "3kV" }, { "3kV": 100, "25kV": 200 }, 291.67],
  ])("a train takes %s", async (_, voltages, forces, seconds) => {
    const alone = await loadScenario({
      track: infrastructure(voltages),
      train: stock(forces),
      journey: write("through.csv", "station,departure\nAston,08:00\nCorve,"),
    });
    const { scenario } = await serviceOn(voltages, forces, { units: 2 });
    for (const each of [alone, scenario]) expect((await fastest(each)).timeS).toBeCloseTo(seconds, 1);
  });

  test.each([
    [{ "25kV": 200 }, undefined, "loop"],
    [{ "25kV": 200 }, "3kV", "loop"],
    [{ "25kV": 200, "3kV": 200 }, "3kV", "main"],
    [{ "25kV": 200, thermal: 50 }, undefined, "main"],
  ])("a train with the modes %j, where the main track has %s, takes %s", async (forces, main, track) => {
    const voltages = { west: "25kV", loop: "25kV", east: "25kV", ...(main && { main }) };
    expect(tracksOf(await serviceOn(voltages, forces))).toEqual(["west", track, "east"]);
  });

  test("an electric train cannot start where there is no wire", async () => {
    const { scenario } = await serviceOn({ east: "25kV" }, { "25kV": 200 });
    await expect(async () => fastest(scenario)).rejects.toThrow(/cannot start at Aston/);
  });
});
