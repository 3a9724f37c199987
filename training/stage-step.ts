import type { Dynamics } from "../src/model/dynamics.js";
import type { Stage } from "../src/model/stages.js";
import { kineticOf, speedOf } from "../src/model/units.js";
import type { LegProblem, Problem } from "./problem.js";
import { FIELDS, NODES, SPEED, stageSize, TIME, VARIANCE } from "./transitions.js";

/** For each decision: where it lands between two nodes, the weight of the curvature there, and two terms of the variance. */
export const [SHARE, BEND, DRIFT, NOISE] = [0, 1, 2, 3];
export const WEIGHTS = 4;

/** One stage of the backward pass, with all that the prices have in common. */
export class StageStep {
  stage: Stage;
  /** The distance between nodes, m/s, at the start of the stage and at its end. */
  spacing = 0.5;
  nextSpacing = 0.5;
  exitSpeed = 0.5;
  /** Stages within one cell share a draw, so a stage's variance counts this many times. */
  varianceScale = 0.5;
  /** The learnt transitions of this stage, indexed as `decision * FIELDS`, where a decision is `regime * NODES + node`. */
  readonly outcomes: Float64Array;
  /** The node just below each decision's post-decision speed. */
  readonly nodes: Int32Array;
  readonly weights: Float64Array;

  constructor(
    private readonly problem: Problem,
    readonly leg: LegProblem,
    readonly dynamics: Dynamics,
    readonly resistanceFactor: number,
    private readonly regimes: number,
  ) {
    this.stage = leg.stages[0];
    this.outcomes = new Float64Array(stageSize(regimes));
    this.nodes = new Int32Array(regimes * NODES);
    this.weights = new Float64Array(regimes * NODES * WEIGHTS);
  }

  moveTo(index: number, transitions: Float32Array): void {
    const { leg, outcomes } = this;
    const stage = leg.stages[index];
    this.stage = stage;
    this.spacing = leg.tops[index] / (NODES - 1);
    this.nextSpacing = Math.max(leg.tops[index + 1] / (NODES - 1), 1e-9);
    this.exitSpeed = speedOf(stage.exitKinetic);
    this.varianceScale = Math.min(this.problem.deviations.cellLength, leg.leg.end - stage.start) / stage.length;
    outcomes.set(transitions.subarray(index * outcomes.length, (index + 1) * outcomes.length));
    for (let decision = 0; decision < this.regimes * NODES; decision++) this.weigh(decision);
  }

  /** Quadratic interpolation: linear would smear the kinetic energy in the values, stage after stage. */
  private weigh(decision: number): void {
    const { outcomes, weights, nextSpacing } = this;
    const speed = Math.max(0, outcomes[decision * FIELDS + SPEED]);
    const variance = outcomes[decision * FIELDS + VARIANCE];
    const x = Math.min(speed / nextSpacing, NODES - 1);
    const node = Math.min(Math.floor(x), NODES - 2);
    const share = x - node;
    const at = decision * WEIGHTS;
    this.nodes[decision] = node;
    weights[at + SHARE] = share;
    weights[at + BEND] = 0.5 * (share * (share - 1) + Math.min(variance / (nextSpacing * nextSpacing), 0.25));
    // A train that leaves the stage faster has also crossed it sooner.
    weights[at + DRIFT] =
      (-nextSpacing * outcomes[decision * FIELDS + TIME]) / Math.max(speed + (decision % NODES) * this.spacing, 1e-9);
    weights[at + NOISE] = (variance * this.varianceScale) / (nextSpacing * nextSpacing);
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
