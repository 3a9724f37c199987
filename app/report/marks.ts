import * as Plot from "@observablehq/plot";
import { RING } from "./labels.js";
import type { Painted } from "./palette.js";

export const DASHES = "6 4";
export const BAND_OPACITY = 0.25;
export const BOX_OPACITY = 0.3;
const SHADE_OPACITY = 0.16;

/** How much of each axis one pixel covers, and where the y axis ends. */
export interface Resolution {
  readonly x: number;
  readonly y: number;
  readonly yDomain: readonly [number, number];
}

export function marksOf(layer: Painted, resolution: Resolution): Plot.Markish[] {
  const { paint, shift: dx } = layer;
  // An open end runs to the edge of the chart.
  const [low, high] = resolution.yDomain;
  const within = (value: number): number => Math.min(Math.max(value, low), high);
  const [x, y, third, fourth] = [0, 1, 2, 3].map((column) => (row: readonly number[]) => row[column]);
  if ("line" in layer) {
    const points = layer.steps ? layer.line : thin(layer.line, resolution);
    const style = { strokeWidth: layer.dashed ? 1.5 : 1.8, strokeDasharray: layer.dashed ? DASHES : undefined };
    const curve = layer.steps ? "step-after" : "linear";
    return [Plot.line(points, { x, y, stroke: paint, curve, clip: true, ...style })];
  }
  if ("dots" in layer) return [Plot.dot(layer.dots, { x, y, fill: paint, r: 3.5, dx })];
  if ("callouts" in layer)
    return [Plot.dot(layer.callouts, { x: ([at]) => at, y: ([, at]) => at, stroke: paint, strokeWidth: 2, r: RING })];
  if ("band" in layer) {
    const points = thin(layer.band, resolution);
    return [Plot.areaY(points, { x, y1: y, y2: third, fill: paint, fillOpacity: BAND_OPACITY, clip: true })];
  }
  if ("boxes" in layer) {
    const style = layer.solid
      ? { shapeRendering: "crispEdges" }
      : { fillOpacity: BOX_OPACITY, stroke: paint, strokeWidth: 0.75 };
    const boxes = layer.boxes.map(([x1, y1, x2, y2]) => [x1, within(y1), x2, within(y2)]);
    const shade = layer.decoration && !layer.solid ? { fillOpacity: SHADE_OPACITY } : style;
    return [Plot.rect(boxes, { x1: x, y1: y, x2: third, y2: fourth, fill: paint, clip: true, ...shade })];
  }
  const bars = layer.whiskers.map(([at, from, to]) => [at, within(from), within(to)]);
  if (layer.thick) return [Plot.ruleX(bars, { x, y1: y, y2: third, stroke: paint, strokeWidth: 6 })];
  const caps = layer.whiskers.flatMap(([at, ...ends]) =>
    ends.filter((end) => end === within(end)).map((end) => [at - 5 * resolution.x, end, at + 5 * resolution.x]),
  );
  return [
    Plot.ruleX(bars, { x, y1: y, y2: third, stroke: paint, strokeWidth: 2, dx }),
    Plot.ruleY(caps, { x1: x, y, x2: third, stroke: paint, strokeWidth: 2, dx }),
  ];
}

/** Drops each point that lies within a pixel of the last one kept, unless a gap or a jump follows it. */
function thin<Row extends readonly number[]>(rows: readonly Row[], pixel: Resolution): Row[] {
  const near = (a: Row, b: Row | undefined): boolean =>
    b !== undefined && a.every((value, i) => Math.abs(value - b[i]) < (i === 0 ? pixel.x : pixel.y));
  const kept: Row[] = [];
  rows.forEach((row, i) => {
    if (!(near(row, kept.at(-1)) && near(row, rows[i + 1]))) kept.push(row);
  });
  return kept;
}
