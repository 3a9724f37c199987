import { departureAfter, legsOf } from "../model/journey.js";
import type { Objective, Scenario } from "../model/scenario.js";
import { TIME_TOLERANCE } from "../model/units.js";
import { arcsOf } from "./arcs.js";
import { type StateBounds, stateBounds } from "./bounds.js";
import { type Draft, pack, unpack } from "./draft.js";
import { estimateErrors, refiningCuts } from "./estimate.js";
import { firstGuess, type Guess } from "./first-guess.js";
import { Forces } from "./forces.js";
import { type DepartureRule, Layout, type Prices } from "./layout.js";
import { coarseMesh, elementsOf, type LegMesh, withCuts } from "./mesh.js";
import { Optimum } from "./optimum.js";
import { type Piece, pieceAt, speedIn } from "./piece.js";
import { minimise } from "./solver/interior-point.js";
import type { Residuals, Solution } from "./solver/problem.js";
import { Transcription } from "./transcription.js";

/** The solver stopped without an optimum. */
export class ConvergenceError extends Error {
  override readonly name = "ConvergenceError";

  constructor({ status, iterations, residuals }: Solution) {
    const figures = Object.entries(residuals).map(([name, value]) => `${name} ${value.toExponential(1)}`);
    super(`the baseline did not converge: ${status} after ${iterations} iterations (residuals: ${figures.join(", ")})`);
  }
}

interface Settings {
  readonly objective: Objective;
  readonly timePrice: number;
  readonly coarseness: number;
}

const TOLERANCE = 1e-6;
const MOST_MESHES = 10;
/** Of runs that use the same energy the fastest is chosen, by this price on time, W/kg. */
const TIE_BREAK = 1e-6;
const COLD_BARRIER = 1;
const WARM_BARRIER = 1e-3;

/** Solves a scenario on finer and finer meshes, each from the solution on the last, until the error estimate is met. */
export class Refinement {
  private readonly forces: Forces;
  private readonly departures = new Map<number, DepartureRule>();
  private readonly prices: Prices;
  private readonly bounds: readonly StateBounds[];
  private meshes: readonly LegMesh[];
  private iterations = 0;

  constructor(
    private readonly scenario: Scenario,
    private readonly settings: Settings,
  ) {
    this.forces = new Forces(scenario.train, settings.objective);
    const running = TIE_BREAK + settings.timePrice / this.forces.dynamics.inertia;
    // At this price a train coasts for ten metres at most before it brakes, which costs it no measurable time.
    const miss = Math.max(1000, 0.1 * scenario.train.topSpeed ** 3, 100 * running);
    this.prices = { running, miss, departures: this.departures };
    this.meshes = legsOf(scenario.journey).map((leg) => coarseMesh(scenario, leg));
    this.bounds = this.meshes.map((mesh) => stateBounds(scenario, this.forces.dynamics, mesh));
  }

  solve(start?: Optimum): Optimum {
    const { dynamics } = this.forces;
    let guess = start && this.liesWithin(start) ? guessFrom(start.draft) : firstGuess(this.scenario);
    for (let round = 1; ; round++) {
      const { draft, residuals } = this.solveOnMesh(guess);
      const legs = this.piecesByLeg(draft.pieces);
      const estimates = legs.map((pieces) => estimateErrors(dynamics, pieces, this.settings.coarseness));
      const meshError = estimates.flat().reduce((worst, { error }) => Math.max(worst, error), 0);
      if (!this.forbidWaiting(legs) && (meshError <= 1 || round >= MOST_MESHES)) {
        const arcs = legs.flatMap((pieces, i) => arcsOf(dynamics, pieces, estimates[i]));
        const phases = this.meshes.reduce((sum, mesh) => sum + mesh.phases.length, 0);
        const elements = draft.pieces.length;
        const effort = { meshes: round, iterations: this.iterations, phases, elements, residuals, meshError };
        return new Optimum(this.scenario, dynamics, draft, arcs, effort);
      }
      this.meshes = this.meshes.map((mesh, i) => withCuts(mesh, refiningCuts(legs[i], estimates[i])));
      guess = guessFrom(draft);
    }
  }

  private solveOnMesh(guess: Guess): { draft: Draft; residuals: Residuals } {
    const legs = this.meshes.map((mesh, i) => {
      return { leg: mesh.leg, elements: elementsOf(mesh, guess.speedAt), bounds: this.bounds[i] };
    });
    const problem = new Transcription(new Layout(this.scenario, legs, this.prices, guess.speedAt), this.forces);
    const attempt = (from: Guess, barrier: number): Solution => {
      const solution = minimise(problem, pack(problem, from), { tolerance: TOLERANCE, barrier });
      this.iterations += solution.iterations;
      return solution;
    };
    let solution = guess.draft && attempt(guess, WARM_BARRIER);
    if (solution?.status !== "optimal") solution = attempt({ ...guess, draft: undefined }, COLD_BARRIER);
    if (solution.status !== "optimal") throw new ConvergenceError(solution);
    return { draft: unpack(problem, solution), residuals: solution.residuals };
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
