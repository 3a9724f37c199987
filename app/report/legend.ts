import { BAND_OPACITY, BOX_OPACITY, DASHES } from "./marks.js";
import type { Painted } from "./palette.js";
import { escapeHtml, shorten, textWidth } from "./text.js";

const ROW = 19;
const SWATCH = 26;
const MOST_ENTRIES = 24;

function swatch(layer: Painted): string {
  const { paint } = layer;
  const stroke = `fill="none" stroke="${paint}" stroke-width="2"`;
  if ("line" in layer) return `<path d="M0 0h20" ${stroke}${layer.dashed ? ` stroke-dasharray="${DASHES}"` : ""}/>`;
  if ("dots" in layer) return `<circle cx="10" r="3.5" fill="${paint}"/>`;
  if ("callouts" in layer) return `<circle cx="10" r="5" ${stroke}/>`;
  if ("whiskers" in layer && layer.thick) return `<path d="M10 -7v14" stroke="${paint}" stroke-width="6"/>`;
  if ("whiskers" in layer) return `<path d="M5 -6h10M10 -6v12M5 6h10" ${stroke}/>`;
  const opacity =
    "band" in layer || (layer.decoration && !layer.solid) ? BAND_OPACITY : layer.solid ? 1 : 2 * BOX_OPACITY;
  return `<rect y="-6" width="20" height="12" rx="2" fill="${paint}" fill-opacity="${opacity}"/>`;
}

/** Part of the chart's SVG, so that a saved chart keeps it. */
export function legendOf(layers: readonly Painted[], width: number): { svg: string; height: number } {
  const listed = layers.filter((layer) => layer.legend !== false);
  const names = [...new Set(listed.map((layer) => layer.name))];
  let [x, y] = [0, ROW / 2];
  const entry = (swatches: string, label: string): string => {
    const room = SWATCH + textWidth(label);
    if (x > 0 && x + room > width) [x, y] = [0, y + ROW];
    const text = `<text x="${SWATCH}" dy="0.35em">${escapeHtml(label)}</text>`;
    const svg = `<g transform="translate(${x.toFixed(0)},${y})">${swatches}${text}</g>`;
    x += room + 16;
    return svg;
  };
  const entries = names.slice(0, MOST_ENTRIES).map((name) => {
    const swatches = new Set(listed.filter((layer) => layer.name === name).map(swatch));
    return entry([...swatches].join(""), shorten(name, 44));
  });
  if (names.length > MOST_ENTRIES) entries.push(entry("", `and ${names.length - MOST_ENTRIES} more`));
  if (entries.length === 0) return { svg: "", height: 0 };
  return { svg: `<g data-mark="legend" text-anchor="start">${entries.join("")}</g>`, height: y + ROW / 2 + 4 };
}
