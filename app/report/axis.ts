// The ticks of an axis, and its values as a reader sees them.
import { describeClock } from "../../src/model/clock.js";
import type { Axis, Landmark } from "./report.js";

export type Domain = readonly [number, number];

const CLOCK_STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200, 86_400];
/** An axis whose values jump is searched for round values in so many pieces. */
const PIECES = 600;

/** A post where the axis has posts, and seconds after midnight where it has a clock. */
export function shownAt({ shown, clock = 0 }: Axis, value: number): number {
  return (shown ? shown(value) : value) + clock;
}

export function tickName({ ticks }: Axis, value: number): string | undefined {
  return ticks?.find(({ at }) => Math.abs(at - value) < 1e-9)?.label;
}

/** "Speed, km/h" as its name and its unit. */
export function nameAndUnit({ label }: Axis): [name: string, unit?: string] {
  const comma = label.lastIndexOf(", ");
  return comma < 0 ? [label] : [label.slice(0, comma), label.slice(comma + 2)];
}

/** A value or a range with its unit, to about a thousandth of the axis. */
export function describeValue(axis: Axis, [low, high]: Domain, from: number, to = from): string {
  const name = tickName(axis, (from + to) / 2);
  if (name !== undefined) return name;
  const digits = axis.whole ? 0 : Math.min(12, Math.max(0, 3 - Math.floor(Math.log10(high - low))));
  const text = (value: number): string => {
    if (!Number.isFinite(value)) return "open";
    const shown = shownAt(axis, value);
    return axis.clock === undefined ? withMinus(String(Number(shown.toFixed(digits)))) : describeClock(shown, 0);
  };
  const [, unit] = nameAndUnit(axis);
  const ends = [...new Set([text(from), text(to)])].join(" to ");
  return unit === undefined || axis.clock !== undefined ? ends : `${ends}${unit === "%" ? "" : " "}${unit}`;
}

function withMinus(text: string): string {
  return text.replace(/^-(?=[0.]*$)/, "").replace("-", "−");
}

/** The least of 1, 2 and 5 times a power of ten that is no less than `least`. */
export function roundStep(least: number): number {
  const decade = 10 ** Math.floor(Math.log10(least));
  return decade * ([1, 2, 5].find((factor) => factor * decade >= least) ?? 10);
}

/** The least round step that parts a span into at most `count`. */
function stepOf({ whole, clock }: Axis, span: number, count: number): number {
  const least = Math.max(span / count, whole ? 1 : 0);
  return (clock === undefined ? undefined : CLOCK_STEPS.find((step) => step >= least)) ?? roundStep(least);
}

/** Widens the extent to whole steps, so that both ends have a label, unless the axis has a domain of its own. */
export function scaleOf(axis: Axis, extent: Domain, count: number): { domain: Domain; ticks: Landmark[] } {
  const [low, high] = extent;
  if (axis.ticks) return { domain: extent, ticks: within(axis.ticks, extent) };
  if (axis.shown) return { domain: extent, ticks: shownTicks(axis, extent, count) };
  const [step, clock] = [stepOf(axis, high - low, count), axis.clock ?? 0];
  const ends = [Math.floor((low + clock) / step + 1e-9), Math.ceil((high + clock) / step - 1e-9)];
  const [first, last] = ends.map((steps) => steps * step - clock);
  const domain = axis.domain ? extent : ([axis.least ?? first, last] as const);
  const ticks = multiples(domain[0] + clock, domain[1] + clock, step).map((value) => {
    return { at: value - clock, label: tickLabel(axis, value, step) };
  });
  return { domain, ticks };
}

export function within<Place extends Landmark>(places: readonly Place[] = [], [low, high]: Domain): Place[] {
  const slack = 1e-9 * (high - low);
  return places.filter(({ at }) => at >= low - slack && at <= high + slack).sort((a, b) => a.at - b.at);
}

function multiples(low: number, high: number, step: number): number[] {
  const first = Math.ceil(low / step - 1e-9);
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, i) => (first + i) * step);
}

function tickLabel({ clock }: Axis, value: number, step: number): string {
  if (clock !== undefined) return describeClock(value, 0).slice(0, step < 60 ? 8 : 5);
  return withMinus(value.toFixed(Math.min(20, Math.max(0, -Math.floor(Math.log10(step))))));
}

/** Ticks where the shown value is round. It may fall, or jump, and a value that it jumps over gets no tick. */
function shownTicks(axis: Axis, [low, high]: Domain, count: number): Landmark[] {
  const width = (high - low) / PIECES;
  const values = Array.from({ length: PIECES + 1 }, (_, i) => shownAt(axis, low + i * width));
  const rises = values.slice(1).map((value, i) => Math.abs(value - values[i]));
  const step = stepOf(axis, rises.toSorted((a, b) => a - b)[PIECES / 2] * PIECES || high - low, count);
  const ticks = rises.flatMap((rise, i) => {
    const [from, to] = [values[i], values[i + 1]];
    if (rise === 0 || rise > step) return [];
    return multiples(Math.min(from, to), Math.max(from, to), step)
      .map((value) => ({ at: low + (i + (value - from) / (to - from)) * width, value }))
      .filter(({ at, value }) => Math.abs(shownAt(axis, at) - value) < 1e-4 * step);
  });
  return ticks
    .filter(({ at }, i) => i === 0 || at - ticks[i - 1].at > width / 2)
    .map(({ at, value }) => ({ at, label: tickLabel(axis, value, step) }));
}
