import { kineticOf, speedOf } from "../../core/model/kinetic.js";
import { brakingCurveAt, exitOf, type Stage } from "../../core/model/speed-envelope.js";
import { intervalAt, intervalFrom } from "../../core/numerics/interpolation.js";
import type { Int } from "../../core/subset.js";
import { InfeasibleError } from "../model/errors.js";
import { describePlace } from "../model/posts.js";
import type { Scenario } from "../model/scenario.js";
import { stageBefore } from "../model/stage-makers.js";
import type { Signal } from "../model/track.js";
import type { Uncertainty } from "../model/uncertainty.js";
import { cellEdges } from "../model/uncertainty.js";
import { STAND_OFF } from "../model/vehicle.js";
import { blockAt } from "../signalling/blocks.js";
import type { Aspect, SignallingSystem } from "../signalling/system.js";
import { buildCourse, type Course } from "./course.js";

/** The steps before a signal, from the one of index `first`, with the protection curve that stops there. */
interface Approach {
  readonly first: Int;
  readonly steps: readonly Stage[];
  /** Whether the brakes can stop the train there. */
  readonly stops: boolean;
}

/** The speeds that a restriction leaves a train: by step, and within it. */
export interface Ceilings {
  readonly byStep: Float64Array;
  readonly least: number;
}

/** The share of its brake on which a train reckons, to slow for a restriction that is not in its tables. */
const BRAKE_SHARE = 0.6;
/** A vehicle follows a falling ceiling late, so it aims to be at the speed so many seconds before. */
const VEHICLE_LAG = 8;

/** A train's course with its signals. Runs share it. */
export class SignalledLine {
  /** Its steps also end at every signal, where each comes into sight, and where the distribution's deviations change. */
  readonly course: Course;
  readonly signals: readonly Signal[];
  /** Those of all legs in turn. */
  readonly steps: readonly Stage[];
  readonly aspects: readonly Aspect[];
  readonly sightDistance: number;
  /** The block in which the journey starts. */
  readonly firstBlock: Int;
  private readonly edges: Float64Array;
  /** By signal. One at the mark of a stop ends an authority just beyond that, so that a vehicle still stops on the mark. */
  private readonly positions: Float64Array;
  private readonly ends: Float64Array;
  private readonly approaches: readonly Approach[];

  constructor(
    readonly scenario: Scenario,
    system: SignallingSystem,
    uncertainty: Uncertainty = {},
    longestStep?: number,
  ) {
    this.signals = scenario.track.signals ?? [];
    [this.aspects, this.sightDistance] = [system.aspects, system.sightDistance];
    this.positions = Float64Array.from(this.signals, ({ position }) => position);
    const places = this.signals.flatMap(({ position }) => [position - system.sightDistance, position]);
    this.course = buildCourse(
      scenario,
      (leg) => [...places, ...cellEdges(uncertainty, leg.start, leg.end)],
      longestStep,
    );
    this.steps = this.course.legs.flatMap((leg) => leg.steps);
    this.edges = Float64Array.from([...this.steps.map((step) => step.start), this.steps[this.steps.length - 1].end]);
    this.firstBlock = blockAt(scenario.track, this.edges[0]);
    const [stops, standOff] = [new Set(this.course.legs.map(({ leg }) => leg.end)), scenario.train.vehicle?.standOff];
    this.ends = this.positions.map((position) => position + (stops.has(position) ? (standOff ?? STAND_OFF) : 0));
    this.approaches = this.signals.map(({ position }) => this.approach(position));
  }

  /** The index of the step that holds a position. It is found sooner if it is `last` or a little beyond. */
  indexAt(position: number, last: Int): Int {
    return intervalFrom(this.edges, position, last);
  }

  /** The position of a signal, or Infinity beyond the last. */
  signalAt(signal: Int): number {
    return signal < this.positions.length ? this.positions[signal] : Infinity;
  }

  /** Where the authority ends while a signal is at danger. */
  endAt(signal: Int): number {
    return signal < this.ends.length ? this.ends[signal] : Infinity;
  }

  /** The first signal at or beyond a position, from `first` on. */
  signalFrom(position: number, first: Int): Int {
    let signal = first;
    while (this.signalAt(signal) < position) signal++;
    return signal;
  }

  /** The step with its protection curve lowered, where need be, to stop at a signal. Else the step itself. */
  stoppingAt(signal: Int, index: Int): Stage {
    if (index < this.brakingFrom(signal)) return this.steps[index];
    const { first, steps } = this.approaches[signal];
    return index < first + steps.length ? steps[index - first] : this.steps[index];
  }

  /** The index of the first step in which a train may have to brake for a signal. */
  brakingFrom(signal: Int): Int {
    if (signal >= this.approaches.length) return this.steps.length;
    const { first, steps, stops } = this.approaches[signal];
    if (!stops) this.cannotStopAt(signal);
    return steps.length > 0 ? first : this.steps.length;
  }

  private cannotStopAt(signal: Int): never {
    const place = describePlace(this.scenario.track, this.positions[signal]);
    throw new InfeasibleError(`the brakes cannot stop the train at the signal at ${place}`);
  }

  /** For a restriction from `entry` until the tail has left `exit`. */
  ceilingsOf(entry: number, exit: number, least: number): Ceilings {
    const { steps, course, scenario } = this;
    const byStep = new Float64Array(steps.length).fill(Infinity);
    const slowedBy = entry - (scenario.train.vehicle ? VEHICLE_LAG * least : 0);
    let kinetic = kineticOf(least);
    for (let i = steps.findLastIndex(({ start }) => start < exit + scenario.train.length); i >= 0; i--) {
      byStep[i] = speedOf(kinetic);
      if (steps[i].end > slowedBy) continue;
      const rates = [least, byStep[i]].map((speed) => course.dynamics.fullDeceleration(steps[i], speed));
      kinetic += BRAKE_SHARE * Math.max(0, Math.min(...rates)) * steps[i].length;
    }
    return { byStep, least };
  }

  private approach(position: number): Approach {
    const { edges, steps } = this;
    const lowered: Stage[] = [];
    if (position >= edges[steps.length]) return { first: 0, steps: lowered, stops: true };
    const beyond = intervalAt(edges, position);
    let ahead = 0;
    for (let i = beyond - 1; i >= 0 && ahead < exitOf(steps[i]); i--) {
      const step = stageBefore(this.course.dynamics, steps[i], ahead, steps[i].point);
      lowered.push(step);
      ahead = brakingCurveAt(step, step.start);
      if (!(ahead > 0)) return { first: 0, steps: [], stops: false };
    }
    return { first: beyond - lowered.length, steps: lowered.reverse(), stops: true };
  }
}
