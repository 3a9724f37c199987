import { InfeasibleError } from "../model/errors.js";
import { describePosition } from "../model/journey.js";
import type { Scenario } from "../model/scenario.js";
import { brakingCurveAt, exitOf, type Stage, stageBefore } from "../model/speed-envelope.js";
import type { Signal } from "../model/track.js";
import type { Uncertainty } from "../model/uncertainty.js";
import { cellEdges } from "../model/uncertainty.js";
import { intervalAt } from "../numerics/search.js";
import type { SignallingSystem } from "../signalling/system.js";
import { buildCourse, type Course } from "./course.js";

/** A train's course with its signals. Runs share it. */
export class SignalledLine {
  /** Its steps also end at every signal, where each comes into sight, and where the distribution's deviations change. */
  readonly course: Course;
  readonly signals: readonly Signal[];
  /** Those of all legs in turn. */
  readonly steps: readonly Stage[];
  private readonly edges: Float64Array;
  private readonly approaches = new Map<number, ReadonlyMap<Stage, Stage>>();

  constructor(
    readonly scenario: Scenario,
    readonly system: SignallingSystem,
    uncertainty: Uncertainty = {},
    longestStep?: number,
  ) {
    this.signals = scenario.track.signals ?? [];
    const places = this.signals.flatMap(({ position }) => [position - system.sightDistance, position]);
    this.course = buildCourse(
      scenario,
      (leg) => [...places, ...cellEdges(uncertainty, leg.start, leg.end)],
      longestStep,
    );
    this.steps = this.course.legs.flatMap((leg) => leg.steps);
    this.edges = Float64Array.from([...this.steps.map((step) => step.start), this.steps[this.steps.length - 1].end]);
  }

  stepAt(position: number): Stage {
    return this.steps[intervalAt(this.edges, position)];
  }

  /** The step with its protection curve lowered, where need be, to stop at a signal. Else the step itself. */
  stoppingAt(signal: number, step: Stage): Stage {
    if (!this.approaches.has(signal)) this.approaches.set(signal, this.approach(signal));
    return this.approaches.get(signal)?.get(step) ?? step;
  }

  private approach(signal: number): Map<Stage, Stage> {
    const { edges, steps } = this;
    const lowered = new Map<Stage, Stage>();
    const position = this.signals[signal]?.position ?? Infinity;
    if (position >= edges[steps.length]) return lowered;
    let ahead = 0;
    for (let i = intervalAt(edges, position) - 1; i >= 0 && ahead < exitOf(steps[i]); i--) {
      const step = stageBefore(this.course.dynamics, steps[i], ahead, steps[i].point);
      lowered.set(steps[i], step);
      ahead = brakingCurveAt(step, step.start);
      if (!(ahead > 0))
        throw new InfeasibleError(`the brakes cannot stop the train at the signal at ${describePosition(position)}`);
    }
    return lowered;
  }
}
