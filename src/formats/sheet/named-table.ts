import type { Notes } from "../notes.js";
import { HEADER_ROWS, isUnit } from "./columns.js";
import { parseSheet } from "./delimited.js";
import { type Cell, textOf } from "./sheet.js";
import type { Column, SheetTable } from "./table.js";

/** Tells what a heading names, and in which unit. */
export type HeadingReader<Key extends string> = (title: string) => { key: Key; unit?: string } | undefined;

export interface NamedTable<Key extends string> extends SheetTable {
  readonly named: Partial<Record<Key, Column>>;
}

/** CSV with columns of the caller's own. The header is the first line that names most of them, and at least two. */
export function readNamedTable<Key extends string>(
  text: string,
  readHeading: HeadingReader<Key>,
  notes: Notes,
): NamedTable<Key> | undefined {
  const heading = (cell: Cell): ReturnType<typeof readHeading> =>
    textOf(cell).length > 80 ? undefined : readHeading(textOf(cell).normalize("NFKC"));
  const score = (cells: readonly Cell[] = []): number =>
    new Set(cells.flatMap((cell) => heading(cell)?.key ?? [])).size;
  const lines = text.slice(0, 100_000).split("\n", HEADER_ROWS);
  const [{ delimiter, best }] = [",", ";", "\t", "|"]
    .map((delimiter) => ({ delimiter, best: Math.max(...lines.map((line) => score(line.split(delimiter)))) }))
    .sort((a, b) => b.best - a.best);
  if (best < 2) return undefined;

  const sheet = parseSheet(text, delimiter, notes);
  const scores = sheet.rows.slice(0, HEADER_ROWS).map(score);
  const top = scores.indexOf(Math.max(...scores));
  const titles = (sheet.rows[top] ?? []).map(textOf);
  const below = (sheet.rows[top + 1] ?? []).map((cell) => textOf(cell).replace(/^[([](.*)[)\]]$/, "$1"));
  const hasUnits = below.filter(isUnit).length > 1 && below.every((text) => !/\d/.test(text) && text.length < 8);
  const unitBelow = (index: number): string | undefined =>
    hasUnits && /[^-]/.test(below[index] ?? "") ? below[index] : undefined;
  const named: Partial<Record<Key, Column>> = {};
  const unknown: string[] = [];
  titles.forEach((title, index) => {
    const found = heading(title);
    const rival = found && named[found.key];
    if (rival) notes.fail(`the columns "${rival.title}" and "${title}" say the same thing; rename or remove one`);
    else if (found) named[found.key] = { index, title, unit: found.unit ?? unitBelow(index) };
    else if (title) unknown.push(title);
  });
  const known = Object.values<Column>(named as Record<Key, Column>);
  const numbers = sheet.rows.flatMap((cells = [], i) => {
    const blank = known.every(({ index }) => textOf(cells[index]) === "");
    const repeated = known.every(({ index, title }) => textOf(cells[index]) === title);
    return i <= top + Number(hasUnits) || blank || repeated || /^(#|\/\/)\s/.test(textOf(cells[0])) ? [] : i + 1;
  });
  const rows = numbers.map((number) => sheet.rows[number - 1] ?? []);
  return { sheet, columns: {}, named, unknown, rivals: [], rows, numbers, width: titles.length };
}
