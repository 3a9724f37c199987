/** Collocation points in each element. The state is a polynomial of this degree, through one more node. */
export const DEGREE = 3;
export const NODES = DEGREE + 1;

/** Legendre-Gauss-Radau collocation on [0, 1]. One end is a node that is not collocated. */
export class RadauRule {
  /** The quadrature weight of each collocation point. Point i is node `firstPoint + i`. */
  readonly weights: readonly number[];
  /** `differentiation[i][j]` is the share of node j in the state's slope at point i. */
  readonly differentiation: readonly (readonly number[])[];
  private readonly nodeBasis: number[][];
  private readonly pointBasis: number[][];

  constructor(
    readonly nodes: readonly number[],
    readonly firstPoint: 0 | 1,
  ) {
    const points = nodes.slice(firstPoint, firstPoint + DEGREE);
    this.nodeBasis = lagrangeBasis(nodes);
    this.pointBasis = lagrangeBasis(points);
    const unit = (size: number, one: number): number[] => Array.from({ length: size }, (_, i) => Number(i === one));
    this.weights = points.map((_, i) => this.integral(unit(DEGREE, i), 1));
    this.differentiation = points.map((point) => nodes.map((_, j) => this.slope(unit(NODES, j), point)));
  }

  /** The polynomial through values at the nodes. */
  value(values: readonly number[], at: number): number {
    let sum = 0;
    for (let j = 0; j < NODES; j++) {
      const c = this.nodeBasis[j];
      sum += values[j] * (c[0] + at * (c[1] + at * (c[2] + at * c[3])));
    }
    return sum;
  }

  slope(values: readonly number[], at: number): number {
    let sum = 0;
    for (let j = 0; j < NODES; j++) {
      const c = this.nodeBasis[j];
      sum += values[j] * (c[1] + at * (2 * c[2] + 3 * at * c[3]));
    }
    return sum;
  }

  /** The integral from 0 of the polynomial through rates at the collocation points. */
  integral(rates: readonly number[], upTo: number): number {
    let sum = 0;
    for (let i = 0; i < DEGREE; i++) {
      const c = this.pointBasis[i];
      sum += rates[i] * upTo * (c[0] + upTo * (c[1] / 2 + (upTo * c[2]) / 3));
    }
    return sum;
  }
}

/** The coefficients of each Lagrange polynomial, from the constant up. */
function lagrangeBasis(nodes: readonly number[]): number[][] {
  return nodes.map((own) => {
    let product = [1];
    for (const root of nodes.filter((other) => other !== own)) {
      product = [...product, 0].map((c, k, all) => ((all[k - 1] ?? 0) - root * c) / (own - root));
    }
    return product;
  });
}

const INNER = [(4 - Math.sqrt(6)) / 10, (4 + Math.sqrt(6)) / 10];

// A stop must be the end that is not collocated, since dt/ds = 1/v has no value there.
export const OPEN_START = new RadauRule([0, INNER[0], INNER[1], 1], 1);
export const OPEN_END = new RadauRule([0, 1 - INNER[1], 1 - INNER[0], 1], 0);
