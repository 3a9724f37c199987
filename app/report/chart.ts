import * as Plot from "@observablehq/plot";
import { parseHTML } from "linkedom";
import { describeClock } from "../../src/model/clock.js";
import { extentOf, isEmpty } from "./chart-data.js";
import { legendOf } from "./legend.js";
import { marksOf } from "./marks.js";
import { paintLayers } from "./palette.js";
import type { Axis, Chart, Landmark } from "./report.js";
import { escapeHtml, printable, shorten, textWidth } from "./text.js";

type Domain = readonly [number, number];

const CLOCK_STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200, 86_400];
const MARGIN = { right: 20, bottom: 40, label: 26, landmarks: 16 };
const LINE_HEIGHT = 14;

/** The chart as SVG, laid out for a width in pixels. */
export function chartSvg(chart: Chart, width: number): string {
  const layers = paintLayers(chart.layers.filter((layer) => !isEmpty(layer)));
  const legend = legendOf(layers, width);
  const narrow = width < 450;
  const height = Math.max(Math.min(chart.height ?? 340, 200), (chart.height ?? 340) * (narrow ? 0.85 : 1));
  const marginTop = legend.height + MARGIN.label + (chart.x.landmarks?.length ? MARGIN.landmarks : 0);
  const innerHeight = height - MARGIN.label - MARGIN.bottom;
  const longest = narrow ? 12 : 24;
  const [xDomain, yDomain] = [padded(chart, "x"), padded(chart, "y")];

  const upright = (): number => LINE_HEIGHT;
  const yTicks = spread(ticksOf(chart.y, yDomain, innerHeight / 45, longest), yDomain, innerHeight, upright);
  const marginLeft = Math.max(44, ...yTicks.map(({ label }) => Math.ceil(textWidth(label)) + 12));
  const innerWidth = width - marginLeft - MARGIN.right;
  const across = (label: string): number => textWidth(label) + 6;
  const xTicks = spread(ticksOf(chart.x, xDomain, innerWidth / 80, longest), xDomain, innerWidth, across);
  const resolution = {
    x: (xDomain[1] - xDomain[0]) / innerWidth,
    y: (yDomain[1] - yDomain[0]) / innerHeight,
    yDomain,
  };

  const [xMarks, yMarks] = [visible(chart.x.landmarks, xDomain, longest), visible(chart.y.landmarks, yDomain, longest)];
  // A label near either end is moved inwards, with room for wide letters, so that it is not cut off.
  const xLabels = xMarks.map(({ at, label }) => {
    const half = (0.6 * textWidth(label) - MARGIN.right / 2) * resolution.x;
    return { at: Math.min(Math.max(at, xDomain[0] + half), xDomain[1] - half), label };
  });
  const rule = { strokeOpacity: 0.35, strokeDasharray: "2 3" };
  const note = { text: "label", fillOpacity: 0.75 };
  const scale = (axis: Axis, domain: Domain, ticks: Landmark[]): Plot.ScaleOptions => ({
    type: "linear",
    domain,
    reverse: axis.reverse,
    label: printable(axis.label),
    labelArrow: false,
    ticks: ticks.map(({ at }) => at),
    tickFormat: (value: number) => ticks.find(({ at }) => at === value)?.label ?? "",
    tickSize: 3,
  });

  const svg = Plot.plot({
    document: parseHTML("<!doctype html><html><body></body></html>").document,
    className: "plot",
    width,
    height: marginTop + innerHeight + MARGIN.bottom,
    marginTop,
    marginLeft,
    marginRight: MARGIN.right,
    marginBottom: MARGIN.bottom,
    x: { ...scale(chart.x, xDomain, xTicks), labelAnchor: "center", labelOffset: MARGIN.bottom - 4 },
    y: { ...scale(chart.y, yDomain, yTicks), label: null, grid: true },
    marks: [
      Plot.frame({ anchor: "bottom", strokeOpacity: 0.4 }),
      layers.map((layer) => marksOf(layer, resolution)),
      Plot.ruleX(xMarks, { x: "at", ...rule }),
      Plot.ruleY(yMarks, { y: "at", ...rule }),
      Plot.text(spread(xLabels, xDomain, innerWidth, across), { x: "at", frameAnchor: "top", dy: -15, ...note }),
      Plot.text(spread(yMarks, yDomain, innerHeight, upright), {
        y: "at",
        frameAnchor: "left",
        dx: 4,
        dy: -7,
        ...note,
      }),
    ],
  });
  svg.querySelector("style")?.remove();
  svg.setAttribute("font-size", "12");
  svg.setAttribute("role", "img");
  const yLabel = `<text y="${legend.height + 14}" text-anchor="start">${escapeHtml(chart.y.label)}</text>`;
  return String(svg.outerHTML)
    .replace(/^<svg/, () => `<svg aria-label="${escapeHtml(chart.title)}"`)
    .replace(/<\/svg>$/, () => `${yLabel}${legend.svg}</svg>`);
}

/** Leaves room around the data, except at zero and along the x axis of a chart of curves alone. */
function padded(chart: Chart, along: "x" | "y"): Domain {
  const [low, high] = extentOf(chart, along);
  const curves = chart.layers.every((layer) => "line" in layer || "band" in layer);
  if (chart[along].domain || (along === "x" && curves)) return [low, high];
  const room = 0.04 * (high - low);
  return [low === 0 && chart[along].zero ? 0 : low - room, high + room];
}

function visible(landmarks: readonly Landmark[] = [], [low, high]: Domain, longest: number): Landmark[] {
  return landmarks
    .filter(({ at }) => at >= low && at <= high)
    .map(({ at, label }) => ({ at, label: shorten(label, longest) }))
    .sort((a, b) => a.at - b.at);
}

function ticksOf(axis: Axis, domain: Domain, count: number, longest: number): Landmark[] {
  if (axis.ticks) return visible(axis.ticks, domain, longest);
  const { clock } = axis;
  const least = Math.max((domain[1] - domain[0]) / Math.max(count + 1, 4), axis.whole ? 1 : 0);
  const decade = 10 ** Math.floor(Math.log10(least));
  const steps = [...(clock === undefined ? [] : CLOCK_STEPS), ...[1, 2, 5, 10].map((factor) => factor * decade)];
  const step = steps.find((candidate) => candidate >= least) ?? least;
  const [first, last] = domain.map((end) => (end + (clock ?? 0)) / step);
  const digits = Math.min(20, Math.max(0, -Math.floor(Math.log10(step))));
  return Array.from({ length: Math.floor(last + 1e-9) - Math.ceil(first - 1e-9) + 1 }, (_, i) => {
    const value = (Math.ceil(first - 1e-9) + i) * step;
    if (clock === undefined) return { at: value, label: value.toFixed(digits).replace("-", "−") };
    return { at: value - clock, label: describeClock(value, 0).slice(0, step < 60 ? 8 : 5) };
  });
}

/** Leaves out labels that would run into the one before. `size` is a label's extent in pixels. */
function spread(labels: Landmark[], [low, high]: Domain, pixels: number, size: (label: string) => number): Landmark[] {
  let taken = -Infinity;
  return labels.filter(({ at, label }) => {
    const [middle, half] = [((at - low) / (high - low)) * pixels, size(label) / 2];
    if (label === "" || middle - half < taken) return false;
    taken = middle + half;
    return true;
  });
}
