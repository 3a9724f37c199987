import { describe, expect, test } from "vitest";
import { fastest, loadScenario, loadTimetable } from "../../app/index.js";
import { plainFiles } from "./files.js";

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
