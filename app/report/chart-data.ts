import { type Cell, csvText } from "../../src/formats/csv.js";
import type { Axis, Chart, Layer } from "./report.js";

type Row = readonly [x: number, y: number, xEnd?: number, yEnd?: number];

function rowsOf(layer: Layer): readonly Row[] {
  if ("line" in layer) return layer.line;
  if ("dots" in layer) return layer.dots;
  if ("callouts" in layer) return layer.callouts.map(([x, y]) => [x, y]);
  if ("boxes" in layer) return layer.boxes;
  return ("band" in layer ? layer.band : layer.whiskers).map(([x, low, high]) => [x, low, undefined, high]);
}

export function isEmpty(layer: Layer): boolean {
  return rowsOf(layer).length === 0;
}

/** The least and greatest value to show along an axis. They always differ. */
export function extentOf(chart: Chart, along: "x" | "y"): [number, number] {
  const axis = chart[along];
  let [low, high] = axis.domain ?? (axis.zero ? [0, 0] : [Infinity, -Infinity]);
  const take = (value: number | undefined): void => {
    if (value !== undefined && Number.isFinite(value)) [low, high] = [Math.min(low, value), Math.max(high, value)];
  };
  if (!axis.domain) {
    const column = along === "x" ? 0 : 1;
    for (const row of chart.layers.flatMap(rowsOf)) [row[column], row[column + 2]].forEach(take);
    for (const { at } of axis.ticks ?? []) take(at);
  }
  if (!(low <= high)) return [0, 1];
  return high - low > 1e-9 * Math.abs(high) ? [low, high] : [axis.zero && low === 0 ? 0 : low - 1, high + 1];
}

/** One row for each point. A range or a box has its other end in further columns. */
export function chartCsv({ x, y, layers }: Chart): string {
  const rows = layers.flatMap((layer) => rowsOf(layer).map((row) => ({ name: layer.name, row })));
  const tickAt = ({ ticks }: Axis, start: number, end = start): Cell =>
    ticks?.find(({ at }) => Math.abs(at - (start + end) / 2) < 1e-9)?.label;
  const all: [string, (row: Row) => Cell][] = [
    [x.label, (row) => row[0]],
    [y.label, (row) => row[1]],
    [`${x.label} (to)`, (row) => row[2]],
    [`${y.label} (to)`, (row) => row[3]],
    [`${x.label} (name)`, (row) => tickAt(x, row[0], row[2])],
    [`${y.label} (name)`, (row) => tickAt(y, row[1], row[3])],
  ];
  const columns = all.filter(([, cell], i) => i < 2 || rows.some(({ row }) => cell(row) !== undefined));
  return csvText(
    ["Series", ...columns.map(([label]) => label)],
    rows.map(({ name, row }) => [name, ...columns.map(([, cell]) => cell(row))]),
  );
}
