import { KMH } from "../../model/units.js";
import type { PricedRun } from "./running.js";

export interface ProfileRow {
  readonly positionM: number;
  readonly timeS: number;
  readonly speedKmh: number;
}

/** A run over one leg, for plotting: closer rows near its ends, where speed changes fastest, and one at each switch. */
export function profileOf(
  { path, optimum }: Pick<PricedRun, "path" | "optimum">,
  { start, end }: { start: number; end: number },
  timeOffset = 0,
  rows = 200,
): ProfileRow[] {
  const spread = Array.from(
    { length: rows },
    (_, i) => start + ((end - start) * (1 - Math.cos((Math.PI * i) / rows))) / 2,
  );
  const switches = (optimum?.arcs ?? [])
    .map((arc) => arc.start)
    .filter((position) => position > start && position < end);
  return [...spread, ...switches, end]
    .sort((a, b) => a - b)
    .map((position) => ({
      positionM: position,
      timeS: timeOffset + (position === start ? path.departureAt(position) : path.arrivalAt(position)),
      speedKmh: path.speedAt(position) / KMH,
    }));
}
