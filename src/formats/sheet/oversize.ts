// Judges a large CSV file by its header, its first and last rows and a count of its cells, before it is parsed.
import { InputError } from "../../model/errors.js";
import { LIMITS, overLimit } from "../limits.js";
import { Notes } from "../notes.js";
import { decodeText } from "../text.js";
import { parseSheet } from "./delimited.js";
import { readPostCells } from "./post-cells.js";
import type { Sheet } from "./sheet.js";
import { type SheetTable, tablesIn } from "./table.js";
import { isTimetable } from "./timetable.js";

const [NEWLINE, RETURN, QUOTE, ZERO, LETTER_A] = Array.from('\n\r"0A', (text) => text.charCodeAt(0));

/** For each column, at least so many cells have a digit or a letter (`filled`), and so many a letter (`worded`). */
export interface ColumnCounts {
  readonly filled: Int32Array;
  readonly worded: Int32Array;
}

/** Gives the first and last rows of a sheet. */
type OutlineReader = (notes: Notes) => Sheet | undefined;

/** `start` is the text of the file's first rows. */
export function checkSheetSize(bytes: Uint8Array, start: string, delimiter: string, notes: Notes): void {
  const { rows, cells, ...counts } = countCells(bytes, delimiter.charCodeAt(0));
  if (rows > LIMITS.rows) throw notes.error(overLimit(LIMITS.rows, "rows"));
  if (cells > LIMITS.values) throw notes.error(overLimit(LIMITS.values, "cells"));
  const end = bytes.subarray(bytes.indexOf(NEWLINE, bytes.length - 2000) + 1 || bytes.length);
  checkOutline((own) => parseSheet(start + decodeText(end, own), delimiter, own), counts, notes);
}

/** Throws an `InputError` if a sheet is sure to have too long a track, or too many stops or timing points. */
export function checkOutline(read: OutlineReader, { filled, worded }: ColumnCounts, notes: Notes): void {
  const outline = outlineOf(read);
  if (!outline) return;
  const { table, length } = outline;
  const { position, station, stop, kind, limit } = table.columns;
  // A stop may have two rows, and the header and its titles are counted too.
  const most = 2 * LIMITS.timingPoints + table.numbers[0];
  if (limit && !isTimetable(table)) {
    if (length > LIMITS.trackLength)
      throw notes.error(`the track runs to ${overLimit(LIMITS.trackLength / 1000, "km")}; is the unit right?`);
    if (station && !stop && !kind && worded[station.index] > most)
      throw notes.error(overLimit(LIMITS.timingPoints, "stops"));
  }
  // With further columns, it may be the timetable of many trains, or a log.
  const isJourney = isTimetable(table) && !limit && !table.columns.gradient && table.unknown.length === 0;
  if (isJourney && [position, station].some((column) => column && filled[column.index] > most))
    throw notes.error(overLimit(LIMITS.timingPoints, "timing points"));
}

function countCells(bytes: Uint8Array, separator: number): ColumnCounts & { rows: number; cells: number } {
  const [filled, worded] = [new Int32Array(LIMITS.columns), new Int32Array(LIMITS.columns)];
  let [rows, cells, column, highest, quoted] = [0, 0, 0, 0, false];
  for (let i = 0; i < bytes.length; i++) {
    const byte = bytes[i];
    if (byte === QUOTE) quoted = !quoted;
    else if (quoted || (byte !== separator && byte !== NEWLINE && byte !== RETURN)) highest = Math.max(byte, highest);
    else if (byte !== NEWLINE || (bytes[i - 1] || bytes[i - 2]) !== RETURN) {
      if (highest >= ZERO) filled[column]++;
      // Beyond ASCII, it may be a dash.
      if (highest >= LETTER_A && highest < 0x7b) worded[column]++;
      highest = 0;
      cells++;
      column = byte === separator ? column + 1 : 0;
      if (column === 0) rows++;
    }
  }
  return { rows, cells, filled, worded };
}

/** The table of the first and last rows, and the distance from the first to the last, if they can be read by themselves. */
function outlineOf(read: OutlineReader): { table: SheetTable; length: number } | undefined {
  const notes = new Notes("");
  try {
    const sheet = read(notes);
    const [table] = sheet ? tablesIn([sheet], [], () => true) : [];
    if (!table?.rows.length) return undefined;
    const posts = readPostCells(table, "position", notes).values;
    return { table, length: Math.abs((posts.at(-1) ?? Number.NaN) - (posts[0] ?? Number.NaN)) };
  } catch (error) {
    // The whole reading will say what is wrong.
    if (error instanceof InputError) return undefined;
    throw error;
  }
}
