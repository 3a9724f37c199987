import { KMH } from "../../model/units.js";
import type { PricedRun } from "./running.js";

export interface ProfileRow {
  readonly positionM: number;
  readonly timeS: number;
  readonly speedKmh: number;
}

/** The ends of `count` intervals from `start` to `end`, closer together near both, where speed changes fastest. */
export function placesAlong(start: number, end: number, count: number): number[] {
  const place = (i: number): number => start + ((end - start) * (1 - Math.cos((Math.PI * i) / count))) / 2;
  return Array.from({ length: count + 1 }, (_, i) => (i === count ? end : place(i)));
}

/** A run over one leg, for plotting: rows along it, and one at each change of regime. */
export function profileOf(
  { path, optimum }: Pick<PricedRun, "path" | "optimum">,
  { start, end }: { start: number; end: number },
  timeOffset = 0,
  rows = 200,
): ProfileRow[] {
  const switches = (optimum?.arcs ?? []).flatMap((arc) => (arc.start > start && arc.start < end ? arc.start : []));
  return [...placesAlong(start, end, rows), ...switches]
    .sort((a, b) => a - b)
    .map((position) => ({
      positionM: position,
      timeS: timeOffset + (position === start ? path.departureAt(position) : path.arrivalAt(position)),
      speedKmh: path.speedAt(position) / KMH,
    }));
}
