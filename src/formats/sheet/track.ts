import { listed, quoted } from "../../model/names.js";
import type { Track } from "../../model/track.js";
import { AREA, LENGTH, SLOPE, SPEED } from "../../model/unit-names.js";
import type { Notes } from "../notes.js";
import { type Characteristic, type Mark, type Series, type Survey, trackFromSurvey } from "../survey.js";
import { stem } from "../text.js";
import type { Role } from "./columns.js";
import { type Placed, placeRows, postsFall, readPlaces } from "./positions.js";
import { NO, type Quantity, readQuantities, readTexts, type Values, YES } from "./quantities.js";
import type { Sheet } from "./sheet.js";
import { checkShape, describeRow, type SheetTable, tablesIn } from "./table.js";
import { isTimetable } from "./timetable.js";

const none = (text: string): number | undefined => (NO.test(text) || /^(none|open)$/.test(text) ? 0 : undefined);

function slope(text: string): number | undefined {
  const ratio = /^([+-]?)1 ?(?::|in|\/) ?(-?[1-9]\d*(?:\.\d+)?)$/.exec(text);
  return ratio ? (ratio[1] === "-" ? -1 : 1) / Number(ratio[2]) : /^(level|flat|l)$/.test(text) ? 0 : undefined;
}

const QUANTITIES: readonly [Characteristic, Role, Quantity][] = [
  ["speed limit", "limit", { units: SPEED, usual: "km/h" }],
  ["gradient", "gradient", { units: SLOPE, usual: "permil", special: slope }],
  [
    "curvature",
    "radius",
    { units: LENGTH, usual: "m", special: (text) => (/^(straight|inf|infinity|∞)$/.test(text) ? 0 : undefined) },
  ],
  ["tunnel", "tunnel", { units: AREA, usual: "m^2", special: none }],
  ["restriction", "restriction", { units: SPEED, usual: "km/h", special: none }],
];
const USED: readonly Role[] = [
  "position",
  "until",
  "length",
  "unpowered",
  "signal",
  "station",
  "stop",
  "kind",
  ...QUANTITIES.map((entry) => entry[1]),
];

/** A workbook may keep limits, gradients and stations on sheets of their own. */
export function readSheetTrack(sheets: readonly Sheet[], wanted: readonly string[], notes: Notes): Track {
  const tables = tablesIn(
    sheets,
    wanted,
    (table) =>
      !!(table.columns.position ?? table.columns.length) &&
      (!isTimetable(table) || !!table.columns.gradient || /limit/i.test(table.columns.limit?.title ?? "")),
  );
  const main = tables.find((table) => table.columns.limit);
  if (!main) {
    const unknown = tables.flatMap((table) => table.unknown);
    throw notes.error(
      `a track needs columns such as "position (m)" and "speed limit (km/h)"${unknown.length > 0 ? `; not understood: ${listed(unknown)}` : ""}`,
    );
  }
  for (const sheet of sheets)
    if (!tables.some((table) => table.sheet === sheet)) notes.ignore(`for the track, the sheet ${quoted(sheet.name)}`);
  const placed = tables.map((table) => {
    checkShape(table, USED, notes);
    return placeRows(table, notes);
  });
  const series: Survey["series"] = {};
  for (const part of placed) {
    for (const [kind, values] of readColumns(part.table, notes)) {
      if (series[kind])
        throw notes.error(
          `several sheets give a ${kind}; choose with --sheet among ${listed(tables.map((table) => table.sheet.name ?? ""))}`,
        );
      series[kind] = seriesOf(kind, values, part, notes);
    }
  }
  notes.settle();

  let [low, high] = [Infinity, -Infinity];
  for (const { posts, untils } of placed)
    for (const list of [posts, untils])
      for (const post of list) {
        low = Math.min(low, post ?? low);
        high = Math.max(high, post ?? high);
      }
  const falls = postsFall(placed[tables.indexOf(main)], series["speed limit"]?.marks ?? [], notes);
  const [first, last] = falls ? [high, low] : [low, high];
  const named = placed.map((part) => readPlaces(part, notes));
  const [stops, signals] = [named.flatMap((part) => part.stops), named.flatMap((part) => part.signals)];
  const limits = series["speed limit"]?.marks ?? [];
  if (
    limits.at(-1)?.post === last &&
    limits.at(-2)?.value !== limits.at(-1)?.value &&
    !stops.some((stop) => stop.post === last)
  )
    notes.warn(`the last row, at ${last} m, only marks the end of the track, so its new limit has no effect`);
  return trackFromSurvey({ name: stem(notes.file), first, last, series, stops, signals }, notes);
}

function readColumns(table: SheetTable, notes: Notes): [Characteristic, Values][] {
  const read = QUANTITIES.flatMap(([kind, role, quantity]): [Characteristic, Values][] => {
    if (!table.columns[role]) return [];
    const values = readQuantities(table, table.columns[role], quantity, notes);
    return [[kind, kind === "curvature" ? values.map((radius) => radius && 1 / radius) : values]];
  });
  const unpowered = readTexts(table, table.columns.unpowered).map((text, row) => {
    if (text && !YES.test(text) && !NO.test(text))
      notes.fail(`${describeRow(table, row)}: ${quoted(text)} is not yes or no`);
    return text ? Number(YES.test(text)) : undefined;
  });
  return table.columns.unpowered ? [...read, ["unpowered", unpowered]] : read;
}

function seriesOf(kind: Characteristic, values: Values, { table, posts, untils }: Placed, notes: Notes): Series {
  const describe = (row: number): string => describeRow(table, row);
  const always = kind === "speed limit" || kind === "gradient";
  // A column that never says where a curve or tunnel ends leaves that to its empty cells.
  const blank = !always && !table.columns.until && !table.columns.length && !values.includes(0) ? 0 : undefined;
  const valued = new Set(blank === undefined ? [] : posts.filter((_, row) => values[row] !== undefined));
  const marks: Mark[] = [];
  const empty: number[] = [];
  values.forEach((given, row) => {
    const post = posts[row];
    const value = given ?? (valued.has(post) ? undefined : blank);
    if (value === undefined) empty.push(row);
    else if (post !== undefined) marks.push({ post, until: untils[row], value, row });
  });
  // In a column that repeats its values, an empty cell is more likely a slip than "no change".
  const { station, stop, signal } = table.columns;
  const slips = empty.filter(
    (row) =>
      row < values.length - 1 && ![station, stop, signal].some((column) => column && table.rows[row][column.index]),
  );
  if (
    always &&
    slips.length > 0 &&
    (slips.length < values.length / 5 || marks.some((mark, i) => mark.value === marks[i + 1]?.value))
  )
    notes.warn(
      `${describe(slips[0])}${slips.length > 1 ? ` and ${slips.length - 1} more` : ""}: the ${kind} is empty, so the one before it holds`,
    );
  return { marks, describe };
}
