/**
 * Minimise f(x) subject to rows that are each either c(x) = 0 or c(x) ≤ 0.
 *
 * Work is linear in the size if each row, and each entry of the Hessian, joins only variables that are numbered
 * close together. There is no pivoting: an equality is eliminated just before the variable of its last entry.
 */
export interface Problem {
  readonly variables: number;
  /** The first rows are the equalities. */
  readonly equalities: number;
  /** The inequalities that come next are linear, hold strictly at the start, and bound the domain of the functions. */
  readonly domainRows: number;
  /** Row i of the Jacobian has the entries from `rowStarts[i]` up to `rowStarts[i + 1]`. An inequality's `columns` rise. */
  readonly rowStarts: Int32Array;
  readonly columns: Int32Array;
  /** The entries of one triangle of the Hessian. Repeated entries add up. */
  readonly hessianRows: Int32Array;
  readonly hessianColumns: Int32Array;
  /** Returns f(x), and fills `into`. The Hessian is that of f + multipliers · c. */
  evaluate(x: Float64Array, multipliers: Float64Array, into: Evaluation): number;
}

export interface Evaluation {
  readonly gradient: Float64Array;
  readonly rows: Float64Array;
  readonly jacobian: Float64Array;
  readonly hessian: Float64Array;
}

/** A first guess, which need not be feasible. An earlier `Solution` will do. */
export interface Start {
  readonly x: Float64Array;
  readonly multipliers?: Float64Array;
}

export interface SolverOptions {
  /** Bounds each of the residuals. */
  readonly tolerance?: number;
  /** The first product of each slack and its multiplier: small for a good guess. */
  readonly barrier?: number;
  readonly maxIterations?: number;
}

export interface Residuals {
  /** The largest violation of a row. */
  readonly primal: number;
  /** The largest entry in the gradient of the Lagrangian, relative to the multipliers if those are large. */
  readonly dual: number;
  /** The duality gap, relative to the objective if that is over 1. */
  readonly gap: number;
}

/** Only `optimal` is a result. An infeasible or unbounded problem ends with one of the others. */
export type Status = "optimal" | "iteration-limit" | "singular" | "not-finite";

export interface Solution {
  readonly status: Status;
  readonly x: Float64Array;
  /** One for each row: how much the objective falls as the row's bound rises. */
  readonly multipliers: Float64Array;
  readonly objective: number;
  readonly residuals: Residuals;
  readonly iterations: number;
}
