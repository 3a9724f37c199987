import type { Dynamics } from "../../src/model/dynamics.js";
import { exitOf, type Stage } from "../../src/model/speed-envelope.js";
import { kineticOf, speedOf } from "../../src/model/units.js";
import type { LegProblem, Problem } from "./problem.js";
import { ENERGY, FIELDS, NODES, SPEED, stageSize, TIME, VARIANCE } from "./transitions.js";

/** What comes of one regime over one stage, by node, ready for interpolation in the next tables. */
export class StageTransitions {
  /** The mean post-decision speed, or a negative number for a stall. */
  readonly speed = new Float64Array(NODES);
  readonly time = new Float64Array(NODES);
  readonly energy = new Float64Array(NODES);
  /** The node just below that speed, the share of the way to the next, and the weight of the curvature there. */
  readonly below = new Int32Array(NODES);
  readonly share = new Float64Array(NODES);
  readonly bend = new Float64Array(NODES);
  /** The variance of the speed in nodes squared, and the time within the stage that one node more would add. */
  readonly noise = new Float64Array(NODES);
  readonly drift = new Float64Array(NODES);
}

/** One stage of the backward pass, with all that the prices have in common. */
export class StageStep {
  stage: Stage;
  /** The distance between nodes, m/s, at the start of the stage and at its end. */
  spacing = Number.NaN;
  nextSpacing = Number.NaN;
  exitSpeed = Number.NaN;
  readonly power = new StageTransitions();
  readonly coast = new StageTransitions();
  readonly regenerate = new StageTransitions();
  private readonly learnt: readonly StageTransitions[];

  constructor(
    private readonly problem: Problem,
    private readonly leg: LegProblem,
    private readonly dynamics: Dynamics,
    private readonly resistanceFactor: number,
    regimes: number,
  ) {
    this.stage = leg.stages[0];
    this.learnt = [this.power, this.coast, this.regenerate].slice(0, regimes);
  }

  moveTo(index: number, transitions: Float32Array): void {
    const { leg, learnt } = this;
    const stage = leg.stages[index];
    this.stage = stage;
    this.spacing = leg.tops[index] / (NODES - 1);
    this.nextSpacing = Math.max(leg.tops[index + 1] / (NODES - 1), 1e-9);
    this.exitSpeed = speedOf(exitOf(stage));
    const cell = Math.min(this.problem.deviations.cellLength, leg.leg.end - stage.start);
    learnt.forEach((outcomes, regime) => {
      this.read(outcomes, transitions.subarray(index * stageSize(learnt.length) + stageSize(regime)), cell);
    });
  }

  /** Quadratic interpolation: linear would smear the kinetic energy in the values, stage after stage. */
  private read(outcomes: StageTransitions, transitions: Float32Array, cell: number): void {
    const { spacing, nextSpacing } = this;
    for (let node = 0, at = 0; node < NODES; node++, at += FIELDS) {
      const speed = Math.max(0, transitions[at + SPEED]);
      const variance = transitions[at + VARIANCE] / (nextSpacing * nextSpacing);
      const x = Math.min(speed / nextSpacing, NODES - 1);
      const below = Math.min(Math.floor(x), NODES - 2);
      const share = x - below;
      outcomes.speed[node] = transitions[at + SPEED];
      outcomes.time[node] = transitions[at + TIME];
      outcomes.energy[node] = transitions[at + ENERGY];
      outcomes.below[node] = below;
      outcomes.share[node] = share;
      outcomes.bend[node] = 0.5 * (share * (share - 1) + Math.min(variance, 0.25));
      outcomes.noise[node] = variance && variance * this.repeats(node * spacing, speed, cell);
      outcomes.drift[node] = (-nextSpacing * transitions[at + TIME]) / Math.max(speed + node * spacing, 1e-9);
    }
  }

  /**
   * Stages within one cell share a draw, so a stage's variance counts as many times as the cell takes longer to cross.
   * Counted by length, the first metres from a standing start would weigh far too much.
   */
  private repeats(from: number, to: number, cell: number): number {
    const { length } = this.stage;
    const change = (Math.abs(kineticOf(to) - kineticOf(from)) * cell) / length;
    const slowest = Math.max(0, 0.5 * (kineticOf(from) + kineticOf(to) - change));
    return (cell * (from + to)) / (length * (speedOf(slowest) + speedOf(slowest + change) + 1e-9));
  }

  /** The cost in energy of crossing the stage from one speed to another under a constant force. */
  steadyEnergy(from: number, to: number): number {
    const { dynamics, stage } = this;
    const middle = speedOf(0.5 * (kineticOf(from) + kineticOf(to)));
    const drag = dynamics.resistance(stage, middle) * this.resistanceFactor + stage.lineForce;
    const work = dynamics.inertia * (kineticOf(to) - kineticOf(from)) + drag * stage.length;
    return work > 0 ? work : work * this.problem.regenerationRate;
  }
}
