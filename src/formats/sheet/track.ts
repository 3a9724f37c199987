import type { Track } from "../../model/track.js";
import { listed, type Notes, quoted } from "../notes.js";
import { type Characteristic, type Mark, type Series, type Survey, trackFromSurvey } from "../survey.js";
import { cleanName, stem } from "../text.js";
import { AREA, LENGTH, SLOPE, SPEED } from "../units.js";
import type { Role } from "./columns.js";
import { NO, type Quantity, readPosts, readQuantities, readTexts, type Values, YES } from "./quantities.js";
import type { Sheet } from "./sheet.js";
import { checkShape, describeRow, type Table, tablesIn } from "./table.js";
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
  "unpowered",
  "signal",
  "station",
  "stop",
  "kind",
  ...QUANTITIES.map((entry) => entry[1]),
];

interface Placed {
  readonly table: Table;
  readonly posts: Values;
  readonly untils: Values;
}

/** A workbook may keep limits, gradients and stations on sheets of their own. */
export function readSheetTrack(sheets: readonly Sheet[], wanted: readonly string[], notes: Notes): Track {
  const tables = tablesIn(
    sheets,
    wanted,
    (table) =>
      !!table.columns.position &&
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
  const placed = tables.map((table) => place(table, notes));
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

function place(table: Table, notes: Notes): Placed {
  checkShape(table, USED, notes);
  const { position, until } = table.columns;
  const posts = readPosts(table, position, notes);
  const untils = readPosts(table, until && { ...until, unit: until.unit ?? position?.unit }, notes);
  readTexts(table, position).forEach((text, row) => {
    if (/^[-–—]*$/.test(text)) notes.fail(`${describeRow(table, row)}: the position is missing`);
  });
  const spans = untils.flatMap((end, row) =>
    end === undefined ? [] : { row, ends: [posts[row] ?? end, end].sort((a, b) => a - b) },
  );
  let reach: number | undefined;
  // Sheets that list only curves, tunnels or restrictions have gaps by nature.
  for (const { row, ends } of table.columns.limit || table.columns.gradient
    ? spans.sort((a, b) => a.ends[0] - b.ends[0])
    : []) {
    if (reach !== undefined && ends[0] > reach)
      notes.fail(`${describeRow(table, row)}: no row covers ${reach} to ${ends[0]} m`);
    reach = Math.max(reach ?? -Infinity, ends[1]);
  }
  return { table, posts, untils };
}

function readColumns(table: Table, notes: Notes): [Characteristic, Values][] {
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
  const blank = !always && !table.columns.until && !values.includes(0) ? 0 : undefined;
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

/** Whether the line runs towards falling posts. */
function postsFall({ table, posts, untils }: Placed, limits: readonly Mark[], notes: Notes): boolean {
  let [rises, falls] = [0, 0];
  const byEnds = untils.some((until) => until !== undefined);
  posts.forEach((post = 0, row) => {
    const step = ((byEnds ? untils[row] : posts[row + 1]) ?? post) - post;
    if (step > 0) rises++;
    if (step < 0) falls++;
  });
  if (falls === 0) return false;
  if (rises > 0 && byEnds) throw notes.error("some rows run towards rising positions and others towards falling ones");
  // A row with no limit at the highest post can only be the end of a rising line.
  const top = posts.reduce<number>((most, post) => Math.max(most, post ?? most), -Infinity);
  if (byEnds || (rises === 0 && limits.some((mark) => mark.post === top))) {
    notes.warn(
      "the positions fall, so the line runs that way: each row holds up to the next, with its gradient in that direction",
    );
    return true;
  }
  if (falls >= 4 * rises && limits.some((mark) => mark.post === top)) {
    const row = posts.findIndex((post = 0, i) => i > 0 && post > (posts[i - 1] ?? 0));
    throw notes.error(
      `${describeRow(table, row)}: the positions fall, but rise here, so the direction is not clear; put the rows in the order of travel`,
    );
  }
  notes.warn("the rows are out of order, and were sorted by rising position");
  return false;
}

function readPlaces({ table, posts }: Placed, notes: Notes): Pick<Survey, "stops" | "signals"> {
  const { columns, sheet } = table;
  const [stations, flags, kinds, signalNames] = [columns.station, columns.stop, columns.kind, columns.signal].map(
    (column) => readTexts(table, column),
  );
  const [stops, signals]: { post: number; name?: string }[][] = [[], []];
  const labels = columns.station ? stations : flags;
  const isNumber = (text: string): boolean => /^-?[\d.]+$/.test(text);
  const worded = sheet.delimiter === "," && labels.some((text) => /\p{L}/u.test(text));
  const flagged =
    flags.some((text) => YES.test(text)) &&
    (!!columns.station || flags.every((text) => !text || YES.test(text) || NO.test(text)));
  posts.forEach((post = 0, row) => {
    if (!(stations[row] || flags[row] || kinds[row] || signalNames[row])) return;
    const [station = "", flag = "", kind = "", signal = ""] = [stations[row], flags[row], kinds[row], signalNames[row]];
    if (signal && !NO.test(signal))
      signals.push({ post, name: /^(x|yes|true)$/i.test(signal) ? undefined : cleanName(signal) });
    if (!station && !flag && !kind) return;
    if (worded && isNumber(labels[row]) && table.rows[row].length <= table.width)
      notes.fail(
        `${describeRow(table, row)}: the stop is named ${quoted(labels[row])}; has a decimal comma moved the cells along?`,
      );
    const name = cleanName(station || (flagged ? "" : flag));
    if (/signal/i.test(kind)) signals.push({ post, name });
    else if (
      flagged ? YES.test(flag) : kind ? YES.test(kind) : name && !/^[-–—|]+$/.test(name) && !(station && NO.test(flag))
    )
      stops.push({ post, name });
    else if (kind && !NO.test(kind)) notes.ignore(`places of the type ${quoted(kind)}`);
  });
  return { stops, signals };
}
