// The logs as a linear mixed model. Its fixed effects are the coefficients; its random effects are the deviations of
// each run and of each cell. A Kalman filter integrates out those of the cells, for all the regressors at once.
import type { Quantity } from "../model/uncertainty.js";
import { BY_RESISTANCE, BY_TRACTION, CELL, type Evidence, METER_VARIANCE, ROW, SPEED } from "./evidence.js";
import { type Coefficients, dot, FORCE, POWER } from "./forces.js";

/** Standard deviations, as shares. */
export type Spreads = Record<Quantity, number>;

export const COLUMNS = SPEED + 1;

/** The cross-products of regressors and speed, weighted by the inverse covariance, and that covariance's log-determinant. */
export interface Products {
  readonly matrix: Float64Array;
  logDeterminant: number;
}

/** What one run adds to the normal equations, once its local deviations and sensor noise are allowed for. */
export function productsOf(
  evidence: Evidence,
  local: Spreads,
  speedNoise: number,
  coefficients: Coefficients,
): Products {
  const products = { matrix: new Float64Array(COLUMNS * COLUMNS), logDeterminant: 0 };
  for (const { phase, rows } of evidence.stretches)
    filter(
      rows,
      speedNoise ** 2,
      local.resistance ** 2,
      (phase === "force" ? local.force : local.power) ** 2,
      products,
    );
  const { matrix } = products;
  for (const { quantity, ratio, variance } of evidence.readings) {
    const j = quantity === "force" ? FORCE : POWER;
    const total = variance + (local[quantity] * coefficients[j]) ** 2;
    matrix[j * COLUMNS + j] += 1 / total;
    matrix[j * COLUMNS + SPEED] += ratio / total;
    matrix[SPEED * COLUMNS + SPEED] += ratio ** 2 / total;
    products.logDeterminant += Math.log(total);
  }
  for (let i = 0; i < COLUMNS; i++) for (let j = 0; j < i; j++) matrix[i * COLUMNS + j] = matrix[j * COLUMNS + i];
  return products;
}

/** The state is the speed (v) and the cell's deviations of resistance (r) and traction (t). Fills the upper triangle. */
function filter(rows: Float64Array, noise: number, resistance: number, traction: number, products: Products): void {
  const { matrix } = products;
  const v = rows.slice(0, COLUMNS);
  const [r, t, surprise] = [0, 1, 2].map(() => new Float64Array(COLUMNS));
  let [vv, vr, vt, rr, rt, tt] = [noise, 0, 0, 0, 0, 0];
  for (let at = ROW; at < rows.length; at += ROW) {
    if (rows[at + CELL] !== rows[at - ROW + CELL]) {
      r.fill(0);
      t.fill(0);
      vr = vt = rt = 0;
      rr = resistance;
      tt = traction;
    }
    const a = rows[at + BY_RESISTANCE];
    const b = rows[at + BY_TRACTION];
    vv += 2 * (a * vr + b * vt + a * b * rt) + a * a * rr + b * b * tt + rows[at + METER_VARIANCE];
    vr += a * rr + b * rt;
    vt += a * rt + b * tt;
    const weight = 1 / (vv + noise);
    products.logDeterminant -= Math.log(weight);
    for (let j = 0; j < COLUMNS; j++) {
      const expected = v[j] + a * r[j] + b * t[j];
      surprise[j] = rows[at + j] - expected;
      const weighted = surprise[j] * weight;
      v[j] = expected + vv * weighted;
      r[j] += vr * weighted;
      t[j] += vt * weighted;
      if (weighted !== 0) for (let i = 0; i <= j; i++) matrix[i * COLUMNS + j] += surprise[i] * weighted;
    }
    rr -= vr * vr * weight;
    rt -= vr * vt * weight;
    tt -= vt * vt * weight;
    vr *= noise * weight;
    vt *= noise * weight;
    vv *= noise * weight;
  }
}

/** Integrates out a deviation that multiplies `part` of the coefficients for the whole run. */
export function withRunDeviation({ matrix, logDeterminant }: Products, part: Coefficients, spread: number): Products {
  const shared = Array.from({ length: COLUMNS }, (_, i) => dot(matrix, part, i * COLUMNS));
  const growth = 1 + spread ** 2 * dot(shared, part);
  const share = spread ** 2 / growth;
  return {
    matrix: matrix.map((value, k) => value - share * shared[Math.floor(k / COLUMNS)] * shared[k % COLUMNS]),
    logDeterminant: logDeterminant + Math.log(growth),
  };
}
