// A table is built once, and serves both the terminal and the page.
import { columns, percent } from "../columns.js";
import type { Table } from "../report.js";

export type Column<Row> = readonly [title: string, cell: (row: Row) => string | undefined];

/** Leaves out the columns in which no row has anything to say. */
export function tableOf<Row>(title: string, rows: readonly Row[], all: readonly Column<Row>[], note?: string): Table {
  const shown = all.filter(([, cell]) => rows.some((row) => cell(row) !== undefined));
  const cells = rows.map((row) => shown.map(([, cell]) => cell(row) ?? ""));
  return { title, note, header: shown.map(([heading]) => heading), rows: cells };
}

export function linesOf(tables: readonly Table[]): string[] {
  return tables
    .filter(({ rows }) => rows.length > 0)
    .flatMap(({ title, note, header, rows }) => ["", title, ...columns([header, ...rows]), ...(note ? [note] : [])]);
}

export function fixed(value: number | undefined, digits = 1): string | undefined {
  return value?.toFixed(digits).replace(/^-(?=[0.]*$)/, "");
}

export function share(value: number | undefined, digits = 2): string | undefined {
  return value === undefined ? undefined : percent(value, digits).replace(/^-(?=[0.]*%)/, "");
}
