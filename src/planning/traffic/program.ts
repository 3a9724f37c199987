import type { Highs } from "highs";

export type Term = readonly [variable: number, coefficient: number];

export interface Answer {
  readonly values: Float64Array;
  /** For each row, how much the cost rises with its bound. A program with integer variables has none. */
  readonly duals: Float64Array;
  readonly cost: number;
}

export interface SolveLimits {
  readonly seconds?: number;
  /** Values of integer variables that are known to work. */
  readonly hint?: ReadonlyMap<number, number>;
}

const SETTINGS = {
  output_flag: false,
  mip_rel_gap: 1e-4,
  // A limit on nodes, unlike one on time, gives the same answer on every machine.
  mip_max_nodes: 300,
  // These programs are small, and branching solves them sooner than the aids to it would.
  mip_allow_restart: false,
  mip_detect_symmetry: false,
  mip_allow_cut_separation_at_nodes: false,
  mip_heuristic_run_feasibility_jump: false,
  mip_heuristic_run_rens: false,
  mip_heuristic_run_rins: false,
  mip_heuristic_run_root_reduced_cost: false,
  mip_pscost_minreliable: 0,
};

const UNTIL_ANSWERED = {
  mip_max_nodes: 1e9,
  mip_max_improving_sols: 1,
  mip_feasibility_tolerance: 1e-5,
  mip_heuristic_run_feasibility_jump: true,
  mip_heuristic_run_rens: true,
};
const FEASIBLE = 2;
const FAILED = -1;

let loaded: Promise<Highs> | undefined;

export function loadSolver(): Promise<Highs> {
  // The package's types describe its CommonJS build, whose default export lies one level deeper.
  loaded ??= import("highs").then((module) => (module.default as unknown as () => Promise<Highs>)());
  return loaded;
}

/** A linear program to be minimised, some of whose variables may have to be integers. */
export class Program {
  readonly costs: number[] = [];
  private readonly lower: number[] = [];
  private readonly upper: number[] = [];
  private readonly integer: number[] = [];
  private readonly rowLower: number[] = [];
  private readonly rowUpper: number[] = [];
  private readonly starts = [0];
  private readonly indices: number[] = [];
  private readonly values: number[] = [];

  addVariable(cost: number, lower = 0, upper = Infinity, integer = false): number {
    this.lower.push(lower);
    this.upper.push(upper);
    this.integer.push(Number(integer));
    return this.costs.push(cost) - 1;
  }

  addRow(terms: readonly Term[], lower: number, upper = Infinity): number {
    const merged = new Map<number, number>();
    for (const [variable, coefficient] of terms) merged.set(variable, (merged.get(variable) ?? 0) + coefficient);
    for (const [variable, coefficient] of merged) {
      if (Math.abs(coefficient) < 1e-7) continue;
      this.indices.push(variable);
      this.values.push(coefficient);
    }
    this.starts.push(this.indices.length);
    this.rowUpper.push(upper);
    return this.rowLower.push(lower) - 1;
  }

  /** The best answer found within the limits. Without a limit on time it goes on until it has one. */
  solve(highs: Highs, { seconds, hint }: SolveLimits = {}): Answer | undefined {
    const timed = seconds !== undefined && seconds < Infinity ? { time_limit: seconds } : {};
    const first = this.attempt(highs, timed, hint);
    if (first || seconds !== undefined) return first;
    return this.attempt(highs, UNTIL_ANSWERED) ?? this.attempt(highs, { ...UNTIL_ANSWERED, presolve: "off" });
  }

  private attempt(highs: Highs, settings: object, hint?: SolveLimits["hint"]): Answer | undefined {
    const { costs, starts, indices, values, rowLower, rowUpper } = this;
    const size = { numCols: costs.length, numRows: rowLower.length };
    const model = highs.createModel({
      ...size,
      colCost: costs,
      colLower: this.lower,
      colUpper: this.upper,
      rowLower,
      rowUpper,
      matrix: { format: "csr", ...size, starts, indices, values },
      integrality: this.integer.includes(1) ? Int32Array.from(this.integer) : undefined,
    });
    try {
      model.options.set({ ...SETTINGS, ...settings });
      if (hint?.size) model.setSolution({ indices: [...hint.keys()], values: [...hint.values()] });
      // HiGHS reports an error if rounding leaves its answer just outside a row. That is no answer, and no more.
      if (model.raw.run().status === FAILED || Number(model.info.get("primal_solution_status")) !== FEASIBLE)
        return undefined;
      const { colValue, rowDual } = model.getSolution();
      return { values: colValue, duals: rowDual, cost: model.getObjectiveValue() };
    } finally {
      model.dispose();
    }
  }
}
