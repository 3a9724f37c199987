import type { Factors } from "../../core/model/dynamics.js";
import { intervalAt } from "../../core/numerics/interpolation.js";
import type { Int } from "../../core/subset.js";
import { type Distribution, equallyLikely } from "../model/distribution.js";
import { type Journey, legsOf, type TimingPoint } from "../model/journey.js";
import { factorsOf, QUANTITIES, stretchesOf, type UncertainStretch, type Uncertainty } from "../model/uncertainty.js";
import { KMH } from "../model/units.js";
import type { Vehicle } from "../model/vehicle.js";
import { normalTail } from "../numerics/normal.js";
import type { Disturbance, VehicleDraws } from "../run/run.js";
import { drawDeviation, type Random, randomStream } from "./random.js";
import { RUNS_IN_BLOCK } from "./sampling.js";

/** The deviations that last through a leg and move its energy most, as the uncertainty model states them. */
export interface Lasting {
  readonly resistance: number;
  readonly load: number;
  readonly headwindKmh: number;
}

/** One factor for each of the `QUANTITIES`. */
const PER_STRETCH = 3;

/**
 * The deviations of one run at a time. All are drawn before the run, so every policy meets the same ones.
 * Drawing changes only numbers, and no object, since compiled code is given no more than those.
 */
export class Draws implements Disturbance {
  readonly vehicle: DrawnVehicle | undefined;
  /** In the order of `QUANTITIES`: the run's factors, and what each cell adds to them. */
  private readonly lasting = new Float64Array(QUANTITIES.length);
  private readonly cells: readonly Float64Array[];
  private readonly cellLength: number;
  private readonly firstCell: number;
  private readonly legEdges: Float64Array;
  /** By leg. */
  private readonly masses: Float64Array;
  private readonly delays: Float64Array;
  private readonly origins: readonly TimingPoint[];
  /** By leg: the observed loss that has been drawn in place of its delay, or NaN, and the time that the train stands failed. */
  private readonly losses: Float64Array;
  readonly failed: Float64Array;
  private readonly stretches: readonly UncertainStretch[];
  /** The factors on each stretch in turn, which are NaN if it has none in this run. */
  private readonly onStretches: Float64Array;
  private readonly factors: Factors = factorsOf({});
  /** `factors` holds for positions in this range. */
  private from = Number.NaN;
  private to = Number.NaN;

  /** `observed` has, for each leg, the losses that were seen in leaving for it, if there are any. */
  constructor(
    private readonly uncertainty: Uncertainty,
    journey: Journey,
    described?: Vehicle,
    private readonly observed: readonly (readonly number[] | undefined)[] = [],
  ) {
    const legs = legsOf(journey);
    this.origins = legs.map(({ origin }) => origin);
    this.losses = new Float64Array(legs.length).fill(Number.NaN);
    [this.masses, this.delays, this.failed] = [0, 0, 0].map(() => new Float64Array(legs.length));
    this.stretches = stretchesOf(uncertainty);
    this.onStretches = new Float64Array(PER_STRETCH * this.stretches.length);
    this.vehicle = described && new DrawnVehicle(described, legs.length);
    const [start, end] = [legs[0].start, legs[legs.length - 1].end];
    this.legEdges = Float64Array.from([start, ...legs.map((leg) => leg.end)]);
    this.cellLength = uncertainty.local?.length ?? 2 * Math.max(-start, end);
    this.firstCell = Math.floor(start / this.cellLength);
    this.cells = QUANTITIES.map(() => new Float64Array(Math.floor(end / this.cellLength) - this.firstCell + 1));
  }

  drawRun(random: Random): void {
    const { local, run, load, headwindKmh, departureDelay, dwellDelay } = this.uncertainty;
    const correlation = Math.exp(-this.cellLength / (local?.correlationLength ?? 0));
    const { lasting, masses, delays, stretches, observed } = this;
    QUANTITIES.forEach((quantity, i) => {
      const [cells, distribution] = [this.cells[i], local?.[quantity]];
      lasting[i] = 1 + drawDeviation(run?.[quantity], random);
      if (distribution && correlation > 0) fillCorrelated(cells, distribution, correlation, random);
      else if (distribution) random.fill(cells, distribution);
    });
    for (let leg = 0; leg < masses.length; leg++) masses[leg] = 1 + drawDeviation(load, random);
    for (let leg = 0; leg < delays.length; leg++)
      delays[leg] = drawDeviation(leg === 0 ? departureDelay : dwellDelay, random);
    stretches.forEach((row, i) => {
      const happens = random.uniform() < row.probability;
      QUANTITIES.forEach((quantity, offset) => {
        this.onStretches[PER_STRETCH * i + offset] = happens ? 1 + drawDeviation(row[quantity], random) : Number.NaN;
      });
    });
    this.factors.headwind = drawDeviation(headwindKmh, random) * KMH;
    this.from = Number.NaN;
    this.vehicle?.draw(random);
    observed.forEach((samples, leg) => {
      if (samples) this.losses[leg] = drawDeviation({ samples }, random);
    });
  }

  /** Takes the wind and the state of the rails from another train. With a `sense` of -1, it runs the other way. */
  shareWeather({ factors, onStretches }: Draws, sense: number): void {
    this.factors.headwind = sense * factors.headwind;
    this.onStretches.set(onStretches);
  }

  lastingOn(leg: number): Lasting {
    return { resistance: this.lasting[2] - 1, load: this.masses[leg] - 1, headwindKmh: this.factors.headwind / KMH };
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
    const { factors, lasting, cells, cellLength, onStretches } = this;
    const cell = Math.floor(position / cellLength);
    const leg = intervalAt(this.legEdges, position);
    this.from = position;
    this.to = Math.min((cell + 1) * cellLength, this.legEdges[leg + 1]);
    const at = (cell - this.firstCell) | 0;
    factors.mass = this.masses[leg];
    factors.force = (lasting[0] + cells[0][at]) / factors.mass;
    factors.power = (lasting[1] + cells[1][at]) / factors.mass;
    factors.resistance = (lasting[2] + cells[2][at]) / factors.mass;
    for (let i = 0; i < this.stretches.length; i++) {
      const { from, to } = this.stretches[i];
      if (position >= to || Number.isNaN(onStretches[PER_STRETCH * i])) continue;
      this.to = Math.min(this.to, position < from ? from : to);
      if (position < from) continue;
      factors.force *= onStretches[PER_STRETCH * i];
      factors.power *= onStretches[PER_STRETCH * i + 1];
      factors.resistance *= onStretches[PER_STRETCH * i + 2];
    }
  }
}

/** A first-order autoregression of normal scores, mapped onto the distribution, so that each cell keeps the distribution itself. */
function fillCorrelated(cells: Float64Array, distribution: Distribution, correlation: number, random: Random): void {
  const values = equallyLikely(distribution);
  const fresh = Math.sqrt(1 - correlation ** 2);
  for (let i = 0, score = random.normal(); i < cells.length; i++) {
    score = correlation * score + fresh * random.normal();
    cells[i] = values[Math.min(Math.floor(normalTail(-score) * values.length), values.length - 1)];
  }
}

const NOISES = 16_384;

export interface Noises {
  readonly values: Float64Array;
}

let noises: Noises | undefined;

/** A run needs tens of thousands of sensor errors, so each walks its own way through one table of normal values. */
export class DrawnVehicle implements VehicleDraws {
  tractionStretch = 1;
  brakeStretch = 1;
  odometerScale = 1;
  readonly brakeFactors: Float64Array;
  private readonly noises: Noises;
  private stride: Int = 1;
  private first: Int = 0;
  private at: Int = 0;

  constructor(
    private readonly vehicle: Vehicle,
    legs: number,
  ) {
    noises ??= { values: Float64Array.from({ length: NOISES }, randomStream(0, "sensors").normal) };
    this.noises = noises;
    this.brakeFactors = new Float64Array(legs).fill(1);
  }

  draw(random: Random): void {
    const { timing, brake, odometry } = this.vehicle;
    this.stride = 1 + 2 * Math.floor((random.uniform() * NOISES) / 2);
    this.first = this.at = Math.floor(random.uniform() * NOISES);
    this.tractionStretch = 1 + drawDeviation(timing, random);
    this.brakeStretch = 1 + drawDeviation(timing, random);
    this.odometerScale = 1 + drawDeviation(odometry.scale, random);
    for (let leg = 0; leg < this.brakeFactors.length; leg++)
      this.brakeFactors[leg] = 1 + drawDeviation(brake.force, random);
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
