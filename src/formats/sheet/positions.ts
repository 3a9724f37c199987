import { roundPosition } from "../../model/direction.js";
import { quoted } from "../../model/names.js";
import type { Notes } from "../notes.js";
import type { Mark, Survey } from "../survey.js";
import { cleanName } from "../text.js";
import { NO, readPosts, readTexts, type Values, YES } from "./quantities.js";
import { describeRow, type SheetTable } from "./table.js";

/** A track's table, with where each row starts and, if it says so, ends. */
export interface Placed {
  readonly table: SheetTable;
  readonly posts: Values;
  readonly untils: Values;
}

export function placeRows(table: SheetTable, notes: Notes): Placed {
  const { position, until } = table.columns;
  const given = readPosts(table, position, notes);
  const { posts, untils } =
    table.columns.length && !until
      ? byLengths(table, given, notes)
      : { posts: given, untils: readPosts(table, until && { ...until, unit: until.unit ?? position?.unit }, notes) };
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

/** Rows that give their lengths. With no positions they follow each other from 0. */
function byLengths(table: SheetTable, given: Values, notes: Notes): Omit<Placed, "table"> {
  const direction = (given.at(-1) ?? 0) < (given[0] ?? 0) ? -1 : 1;
  const posts: Values = [];
  let end = 0;
  const untils = readPosts(table, table.columns.length, notes).map((length, row) => {
    if (length === undefined ? !table.columns.position && row < table.rows.length - 1 : length < 0)
      notes.fail(`${describeRow(table, row)}: the length is missing or negative`);
    posts.push(given[row] ?? end);
    end = roundPosition((given[row] ?? end) + direction * (length ?? 0));
    return length === undefined ? undefined : end;
  });
  return { posts, untils };
}

/** Whether the line runs towards falling posts. */
export function postsFall({ table, posts, untils }: Placed, limits: readonly Mark[], notes: Notes): boolean {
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

export function readPlaces({ table, posts }: Placed, notes: Notes): Pick<Survey, "stops" | "signals"> {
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
