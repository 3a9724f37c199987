// A made-up feed of 2,000 trips in 20 patterns, beside a manifest of one trip of each pattern.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describeTime, loadScenario, loadTrips, Selector } from "../dist/app/index.js";
import { TIME_TOLERANCE } from "../dist/core/tuning.js";
import { buildCourse } from "../dist/src/run/course.js";
import { driveRun } from "../dist/src/run/plants/ideal.js";
import { ROOT, report, scratchFolder, timeCommand } from "./measure.mjs";

const [TRIPS, PATTERNS] = [2000, 20];
const STOPS = ["Arnhem", "Arnhem Zuid", "Elst", "Nijmegen Lent", "Nijmegen"];
const [LEGS_S, DWELL_S] = [[240, 210, 270, 180], 30];
const folder = scratchFolder();
const feed = join(folder, "feed");
const line = {
  track: join(ROOT, "examples/timetable/line.csv"),
  train: join(ROOT, "examples/timetable/regional.json"),
};

/** Half of the patterns run each way, and each takes 3 s more on every leg than the one before. */
function rowsOf(trip) {
  const pattern = trip % PATTERNS;
  const [stops, legs] = [STOPS, LEGS_S].map((list) => (pattern % 2 ? list.toReversed() : list));
  let time = 5 * 3600 + 33 * trip;
  return stops.map((stop, i) => {
    const arrival = time;
    const departure = arrival + (i > 0 && i < legs.length ? DWELL_S : 0);
    time = departure + legs[i] + 3 * pattern;
    return [trip, ...[arrival, departure].map((at) => describeTime({ clock: 0 }, at)), stop, i].join();
  });
}

mkdirSync(feed);
const rows = Array.from({ length: TRIPS }, (_, trip) => rowsOf(trip)).flat();
writeFileSync(
  join(feed, "stop_times.txt"),
  ["trip_id,arrival_time,departure_time,stop_id,stop_sequence", ...rows].join("\n"),
);

function job(name, trips) {
  const entries = trips.map((trip, i) => ({ name: `e${i}`, ...line, journey: feed, trip, uncertainty: "symmetric" }));
  writeFileSync(join(folder, `${name}.json`), JSON.stringify(entries));
  const run = timeCommand(["job", join(folder, `${name}.json`), "--out", join(folder, name), "--json"], 1);
  return { ...run, ...JSON.parse(run.stdout) };
}

const single = job(
  "single",
  Array.from({ length: PATTERNS }, (_, trip) => String(trip)),
);
const whole = job("whole", ["*"]);
report(`${PATTERNS} entries of one trip`, single.seconds, "s");
report(`a feed of ${TRIPS} trips in ${PATTERNS} patterns`, whole.seconds, "s");
report("the feed over the entries", whole.seconds / single.seconds, "times", { most: 1.2 });
report("its peak memory", whole.megabytes, "MB");
report("its table files", whole.learnt, "files", { most: PATTERNS, least: PATTERNS });
report("the feed again, up to date", job("whole", ["*"]).seconds, "s");

// Each trip is read from the feed by itself, so that its times do not come from the index.
const trips = await loadTrips(join(folder, "whole"));
let onTime = 0;
for (let trip = 0; trip < TRIPS; trip++) {
  const own = await loadScenario({ ...line, journey: feed, trip: String(trip) });
  const tables = await trips.tables(String(trip));
  const { times } = driveRun(buildCourse(own), new Selector(tables));
  const { clock, points } = own.journey;
  const kept = points.every(({ latest = Infinity }, i) => times[i] <= latest + TIME_TOLERANCE);
  onTime += Number(kept && tables.scenario.journey.clock === clock);
}
report("trips on time from their shared file", onTime, "trips", { least: TRIPS });
