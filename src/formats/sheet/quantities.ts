import { roundPosition } from "../../model/direction.js";
import { quoted } from "../../model/names.js";
import { MILES_AND_CHAINS, notationOf, parsePost } from "../../model/post-notation.js";
import { factorOf, LENGTH, type Units } from "../../model/unit-names.js";
import { ambiguity, type DecimalMark, type Numeral, parseNumeral } from "../../numerics/numerals.js";
import type { Notes } from "../notes.js";
import { type Cell, textOf } from "./sheet.js";
import { type Column, describeRow, type SheetTable } from "./table.js";

export interface Quantity {
  readonly units: Units;
  /** The unit that is taken, with a warning, where none is given. */
  readonly usual: string;
  /** Reads what is no plain number, such as `level` or `1 in 200`, into SI. */
  readonly special?: (text: string) => number | undefined;
  /** With no unit, a column of positions is refused unless it reaches this far. */
  readonly least?: number;
}

export type Values = (number | undefined)[];

/** Units in which railway figures run to thousands, so that 1,200 or 1.200 may be either. */
const SMALL_UNITS = new Set(["m", "ft", "yd", "s"]);
const PLAIN = /^-?(\d+|0\.\d+|\d+\.(\d\d?|\d{4,})|\d{4,}\.\d+)$/;
const BLANK = /^[-–—]*$/;

/** A column in SI. An empty cell is undefined. */
export function readQuantities(
  table: SheetTable,
  column: Column | undefined,
  { units, usual, special, least = 0 }: Quantity,
  notes: Notes,
): Values {
  if (!column) return [];
  const { index, title } = column;
  const fail = (row: number, cause: string): undefined =>
    void notes.fail(`${describeRow(table, row)}, ${quoted(title)}: ${quoted(textOf(table.rows[row][index]))} ${cause}`);
  const known = Object.keys(units).join(", ");
  if (column.unit !== undefined && factorOf(units, column.unit) === undefined)
    throw notes.error(`the column ${quoted(title)}: the unit ${quoted(column.unit)} is not one of ${known}`);

  // Plain numbers, which are nearly all, wait for their unit; the rest wait also for the column's decimal mark.
  const spelt = new Array<Numeral | undefined>(table.rows.length);
  const written = new Set<string>();
  const finished = new Set<number>();
  const values = table.rows.map((cells, row) => {
    const cell = cells[index];
    if (typeof cell === "number") return cell;
    const text = textOf(cell);
    if (PLAIN.test(text) && text.length < 30) return Number(text);
    const other = BLANK.test(text) || text.length > 64 ? undefined : special?.(text.normalize("NFKC").toLowerCase());
    const numeral = other === undefined ? parseNumeral(text) : undefined;
    if (other !== undefined) finished.add(row);
    else if (numeral) spelt[row] = numeral;
    else if (!BLANK.test(text)) fail(row, "is not a number");
    if (numeral?.unit) written.add(numeral.unit);
    return other ?? numeral?.value;
  });

  const factors = new Map(Array.from(written, (unit) => [unit, factorOf(units, unit)]));
  const inCells = new Set([...factors.values()].filter((factor) => factor !== undefined));
  const implied =
    column.unit === undefined ? (inCells.size === 1 ? [...inCells][0] : undefined) : factorOf(units, column.unit);
  let mark: DecimalMark | null | undefined;
  let assumed = false;
  const result = values.map((value, row) => {
    if (value === undefined || finished.has(row)) return value;
    const numeral = spelt[row];
    if (!numeral?.unit && implied === undefined && value !== 0) {
      if (inCells.size > 1) return fail(row, "has no unit, and the other cells have several");
      assumed = true;
    }
    const factor = numeral?.unit ? factors.get(numeral.unit) : (implied ?? units[usual]);
    if (factor === undefined) return fail(row, known ? `is not a number in ${known}` : "is not in miles and chains");
    if (!numeral?.ambiguous || !Object.keys(units).some((name) => SMALL_UNITS.has(name) && units[name] === factor))
      return value * factor;
    if (mark === undefined) mark = decimalMarkOf(table, column) ?? null;
    if (mark === null && (numeral.mark === "," || table.sheet.delimiter === ";")) return fail(row, ambiguity(numeral));
    return (mark === null || mark === numeral.mark ? value : Math.round(value * 1000)) * factor;
  });
  if (assumed) {
    const span = result.reduce<number>((most, value) => Math.max(most, Math.abs(value ?? 0)), 0);
    if (span < least)
      throw notes.error(
        `the column ${quoted(title)} has no unit, and its values could be m or km; write ${quoted(`${title} (km)`)} or ${quoted(`${title} (m)`)}, or (mi) for miles, or (mi.ch) for miles and chains`,
      );
    notes.warn(`the column ${quoted(title)} has no unit, and is read in ${usual}`);
  }
  return result;
}

/** Positions with no unit are taken as metres only if they reach this far. */
const LEAST_METRES = 1000;

/** The decimal mark that the column's other numbers prove, or else those of the other columns. */
function decimalMarkOf(table: SheetTable, own: Column): DecimalMark | undefined {
  const proved = (cell: Cell): DecimalMark | undefined => {
    const numeral = typeof cell === "string" ? parseNumeral(textOf(cell)) : undefined;
    return numeral && !numeral.ambiguous ? numeral.mark : undefined;
  };
  const { position, until, limit, gradient, radius } = table.columns;
  for (const columns of [[own], [position, until, limit, gradient, radius]]) {
    const marks = new Set(
      columns.flatMap((column) => (column ? table.rows.flatMap((cells) => proved(cells[column.index]) ?? []) : [])),
    );
    if (marks.size > 0) return marks.size === 1 ? [...marks][0] : undefined;
  }
  return undefined;
}

/** Posts, or lengths, in metres. A jump such as `12.0 = 0.0` is read by post-cells.ts alone. */
export function readPosts(table: SheetTable, column: Column | undefined, notes: Notes): Values {
  if (!column) return [];
  const notation = notationOf(column.unit, readTexts(table, column));
  if (notation === "ft" && column.unit === undefined)
    notes.warn(`the column ${quoted(column.title)} has no unit, and 12+34 is read as 1,234 ft`);
  const special = (text: string): number | undefined => parsePost(text, notation);
  // In miles and chains, 10.60 is no decimal, so each cell is read as text.
  const asText = (cells: readonly Cell[]): Cell[] =>
    Object.assign([], { [column.index]: inChains(cells[column.index]) });
  const posts = MILES_AND_CHAINS.test(column.unit ?? "")
    ? readQuantities(
        { ...table, rows: table.rows.map(asText) },
        { ...column, unit: undefined },
        { units: {}, usual: "", special },
        notes,
      )
    : readQuantities(table, column, { units: LENGTH, usual: "m", special, least: LEAST_METRES }, notes);
  return posts.map((post) => (post === undefined ? post : roundPosition(post)));
}

/** A workbook drops the last zero of 10.60, and may hold 10:60 as text. */
function inChains(cell: Cell): string {
  const match = /^(\d+)(?:([.,: -])(\d\d?))?$/.exec(textOf(cell));
  if (!match) return textOf(cell);
  const [, miles, mark = "", chains = "0"] = match;
  return `${miles} mi ${/[.,]/.test(mark) ? chains.padEnd(2, "0") : chains} ch`;
}

export function readTexts(table: SheetTable, column: Column | undefined): string[] {
  return column ? table.rows.map((cells) => textOf(cells[column.index])) : [];
}

export const YES = /^(y|yes|x|true|1|ja|oui|✓|s|stop|stops|stopping|halt|station)$/i;
export const NO = /^(n|no|false|0|nein|non|p|pass|passes|passing|through|[-–—|]+)$/i;
