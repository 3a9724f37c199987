// Words inside a chart: the names of lines, and callouts. All is in pixels.
import type { Painted } from "./palette.js";
import type { Point } from "./report.js";
import { escapeHtml, LINE_HEIGHT, shorten, textWidth } from "./text.js";

export interface Frame {
  readonly left: number;
  readonly top: number;
  readonly right: number;
  readonly bottom: number;
  readonly x: (value: number) => number;
  readonly y: (value: number) => number;
}

/** The middle of a text, and its slope in radians. */
type Spot = readonly [x: number, y: number, angle: number];

const CELL = 4;
export const RING = 6;
/** Shares of a line's length at which its name may stand, the best first. */
const ALONG = Array.from({ length: 34 }, (_, i) => 0.06 + 0.88 * ((0.2 + i * 0.618) % 1));
/** How far from its ring a callout's text may stand. */
const REACHES = [10, 24, 42, 64];

/** Keeps track of which cells of the frame hold words. */
class Room {
  private readonly taken = new Set<number>();

  constructor(private readonly frame: Frame) {}

  /** How much a text would cover that is taken. One that leaves the frame costs more than any that does not. */
  cost(spot: Spot, width: number): number {
    const { left, top, right, bottom } = this.frame;
    let cost = 0;
    this.eachPoint(spot, width, (x, y, cell) => {
      if (x < left || x > right || y < top - CELL || y > bottom) cost += 1000;
      else if (this.taken.has(cell)) cost++;
    });
    return cost;
  }

  /** The first spot that is free, or else the one that covers least. */
  best(spots: readonly Spot[], width: number): { spot: Spot; free: boolean } {
    let best = { spot: spots[0], cost: Infinity };
    for (const spot of spots) {
      const cost = this.cost(spot, width);
      if (cost < best.cost) best = { spot, cost };
      if (cost === 0) break;
    }
    return { spot: best.spot, free: best.cost === 0 };
  }

  take(spot: Spot, width: number): void {
    this.eachPoint(spot, width, (_x, _y, cell) => this.taken.add(cell));
  }

  private eachPoint([x, y, angle]: Spot, width: number, visit: (x: number, y: number, cell: number) => void): void {
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    for (let along = -width / 2; along <= width / 2; along += CELL - 1) {
      for (let across = 1 - LINE_HEIGHT / 2; across < LINE_HEIGHT / 2; across += CELL - 1) {
        const [px, py] = [x + along * cos - across * sin, y + along * sin + across * cos];
        visit(px, py, Math.round(py / CELL) * 1024 + Math.round(px / CELL));
      }
    }
  }
}

/** Every named line gets its name. A callout always has its ring, and its text if there is room: hover shows the rest. */
export function labelsSvg(layers: readonly Painted[], frame: Frame): string {
  const room = new Room(frame);
  const pixels = ([x, y]: readonly [number, number, ...unknown[]]): Point => [frame.x(x), frame.y(y)];
  // A later layer has the first choice of room.
  const callouts = layers
    .toReversed()
    .flatMap((layer) =>
      "callouts" in layer ? layer.callouts.map((row) => ({ at: pixels(row), text: row[2], paint: layer.paint })) : [],
    );
  for (const { at } of callouts) room.take([...at, 0], 2 * RING);
  const names = layers.flatMap((layer) => {
    const points =
      layer.named && "line" in layer ? layer.line.map(pixels).filter(([x, y]) => Number.isFinite(x + y)) : [];
    if (points.length < 2) return [];
    const name = shorten(layer.name, 24);
    const width = 1.1 * textWidth(name) + 4;
    const { spot } = room.best(spotsAlong(points, width), width);
    room.take(spot, width);
    return textSvg(name, spot, "name");
  });
  const notes = callouts.flatMap(({ at, text, paint }) => {
    const shown = shorten(text, Math.floor((frame.right - frame.left) / 7.6));
    const width = 1.1 * textWidth(shown);
    const { spot, free } = room.best(spotsAround(at, width, frame), width);
    if (!free || !shown) return [];
    room.take(spot, width);
    return leaderSvg(at, spot, width, paint) + textSvg(shown, spot, "callout");
  });
  return `<g font-weight="600">${[...notes, ...names].join("")}</g>`;
}

/** On the line itself and at its slope, as in a graphical timetable, so that no name can be taken for a neighbour's. */
function spotsAlong(points: readonly Point[], width: number): Spot[] {
  const lengths = [0];
  for (let i = 1; i < points.length; i++)
    lengths.push(lengths[i - 1] + Math.hypot(points[i][0] - points[i - 1][0], points[i][1] - points[i - 1][1]));
  const total = lengths[lengths.length - 1];
  const pointAt = (length: number): Point => {
    const along = Math.min(Math.max(length, 0), total);
    const i = Math.max(
      1,
      lengths.findIndex((end) => end >= along),
    );
    const share = (along - lengths[i - 1]) / (lengths[i] - lengths[i - 1] || 1);
    const [[x1, y1], [x2, y2]] = [points[i - 1], points[i]];
    return [x1 + share * (x2 - x1), y1 + share * (y2 - y1)];
  };
  return ALONG.map((share) => {
    const [[x1, y1], [x2, y2]] = [pointAt(share * total - width / 2), pointAt(share * total + width / 2)];
    return [(x1 + x2) / 2, (y1 + y2) / 2, Math.atan((y2 - y1) / (x2 - x1)) || 0];
  });
}

function spotsAround([x, y]: Point, width: number, { left, right }: Frame): Spot[] {
  const inside = (middle: number): number => Math.min(Math.max(middle, left + width / 2 + 1), right - width / 2 - 1);
  return REACHES.flatMap((reach) =>
    [-1, 1].flatMap((up) =>
      [1, -1, 0].map((side): Spot => [inside(x + side * (width / 2 + RING)), y + up * (reach + RING), 0]),
    ),
  );
}

function leaderSvg([x, y]: Point, [middle, level]: Spot, width: number, paint: string): string {
  const endX = Math.min(Math.max(x, middle - 0.4 * width), middle + 0.4 * width);
  const endY = level + Math.sign(y - level) * (LINE_HEIGHT / 2);
  const share = RING / Math.hypot(endX - x, endY - y);
  const ends = [x + share * (endX - x), y + share * (endY - y), endX, endY].map((value) => value.toFixed(1));
  return `<path d="M${ends.join(" ")}" stroke="${paint}"/>`;
}

/** The halo keeps the text legible over lines. The page gives it the colour of its own background. */
function textSvg(text: string, [x, y, angle]: Spot, kind: string): string {
  const place = `translate(${x.toFixed(1)},${y.toFixed(1)}) rotate(${((180 * angle) / Math.PI).toFixed(1)})`;
  const halo = 'stroke="#fff" stroke-width="4" stroke-linejoin="round" paint-order="stroke"';
  return `<text class="halo ${kind}" transform="${place}" dy="0.35em" ${halo}>${escapeHtml(text)}</text>`;
}
