import { departureAfter, legsOf } from "../model/journey.js";
import type { Objective, Scenario } from "../model/scenario.js";
import { rowAt } from "../model/search.js";
import { TIME_TOLERANCE } from "../model/units.js";
import { arcsOf } from "./arcs.js";
import { type StateBounds, stateBounds } from "./bounds.js";
import { type Draft, pack, unpack } from "./draft.js";
import { type Estimate, estimateErrors, refiningCuts } from "./estimate.js";
import { firstGuess, type Guess } from "./first-guess.js";
import { Forces } from "./forces.js";
import { type DepartureRule, Layout, type Prices } from "./layout.js";
import { coarseMesh, elementsOf, type LegMesh, withCuts } from "./mesh.js";
import { Optimum } from "./optimum.js";
import { type Piece, pieceAt, speedIn } from "./piece.js";
import { minimise } from "./solver/interior-point.js";
import type { Solution } from "./solver/problem.js";
import { Transcription } from "./transcription.js";

/** The solver stopped without an optimum. */
export class ConvergenceError extends Error {
  override readonly name = "ConvergenceError";

  constructor(cause: string) {
    super(`the baseline did not converge: ${cause}`);
  }
}

interface Settings {
  readonly objective: Objective;
  readonly timePrice: number;
  readonly coarseness: number;
}

const TOLERANCE = 1e-6;
const MOST_MESHES = 30;
/**
 * Where many runs share the least energy, the solver returns a blend of regimes that no mesh resolves. So after this
 * many meshes, or with the estimate nearly met, it is enough that the objective has settled to a share of itself, and that the times are right.
 */
const USUAL_MESHES = 4;
const NEARLY_MET = 3;
const SETTLED = 2e-5;
/**
 * Of runs that use the same energy the fastest is chosen, by a price on time: this share of the mean power, and at
 * least this many W/kg. It changes nothing where a deadline's own price is higher.
 */
const TIE_BREAK_SHARE = 1e-3;
const LEAST_TIE_BREAK = 1e-5;
const COLD_BARRIER = 1;
const WARM_BARRIER = 1e-2;

/** Solves a scenario on finer and finer meshes, each from the solution on the last, until the error estimate is met. */
export class Refinement {
  private readonly forces: Forces;
  private readonly departures = new Map<number, DepartureRule>();
  private prices: Prices;
  private readonly bounds: readonly StateBounds[];
  private meshes: readonly LegMesh[];
  private iterations = 0;

  constructor(
    private readonly scenario: Scenario,
    private readonly settings: Settings,
  ) {
    this.meshes = legsOf(scenario.journey).map((leg) => coarseMesh(scenario, leg));
    this.forces = new Forces(
      scenario.train,
      settings.objective,
      this.meshes.flatMap((mesh) => mesh.phases),
    );
    const running = Math.max(LEAST_TIE_BREAK, settings.timePrice / this.forces.dynamics.inertia);
    // At this price a train coasts for ten metres at most before it brakes, which costs it no measurable time.
    const miss = Math.max(1000, 0.1 * scenario.train.topSpeed ** 3, 100 * running);
    this.prices = { running, miss, departures: this.departures };
    this.bounds = this.meshes.map((mesh) => stateBounds(scenario, this.forces.dynamics, mesh));
  }

  solve(start?: Optimum): Optimum {
    const { dynamics } = this.forces;
    let guess = start && this.liesWithin(start) ? this.resume(start) : firstGuess(this.scenario);
    let previous = { objective: Infinity, elements: 0 };
    for (let round = 1; round <= MOST_MESHES; round++) {
      const { draft, solution } = this.solveOnMesh(guess);
      const { objective, residuals } = solution;
      const elements = draft.pieces.length;
      const legs = this.piecesByLeg(draft.pieces);
      const estimates = legs.map((pieces) => estimateErrors(dynamics, pieces, this.settings.coarseness));
      const meshError = estimates.flat().reduce((worst, { error }) => Math.max(worst, error), 0);
      const settled =
        (round >= USUAL_MESHES || meshError <= NEARLY_MET) &&
        Math.abs(objective - previous.objective) <= SETTLED * Math.max(1, Math.abs(objective));
      const tooCoarse = ({ error, timeError }: Estimate): boolean =>
        error > 1 && (!settled || timeError > TIME_TOLERANCE / 2);
      // A mesh that took none of the last cuts is as fine as a mesh can be.
      const enough = elements === previous.elements || !estimates.flat().some(tooCoarse);
      if (!this.forbidWaiting(legs) && enough) {
        const arcs = legs.flatMap((pieces, i) => arcsOf(dynamics, pieces, estimates[i]));
        const phases = this.meshes.reduce((sum, mesh) => sum + mesh.phases.length, 0);
        const effort = { meshes: round, iterations: this.iterations, phases, elements, residuals, meshError };
        return new Optimum(this.scenario, dynamics, draft, arcs, effort);
      }
      this.meshes = this.meshes.map((mesh, i) => withCuts(mesh, refiningCuts(legs[i], estimates[i], tooCoarse)));
      if (round === 1) this.breakTies(draft);
      guess = guessFrom(draft);
      previous = { objective, elements: enough ? 0 : elements };
    }
    throw new ConvergenceError(`${MOST_MESHES} meshes did not meet the error estimate`);
  }

  private solveOnMesh(guess: Guess): { draft: Draft; solution: Solution } {
    const legs = this.meshes.map((mesh, i) => {
      return { leg: mesh.leg, elements: elementsOf(mesh, guess.speedAt), bounds: this.bounds[i] };
    });
    const problem = new Transcription(new Layout(this.scenario, legs, this.prices, guess.speedAt), this.forces);
    const tolerance = TOLERANCE * Math.min(this.settings.coarseness, 30);
    const attempt = (from: Guess, barrier: number): Solution => {
      const solution = minimise(problem, pack(problem, from), { tolerance, barrier });
      this.iterations += solution.iterations;
      return solution;
    };
    let solution = guess.draft && attempt(guess, WARM_BARRIER);
    if (solution?.status !== "optimal") solution = attempt({ ...guess, draft: undefined }, COLD_BARRIER);
    if (solution.status !== "optimal") throw new ConvergenceError(describeFailure(solution));
    return { draft: unpack(problem, solution), solution };
  }

  /** Takes over only the elements around each switch, so that the mesh does not grow from one solve to the next. */
  private resume({ draft, arcs }: Optimum): Guess {
    const cuts = arcs.slice(1).flatMap(({ start }) => {
      const i = rowAt(draft.pieces, start);
      return draft.pieces.slice(Math.max(0, i - 1), i + 3).map((piece) => piece.position);
    });
    this.meshes = this.meshes.map((mesh) => withCuts(mesh, cuts));
    return guessFrom(draft);
  }

  private breakTies({ cost, pieces }: Draft): void {
    if (this.settings.timePrice > 0) return;
    const power = Math.abs(cost) / (pieces[pieces.length - 1].endTime - pieces[0].startTime);
    this.prices = { ...this.prices, running: Math.max(LEAST_TIE_BREAK, TIE_BREAK_SHARE * power) };
  }

  private liesWithin({ arcs }: Optimum): boolean {
    return (
      arcs[0].start <= this.meshes[0].leg.start &&
      arcs[arcs.length - 1].end >= this.meshes[this.meshes.length - 1].leg.end
    );
  }

  private piecesByLeg(pieces: readonly Piece[]): Piece[][] {
    const legs = this.meshes.map((): Piece[] => []);
    let leg = 0;
    for (const piece of pieces) {
      if (piece.position >= this.meshes[leg].leg.end) leg++;
      legs[leg].push(piece);
    }
    return legs;
  }

  /** A train may not wait at a stop for an earliest time ahead. Returns true if one did, and must be solved again. */
  private forbidWaiting(legs: readonly (readonly Piece[])[]): boolean {
    const before = this.departures.size;
    for (let i = 1; i < legs.length; i++) {
      const stop = this.meshes[i].leg.origin;
      const due = departureAfter(stop, legs[i - 1][legs[i - 1].length - 1].endTime);
      if (legs[i][0].startTime - due < TIME_TOLERANCE / 2 || this.departures.has(i)) continue;
      this.departures.set(i, due === stop.departure ? "timetable" : "dwell");
    }
    return this.departures.size > before;
  }
}

function guessFrom(draft: Draft): Guess {
  return {
    draft,
    speedAt: (position) => speedIn(pieceAt(draft.pieces, position), position),
    priceAt: (position) => pieceAt(draft.pieces, position).price,
  };
}

function describeFailure({ status, iterations, residuals }: Solution): string {
  const figures = Object.entries(residuals).map(([name, value]) => `${name} ${value.toExponential(1)}`);
  return `${status} after ${iterations} iterations (residuals: ${figures.join(", ")})`;
}
