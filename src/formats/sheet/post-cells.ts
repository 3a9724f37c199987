import { roundPosition } from "../../model/direction.js";
import { quoted } from "../../model/names.js";
import { notationOf, type OffsetPost, parseOffsetPost } from "../../model/post-notation.js";
import type { PostStyle } from "../../model/track.js";
import { LENGTH, unitNamed } from "../../model/unit-names.js";
import type { Notes } from "../notes.js";
import { readPosts, readQuantities, readTexts, type Values } from "./quantities.js";
import { type Column, describeRow, type SheetTable } from "./table.js";

/** A column of posts as they are marked, in metres. */
export interface PostCells {
  readonly values: Values;
  /** By row, where the posts jump: the post from which they go on. */
  readonly ahead: ReadonlyMap<number, number>;
  readonly notation: PostStyle | "m";
}

/** `12.0 = 0.0`, which may also say which is the back post and which the one ahead. */
const EQUATION = /^(.+?)(?: ?(?:bk|back)\.?)? ?= ?(.+?)(?: ?(?:ahd?|ahead)\.?)?$/i;

/** Where each row starts, or where it ends. Miles may have their chains or yards in a column of their own. */
export function readPostCells(table: SheetTable, role: "position" | "until", notes: Notes): PostCells {
  const { position } = table.columns;
  const [whole, part] = [table.columns[role], table.columns[`${role}Part`]];
  const column = whole && { ...whole, unit: whole.unit ?? position?.unit };
  if (part) return { values: withParts(table, column, part, notes), ahead: new Map(), notation: "ch" };
  if (!column) return { values: [], ahead: new Map(), notation: "m" };

  const texts = readTexts(table, column);
  const equations: { row: number; sides: string[] }[] = [];
  texts.forEach((text, row) => {
    const match = text.length < 80 && text.includes("=") ? EQUATION.exec(text) : null;
    if (match) equations.push({ row, sides: match.slice(1) });
  });
  // The posts ahead are read as further rows, so that they share the column's unit and decimal mark.
  const rows = [...table.rows];
  for (const { row, sides } of equations) {
    rows.push(rows[row].with(column.index, sides[1]));
    rows[row] = rows[row].with(column.index, sides[0]);
  }
  const numbers = table.numbers.concat(equations.map(({ row }) => table.numbers[row]));
  const values = readPosts({ ...table, rows, numbers }, column, notes);
  const ahead = new Map(values.splice(texts.length).map((post = 0, i) => [equations[i].row, post]));
  const cells = { values, ahead, notation: notationOf(column.unit, texts) };
  return role === "until" || !table.columns.until ? withOverlengths(table, texts, cells, notes) : cells;
}

function withParts(table: SheetTable, miles: Column | undefined, part: Column, notes: Notes): Values {
  const unit = /y/i.test(part.title) ? "yd" : "ch";
  // Alone, "Ch" may stand for chainage.
  if (!miles)
    return readPosts(table, { ...part, unit: part.unit ?? (/^ch$/i.test(part.title) ? undefined : unit) }, notes);
  if (miles.unit !== undefined && !unitNamed(["mi", "m"], miles.unit))
    throw notes.error(
      `the columns ${quoted(miles.title)} and ${quoted(part.title)} say the same thing; rename or remove one`,
    );
  const read = (column: Column, usual: string): Values =>
    readQuantities(table, { ...column, unit: usual }, { units: LENGTH, usual }, notes);
  const parts = read(part, unit);
  let before: number | undefined;
  return read(miles, "mi").map((given, row) => {
    // The miles may be written only where they change.
    if (given === undefined && parts[row] === undefined) return undefined;
    before = given ?? before;
    const isWhole = before !== undefined && Math.abs(before / LENGTH.mi - Math.round(before / LENGTH.mi)) < 1e-9;
    if (parts[row] !== undefined && !(isWhole && Math.abs(parts[row]) < LENGTH.mi - 1e-6))
      notes.fail(
        `${describeRow(table, row)}: this is not a whole number of miles and less than a mile in ${quoted(part.title)}`,
      );
    return roundPosition((before ?? 0) + (parts[row] ?? 0));
  });
}

/** After `26.0+150` the posts go on from 26.1, so the last row of an overlength is a jump. */
function withOverlengths(table: SheetTable, texts: readonly string[], cells: PostCells, notes: Notes): PostCells {
  if (!texts.some((text) => text.includes("+"))) return cells;
  const offsets = texts.map((text): OffsetPost | undefined =>
    text.includes("+") ? parseOffsetPost(text.toLowerCase(), cells.notation) : undefined,
  );
  const [values, ahead] = [[...cells.values], new Map(cells.ahead)];
  offsets.forEach((post, row) => {
    if (!post || post.offset <= post.interval) return;
    const [own, next] = [cells.values[row] ?? 0, roundPosition(post.base + post.interval)];
    const isBeyond = (other: number): boolean =>
      offsets[other]?.base !== post.base && (cells.values[other] ?? 0) >= next;
    if (isBeyond(row + 1) === isBeyond(row - 1)) return;
    if (isBeyond(row - 1)) values[row] = next;
    ahead.set(row, isBeyond(row - 1) ? own : next);
    notes.warn(
      `${describeRow(table, row)}: ${quoted(texts[row])} is taken as the end of an overlength, where the posts jump to km ${next / LENGTH.km}`,
    );
  });
  return { ...cells, values, ahead };
}
