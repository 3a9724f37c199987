import type { Factors } from "../../core/model/dynamics.js";
import { intervalAt } from "../../core/numerics/interpolation.js";
import type { Int } from "../../core/subset.js";
import { type Distribution, equallyLikely } from "../model/distribution.js";
import { type Journey, legsOf, type TimingPoint } from "../model/journey.js";
import {
  byQuantity,
  factorsOf,
  QUANTITIES,
  stretchesOf,
  type UncertainStretch,
  type Uncertainty,
} from "../model/uncertainty.js";
import { KMH } from "../model/units.js";
import type { Vehicle } from "../model/vehicle.js";
import { normalTail } from "../numerics/normal.js";
import type { Disturbance, VehicleDraws } from "../run/run.js";
import { drawDeviation, type Random, randomStream, samplerOf } from "./random.js";
import { RUNS_IN_BLOCK } from "./sampling.js";

/** The deviations that last through a leg and move its energy most, as the uncertainty model states them. */
export interface Lasting {
  readonly resistance: number;
  readonly load: number;
  readonly headwindKmh: number;
}

interface Multipliers {
  readonly force: number;
  readonly power: number;
  readonly resistance: number;
}

/** One factor for each of the `QUANTITIES`. */
const PER_CELL = 3;

/** The deviations of one run at a time. All are drawn before the run, so every policy meets the same ones. */
export class Draws implements Disturbance {
  vehicle: VehicleDraws | undefined = undefined;
  /** The run's deviation of resistance. */
  private lastingResistance = 0;
  private readonly cellLength: number;
  private readonly firstCell: number;
  /** The factors of each cell in turn, in the order of `QUANTITIES`. */
  private readonly cells: Float64Array;
  private readonly legEdges: Float64Array;
  /** By leg. */
  private masses: number[] = [];
  private delays: number[] = [];
  private readonly origins: readonly TimingPoint[];
  /** By leg: the observed loss that has been drawn in place of its delay, or NaN, and the time that the train stands failed. */
  private readonly losses: Float64Array;
  readonly failed: Float64Array;
  /** The factors on each stretch, where it has any in this run. */
  private readonly stretches: readonly UncertainStretch[];
  private onStretches: (Multipliers | undefined)[] = [];
  private readonly factors: Factors = factorsOf({});
  /** `factors` holds for positions in this range. */
  private from = Number.NaN;
  private to = Number.NaN;

  /** `observed` has, for each leg, the losses that were seen in leaving for it, if there are any. */
  constructor(
    private readonly uncertainty: Uncertainty,
    journey: Journey,
    private readonly described?: Vehicle,
    private readonly observed: readonly (readonly number[] | undefined)[] = [],
  ) {
    const legs = legsOf(journey);
    this.origins = legs.map(({ origin }) => origin);
    this.losses = new Float64Array(legs.length).fill(Number.NaN);
    this.failed = new Float64Array(legs.length);
    this.stretches = stretchesOf(uncertainty);
    const [start, end] = [legs[0].start, legs[legs.length - 1].end];
    this.legEdges = Float64Array.from([start, ...legs.map((leg) => leg.end)]);
    this.cellLength = uncertainty.local?.length ?? 2 * Math.max(-start, end);
    this.firstCell = Math.floor(start / this.cellLength);
    this.cells = new Float64Array(PER_CELL * (Math.floor(end / this.cellLength) - this.firstCell + 1));
  }

  drawRun(random: Random): void {
    const { local, run, load, headwindKmh, departureDelay, dwellDelay } = this.uncertainty;
    const correlation = Math.exp(-this.cellLength / (local?.correlationLength ?? 0));
    QUANTITIES.forEach((quantity, offset) => {
      const [lasting, distribution] = [1 + drawDeviation(run?.[quantity], random), local?.[quantity]];
      if (quantity === "resistance") this.lastingResistance = lasting - 1;
      const draw =
        distribution && correlation > 0
          ? correlatedDraws(distribution, correlation, random)
          : samplerOf(distribution, random);
      for (let i = offset; i < this.cells.length; i += PER_CELL) this.cells[i] = lasting + draw();
    });
    const legs = Array.from(this.legEdges.subarray(1));
    this.masses = legs.map(() => 1 + drawDeviation(load, random));
    this.delays = legs.map((_, leg) => drawDeviation(leg === 0 ? departureDelay : dwellDelay, random));
    this.onStretches = this.stretches.map((row) =>
      random.uniform() < row.probability
        ? byQuantity((quantity) => 1 + drawDeviation(row[quantity], random))
        : undefined,
    );
    this.factors.headwind = drawDeviation(headwindKmh, random) * KMH;
    this.from = Number.NaN;
    if (this.described) this.vehicle = new DrawnVehicle(this.described, legs.length, random);
    this.observed.forEach((samples, leg) => {
      if (samples) this.losses[leg] = drawDeviation({ samples }, random);
    });
  }

  /** Takes the wind and the state of the rails from another train. With a `sense` of -1, it runs the other way. */
  shareWeather({ factors, onStretches }: Draws, sense: number): void {
    this.factors.headwind = sense * factors.headwind;
    this.onStretches = onStretches;
  }

  lastingOn(leg: number): Lasting {
    return { resistance: this.lastingResistance, load: this.masses[leg] - 1, headwindKmh: this.factors.headwind / KMH };
  }

  delayBefore(leg: Int, arrival = 0): number {
    const [loss, failed] = [this.losses[leg], this.failed[leg]];
    if (Number.isNaN(loss)) return this.delays[leg] + failed;
    if (leg === 0) return loss + failed;
    // A loss counts from when the train could have left, so waiting for its time does not hide it.
    const { departure = -Infinity, minDwell = 0 } = this.origins[leg];
    return Math.max(-minDwell, Math.max(0, departure - minDwell - arrival) + loss) + failed;
  }

  factorsAt(position: number): Factors {
    if (!(position >= this.from && position < this.to)) this.moveTo(position);
    return this.factors;
  }

  private moveTo(position: number): void {
    const { factors, cells, cellLength } = this;
    const cell = Math.floor(position / cellLength);
    const leg = intervalAt(this.legEdges, position);
    this.from = position;
    this.to = Math.min((cell + 1) * cellLength, this.legEdges[leg + 1]);
    const at = PER_CELL * (cell - this.firstCell);
    factors.mass = this.masses[leg];
    factors.force = cells[at] / factors.mass;
    factors.power = cells[at + 1] / factors.mass;
    factors.resistance = cells[at + 2] / factors.mass;
    for (let i = 0; i < this.stretches.length; i++) {
      const [{ from, to }, drawn] = [this.stretches[i], this.onStretches[i]];
      if (position >= to || !drawn) continue;
      this.to = Math.min(this.to, position < from ? from : to);
      if (position < from) continue;
      factors.force *= drawn.force;
      factors.power *= drawn.power;
      factors.resistance *= drawn.resistance;
    }
  }
}

/** A first-order autoregression of normal scores, mapped onto the distribution, so that each cell keeps the distribution itself. */
function correlatedDraws(distribution: Distribution, correlation: number, random: Random): () => number {
  const values = equallyLikely(distribution);
  const fresh = Math.sqrt(1 - correlation ** 2);
  let score = random.normal();
  return () => {
    score = correlation * score + fresh * random.normal();
    return values[Math.min(Math.floor(normalTail(-score) * values.length), values.length - 1)];
  };
}

const NOISES = 16_384;

export interface Noises {
  readonly values: Float64Array;
}

let noises: Noises | undefined;

/** A run needs tens of thousands of sensor errors, so each walks its own way through one table of normal values. */
export class DrawnVehicle implements VehicleDraws {
  readonly tractionStretch: number;
  readonly brakeStretch: number;
  readonly odometerScale: number;
  readonly brakeFactors: readonly number[];
  private readonly noises: Noises;
  private readonly stride: Int;
  private readonly first: Int;
  private at: Int;

  constructor({ timing, brake, odometry }: Vehicle, legs: number, random: Random) {
    noises ??= { values: Float64Array.from({ length: NOISES }, randomStream(0, "sensors").normal) };
    this.noises = noises;
    this.stride = 1 + 2 * Math.floor((random.uniform() * NOISES) / 2);
    this.first = this.at = Math.floor(random.uniform() * NOISES);
    this.tractionStretch = 1 + drawDeviation(timing, random);
    this.brakeStretch = 1 + drawDeviation(timing, random);
    this.odometerScale = 1 + drawDeviation(odometry.scale, random);
    this.brakeFactors = Array.from({ length: legs }, () => 1 + drawDeviation(brake.force, random));
  }

  rewind(): void {
    this.at = this.first;
  }

  noise(): number {
    this.at = (this.at + this.stride) & (NOISES - 1);
    return this.noises.values[this.at];
  }
}

interface Drawn {
  readonly disturbance: Pick<Draws, "drawRun">;
  /** The name of its random numbers. */
  readonly stream: string;
}

/** Draws so many runs for all the trains, and yields the number of each. */
export function* sample(trains: readonly Drawn[], seed: number, runs: number, suffix = ""): Generator<number> {
  const randoms = trains.map(({ stream }) => randomStream(seed, stream + suffix));
  for (let run = 0; run < runs; run++) {
    for (const [i, { disturbance }] of trains.entries()) disturbance.drawRun(randoms[i]);
    yield run;
  }
}

/** As `sample`, for the runs from `first` up to `end`. Each block has random numbers of its own, so threads may share the runs. */
export function* sampleBlocks(trains: readonly Drawn[], seed: number, first: number, end: number): Generator<number> {
  for (let start = first - (first % RUNS_IN_BLOCK); start < end; start += RUNS_IN_BLOCK)
    for (const run of sample(trains, seed, Math.min(RUNS_IN_BLOCK, end - start), `/${start / RUNS_IN_BLOCK}`))
      if (start + run >= first) yield start + run;
}
