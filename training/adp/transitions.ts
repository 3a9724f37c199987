// The transitions of single stages. Some price on the set of prices takes each regime at nearly every speed, so a bundle of
// speeds is driven through a stage under every regime once, and all prices share what comes of it.

import type { Factors, Regime } from "../../core/model/dynamics.js";
import { Motion } from "../../core/model/motion.js";
import { exitOf, type Stage } from "../../core/model/speed-envelope.js";
import { dynamicsOf } from "../../src/model/train-dynamics.js";
import { NOMINAL } from "../../src/model/uncertainty.js";
import { ENERGY, FIELDS, NODES, SPEED, TIME, VARIANCE } from "./kernel/nodes.js";
import type { LegProblem, Problem } from "./problem.js";

/** In place of a speed, for a coast or a braking that ends at rest. */
const STALLS = -1;

/** The floats that one stage takes: effort by effort, node by node. */
export function stageSize(efforts: readonly number[]): number {
  return efforts.length * NODES * FIELDS;
}

function kindOf(stage: Stage, spacing: number, { force, power, resistance }: Factors): string {
  const { length, speedLimit, lineForce, tunnelDrag, powered, powerLimit, regenerationLimit, forceLimit } = stage;
  return [
    length.toFixed(6),
    speedLimit,
    lineForce,
    tunnelDrag,
    powered,
    powerLimit,
    regenerationLimit,
    forceLimit,
    exitOf(stage),
    spacing,
    force,
    power,
    resistance,
  ].join();
}

export class TransitionModel {
  private readonly motion: Motion;
  /** The first stage worked out of each kind. Along a section, most stages are the same. */
  private readonly kinds = new Map<string, number>();

  constructor(
    private readonly problem: Problem,
    private readonly efforts: readonly number[],
    private readonly transitions: Float32Array,
  ) {
    this.motion = new Motion(dynamicsOf(problem.train), NOMINAL);
  }

  /** Works out one stage over the disturbances `points`. Without traction, the first two differ in all that matters. */
  fillStage(leg: LegProblem, index: number, points: readonly Factors[]): void {
    const spacing = leg.tops[index] / (NODES - 1);
    const size = stageSize(this.efforts);
    let at = index * size;
    const kind = kindOf(leg.stages[index], spacing, points[0]);
    const same = this.kinds.get(kind);
    if (same !== undefined) {
      this.transitions.copyWithin(at, same, same + size);
      return;
    }
    this.kinds.set(kind, at);
    for (const effort of this.efforts) {
      const regime = effort > 0 ? "MT" : effort < 0 ? "RB" : "CO";
      const count = effort > 0 ? points.length : Math.min(points.length, 2);
      this.motion.share = Math.abs(effort) || 1;
      for (let node = 0; node < NODES; node++, at += FIELDS)
        this.fillDecision(leg.stages[index], regime, node * spacing, points, count, at);
    }
  }

  private fillDecision(
    stage: Stage,
    regime: Regime,
    speed: number,
    points: readonly Factors[],
    count: number,
    at: number,
  ): void {
    const { motion, transitions } = this;
    const { shares, regenerationRate, train } = this.problem;
    let sum = 0;
    let squares = 0;
    let time = 0;
    let energy = 0;
    let steps = 0;
    for (let i = 0; i < count; i++) {
      motion.factors = points[i];
      motion.restart(stage.start, speed);
      if (i === 0) steps = motion.stepsAcross(stage, regime);
      if (!motion.crossIn(steps, stage, regime, regime === "MT" ? stage.speedLimit : 0)) {
        if (regime !== "MT") {
          transitions[at + SPEED] = STALLS;
          return;
        }
        // Only states below the floor stall under power. A finite cost keeps them from spoiling their neighbours.
        motion.time += stage.end - motion.position;
      }
      const change = motion.speed - speed;
      sum += change;
      squares += change * change;
      time += motion.time;
      energy +=
        shares > 1
          ? motion.netEnergy(0) * train.tractionEfficiency
          : motion.tractionWork - regenerationRate * motion.regeneratedWork;
    }
    transitions[at + SPEED] = Math.max(0, speed + sum / count);
    transitions[at + VARIANCE] = Math.max(0, squares / count - (sum / count) ** 2);
    transitions[at + TIME] = time / count;
    transitions[at + ENERGY] = energy / count;
  }
}
