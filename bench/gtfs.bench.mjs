// Finds one trip in a made-up feed whose stop_times.txt has 2 GB, with every cell quoted, as some national feeds have it.
import { appendFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { report, scratchFolder, timeCommand } from "./measure.mjs";

const BYTES = Number(process.env.GTFS_BYTES ?? 2e9);
const folder = scratchFolder();
const file = join(folder, "stop_times.txt");
const STOPS = ["Oberau", "Mühlbach", "Waldkreuz", "Seestadt"];
const rowsOf = (trip) =>
  STOPS.map((stop, i) => `"trip-${trip}-of-a-long-name","08:${i}0:00","08:${i}0:30","${stop}","${i}","0","0"\n`).join(
    "",
  );

writeFileSync(file, "trip_id,arrival_time,departure_time,stop_id,stop_sequence,pickup_type,drop_off_type\n");
let trips = 0;
while (statSync(file).size < BYTES)
  appendFileSync(file, Array.from({ length: 20_000 }, () => rowsOf(trips++)).join(""));

const files = ["--track", "examples/formats/line.csv", "--train", "examples/formats/railcar.json", "--journey", folder];
const { seconds, megabytes, stdout } = timeCommand(
  ["fastest", ...files, "--trip", `trip-${trips - 1}-of-a-long-name`, "--json"],
  1,
);
if (JSON.parse(stdout).legs.length !== STOPS.length - 1) throw new Error("calls were lost");
report(`The last trip of ${BYTES / 1e9} GB`, seconds, "s");
report("Its peak memory", megabytes, "MB", { most: 300 });
