import type { Evaluation, Problem } from "../numerics/interior-point/problem.js";
import type { ForceConstraints } from "./forces.js";
import type { Layout } from "./layout.js";
import { stretchAt } from "./mesh.js";
import { DEGREE, NODES } from "./radau.js";
import { Jet } from "./smooth.js";

/**
 * The Radau transcription as a nonlinear program, for each kilogram of inertia. Its rows are, in order: the time
 * across each element; each free state's floor; each one's ceiling; the layout's linear rows; and the rows of `ForceConstraints`
 * at every collocation point. Those are weighted by the point's length, so their multipliers do not depend on the mesh.
 */
export class Transcription implements Problem {
  readonly variables: number;
  readonly equalities: number;
  readonly domainRows: number;
  readonly rowStarts: Int32Array;
  readonly columns: Int32Array;
  readonly hessianRows: Int32Array;
  readonly hessianColumns: Int32Array;
  readonly firstLinearRow: number;
  readonly firstForceRow: number;
  /** The metres that each collocation point stands for. */
  readonly lengths: Float64Array;
  /** For each collocation point, the share of each node in its length times its acceleration. */
  private readonly slopes: Float64Array;
  /** The entries of the Jacobian that never change, and the bounds of the linear rows. */
  private readonly coefficients: Float64Array;
  private readonly rowBounds: Float64Array;
  private readonly costs: Float64Array;
  private readonly jet = new Jet();

  constructor(
    readonly layout: Layout,
    readonly forces: ForceConstraints,
  ) {
    const { slots, freeStates, linear, zeros } = layout;
    this.variables = linear.guess.length;
    this.equalities = slots.length;
    this.domainRows = freeStates.length;
    this.firstLinearRow = slots.length + 2 * freeStates.length;
    this.firstForceRow = this.firstLinearRow + linear.rows.length;
    this.costs = Float64Array.from(linear.costs);
    this.hessianRows = this.hessianColumns = new Int32Array(this.variables).map((_, i) => i);

    const forceRows = slots.length * DEGREE * forces.powered.length;
    const rowStarts = new Int32Array(this.firstForceRow + forceRows + 1);
    const columns = new Int32Array((NODES + 1) * (rowStarts.length - 1));
    this.coefficients = new Float64Array((NODES + 1) * this.firstForceRow);
    this.rowBounds = new Float64Array(this.firstForceRow);
    let [row, entry] = [0, 0];
    const addEntry = (column: number, coefficient: number): void => {
      columns[entry] = column;
      this.coefficients[entry++] = coefficient;
    };
    const endRow = (bound: number): void => {
      this.rowBounds[row] = bound;
      rowStarts[++row] = entry;
    };
    for (const { element, nodes, startTime, endTime } of slots) {
      for (let i = 0; i < DEGREE; i++) addEntry(nodes[element.rule.firstPoint + i], 0);
      addEntry(startTime, zeros.has(startTime) ? 0 : 1);
      addEntry(endTime, -1);
      endRow(zeros.has(nodes[0]) ? 0 - forces.dynamics.startLoss : 0);
    }
    for (const sign of [-1, 1]) {
      for (const { variable, floor, ceiling } of freeStates) {
        addEntry(variable, sign);
        endRow(sign < 0 ? -floor : ceiling);
      }
    }
    for (const { columns: variables, coefficients, bound } of linear.rows) {
      for (let k = 0; k < variables.length; k++) addEntry(variables[k], coefficients[k]);
      endRow(bound);
    }

    this.lengths = new Float64Array(slots.length * DEGREE);
    this.slopes = new Float64Array(this.lengths.length * NODES);
    slots.forEach(({ element, nodes, costs }, slot) => {
      const { weights, differentiation, firstPoint, nodes: coordinates } = element.rule;
      for (let i = 0, point = slot * DEGREE; i < DEGREE; i++, point++) {
        this.lengths[point] = weights[i] * stretchAt(element, coordinates[firstPoint + i]);
        for (let j = 0; j < NODES; j++) {
          this.slopes[point * NODES + j] = zeros.has(nodes[j]) ? 0 : weights[i] * differentiation[i][j];
        }
        for (const force of forces.powered) {
          if (!force.plain) columns[entry++] = nodes[0];
          if (force.costs) columns[entry++] = costs + i;
          for (let j = 1; j < NODES && !force.plain; j++) columns[entry++] = nodes[j];
          rowStarts[++row] = entry;
        }
      }
    });
    this.rowStarts = rowStarts;
    this.columns = columns.subarray(0, entry);
  }

  evaluate(x: Float64Array, multipliers: Float64Array, into: Evaluation): number {
    const { costs, rowStarts, columns, coefficients, rowBounds } = this;
    const { gradient, rows, jacobian, hessian } = into;
    gradient.set(costs);
    hessian.fill(0);
    for (const variable of this.layout.zeros) hessian[variable] = 1;
    for (let row = 0, k = 0; row < rowBounds.length; row++) {
      let sum = -rowBounds[row];
      for (const end = rowStarts[row + 1]; k < end; k++) {
        jacobian[k] = coefficients[k];
        sum += coefficients[k] * x[columns[k]];
      }
      rows[row] = sum;
    }
    for (let slot = 0; slot < this.equalities; slot++) {
      for (let i = 0; i < DEGREE; i++) this.evaluatePoint(slot, i, x, multipliers, into);
    }
    let objective = this.layout.linear.fixedCost;
    for (let i = 0; i < costs.length; i++) objective += costs[i] * x[i];
    return objective;
  }

  private evaluatePoint(slot: number, i: number, x: Float64Array, multipliers: Float64Array, into: Evaluation): void {
    const { forces, jet, slopes } = this;
    const { rows, jacobian, hessian } = into;
    const { element, nodes, costs } = this.layout.slots[slot];
    const point = slot * DEGREE + i;
    const node = element.rule.firstPoint + i;
    const length = this.lengths[point];
    const speed = Math.sqrt(2 * x[nodes[node]]);

    const duration = length / speed;
    const perState = 1 / (speed * speed);
    rows[slot] += duration;
    jacobian[this.rowStarts[slot] + i] = -duration * perState;
    let curvature = 3 * multipliers[slot] * duration * perState * perState;

    const d0 = slopes[point * NODES];
    const d1 = slopes[point * NODES + 1];
    const d2 = slopes[point * NODES + 2];
    const d3 = slopes[point * NODES + 3];
    const gain = d0 * x[nodes[0]] + d1 * x[nodes[1]] + d2 * x[nodes[2]] + d3 * x[nodes[3]];
    const forceRows = forces.rowsIn(element.section);
    forces.moveTo(element.section, speed);
    for (let r = 0, row = this.firstForceRow + point * forceRows.length; r < forceRows.length; r++, row++) {
      const force = forceRows[r];
      const first = this.rowStarts[row];
      if (force.plain) {
        rows[row] = -x[costs + i];
        jacobian[first] = -1;
        continue;
      }
      const { acceleration } = force;
      forces.evaluate(force, speed, jet);
      rows[row] = acceleration * gain + length * jet.value - (force.costs ? x[costs + i] : 0);
      const rest = force.costs ? first + 1 : first;
      if (force.costs) jacobian[rest] = -1;
      jacobian[first] = acceleration * d0;
      jacobian[rest + 1] = acceleration * d1;
      jacobian[rest + 2] = acceleration * d2;
      jacobian[rest + 3] = acceleration * d3;
      jacobian[node === 0 ? first : rest + node] += length * jet.slope;
      curvature += multipliers[row] * length * jet.curvature;
    }
    hessian[nodes[node]] += curvature;
  }
}
