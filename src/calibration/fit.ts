import { CholeskyDecomposition, inverse, Matrix } from "ml-matrix";
import { byQuantity, QUANTITIES, type Quantity } from "../model/uncertainty.js";
import { findMinimum, findRoot } from "../numerics/roots.js";
import { type Evidence, SPEED } from "./evidence.js";
import { COEFFICIENTS, type Coefficients, dot, partOf, TUNNEL } from "./forces.js";
import { COLUMNS, type Products, productsOf, type Spreads, withRunDeviation } from "./likelihood.js";

export interface FitParameters {
  readonly coefficients: Coefficients;
  readonly local: Spreads;
  readonly run: Spreads;
  readonly speedNoise: number;
}

export type Level = "local" | "run";

/** The given train is a weak prior: it settles only what the logs leave open. These are its standard deviations. */
const PRIOR = { allResistance: 1, eachTerm: 0.15, eachFactor: 0.3 };
const SPREADS = [1e-3, 1] as const;
const NOISES = [1e-3, 3] as const;
/** Twice the fall in log-likelihood at the ends of a 95% interval. */
const CHI_SQUARED = 3.84;
/** Spreads are searched by their logarithms, to within these. */
const [BEST_WITHIN, INTERVAL_WITHIN] = [0.03, 0.02];

/** Restricted maximum likelihood. The spreads are found one at a time, and the coefficients follow in closed form. */
export class Fit implements FitParameters {
  coefficients: Coefficients;
  readonly local: Spreads;
  readonly run: Spreads;
  speedNoise: number;
  private readonly precision: Matrix;
  private readonly prior: number[];
  private products: Products[] = [];

  constructor(
    readonly evidence: readonly Evidence[],
    given: Coefficients,
    private readonly start: FitParameters,
  ) {
    this.coefficients = start.coefficients;
    this.local = byQuantity((quantity) => (this.runsWith(quantity) > 0 ? start.local[quantity] : 0));
    this.run = byQuantity((quantity) => (this.runsWith(quantity) > 2 ? start.run[quantity] : 0));
    this.speedNoise = start.speedNoise;
    const all = Matrix.columnVector(partOf(given, "resistance")).mul(PRIOR.allResistance);
    const each = Matrix.diag(given.map((_, i) => (i < TUNNEL ? PRIOR.eachTerm : PRIOR.eachFactor) ** 2));
    this.precision = inverse(all.mmul(all.transpose()).add(each));
    this.prior = this.precision.mmul(Matrix.columnVector([...given])).getColumn(0);
  }

  runsWith(quantity: Quantity): number {
    return this.evidence.filter(({ cells }) => cells[quantity].size > 0).length;
  }

  /** Moves each spread in turn to its best value within a factor of `reach`, and then the coefficients to theirs. */
  improve(reach: number): this {
    const best = (now: number, [least, most]: readonly [number, number], cost: (value: number) => number): number => {
      const [low, high] = [Math.max(least, now / reach), Math.min(most, Math.max(now, least) * reach)].map(Math.log);
      return Math.exp(findMinimum((log) => cost(Math.exp(log)), low, high, BEST_WITHIN));
    };
    this.speedNoise = best(
      this.speedNoise,
      NOISES,
      (noise) => this.solve(this.filtered(this.local, noise), this.run).deviance,
    );
    for (const level of ["local", "run"] as const) {
      for (const quantity of QUANTITIES.toReversed()) {
        if (this.runsWith(quantity) <= (level === "run" ? 2 : 0)) continue;
        this[level][quantity] = best(this[level][quantity], SPREADS, (spread) =>
          this.devianceAt(level, quantity, spread),
        );
      }
      if (level === "local") this.products = this.filtered(this.local, this.speedNoise);
    }
    // No term of the resistance may be negative: the worst is held at zero, and the others are found again.
    for (const held: number[] = []; ; ) {
      const { coefficients } = this.solve(this.products, this.run, held);
      this.coefficients = coefficients.map((value, i) =>
        held.includes(i) ? 0 : i > TUNNEL ? Math.max(value, 0.05) : value,
      );
      const worst = Math.min(...this.coefficients);
      if (!(worst < 0)) return this;
      held.push(this.coefficients.indexOf(worst));
    }
  }

  /** The standard error of a weighted sum of the coefficients. */
  errorOf(weights: Coefficients): number {
    const solved = this.solve(this.products, this.run).factor.solve(Matrix.columnVector([...weights]));
    return Math.sqrt(dot(solved.getColumn(0), weights));
  }

  /** The 95% likelihood interval of a spread, with the other spreads as they are. */
  intervalOf(level: Level, quantity: Quantity): [number, number] {
    const best = Math.max(this[level][quantity], SPREADS[0]);
    const bound = this.devianceAt(level, quantity, best) + CHI_SQUARED;
    const excess = (log: number): number => this.devianceAt(level, quantity, Math.exp(log)) - bound;
    const ends = SPREADS.map(Math.log);
    const [low, high] = ends.map((end) => findRoot(excess, Math.log(best), end, { x: INTERVAL_WITHIN }).above.x);
    return [low === ends[0] ? 0 : Math.exp(low), Math.exp(high)];
  }

  private devianceAt(level: Level, quantity: Quantity, spread: number): number {
    const changed = { ...this[level], [quantity]: spread };
    if (level === "run") return this.solve(this.products, changed).deviance;
    return this.solve(this.filtered(changed, this.speedNoise), this.run).deviance;
  }

  private filtered(local: Spreads, speedNoise: number): Products[] {
    return this.evidence.map((evidence) => productsOf(evidence, local, speedNoise, this.start.coefficients));
  }

  private solve(
    runs: readonly Products[],
    spreads: Spreads,
    held: readonly number[] = [],
  ): { coefficients: number[]; deviance: number; factor: CholeskyDecomposition } {
    const parts = byQuantity((quantity) => partOf(this.start.coefficients, quantity));
    const total = new Float64Array(COLUMNS * COLUMNS);
    let deviance = 0;
    for (let products of runs) {
      for (const quantity of QUANTITIES) products = withRunDeviation(products, parts[quantity], spreads[quantity]);
      for (let k = 0; k < total.length; k++) total[k] += products.matrix[k];
      deviance += products.logDeterminant;
    }
    const normal = new Matrix(COEFFICIENTS, COEFFICIENTS);
    for (let i = 0; i < COEFFICIENTS; i++) {
      for (let j = 0; j <= i; j++) {
        const value = total[i * COLUMNS + j] + this.precision.get(i, j) + (i === j && held.includes(i) ? 1e14 : 0);
        normal.set(i, j, value).set(j, i, value);
      }
    }
    const right = this.prior.map((value, i) => value + total[i * COLUMNS + SPEED]);
    const factor = new CholeskyDecomposition(normal);
    const coefficients = factor.solve(Matrix.columnVector(right)).getColumn(0);
    for (const pivot of factor.lowerTriangularMatrix.diag()) deviance += 2 * Math.log(pivot);
    return { coefficients, deviance: deviance + total[SPEED * COLUMNS + SPEED] - dot(right, coefficients), factor };
  }
}
