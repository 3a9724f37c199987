import { listed, quoted } from "../../model/names.js";
import { factorOf, SPEED, TIME } from "../../model/unit-names.js";
import type { Notes } from "../notes.js";
import { cleanName, stem } from "../text.js";
import { parseClockTime } from "../times.js";
import type { Call, Timetable } from "../timetable.js";
import type { Role } from "./columns.js";
import { NO, readPosts, readQuantities, readTexts, type Values, YES } from "./quantities.js";
import type { Sheet } from "./sheet.js";
import { type Column, checkShape, describeRow, type SheetTable, tablesIn } from "./table.js";

const TIMES = ["arrival", "departure", "passing", "time", "earliest", "latest"] as const;
const USED: readonly Role[] = [
  ...TIMES,
  "position",
  "station",
  "stop",
  "kind",
  "tolerance",
  "dwell",
  "minSpeed",
  "limit",
];
const PASSES = /^(pass|passes|passing|[|>↓]+)$/i;

export function isTimetable({ columns }: SheetTable): boolean {
  return TIMES.some((role) => columns[role]);
}

export function readSheetTimetable(sheets: readonly Sheet[], wanted: readonly string[], notes: Notes): Timetable {
  const tables = tablesIn(sheets, wanted, isTimetable);
  if (tables.length === 0)
    throw notes.error(
      'a timetable needs a column "station" or "position (m)", and one of "arrival", "departure" or "time"',
    );
  if (tables.length > 1)
    throw notes.error(
      `several sheets hold a timetable; choose with --sheet among ${listed(tables.map((table) => table.sheet.name ?? ""))}`,
    );
  const [table] = tables;
  const { columns } = table;
  // In a sheet that is also the track, the limit is the line's and most rows are no timing points.
  const isLine = !!columns.gradient || /limit/i.test(columns.limit?.title ?? "");
  checkShape(table, USED, notes);
  const kinds = new Set<Timetable["clock"]>();
  const [arrivals, departures, passings, times, earliests, latests] = TIMES.map((role) =>
    readTimes(table, columns[role], kinds, notes),
  );
  if (kinds.size > 1)
    notes.fail("the times are of several kinds; write them all as clock times, all with dates, or all as seconds");
  const [tolerances, dwells] = [columns.tolerance, columns.dwell].map((column) =>
    readQuantities(table, column, { units: TIME, usual: "s", special: span }, notes),
  );
  const [minSpeeds, maxSpeeds] = [columns.minSpeed, isLine ? undefined : columns.limit].map((column) =>
    readQuantities(table, column, { units: SPEED, usual: "km/h" }, notes),
  );
  const posts = readPosts(table, columns.position, notes);
  const [stations, stops, types, arrivalTexts, departureTexts] = [
    columns.station,
    columns.stop,
    columns.kind,
    columns.arrival,
    columns.departure,
  ].map((column) => readTexts(table, column));
  const stopsAreNames = !columns.station && stops.some((text) => text && !YES.test(text) && !NO.test(text));
  const ticked = !stopsAreNames && stops.some((text) => YES.test(text)) && !stops.some((text) => NO.test(text));

  const calls = table.rows.flatMap((_, row): Call | [] => {
    const place = describeRow(table, row);
    const name = cleanName(stopsAreNames ? stops[row] : stations[row]);
    const flag = (stopsAreNames ? "" : stops[row]) || types[row] || "";
    const timed = [arrivals, departures, passings, times, earliests, latests].some((list) => list[row] !== undefined);
    if (isLine && !timed && !name) return [];
    if (flag && !YES.test(flag) && !NO.test(flag) && !/^(origin|start|destination|end|terminus)$/i.test(flag))
      notes.fail(`${place}: ${quoted(flag)} is not stop or pass`);
    if (!name && posts[row] === undefined) notes.fail(`${place}: there is neither a station nor a position`);
    if ([tolerances, dwells, minSpeeds, maxSpeeds].some((list) => (list[row] ?? 0) < 0))
      notes.fail(`${place}: a tolerance, dwell or speed is negative`);
    const marked =
      passings[row] !== undefined || PASSES.test(arrivalTexts[row] ?? "") || PASSES.test(departureTexts[row] ?? "");
    const stop = flag ? !NO.test(flag) : !marked && !ticked && !minSpeeds[row];
    if (stop && !flag && !timed && row > 0)
      notes.warn(`${place} has no time, and is taken as a stop; write "pass" for a point that is passed`);
    const arrival = arrivals[row] ?? passings[row] ?? times[row];
    const bounds = {
      earliest: earliests[row],
      latest: latests[row],
      tolerance: tolerances[row],
      minSpeed: minSpeeds[row],
      maxSpeed: maxSpeeds[row],
    };
    return {
      place,
      names: name ? [name] : [],
      post: posts[row],
      stop: stop || maxSpeeds[row] === 0,
      arrival,
      departure: departures[row],
      dwell: dwells[row],
      ...bounds,
    };
  });
  notes.settle();
  return { name: stem(notes.file), calls, clock: [...kinds][0] ?? "none", unsorted: true };
}

/** ±30 s, 1:30 or 0:01:30. A workbook's own times always come with hours. */
function span(text: string): number | undefined {
  const match = /^(?:±|\+\/?-)? ?(?:(?:(\d+):)?(\d+):([0-5]\d(?:\.\d+)?)|(\d+) ?(s|min))$/.exec(text);
  if (!match) return undefined;
  const [, hours = "0", minutes = "0", seconds = "0", amount = "0", unit] = match;
  return 3600 * Number(hours) + 60 * Number(minutes) + Number(seconds) + Number(amount) * (unit === "min" ? 60 : 1);
}

/** Clock times, or times from the start. `kinds` gathers which. */
function readTimes(
  table: SheetTable,
  column: Column | undefined,
  kinds: Set<Timetable["clock"]>,
  notes: Notes,
): Values {
  if (!column) return [];
  const texts = readTexts(table, column);
  const minutesFirst = /^mm?:ss$/i.test(column.unit ?? "");
  const stated = column.unit !== undefined && factorOf(TIME, column.unit) !== undefined;
  const clocks = texts.map((text) =>
    text.length > 40
      ? undefined
      : parseClockTime(/^h+[:.]mm/i.test(column.unit ?? "") ? text.replace(/^(\d\d?)\.(\d\d)$/, "$1:$2") : text),
  );
  const offset = clocks.find((clock) => clock !== undefined)?.offset ?? 0;
  const rest = table.rows.map((cells, row) => {
    const text = texts[row];
    if (clocks[row] || PASSES.test(text) || (minutesFirst && span(text) !== undefined)) return [];
    if (!stated && /^(0\d{3}|\d\d?[.,]\d\d|0[.,]\d+)$/.test(text))
      notes.fail(
        `${describeRow(table, row)}, ${quoted(column.title)}: ${quoted(text)} could be a clock time or seconds; write 08:15, or add (s) to the heading`,
      );
    else if (/\d:\d/.test(text))
      notes.fail(
        `${describeRow(table, row)}, ${quoted(column.title)}: ${quoted(text)} is not a time such as 08:15:30 or 2026-03-01 08:15`,
      );
    else return cells;
    return [];
  });
  const seconds = readQuantities(
    { ...table, rows: rest },
    { ...column, unit: stated ? column.unit : undefined },
    { units: TIME, usual: "s" },
    notes,
  );
  return texts.map((text, row) => {
    const elapsed = seconds[row] ?? (minutesFirst ? span(text) : undefined);
    const clock = elapsed === undefined ? clocks[row] : undefined;
    if (clock || elapsed !== undefined) kinds.add(clock ? (clock.dated ? "dated" : "daily") : "none");
    // Times keep the zone in which they were written.
    return clock ? clock.seconds + offset : elapsed;
  });
}
