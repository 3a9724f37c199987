import type { Evaluation, Problem, Residuals } from "./problem.js";

/** Variables, multipliers and slacks, or a step in them. Slacks are numbered by row; equalities leave theirs at 0. */
export interface Point {
  readonly x: Float64Array;
  readonly multipliers: Float64Array;
  readonly slacks: Float64Array;
}

export function zeroPoint({ variables, rowStarts }: Problem): Point {
  const rows = rowStarts.length - 1;
  return { x: new Float64Array(variables), multipliers: new Float64Array(rows), slacks: new Float64Array(rows) };
}

/** A point with the problem's functions evaluated there. */
export class Iterate implements Point, Evaluation {
  readonly x: Float64Array;
  readonly multipliers: Float64Array;
  readonly slacks: Float64Array;
  readonly gradient: Float64Array;
  readonly rows: Float64Array;
  readonly jacobian: Float64Array;
  readonly hessian: Float64Array;
  /** The gradient of the Lagrangian. */
  readonly stationarity: Float64Array;
  objective = 0;
  /** The mean product of a slack and its multiplier. */
  complementarity = 0;
  residuals: Residuals = { primal: Infinity, dual: Infinity, gap: Infinity };

  constructor(private readonly problem: Problem) {
    ({ x: this.x, multipliers: this.multipliers, slacks: this.slacks } = zeroPoint(problem));
    this.gradient = new Float64Array(problem.variables);
    this.rows = new Float64Array(this.slacks.length);
    this.jacobian = new Float64Array(problem.columns.length);
    this.hessian = new Float64Array(problem.hessianRows.length);
    this.stationarity = new Float64Array(problem.variables);
  }

  get error(): number {
    return Math.max(this.residuals.primal, this.residuals.dual, this.residuals.gap);
  }

  evaluate(): void {
    const { problem, multipliers, slacks, rows, jacobian, stationarity } = this;
    const { rowStarts, columns, equalities } = problem;
    this.objective = problem.evaluate(this.x, multipliers, this);
    stationarity.set(this.gradient);
    let primal = 0;
    let gap = 0;
    let size = 0;
    for (let row = 0, k = 0; row < rows.length; row++) {
      const multiplier = multipliers[row];
      for (const end = rowStarts[row + 1]; k < end; k++) stationarity[columns[k]] += multiplier * jacobian[k];
      // A row that holds with room to spare gets its true slack, so that its curvature is not taken for a violation.
      if (row >= equalities && -rows[row] > 0.5 * slacks[row]) slacks[row] = -rows[row];
      primal = Math.max(primal, Math.abs(rows[row] + slacks[row]));
      gap += slacks[row] * multiplier;
      size += Math.abs(multiplier);
    }
    let dual = 0;
    for (let i = 0; i < stationarity.length; i++) dual = Math.max(dual, Math.abs(stationarity[i]));
    this.complementarity = gap / Math.max(1, rows.length - equalities);
    this.residuals = {
      primal,
      dual: dual / Math.max(1, size / Math.max(1, rows.length)),
      gap: gap / Math.max(1, Math.abs(this.objective)),
    };
  }

  /** Goes to `from` plus shares of a step, and evaluates the problem there. */
  move(from: Point, step: Point, primalShare: number, dualShare: number): void {
    const { x, slacks, multipliers } = this;
    for (let i = 0; i < x.length; i++) x[i] = from.x[i] + primalShare * step.x[i];
    for (let row = 0; row < slacks.length; row++) {
      slacks[row] = from.slacks[row] + primalShare * step.slacks[row];
      multipliers[row] = from.multipliers[row] + dualShare * step.multipliers[row];
    }
    this.evaluate();
  }

  /** How far this is from the solution for one value of the barrier. */
  barrierError(barrier: number): number {
    return Math.max(this.residuals.primal, this.residuals.dual, Math.abs(this.complementarity - barrier));
  }

  /** The objective with its barrier, and a penalty on each row's violation. */
  merit(barrier: number, penalties: Float64Array): number {
    const { rows, slacks } = this;
    let sum = this.objective;
    for (let row = 0; row < rows.length; row++) {
      sum += penalties[row] * Math.abs(rows[row] + slacks[row]);
      if (row >= this.problem.equalities) sum -= barrier * Math.log(slacks[row]);
    }
    return sum;
  }
}
