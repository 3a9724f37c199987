import type { Int } from "../subset.js";

/** The index i of the interval from `edges[i]` to `edges[i + 1]` that holds `value`; the end intervals extend outwards. */
export function intervalAt(edges: ArrayLike<number>, value: number): Int {
  let low: Int = 0;
  for (let high = edges.length - 2; low < high; ) {
    const middle = (low + high + 1) >> 1;
    if (edges[middle] <= value) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** A search that walks on for more intervals than these is slower than bisection. */
const NEAR = 16;

/** As `intervalAt`, where the interval is likely to be `hint` or a little beyond it. */
export function intervalFrom(edges: ArrayLike<number>, value: number, hint: Int): Int {
  const end = Math.min(hint + NEAR, edges.length - 1);
  if (hint < end && value >= edges[hint]) for (let i = hint; i < end; i++) if (value < edges[i + 1]) return i;
  return intervalAt(edges, value);
}

export function clamp(value: number, least: number, most: number): number {
  return Math.min(Math.max(value, least), most);
}

/** How far `x` is from `from` to `to`, kept from 0 to 1. An interval of no length is passed as soon as it is reached. */
export function shareOf(from: number, to: number, x: number): number {
  return x >= to ? 1 : x <= from ? 0 : (x - from) / (to - from);
}

/** The value that is `share` of the way from `from` to `to`. */
export function blend(from: number, to: number, share: number): number {
  return from + share * (to - from);
}

/**
 * The value at `x` of the broken line through the points (`xs`, `ys`), which is level beyond its ends. There must be
 * a point, and `xs` must never fall. Where an x is repeated the line steps, and takes the later value.
 */
export function interpolate(xs: ArrayLike<number>, ys: ArrayLike<number>, x: number): number {
  const last = xs.length - 1;
  if (x >= xs[last]) return ys[last];
  if (x < xs[0]) return ys[0];
  const i = intervalAt(xs, x);
  return ys[i] + ((ys[i + 1] - ys[i]) * (x - xs[i])) / (xs[i + 1] - xs[i]);
}
