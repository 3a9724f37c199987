// The names of places above a chart. All is in pixels.
import type { Landmark } from "./report.js";
import { escapeHtml, LINE_HEIGHT, shorten, textWidth } from "./text.js";

const LEVEL_ROWS = 2;
const LONGEST = { level: 24, upright: 18 };

export interface Heading {
  readonly height: number;
  /** Draws the names so that they end at this height. */
  readonly svg: (bottom: number) => string;
}

/** Level if all fit in two rows, and else upright. Where even those crowd, key places keep their names. */
export function headingOf(landmarks: readonly Landmark[], x: (value: number) => number, width: number): Heading {
  const places = landmarks
    .filter(({ label }) => label !== "")
    .map((place) => ({ ...place, at: x(place.at) }))
    .sort((a, b) => a.at - b.at);
  return levelHeading(places, width) ?? uprightHeading(places, width);
}

function textSvg({ key }: Landmark, label: string, attributes: string): string {
  const style = key ? 'font-weight="600"' : 'fill-opacity="0.8"';
  return `<text class="landmark" ${attributes} ${style}>${escapeHtml(label)}</text>`;
}

function levelHeading(places: readonly Landmark[], width: number): Heading | undefined {
  const taken: number[] = [];
  const placed = places.map((place) => {
    const label = shorten(place.label, LONGEST.level);
    const half = (place.key ? 0.57 : 0.52) * textWidth(label) + 5;
    // A name near either end is moved inwards, so that it is not cut off.
    const middle = Math.min(Math.max(place.at, half), width - half);
    const free = taken.findIndex((end) => end <= middle - half);
    const row = free < 0 ? taken.length : free;
    taken[row] = middle + half;
    return { place, label, middle, row };
  });
  if (taken.length > LEVEL_ROWS) return undefined;
  return {
    height: taken.length * LINE_HEIGHT,
    svg: (bottom) =>
      placed
        .map(({ place, label, middle, row }) =>
          textSvg(place, label, `x="${middle.toFixed(1)}" y="${bottom - 3 - row * LINE_HEIGHT}"`),
        )
        .join(""),
  };
}

function uprightHeading(places: readonly Landmark[], width: number): Heading {
  // Key places that crowd are pushed apart, first to the right and then back from the edge.
  const kept = places.filter(({ key }) => key).map((place) => ({ ...place }));
  const pitch = Math.min(LINE_HEIGHT, (width - LINE_HEIGHT) / kept.length);
  for (let i = 1; i < kept.length; i++) kept[i].at = Math.max(kept[i].at, kept[i - 1].at + pitch);
  for (let i = kept.length - 1; i >= 0; i--)
    kept[i].at = Math.min(kept[i].at, (kept[i + 1]?.at ?? width + pitch / 2) - pitch);
  for (const place of new Set([places[0], places[places.length - 1], ...places]))
    if (!place.key && kept.every(({ at }) => Math.abs(at - place.at) >= LINE_HEIGHT)) kept.push(place);
  const labels = kept.map(({ label }) => shorten(label, LONGEST.upright));
  return {
    height: Math.ceil(1.1 * Math.max(...labels.map(textWidth))),
    svg: (bottom) =>
      kept
        .map((place, i) => {
          const turned = `transform="translate(${place.at.toFixed(1)},${bottom - 2}) rotate(-90)"`;
          return textSvg(place, labels[i], `${turned} dy="0.35em" text-anchor="start"`);
        })
        .join(""),
  };
}
