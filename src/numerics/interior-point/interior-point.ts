import { Iterate, type Point, zeroPoint } from "./iterate.js";
import { NewtonSystem } from "./newton.js";
import type { Problem, Solution, SolverOptions, Start, Status } from "./problem.js";

/** A step covers at most this share of the way to a boundary, and less to one where the functions break down. */
const TO_BOUNDARY = 0.995;
const TO_DOMAIN_BOUNDARY = 0.9;
/** Bold steps are given up after this many in a row that do not lower the error. */
const PATIENCE = 8;
const MOST_HALVINGS = 12;
/** The merit of a point weighs each violation by a little more than its multiplier. */
const PENALTY_MARGIN = 1.2;

/**
 * A primal-dual interior-point method. It takes Mehrotra's predictor-corrector steps while they make progress, and
 * else lowers the barrier in stages under a line search (Nocedal, Wächter and Waltz, 2009).
 */
export function minimise(problem: Problem, start: Start, options: SolverOptions = {}): Solution {
  const { tolerance = 1e-8, barrier = 1, maxIterations = 300 } = options;
  const search = new Search(problem, tolerance);
  search.begin(start, barrier);
  let status: Status | undefined;
  let iterations = 0;
  while (status === undefined) {
    if (!Number.isFinite(search.at.error)) status = "not-finite";
    else if (search.at.error <= tolerance) status = "optimal";
    else if (iterations === maxIterations) status = "iteration-limit";
    else if (search.advance()) iterations++;
    else status = "singular";
  }
  const { x, multipliers, objective, residuals } = search.at;
  return { status, x, multipliers, objective, residuals, iterations };
}

class Search {
  at: Iterate;
  private trial: Iterate;
  private readonly system: NewtonSystem;
  private readonly step: Point;
  private readonly targets: Float64Array;
  private readonly penalties: Float64Array;
  private leastError = Infinity;
  private setbacks = 0;
  /** The barrier of the present stage, once bold steps are given up. */
  private stageBarrier: number | undefined;

  constructor(
    private readonly problem: Problem,
    private readonly tolerance: number,
  ) {
    this.at = new Iterate(problem);
    this.trial = new Iterate(problem);
    this.system = new NewtonSystem(problem);
    this.step = zeroPoint(problem);
    this.targets = new Float64Array(this.step.slacks.length);
    this.penalties = new Float64Array(this.step.slacks.length);
  }

  /** Centres the start: of each slack and its multiplier, the smaller gives way. */
  begin(start: Start, barrier: number): void {
    const { at, problem } = this;
    const { rows, slacks, multipliers } = at;
    at.x.set(start.x);
    if (start.multipliers) multipliers.set(start.multipliers);
    problem.evaluate(at.x, multipliers, at);
    for (let row = problem.equalities; row < rows.length; row++) {
      const least = barrier / Math.max(multipliers[row], Math.sqrt(barrier));
      slacks[row] = row < problem.equalities + problem.domainRows ? -rows[row] : Math.max(Math.abs(rows[row]), least);
      multipliers[row] = Math.max(multipliers[row], barrier / slacks[row]);
    }
    at.evaluate();
  }

  advance(): boolean {
    if (!this.system.factor(this.at)) return false;
    if (this.stageBarrier === undefined) this.boldStep();
    else this.carefulStep(this.stageBarrier);
    [this.at, this.trial] = [this.trial, this.at];
    return true;
  }

  private boldStep(): void {
    const { at, trial, step, targets, system } = this;
    system.solve(at, targets.fill(0), step);
    const [primalReach, dualReach] = this.reach(at, 1);
    const predicted = this.complementarityAfter(primalReach, dualReach);
    const centring = at.complementarity > 0 ? Math.min(1, (predicted / at.complementarity) ** 2) : 0;
    const barrier = Math.max(centring * at.complementarity, this.leastBarrier());
    // The second-order term means little if the predictor is cut short.
    const trust = Math.min(1, 2 * Math.min(primalReach, dualReach));
    for (let row = this.problem.equalities; row < targets.length; row++) {
      targets[row] = barrier - trust * step.slacks[row] * step.multipliers[row];
    }
    system.solve(at, targets, step);
    const [primal, dual] = this.reach(at, TO_BOUNDARY);
    trial.move(at, step, primal, dual);

    this.setbacks = trial.error < 0.99 * this.leastError ? 0 : this.setbacks + 1;
    if (trial.error < this.leastError) this.leastError = trial.error;
    if (this.setbacks < PATIENCE && Number.isFinite(trial.error)) return;
    this.stageBarrier = Math.max(at.complementarity, 1e3 * this.leastBarrier());
    this.carefulStep(this.stageBarrier);
  }

  private carefulStep(stageBarrier: number): void {
    const { at, trial, step, penalties } = this;
    let barrier = stageBarrier;
    if (at.barrierError(barrier) <= Math.max(10 * barrier, this.tolerance)) {
      barrier = this.stageBarrier = Math.max(0.2 * barrier, this.leastBarrier());
      penalties.fill(0);
      this.leastError = Infinity;
    }
    this.leastError = Math.min(this.leastError, at.barrierError(barrier));
    this.system.solve(at, this.targets.fill(barrier), step);
    for (let row = 0; row < penalties.length; row++) {
      penalties[row] = Math.max(penalties[row], PENALTY_MARGIN * Math.abs(at.multipliers[row] + step.multipliers[row]));
    }
    const [primal, dual] = this.reach(at, TO_BOUNDARY);
    const merit = at.merit(barrier, penalties);
    for (let halvings = 0; halvings <= MOST_HALVINGS; halvings++) {
      trial.move(at, step, primal / 2 ** halvings, dual / 2 ** halvings);
      if (trial.merit(barrier, penalties) <= merit + 1e-13 * Math.abs(merit)) return;
      // Near a solution the merit may refuse good steps for their curvature.
      if (trial.barrierError(barrier) < 0.5 * this.leastError) return;
    }
    penalties.fill(0);
  }

  /** A barrier at which the gap is well within the tolerance. A lower one would only spoil the conditioning. */
  private leastBarrier(): number {
    const inequalities = Math.max(1, this.targets.length - this.problem.equalities);
    return (0.2 * this.tolerance * Math.max(1, Math.abs(this.at.objective))) / inequalities;
  }

  /** The shares of the step that the slacks and the multipliers can take. */
  private reach({ slacks, multipliers }: Point, toBoundary: number): [number, number] {
    const { equalities, domainRows } = this.problem;
    const { slacks: slackStep, multipliers: multiplierStep } = this.step;
    let primal = 1;
    let dual = 1;
    for (let row = equalities; row < slacks.length; row++) {
      const room = slacks[row] * (toBoundary < 1 && row < equalities + domainRows ? TO_DOMAIN_BOUNDARY : toBoundary);
      if (room + primal * slackStep[row] < 0) primal = -room / slackStep[row];
      const dualRoom = toBoundary * multipliers[row];
      if (dualRoom + dual * multiplierStep[row] < 0) dual = -dualRoom / multiplierStep[row];
    }
    return [primal, dual];
  }

  private complementarityAfter(primalShare: number, dualShare: number): number {
    const { slacks, multipliers } = this.at;
    const { slacks: slackStep, multipliers: multiplierStep } = this.step;
    let sum = 0;
    for (let row = this.problem.equalities; row < slacks.length; row++) {
      sum += (slacks[row] + primalShare * slackStep[row]) * (multipliers[row] + dualShare * multiplierStep[row]);
    }
    return sum / Math.max(1, slacks.length - this.problem.equalities);
  }
}
