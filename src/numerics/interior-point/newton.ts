import { BandMatrix } from "./band.js";
import type { Iterate, Point } from "./iterate.js";
import type { Problem } from "./problem.js";

/** Keeps an equality's pivot from vanishing. */
const EQUALITY_PIVOT = 1e-14;
/** The shares of its negative curvature that are taken out of the Hessian, in turn, until the step is one of descent. */
const CONVEXIFICATIONS = [0, 0.5, 1];
const FIRST_SHIFT = 1e-10;
const LAST_SHIFT = 1e10;

/** The primal-dual Newton equations, with the inequalities eliminated, as one band matrix. */
export class NewtonSystem {
  private readonly matrix: BandMatrix;
  /** Where each variable, each equality and each entry of the Jacobian stands in the matrix. */
  private readonly variablePlaces: Int32Array;
  private readonly equalityPlaces: Int32Array;
  private readonly entryPlaces: Int32Array;
  private readonly vector: Float64Array;

  constructor(private readonly problem: Problem) {
    const { variables, equalities, rowStarts, columns, hessianRows, hessianColumns } = problem;
    const lastOf = (row: number): number => columns[rowStarts[row + 1] - 1];
    const places = new Int32Array(variables);
    for (let row = 0; row < equalities; row++) places[lastOf(row)]++;
    for (let i = 1; i < variables; i++) places[i] += places[i - 1] + 1;
    const taken = new Int32Array(variables);
    this.variablePlaces = places;
    this.equalityPlaces = new Int32Array(equalities).map((_, row) => places[lastOf(row)] - ++taken[lastOf(row)]);
    this.entryPlaces = new Int32Array(columns.length);
    this.vector = new Float64Array(variables + equalities);

    const first = new Int32Array(this.vector.length).map((_, i) => i);
    const join = (a: number, b: number): void => {
      if (a > b) first[a] = Math.min(first[a], b);
      else first[b] = Math.min(first[b], a);
    };
    for (let row = 0, k = 0; k < columns.length; row++) {
      const anchor = row < equalities ? this.equalityPlaces[row] : places[columns[k]];
      for (; k < rowStarts[row + 1]; k++) {
        this.entryPlaces[k] = places[columns[k]];
        join(anchor, this.entryPlaces[k]);
      }
    }
    for (let k = 0; k < hessianRows.length; k++) join(places[hessianRows[k]], places[hessianColumns[k]]);
    this.matrix = new BandMatrix(first);
  }

  /** Factors the system, made convex as far as its inertia demands. Returns false if nothing helps. */
  factor(at: Iterate): boolean {
    const works = (convexification: number, shift: number): boolean => {
      this.matrix.values.fill(0);
      this.addRows(at);
      this.addHessian(at.hessian, convexification, shift);
      return this.matrix.factor() === this.problem.equalities;
    };
    if (CONVEXIFICATIONS.some((share) => works(share, 0))) return true;
    for (let shift = FIRST_SHIFT; shift < LAST_SHIFT; shift *= 30) if (works(1, shift)) return true;
    return false;
  }

  /** The step towards the point where each slack times its multiplier equals its entry in `targets`. */
  solve(at: Iterate, targets: Float64Array, step: Point): void {
    const { variables, equalities, rowStarts } = this.problem;
    const { vector, variablePlaces, equalityPlaces, entryPlaces } = this;
    const { rows, slacks, multipliers, jacobian, stationarity } = at;
    for (let i = 0; i < variables; i++) vector[variablePlaces[i]] = -stationarity[i];
    for (let row = 0; row < equalities; row++) vector[equalityPlaces[row]] = -rows[row];
    for (let row = equalities, k = rowStarts[row]; row < rows.length; row++) {
      const weight = (targets[row] + multipliers[row] * rows[row]) / slacks[row];
      for (const end = rowStarts[row + 1]; k < end; k++) vector[entryPlaces[k]] -= weight * jacobian[k];
    }
    this.matrix.solve(vector);
    const { x: xStep, slacks: slackStep, multipliers: multiplierStep } = step;
    for (let i = 0; i < variables; i++) xStep[i] = vector[variablePlaces[i]];
    for (let row = 0; row < equalities; row++) multiplierStep[row] = vector[equalityPlaces[row]];
    for (let row = equalities, k = rowStarts[row]; row < rows.length; row++) {
      let predicted = rows[row];
      for (const end = rowStarts[row + 1]; k < end; k++) predicted += jacobian[k] * vector[entryPlaces[k]];
      slackStep[row] = -predicted - slacks[row];
      multiplierStep[row] = (targets[row] + multipliers[row] * predicted) / slacks[row];
    }
  }

  private addRows({ jacobian, multipliers, slacks }: Iterate): void {
    const { equalities, rowStarts } = this.problem;
    const { values, offsets } = this.matrix;
    const { entryPlaces, equalityPlaces } = this;
    for (let row = 0; row < equalities; row++) {
      const place = equalityPlaces[row];
      this.add(place, place, -EQUALITY_PIVOT);
      for (let k = rowStarts[row]; k < rowStarts[row + 1]; k++) this.add(place, entryPlaces[k], jacobian[k]);
    }
    for (let row = equalities; row < slacks.length; row++) {
      const stiffness = multipliers[row] / slacks[row];
      const start = rowStarts[row];
      for (let k = start, end = rowStarts[row + 1]; k < end; k++) {
        const offset = offsets[entryPlaces[k]];
        const scaled = stiffness * jacobian[k];
        for (let l = start; l <= k; l++) values[offset + entryPlaces[l]] += scaled * jacobian[l];
      }
    }
  }

  /** Gershgorin's discs say how much each diagonal entry lacks for the Hessian to be convex. */
  private addHessian(hessian: Float64Array, convexification: number, shift: number): void {
    const { hessianRows, hessianColumns } = this.problem;
    const places = this.variablePlaces;
    for (let k = 0; k < hessian.length; k++) this.add(places[hessianRows[k]], places[hessianColumns[k]], hessian[k]);
    if (convexification === 0) return;
    const lacks = this.vector.fill(0);
    for (let k = 0; k < hessian.length; k++) {
      const diagonal = hessianRows[k] === hessianColumns[k];
      lacks[hessianRows[k]] += diagonal ? -hessian[k] : Math.abs(hessian[k]);
      if (!diagonal) lacks[hessianColumns[k]] += Math.abs(hessian[k]);
    }
    for (let i = 0; i < places.length; i++) {
      this.add(places[i], places[i], convexification * Math.max(0, lacks[i]) + shift);
    }
  }

  private add(a: number, b: number, value: number): void {
    const { values, offsets } = this.matrix;
    values[a > b ? offsets[a] + b : offsets[b] + a] += value;
  }
}
