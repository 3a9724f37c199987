import { truncateSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { readContent } from "../../app/files/io.js";
import { loadScenario } from "../../app/files/load.js";
import { readFeed } from "../../src/formats/gtfs/feed.js";
import { readGtfs } from "../../src/formats/gtfs/trip.js";
import { LIMITS } from "../../src/formats/limits.js";
import { Notes, newFindings } from "../../src/formats/notes.js";
import { openZip } from "../../src/formats/zip.js";
import { survivesDamage } from "../support/damage.js";
import { scenarioFolder } from "./support.js";
import { zipOf } from "./workbook.mjs";

const { files, load, write } = scenarioFolder();
const TIMES = "trip_id,arrival_time,departure_time,stop_id,stop_sequence";
const trip = (id, hour) => `${id},${hour}:00:00,${hour}:00:00,a,1\n${id},${hour}:05:00,${hour}:05:00,b,2\n`;
const FEED = {
  "agency.txt": "agency_name,agency_timezone\nValley,Europe/Zurich",
  "stops.txt": "stop_id,stop_name,platform_code\na,A,1\nb,B,2",
  "routes.txt": "route_id,route_short_name,route_type\nr,S1,109\nbus,EV,3",
  "trips.txt":
    "route_id,service_id,trip_id,trip_short_name,block_id\nr,work,early,100,k\nr,rest,sunday,100,\nbus,work,coach,,\nr,work,shuttle,,",
  "calendar.txt":
    "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\nwork,1,1,1,1,1,0,0,20260301,20260430\nrest,0,0,0,0,0,0,1,20260301,20260430",
  "calendar_dates.txt": "service_id,date,exception_type\nwork,20260406,2\nrest,20260406,1",
  "frequencies.txt":
    "trip_id,start_time,end_time,headway_secs,exact_times\nshuttle,23:00:00,24:00:00,1800,1\nshuttle,24:00:00,25:00:00,3600,1",
  "stop_times.txt": `${TIMES}\n${trip("early", 6)}${trip("sunday", 1)}${trip("coach", 7)}${trip("shuttle", 0)}`,
};

async function open(content) {
  const findings = newFindings();
  const notes = new Notes("feed", findings);
  const members = await openZip(content instanceof Uint8Array ? content : zipOf(content), notes);
  return { members, notes, warnings: () => [...findings.warnings].join("\n") };
}
async function feedOf(content, filter = {}) {
  const { members, notes, warnings } = await open(content);
  return { ...(await readFeed(members, filter, notes)), warnings: warnings() };
}
async function tripOf(content, options = {}) {
  const { members, notes, warnings } = await open(content);
  return { ...(await readGtfs(members, options, notes)), warnings: warnings() };
}
const idsOf = async (...given) => (await feedOf(...given)).trips.map(({ id }) => id);

describe("a whole feed", () => {
  test("gives the runs of a date and route, with patterns expanded", async () => {
    const { trips, warnings } = await feedOf(FEED, { date: "2026-03-02", routes: ["s1"] });
    expect(trips.map(({ id }) => id)).toEqual(["early", "shuttle@23:00:00", "shuttle@23:30:00", "shuttle@24:00:00"]);
    expect(trips[0]).toMatchObject({ blockId: "k", route: "S1", rail: true, timeZone: "Europe/Zurich" });
    expect(trips[3].timetable.calls[1]).toMatchObject({ arrival: 86_700, platform: "2", names: ["B", "b"] });
    expect(warnings).toBe("");
  });

  test("follows the exceptions and the ends of its calendar", async () => {
    expect(await idsOf(FEED, { date: "20260406" })).toEqual(["sunday"]);
    expect(await idsOf(FEED, { date: "2026-04-30", routes: ["bus"] })).toEqual(["coach"]);
    await expect(feedOf(FEED, { date: "2026-05-01" })).rejects.toThrow("no trip runs on 2026-05-01");
    await expect(feedOf(FEED, { date: "2026-02-30" })).rejects.toThrow("is not a date");
    await expect(feedOf(FEED, { routes: ["S9"] })).rejects.toThrow(/no route "S9"; the feed has "S1"/);
  });

  test("lists a faulty trip, and reads the others", async () => {
    const { trips, skipped } = await feedOf({ "stop_times.txt": `${TIMES}\n${trip("good", 6)}${trip("bad", "six")}` });
    expect(trips).toHaveLength(1);
    expect(skipped).toEqual([{ id: "bad", reason: expect.stringContaining('row 4: arrival_time "six:00:00"') }]);
  });

  test.each(["folders", "archives"])("keeps two feeds in %s apart", async (kind) => {
    const feed = (name) => ({
      "stop_times.txt": `${TIMES}\n${trip("t", 6)}`,
      "stops.txt": `stop_id,stop_name\na,${name}`,
    });
    const inFolder = (name) => Object.entries(feed(name)).map(([file, text]) => [`${name}/${file}`, text]);
    const both =
      kind === "folders"
        ? Object.fromEntries([...inFolder("north"), ...inFolder("south")])
        : { "north.zip": zipOf(feed("north")), "south.zip": zipOf(feed("south")) };
    const [, south] = await idsOf(both);
    await expect(tripOf(both, { trip: "t" })).rejects.toThrow(/several trips are called "t"/);
    expect((await tripOf(both, { trip: south })).calls[0].names[0]).toBe("south");
  });

  test("reports a file or column that is not of the format, and refuses one that speaks of speed", async () => {
    const { warnings } = await feedOf({ ...FEED, "seats.txt": "", "stops.txt": "stop_id,colour,stop_lat\na,red,1" });
    expect(warnings).toContain('not known are ignored: "seats.txt", "colour"');
    expect(warnings).not.toContain("stop_lat");
    const journey = zipOf({ ...FEED, "stops.txt": `${FEED["stops.txt"]}`.replace("platform_code", "max_speed") });
    await expect(load({ journey, trip: "early" })).rejects.toThrow(/--waive "max_speed"/);
  });
});

describe("one trip", () => {
  test("of a pattern is chosen by its start, or else is the first, with a warning", async () => {
    expect((await tripOf(FEED, { trip: "shuttle@23:30" })).calls[0].departure).toBe(84_600);
    const first = await tripOf(FEED, { trip: "shuttle" });
    expect([first.calls[0].departure, first.warnings]).toEqual([82_800, expect.stringContaining("frequencies.txt")]);
    await expect(tripOf(FEED, { trip: "shuttle@23:10" })).rejects.toThrow(/does not start then, but at "23:00:00"/);
  });

  test("is told from its namesake by the date, and counts from noon less 12 hours when the clocks change", async () => {
    await expect(tripOf(FEED, { trip: "100" })).rejects.toThrow(/among "sunday", "early"/);
    // Noon on 29 March 2026 is 10:00 UTC in Zurich, so 01:00:00 is 23:00 UTC the day before.
    const { calls } = await tripOf(FEED, { trip: "100", date: "2026-03-29" });
    expect(calls[0]).toMatchObject({ departure: Date.parse("2026-03-28T23:00Z") / 1000, utcOffset: 3600 });
  });

  test("stands at a terminus where nobody boards, and is not bound by approximate times", async () => {
    const rows = [
      "8:00:00,8:00:00,a,1,1,1,0",
      "8:02:00,8:02:00,b,2,1,1,1",
      "8:04:00,8:04:30,c,3,0,0,0",
      "8:09:00,8:09:00,d,4,1,1,0",
    ];
    const text = `${TIMES},pickup_type,drop_off_type,timepoint\n${rows.map((row) => `t,${row}`).join("\n")}`;
    const { calls, warnings } = await tripOf({ "stop_times.txt": text });
    expect(calls.map(({ stop, arrival, dwell }) => [stop, arrival, dwell])).toEqual([
      [true, 28_800, undefined],
      [false, 28_920, undefined],
      [true, undefined, 30],
      [true, 29_340, undefined],
    ]);
    expect(warnings).toContain("approximate");
  });

  test("joins two rows at one station, and refuses two stops with one sequence number", async () => {
    const stops = "stop_id,parent_station\nb1,b\nb2,b";
    const text = `${TIMES}\nt,8:00:00,8:00:00,a,1\nt,8:05:00,8:05:00,b1,2\nt,8:07:00,8:07:00,b2,3`;
    const { calls } = await tripOf({ "stop_times.txt": text, "stops.txt": stops });
    expect(calls.slice(1)).toMatchObject([{ arrival: 29_100, departure: 29_220 }]);
    await expect(tripOf({ "stop_times.txt": text.replace("b1,2", "c,1") })).rejects.toThrow(/also that of row 2/);
  });

  test("refuses distances in which a point may mark thousands", async () => {
    const text = `${TIMES},shape_dist_traveled\nt,8:00:00,8:00:00,a,1,"1.250,5"\nt,8:05:00,8:05:00,b,2,4.000`;
    await expect(tripOf({ "stop_times.txt": text })).rejects.toThrow("row 3: shape_dist_traveled has both");
  });

  test("warns of a bus", async () => {
    expect((await tripOf(FEED, { trip: "coach" })).warnings).toContain("does not run on rails");
  });
});

describe("streaming", () => {
  test.each(["\n", "\r\n", "\r"])("keeps rows whole and counted across pieces, with %j", async (end) => {
    const row = (id, i) => `"${id}",8:00:00,8:00:00,"Mühle${i}",${i},"two${end}lines, ""quoted"""`;
    const filler = Array.from(
      { length: 12_000 },
      (_, i) => `x${i},8:00:00,8:00:00,a,1,${i % 6000 ? "" : `"a${end}b"`}`,
    );
    const text = [`${TIMES},stop_headsign`, row("wanted", 1), ...filler, ...filler, row("wanted", 2)].join(end);
    const { calls } = await tripOf({ "stop_times.txt": text }, { trip: "wanted" });
    expect(calls.map(({ place, names }) => [place, names[0]])).toEqual([
      ["stop_times.txt, row 2", "Mühle1"],
      ["stop_times.txt, row 24003", "Mühle2"],
    ]);
  });

  test.each([1, 70_000])("an archive may have %d bytes after its end", async (length) => {
    expect(await idsOf(Buffer.concat([zipOf(FEED), Buffer.alloc(length, "<p>")]), { trip: "early" })).toEqual([
      "early",
    ]);
  });

  test("a file in a folder may pass the limit on files that are read whole", async () => {
    const path = write("big/stop_times.txt", `${TIMES}\n${trip("t", 8)}`);
    truncateSync(path, LIMITS.fileBytes + 1);
    const members = await readContent(new Notes(path));
    await expect(members.get("stop_times.txt")()).rejects.toThrow("larger than 128 MB");
    await expect(loadScenario({ ...files(), journey: path })).rejects.toThrow("100,000 characters in a line");
  });

  test("a pattern that swells is refused", async () => {
    const rows = "shuttle,0:00:00,99:00:00,1\n".repeat(9);
    const frequencies = `trip_id,start_time,end_time,headway_secs\n${rows}`;
    await expect(feedOf({ ...FEED, "frequencies.txt": frequencies })).rejects.toThrow("2,000,000 runs");
  });
});

test.each(Object.keys(FEED))("a damaged %s gives sound trips or our own error", (file) =>
  survivesDamage(FEED[file], async (bytes) => {
    const members = new Map(
      Object.entries({ ...FEED, [file]: bytes }).map(([name, text]) => [name, async () => Buffer.from(text)]),
    );
    return readFeed(members, { date: "2026-03-02" }, new Notes("feed"));
  }),
);
