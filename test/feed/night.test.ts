import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { readTimetable } from "../../app/files/timetable.js";
import { loadScenario, loadTimetable } from "../../app/index.js";
import { scratchFolder } from "../support/cli.js";
import { coastlineInProcess } from "../support/in-process.js";
import { LINE_FLAGS, ON_LINE, writeFeed } from "./support.js";

const folder = scratchFolder();
const HOUR = 3600;
const trip = (id, hours, more = {}) => ({
  id,
  start: hours * HOUR,
  calls: [
    ["Alder", 0],
    ["Dale", 360],
  ],
  ...more,
});
const starts = ({ services }) =>
  Object.fromEntries(services.map(({ name, scenario }) => [name, scenario.journey.points[0].departure / HOUR]));

describe("a date", () => {
  const feed = writeFeed(join(folder, "night"), [
    trip("evening", 23.5),
    trip("midnight", 23.95),
    trip("late", 24.45, { block: "k" }),
    trip("later", 25.45),
    trip("early", 0.95, { days: "end", block: "k" }),
    trip("coach", 2, { days: "end", type: 714 }),
  ]);
  const [monday, saturday] = ["2026-03-02", "2026-03-07"];
  const read = async (options, purpose) => (await readTimetable(feed, { ...ON_LINE, ...options }, purpose)).timetable;

  test("has the trains of the day before that run after midnight, and no replacement bus", async () => {
    const timetable = await read({ date: saturday });
    expect(starts(timetable)).toEqual({
      "midnight@2026-03-06": 0,
      "late@2026-03-06": 0.5,
      early: 1,
      "later@2026-03-06": 1.5,
    });
    expect(timetable.services.filter((service) => service.turnRound)).toEqual([]);
    expect(timetable.leftOut).toEqual([{ trip: "coach", reason: "it does not run on rails" }]);
    expect(Object.keys(starts(await read({ date: monday })))).toEqual(["evening", "midnight", "late", "later"]);
  });

  test("has only its own for a job", async () => {
    expect(starts(await read({ date: saturday }, { apart: true }))).toEqual({ early: 0 });
  });

  test("has for totals all that run before its first departure, and no train twice", async () => {
    const names = async (date) => Object.keys(starts(await read({ date }, { totals: true })));
    const nightOf = (date) => ["midnight", "late", "later"].map((name) => `${name}@${date}`);
    expect((await names(saturday)).sort()).toEqual(["early", ...nightOf("2026-03-06")].sort());
    expect(await names("2026-03-03")).toEqual([...nightOf(monday), "evening"]);
    expect(await names(monday)).toEqual(["evening", "midnight", "late", "later"]);
  });

  test("has one night in a period", async () => {
    const names = async (between) => Object.keys(starts(await read({ date: "2026-03-03", between })));
    expect(await names("00:00-01:00")).toEqual(["late@2026-03-02"]);
    expect(await names("24:00-25:00")).toEqual(["late"]);
    expect(await names("23:45-01:00")).toEqual(["midnight", "late"]);
  });

  test("follows a day of 23 hours where the clocks go forward", async () => {
    const trips = [trip("a", 24.5, { days: "end" }), trip("b", 4, { days: "end" })];
    const changing = writeFeed(join(folder, "spring"), trips);
    // From 00:30 to 04:00 on that night is two hours and a half.
    expect(starts(await loadTimetable(changing, { ...ON_LINE, date: "2026-03-29" })).b).toBe(2.5);
  });

  test("is written, and read again, with the same times", async () => {
    const out = join(folder, "plan");
    const { status } = await coastlineInProcess(
      "traffic",
      feed,
      ...LINE_FLAGS,
      "--date",
      saturday,
      "--block-length",
      1500,
      "--runs",
      1,
      "--out",
      out,
    );
    expect(status).toBe(0);
    const again = await loadTimetable(out);
    expect(starts(again)).toEqual(starts(await read({ date: saturday })));
    expect(again.services[0].scenario.journey.clock).toBe(23.95 * HOUR);
  });
});

test("a call whose arrival is its departure takes 30 s unless the user says otherwise, and the result says so", async () => {
  const calls = [
    ["Alder", 0],
    ["Brook", 240],
    ["Dale", 600],
  ];
  const journey = writeFeed(join(folder, "minutes"), [{ id: "t", start: 8 * HOUR, calls }]);
  const dwellWith = async (options) => {
    const {
      journey: { points },
      warnings,
    } = await loadScenario({ ...ON_LINE, journey, ...options });
    return [points[1].minDwell, warnings.some((warning) => warning.includes("takes 30 s"))];
  };
  expect(await dwellWith({})).toEqual([30, true]);
  expect(await dwellWith({ dwellS: 0 })).toEqual([0, false]);
  expect(await dwellWith({ dwellS: 45 })).toEqual([45, false]);
});
