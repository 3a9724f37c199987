/** A linear inequality: the sum of coefficient · variable is at most `bound`. */
export interface LinearRow {
  /** Names the row from one mesh to the next, so that its multiplier can start the next solve. */
  readonly key: string;
  readonly columns: readonly number[];
  readonly coefficients: readonly number[];
  readonly bound: number;
}

/** The variables of a problem as they are numbered, with their linear costs and the linear rows among them. */
export class LinearPart {
  readonly guess: number[] = [];
  readonly costs: number[] = [];
  readonly rows: LinearRow[] = [];
  /** Added to the objective, so that a heavy price on a bound that is met adds nothing to it. */
  fixedCost = 0;

  addVariable(guess: number, cost = 0): number {
    this.costs.push(cost);
    return this.guess.push(guess) - 1;
  }

  addRow(key: string, columns: readonly number[], coefficients: readonly number[], bound: number): void {
    this.rows.push({ key, columns, coefficients, bound });
  }

  /**
   * Keeps a variable in a range that it may leave at a price for each unit. A price above any true multiplier changes
   * no optimum, and gives the solver room where the range can only just be met.
   */
  addElasticRange(key: string, variable: number, [least, most]: readonly [number, number], price: number): void {
    if (least === -Infinity && most === Infinity) return;
    const penalty = this.addVariable(0, 1);
    this.addRow(`${key} penalty`, [penalty], [-1], 0);
    if (least > -Infinity) this.addRow(`${key} least`, [variable, penalty], [-1, -1 / price], -least);
    if (most < Infinity) this.addRow(`${key} most`, [variable, penalty], [1, -1 / price], most);
  }
}
