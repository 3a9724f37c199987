import { KMH } from "../model/units.js";
import {
  BY_RESISTANCE,
  BY_TRACTION,
  CELL,
  type Evidence,
  METER_VARIANCE,
  ROW,
  SPEED,
  type Stretch,
  TIME,
} from "./evidence.js";
import type { FitParameters } from "./fit.js";
import { type Coefficients, dot } from "./forces.js";

/** How well a fit that has not seen these runs foresees their speed, up to a minute ahead. */
export interface HeldOutFit {
  readonly runs: number;
  readonly forecasts: number;
  /** Root mean square errors, with the train as given and as calibrated. */
  readonly givenErrorKmh: number;
  readonly calibratedErrorKmh: number;
  /** The share of the errors that lie within the 95% band which the spreads imply. */
  readonly withinBandShare: number;
}

const [SHORTEST, LONGEST] = [10, 60];

/** Forecasts runs that the fit has not seen. Returns nothing if they have no stretch that is long enough. */
export function heldOutFit(
  runs: readonly Evidence[],
  estimate: FitParameters,
  given: Coefficients,
): HeldOutFit | undefined {
  let [forecasts, givenSquares, squares, within] = [0, 0, 0, 0];
  for (const stretch of runs.flatMap(({ stretches }) => stretches)) {
    const { rows } = stretch;
    for (let from = 0, to = ROW; to < rows.length; to += ROW) {
      const seconds = rows[to + TIME] - rows[from + TIME];
      if (seconds < (to + ROW < rows.length ? LONGEST : SHORTEST)) continue;
      const error = (coefficients: Coefficients): number =>
        rows[to + SPEED] - rows[from + SPEED] - dot(rows, coefficients, to) + dot(rows, coefficients, from);
      forecasts++;
      givenSquares += error(given) ** 2;
      squares += error(estimate.coefficients) ** 2;
      if (error(estimate.coefficients) ** 2 < 1.96 ** 2 * varianceOver(stretch, from, to, estimate)) within++;
      from = to;
    }
  }
  if (forecasts === 0) return undefined;
  const [givenErrorKmh, calibratedErrorKmh] = [givenSquares, squares].map((sum) => Math.sqrt(sum / forecasts) / KMH);
  return { runs: runs.length, forecasts, givenErrorKmh, calibratedErrorKmh, withinBandShare: within / forecasts };
}

function varianceOver(
  { rows, phase }: Stretch,
  from: number,
  to: number,
  { local, run, speedNoise }: FitParameters,
): number {
  let variance = 2 * speedNoise ** 2;
  for (let at = from + ROW; at <= to; at += ROW) variance += rows[at + METER_VARIANCE];
  const effects = [
    [BY_RESISTANCE, "resistance"],
    [BY_TRACTION, phase === "force" ? "force" : "power"],
  ] as const;
  for (const [column, quantity] of effects) {
    let [inCell, inAll] = [0, 0];
    for (let at = from + ROW; at <= to; at += ROW) {
      inCell += rows[at + column];
      if (at < to && rows[at + ROW + CELL] === rows[at + CELL]) continue;
      variance += (local[quantity] * inCell) ** 2;
      [inCell, inAll] = [0, inAll + inCell];
    }
    variance += (run[quantity] * inAll) ** 2;
  }
  return variance;
}
