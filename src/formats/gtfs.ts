import { listed, quoted } from "../model/names.js";
import { parseNumeral } from "../numerics/numerals.js";
import { LIMITS, overLimit } from "./limits.js";
import type { Notes } from "./notes.js";
import { HEADER_ROWS } from "./sheet/columns.js";
import { visitRows } from "./sheet/delimited.js";
import { textOf } from "./sheet/sheet.js";
import { cleanName, decodeText } from "./text.js";
import { parseClockTime } from "./times.js";
import type { Call, Timetable } from "./timetable.js";
import type { Members } from "./zip.js";

const FIELDS = [
  "trip_id",
  "trip_short_name",
  "stop_id",
  "stop_name",
  "stop_code",
  "parent_station",
  "stop_sequence",
  "arrival_time",
  "departure_time",
  "shape_dist_traveled",
  "pickup_type",
  "drop_off_type",
];

type Field = (name: string) => string;

async function visitFile(
  members: Members,
  file: string,
  notes: Notes,
  visit: (field: Field, row: number) => void,
): Promise<void> {
  const read = [...members].find(([name]) => name.toLowerCase().split("/").at(-1) === file)?.[1];
  if (!read) return;
  const text = decodeText(await read(), notes);
  // The header is the first line that names an id, so titles may stand above it.
  const lines = text.slice(0, 10_000).split("\n", HEADER_ROWS);
  const header = lines.find((line) => /(stop|trip)[_ ]?id/i.test(line)) ?? "";
  const key = (name: string): string => name.toLowerCase().replace(/[\s_]/g, "");
  let columns: Map<string, number> | undefined;
  let width = 0;
  visitRows(text, /[,;\t]/.exec(header)?.[0] ?? ",", notes, (cells, row) => {
    const known = columns;
    if (!known) {
      const keys = cells.map((cell) => key(textOf(cell)));
      if (keys.includes("stopid") || keys.includes("tripid"))
        [columns, width] = [new Map(FIELDS.map((name) => [name, keys.indexOf(key(name))])), keys.length];
    } else if (cells.length > width && cells.slice(width).some((cell) => cell.trim() !== ""))
      throw notes.error(`${file}, row ${row}: there are more cells than headings`);
    else if (cells.some((cell) => cell.trim() !== "")) visit((name) => textOf(cells[known.get(name) ?? -1]), row);
  });
  for (const title of file === "stop_times.txt" ? header.split(/[,;\t]/).map(textOf) : [])
    if (title && !FIELDS.some((name) => key(name) === key(title)))
      notes.ignore(`the column ${quoted(title)} of ${file}`);
}

/** One trip of a feed, by its trip_id or trip_short_name. A feed of one trip needs no choice. */
export async function readGtfs(members: Members, wanted: string | undefined, notes: Notes): Promise<Timetable> {
  const id = wanted === undefined ? undefined : await tripIdOf(members, wanted, notes);
  const trips = new Set<string>();
  const rows: { sequence: number; stopId: string; call: Call }[] = [];
  await visitFile(members, "stop_times.txt", notes, (field, row) => {
    if (trips.size < 9) trips.add(field("trip_id"));
    if (id === undefined ? trips.size > 1 : field("trip_id") !== id) return;
    if (rows.length === LIMITS.timingPoints) throw notes.error(overLimit(LIMITS.timingPoints, "timing points"));
    rows.push(readStopTime(field, `stop_times.txt, row ${row}`, notes));
  });
  const some = listed([...trips].slice(0, 8)) + (trips.size > 8 ? " and more" : "");
  if (trips.size === 0) throw notes.error("stop_times.txt has no rows");
  if (id === undefined && trips.size > 1)
    throw notes.error(`the feed has several trips; choose with --trip among ${some}`);
  if (rows.length === 0) throw notes.error(`there is no trip ${quoted(wanted)}; the feed has ${some}`);
  notes.settle();

  const stops = new Map<string, { name: string; code: string; parent: string }>();
  await visitFile(members, "stops.txt", notes, (field) => {
    if (stops.size === LIMITS.rows) throw notes.error(`stops.txt: ${overLimit(LIMITS.rows, "rows")}`);
    stops.set(field("stop_id"), {
      name: field("stop_name"),
      code: field("stop_code"),
      parent: field("parent_station"),
    });
  });
  const calls = rows
    .sort((a, b) => a.sequence - b.sequence)
    .map(({ stopId, call }) => {
      const stop = stops.get(stopId);
      return {
        ...call,
        names: [stop?.name, stops.get(stop?.parent ?? "")?.name, stop?.code, stopId].flatMap(
          (name) => cleanName(name) ?? [],
        ),
      };
    });
  return { name: cleanName(wanted ?? [...trips][0]) ?? "trip", calls, clock: "daily", runsOn: true };
}

async function tripIdOf(members: Members, wanted: string, notes: Notes): Promise<string> {
  const numbered: string[] = [];
  let exact = false;
  await visitFile(members, "trips.txt", notes, (field) => {
    exact ||= field("trip_id") === wanted;
    if (field("trip_short_name") === wanted) numbered.push(field("trip_id"));
  });
  if (!exact && numbered.length > 1)
    throw notes.error(`several trips are called ${quoted(wanted)}; choose with --trip among ${listed(numbered)}`);
  return exact ? wanted : (numbered[0] ?? wanted);
}

function readStopTime(field: Field, place: string, notes: Notes): { sequence: number; stopId: string; call: Call } {
  const read = (name: string, what: string, parse: (text: string) => number | undefined): number | undefined => {
    const value = field(name) === "" ? undefined : parse(field(name).slice(0, 70));
    if (value === undefined && (field(name) !== "" || name === "stop_sequence"))
      notes.fail(`${place}: ${name} ${quoted(field(name))} is not ${what}`);
    return value;
  };
  const [arrival, departure] = ["arrival_time", "departure_time"].map((name) =>
    read(name, "a time such as 08:15:00", (text) => parseClockTime(text)?.seconds),
  );
  const [sequence = 0, distance] = ["stop_sequence", "shape_dist_traveled"].map((name) =>
    read(name, "a plain number", (text) => {
      const numeral = parseNumeral(text);
      return !numeral || numeral.unit || (numeral.ambiguous && numeral.mark === ",") ? undefined : numeral.value;
    }),
  );
  // Feeds list a point that is passed as one where nobody gets on or off.
  const passed = field("pickup_type") === "1" && field("drop_off_type") === "1" && arrival === departure;
  return {
    sequence,
    stopId: field("stop_id"),
    call: { place, names: [], distance, stop: !passed, arrival, departure },
  };
}
