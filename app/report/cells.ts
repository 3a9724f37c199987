// Figures as text, and tables of them. A figure that is missing stays missing, so that its column can be left out.
import { describeTime } from "../../src/model/clock.js";
import type { Journey } from "../../src/model/journey.js";
import type { ReportTable } from "./report.js";

export type Column<Row> = readonly [title: string, cell: (row: Row, index: number) => string | undefined];
type TextOf<Value> = Value extends number ? string : undefined;

/** Leaves out the columns in which no row has anything to say. */
export function tableOf<Row>(
  title: string,
  rows: readonly Row[],
  all: readonly Column<Row>[],
  note?: string,
): ReportTable {
  const shown = all.filter(([, cell]) => rows.some((row, i) => cell(row, i) !== undefined));
  const cells = rows.map((row, i) => shown.map(([, cell]) => cell(row, i) ?? ""));
  return { title, note, header: shown.map(([heading]) => heading), rows: cells };
}

/** Never as minus zero. */
export function fixed<Value extends number | undefined>(value: Value, digits = 1): TextOf<Value> {
  return value?.toFixed(digits).replace(/^-(?=[0.]*$)/, "") as TextOf<Value>;
}

/** Without trailing zeros. */
export function trimmed(value: number, digits = 2): string {
  return String(Number(value.toFixed(digits)));
}

export function signed(value: number, digits: number): string {
  return fixed(value, digits).replace(/^(?=[\d.]*[1-9])/, "+");
}

export function percent<Value extends number | undefined>(share: Value, digits = 2): TextOf<Value> {
  return (share === undefined ? undefined : `${fixed(100 * share, digits)}%`) as TextOf<Value>;
}

/** With just the digits that it has, as in 99.9%. */
export function sharePercent(share: number): string {
  return `${Number((100 * share).toPrecision(8))}%`;
}

export function percentWithin(share: number, interval: readonly number[], digits = 2): string {
  return `${percent(share, digits)} (${percentRange(interval, digits)})`;
}

export function percentRange([low, high]: readonly number[], digits = 2): string {
  return `${fixed(100 * low, digits)}–${percent(high, digits)}`;
}

export function counted(count: number, what: string): string {
  return `${count} ${what}${count === 1 ? "" : "s"}`;
}

/** Writes times as the journey does: by its clock, or in seconds. */
export function timeOn(
  journey: Pick<Journey, "clock" | "clockChanges">,
  digits?: number,
): (seconds?: number) => string | undefined {
  return (seconds) => (seconds === undefined ? undefined : describeTime(journey, seconds, digits));
}
