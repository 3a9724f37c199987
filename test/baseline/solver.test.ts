import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { BandMatrix } from "../../src/numerics/interior-point/band.js";
import { minimise } from "../../src/numerics/interior-point/interior-point.js";

/** A number with its gradient and Hessian, so that a small problem can be written as in its textbook. */
function term(value, gradient, hessian) {
  const each = (make) => gradient.map((_, i) => gradient.map((_, j) => make(i, j)));
  const lift = (other) =>
    typeof other === "number"
      ? term(
          other,
          gradient.map(() => 0),
          each(() => 0),
        )
      : other;
  const self = {
    value,
    gradient,
    hessian,
    plus(given) {
      const other = lift(given);
      return term(
        value + other.value,
        gradient.map((g, i) => g + other.gradient[i]),
        each((i, j) => hessian[i][j] + other.hessian[i][j]),
      );
    },
    minus: (other) => self.plus(lift(other).times(-1)),
    times(given) {
      const other = lift(given);
      return term(
        value * other.value,
        gradient.map((g, i) => g * other.value + value * other.gradient[i]),
        each(
          (i, j) =>
            hessian[i][j] * other.value +
            value * other.hessian[i][j] +
            gradient[i] * other.gradient[j] +
            gradient[j] * other.gradient[i],
        ),
      );
    },
    squared: () => self.times(self),
  };
  return self;
}

function denseProblem(size, define) {
  const indices = [...Array(size).keys()];
  const at = (x) =>
    define(
      indices.map((i) =>
        term(
          x[i],
          indices.map((j) => Number(i === j)),
          indices.map(() => indices.map(() => 0)),
        ),
      ),
    );
  const { zero = [], negative = [] } = at(new Float64Array(size));
  const count = zero.length + negative.length;
  const triangle = indices.flatMap((i) => indices.slice(0, i + 1).map((j) => [i, j]));
  return {
    variables: size,
    equalities: zero.length,
    domainRows: 0,
    rowStarts: Int32Array.from({ length: count + 1 }, (_, row) => row * size),
    columns: Int32Array.from({ length: count * size }, (_, k) => k % size),
    hessianRows: Int32Array.from(triangle, ([i]) => i),
    hessianColumns: Int32Array.from(triangle, ([, j]) => j),
    evaluate(x, multipliers, into) {
      const { objective, zero = [], negative = [] } = at(x);
      const rows = [...zero, ...negative];
      const lagrangian = rows.reduce((sum, row, i) => sum.plus(row.times(multipliers[i])), objective);
      into.gradient.set(objective.gradient);
      into.rows.set(rows.map((row) => row.value));
      into.jacobian.set(rows.flatMap((row) => row.gradient));
      into.hessian.set(triangle.map(([i, j]) => lagrangian.hessian[i][j]));
      return objective.value;
    },
  };
}

const solve = (start, define, options = {}) =>
  minimise(denseProblem(start.length, define), { x: Float64Array.from(start) }, options);
const closeTo = (values, digits = 5) => values.map((value) => expect.closeTo(value, digits));
const rosenbrock = (x, y) => y.minus(x.squared()).squared().times(100).plus(x.minus(1).squared());

describe("the interior-point solver", () => {
  // The numbers are those of Hock and Schittkowski (1981).
  const problem71 =
    (bound) =>
    ([a, b, c, d]) => ({
      objective: a.times(d).times(a.plus(b).plus(c)).plus(c),
      zero: [a.squared().plus(b.squared()).plus(c.squared()).plus(d.squared()).minus(40)],
      negative: [
        a.times(b).times(c).times(d).times(-1).plus(bound),
        ...[a, b, c, d].flatMap((x) => [x.times(-1).plus(1), x.minus(5)]),
      ],
    });

  it.each([
    ["Rosenbrock's valley, unconstrained", [-1.2, 1], ([x, y]) => ({ objective: rosenbrock(x, y) }), [1, 1], 0],
    [
      "problem 6, with an equality alone",
      [-1.2, 1],
      ([x, y]) => ({ objective: x.minus(1).squared(), zero: [y.minus(x.squared()).times(10)] }),
      [1, 1],
      0,
    ],
    [
      "problem 10, from far outside",
      [-10, 10],
      ([x, y]) => ({
        objective: x.minus(y),
        negative: [x.squared().times(3).minus(x.times(y).times(2)).plus(y.squared()).minus(1)],
      }),
      [0, 1],
      -1,
    ],
    [
      "problem 35, a quadratic program",
      [0.5, 0.5, 0.5],
      ([x, y, z]) => ({
        objective: x
          .times(x.plus(y).plus(z).times(2).minus(8))
          .plus(y.times(y.times(2).minus(6)))
          .plus(z.times(z.minus(4)))
          .plus(9),
        negative: [x.plus(y).plus(z.times(2)).minus(3), x.times(-1), y.times(-1), z.times(-1)],
      }),
      [4 / 3, 7 / 9, 4 / 9],
      1 / 9,
    ],
    ["problem 71, which is not convex", [1, 5, 5, 1], problem71(25), [1, 4.7429996, 3.82115, 1.3794083], 17.0140173],
    [
      "a concave objective, away from its maximum",
      [0.1],
      ([x]) => ({ objective: x.squared().times(-1), negative: [x.minus(2), x.times(-1).minus(2)] }),
      [2],
      -4,
    ],
  ])("solves %s", (_, start, define, x, objective) => {
    const solution = solve(start, define);
    expect(solution.status).toBe("optimal");
    expect([...solution.x]).toEqual(closeTo(x));
    expect(solution.objective).toBeCloseTo(objective, 6);
    expect(Math.max(...Object.values(solution.residuals))).toBeLessThanOrEqual(1e-8);
  });

  it("gives multipliers that price the bounds", () => {
    const [low, middle, high] = [24.9, 25, 25.1].map((bound) => solve([1, 5, 5, 1], problem71(bound)));
    expect(middle.multipliers[1]).toBeCloseTo((high.objective - low.objective) / 0.2, 4);
  });

  it("needs fewer iterations from an earlier solution", () => {
    const cold = solve([1, 5, 5, 1], problem71(25.1));
    const warm = minimise(denseProblem(4, problem71(25.1)), solve([1, 5, 5, 1], problem71(25)), { barrier: 1e-6 });
    expect(warm.objective).toBeCloseTo(cold.objective, 6);
    expect(warm.iterations).toBeLessThan(cold.iterations);
  });

  it("never calls an infeasible, unbounded or broken problem solved", () => {
    const infeasible = solve([0], ([x]) => ({ objective: x, negative: [x.squared().plus(1)] }));
    expect(infeasible.status).not.toBe("optimal");
    expect(solve([0], ([x]) => ({ objective: x, negative: [x] })).status).not.toBe("optimal");
    expect(solve([0], ([x]) => ({ objective: x.times(Number.NaN) })).status).toBe("not-finite");
    expect(solve([1, 5, 5, 1], problem71(25), { maxIterations: 2 })).toMatchObject({
      status: "iteration-limit",
      iterations: 2,
    });
  });
});

describe("a band matrix", () => {
  it("solves its equations and counts its negative eigenvalues", () => {
    const row = fc.record({
      width: fc.nat(4),
      negative: fc.boolean(),
      entries: fc.array(fc.integer({ min: -9, max: 9 }), { minLength: 5, maxLength: 5 }),
    });
    fc.assert(
      fc.property(fc.array(row, { minLength: 1, maxLength: 20 }), (rows) => {
        const first = Int32Array.from(rows, ({ width }, i) => Math.max(0, i - width));
        // A dominant diagonal has the signs of the eigenvalues.
        const entry = (i, j) =>
          j > i ? entry(j, i) : i === j ? (rows[i].negative ? -100 : 100) : j < first[i] ? 0 : rows[i].entries[i - j];
        const matrix = new BandMatrix(first);
        for (const i of rows.keys())
          for (let j = first[i]; j <= i; j++) matrix.values[matrix.offsets[i] + j] = entry(i, j);
        const x = rows.map(({ entries }) => entries[0]);
        const vector = Float64Array.from(rows, (_, i) => x.reduce((sum, value, j) => sum + entry(i, j) * value, 0));
        expect(matrix.factor()).toBe(rows.filter(({ negative }) => negative).length);
        matrix.solve(vector);
        expect([...vector]).toEqual(closeTo(x, 9));
      }),
    );
  });
});
