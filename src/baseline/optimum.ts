import type { Dynamics } from "../../core/model/dynamics.js";
import { speedOf } from "../../core/model/kinetic.js";
import { intervalAt } from "../../core/numerics/interpolation.js";
import type { Scenario } from "../model/scenario.js";
import { NOMINAL } from "../model/uncertainty.js";
import type { Residuals } from "../numerics/interior-point/problem.js";
import { rowAt } from "../numerics/search.js";
import type { Arc } from "./arcs.js";
import type { ForceConstraints } from "./forces.js";
import { coordinateAt, stretchAt } from "./mesh.js";
import type { MeshSolution } from "./mesh-solution.js";
import type { MeteredCost } from "./metered-cost.js";
import { type Piece, pieceAt, speedIn } from "./piece.js";

/** The train at a timing point. */
export interface Passage {
  /** The arrival or passing time, and the time of leaving, which differs only at a stop on the way. */
  readonly time: number;
  readonly departure: number;
  readonly speed: number;
  /**
   * What one more second on the way from the point before would save of the objective, J/s; 0 at the first point.
   * Moving a passing window that binds is worth the difference between this price and the next point's.
   */
  readonly price: number;
}

/** The train at a position. Energies are in J from the start of the journey. */
export interface State {
  readonly time: number;
  readonly speed: number;
  readonly wheelEnergy: number;
  readonly netEnergy: number;
}

export interface SolverStatistics {
  readonly meshes: number;
  readonly iterations: number;
  readonly phases: number;
  readonly elements: number;
  readonly residuals: Residuals;
  /** The largest error estimate of an element, in units of its tolerance. */
  readonly meshError: number;
}

/** At a piece's collocation points, for each unit of its coordinate. */
interface Rates {
  readonly time: number[];
  readonly traction: number[];
  /** What the drive takes from the supply, less what it returns. */
  readonly supply: number[];
}

/** The run of least energy, in SI units and on the journey's clock. */
export class Optimum {
  readonly wheelEnergy: number;
  readonly netEnergy: number;
  /** Without dwells. */
  readonly runningTime: number;
  /** One for each timing point of the journey. */
  readonly passages: readonly Passage[];
  readonly pieces: readonly Piece[];
  /** Whether it may use a part of the force, as it does under an efficiency map. */
  readonly partial: boolean;
  private readonly arcEdges: readonly number[];
  private readonly rates: readonly Rates[];
  /** The work done before each piece, and in all. */
  private readonly traction = [0];
  private readonly supply = [0];
  private readonly running = [0];

  constructor(
    readonly scenario: Scenario,
    { dynamics, metered }: ForceConstraints,
    readonly draft: MeshSolution,
    /** The regimes in order. An arc ends at every stop. */
    readonly arcs: readonly Arc[],
    readonly effort: SolverStatistics,
  ) {
    const { pieces } = draft;
    this.pieces = pieces;
    this.partial = metered !== undefined;
    this.rates = pieces.map((piece) => ratesOf(dynamics, metered, piece));
    pieces.forEach(({ element: { rule } }, i) => {
      this.traction.push(this.traction[i] + rule.integral(this.rates[i].traction, 1));
      this.supply.push(this.supply[i] + rule.integral(this.rates[i].supply, 1));
      this.running.push(this.running[i] + pieces[i].endTime - pieces[i].startTime);
    });
    this.wheelEnergy = this.traction[pieces.length];
    this.netEnergy = this.supply[pieces.length] + (scenario.train.auxiliaryPower ?? 0) * this.running[pieces.length];
    this.runningTime = pieces.reduce((sum, piece) => sum + piece.endTime - piece.startTime, 0);
    this.arcEdges = [arcs[0].start, ...arcs.map((arc) => arc.end)];
    this.passages = scenario.journey.points.map(({ position }) => {
      const before: Piece | undefined = pieces[this.indexUpTo(position)];
      const time = before?.endTime ?? pieces[0].startTime;
      const after = pieceAt(pieces, position);
      return {
        time,
        departure: after.position === position ? after.startTime : time,
        speed: speedOf(before ? before.kinetic[before.kinetic.length - 1] : after.kinetic[0]),
        price: (before?.price ?? 0) * dynamics.inertia,
      };
    });
  }

  speedAt(position: number): number {
    return speedIn(pieceAt(this.pieces, position), position);
  }

  /** The arc that is driven from a position on. */
  arcAt(position: number): Arc {
    return this.arcs[intervalAt(this.arcEdges, position)];
  }

  /** At a stop, this is the arrival. */
  stateAt(position: number): State {
    const i = Math.max(0, this.indexUpTo(position));
    const piece = this.pieces[i];
    const coordinate = coordinateAt(piece.element, position);
    const between = (from: number, to: number, rates: readonly number[]): number =>
      coordinate === 1 ? to : Math.min(to, from + Math.max(0, piece.element.rule.integral(rates, coordinate)));
    const wheelEnergy = between(this.traction[i], this.traction[i + 1], this.rates[i].traction);
    const time = between(piece.startTime, piece.endTime, this.rates[i].time);
    const auxiliary = (this.scenario.train.auxiliaryPower ?? 0) * (this.running[i] + time - piece.startTime);
    return {
      time,
      speed: speedIn(piece, position),
      wheelEnergy,
      netEnergy: this.supply[i] + piece.element.rule.integral(this.rates[i].supply, coordinate) + auxiliary,
    };
  }

  /** The last piece that starts before a position, or -1. */
  private indexUpTo(position: number): number {
    const i = rowAt(this.pieces, position);
    return this.pieces[i]?.position === position ? i - 1 : i;
  }
}

function ratesOf(dynamics: Dynamics, metered: MeteredCost | undefined, { element, kinetic }: Piece): Rates {
  const { section, rule } = element;
  const { factors = NOMINAL } = section;
  const rates: Rates = { time: [], traction: [], supply: [] };
  for (let node = rule.firstPoint; node < rule.firstPoint + rule.weights.length; node++) {
    const speed = speedOf(kinetic[node]);
    const stretch = stretchAt(element, rule.nodes[node]);
    const work =
      factors.mass *
      (dynamics.inertia * rule.slope(kinetic, rule.nodes[node]) + stretch * dynamics.drag(section, speed, factors));
    rates.time.push(stretch / speed);
    rates.traction.push(Math.max(0, work));
    const regenerated = Math.min(-work, stretch * dynamics.regeneration(section, speed));
    const force = (work > 0 ? work : -regenerated) / (stretch || 1);
    rates.supply.push(stretch * (metered ? metered.at(speed, force) : dynamics.metered(speed, force)));
  }
  return rates;
}
