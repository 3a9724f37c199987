import * as Plot from "@observablehq/plot";
import { parseHTML } from "linkedom";
import { type Domain, scaleOf, within } from "./axis.js";
import { extentOf, isEmpty } from "./chart-data.js";
import { type Frame, labelsSvg } from "./labels.js";
import { headingOf } from "./landmarks.js";
import { legendOf } from "./legend.js";
import { marksOf } from "./marks.js";
import { paintLayers } from "./palette.js";
import type { Axis, Chart, Landmark } from "./report.js";
import { escapeHtml, LINE_HEIGHT, printable, shorten, textWidth } from "./text.js";

const MARGIN = { right: 22, bottom: 40, label: 24 };
/** Keeps a line at the end of an axis clear of the edge that cuts it off. */
const INSET = 3;

/** The chart as SVG, laid out for a width in pixels. Its `data-frame` tells the page's script where values lie. */
export function chartSvg(chart: Chart, width: number): string {
  const layers = paintLayers(chart.layers.filter((layer) => !isEmpty(layer)));
  const legend = legendOf(layers, width);
  const narrow = width < 450;
  const height = Math.max(Math.min(chart.height ?? 340, 200), (chart.height ?? 340) * (narrow ? 0.85 : 1));
  const innerHeight = Math.round(height - MARGIN.label - MARGIN.bottom);
  const short = (places: Landmark[]): Landmark[] =>
    places.map((place) => ({ ...place, label: shorten(place.label, narrow ? 12 : 24) }));

  const { domain: yDomain, ticks } = scaleOf(chart.y, extentOf(chart, "y"), Math.max(4, innerHeight / 32));
  const left = Math.max(44, ...short(ticks).map(({ label }) => Math.ceil(textWidth(label)) + 12));
  const right = width - MARGIN.right;
  const xScale = scaleOf(chart.x, extentOf(chart, "x"), (right - left) / 58);
  const xRange = ordered(chart.x, [left + INSET, right - INSET]);
  const x = linear(xScale.domain, xRange);
  const xMarks = within(chart.x.landmarks, xScale.domain);
  const heading = headingOf(xMarks, x, width);
  const top = legend.height + MARGIN.label + heading.height;
  const bottom = top + innerHeight;
  const yRange = ordered(chart.y, [bottom, top + INSET]);
  const frame: Frame = { left, top, right, bottom, x, y: linear(yDomain, yRange) };

  const xTicks = spread(short(xScale.ticks), x, (label) => textWidth(label) + 6);
  const yTicks = spread(short(ticks), frame.y, () => LINE_HEIGHT);
  const yMarks = within(chart.y.landmarks, yDomain);
  const resolution = {
    x: (xScale.domain[1] - xScale.domain[0]) / (right - left),
    y: (yDomain[1] - yDomain[0]) / innerHeight,
    yDomain,
  };
  const rule = { strokeOpacity: ({ key }: Landmark) => (key ? 0.8 : 0.35), strokeDasharray: "2 3" };
  const yNames = spread(yMarks, frame.y, () => LINE_HEIGHT).map(({ at, label }) => ({ at, label: shorten(label, 36) }));

  const svg = Plot.plot({
    document: parseHTML("<!doctype html><html><body></body></html>").document,
    className: "plot",
    width,
    height: bottom + MARGIN.bottom,
    marginTop: top,
    marginLeft: left,
    marginRight: MARGIN.right,
    marginBottom: MARGIN.bottom,
    x: {
      ...scaleOptions(xScale.domain, xRange, xTicks),
      label: printable(chart.x.label),
      labelAnchor: "center",
      labelOffset: MARGIN.bottom - 4,
    },
    y: { ...scaleOptions(yDomain, yRange, yTicks), label: null, grid: true },
    marks: [
      Plot.frame({ anchor: "bottom", strokeOpacity: 0.4 }),
      layers.map((layer) => marksOf(layer, resolution)),
      Plot.ruleX(xMarks, { x: "at", ...rule }),
      Plot.ruleY(yMarks, { y: "at", ...rule }),
      Plot.text(yNames, { y: "at", text: "label", frameAnchor: "right", dx: -4, dy: -8 }),
    ],
  });
  svg.querySelector("style")?.remove();
  // The chart is one image, so the names that Plot gives its groups are no labels for a screen reader.
  for (const group of svg.querySelectorAll("[aria-label]")) {
    group.setAttribute("data-mark", group.getAttribute("aria-label") ?? "");
    group.removeAttribute("aria-label");
  }
  svg.setAttribute("font-size", "12");
  svg.setAttribute("role", "img");
  svg.setAttribute("data-frame", [...xScale.domain, ...xRange, ...yDomain, ...yRange].join(" "));
  const yLabel = `<text y="${legend.height + 14}" text-anchor="start">${escapeHtml(chart.y.label)}</text>`;
  const words = yLabel + legend.svg + heading.svg(top - 2) + labelsSvg(layers, frame);
  return String(svg.outerHTML)
    .replace(/^<svg/, () => `<svg aria-label="${escapeHtml(chart.title)}"`)
    .replace(/<\/svg>$/, () => `${words}</svg>`);
}

function ordered({ reverse }: Axis, [start, end]: Domain): Domain {
  return reverse ? [end, start] : [start, end];
}

function linear([low, high]: Domain, [start, end]: Domain): (value: number) => number {
  return (value) => start + ((value - low) / (high - low)) * (end - start);
}

function scaleOptions(domain: Domain, range: Domain, ticks: readonly Landmark[]): Plot.ScaleOptions {
  return {
    type: "linear",
    domain,
    range,
    labelArrow: false,
    ticks: ticks.map(({ at }) => at),
    tickFormat: (value: number) => ticks.find(({ at }) => at === value)?.label ?? "",
    tickSize: 3,
  };
}

/** Leaves out labels that would run into the one above. `size` is a label's extent in pixels. */
function spread(labels: Landmark[], pixel: (value: number) => number, size: (label: string) => number): Landmark[] {
  const kept: Landmark[] = [];
  for (const place of labels.toReversed()) {
    const [next] = kept;
    if (!next || 2 * Math.abs(pixel(next.at) - pixel(place.at)) >= size(next.label) + size(place.label))
      kept.unshift(place);
  }
  return kept;
}
