import type { Factors, LowAdhesion } from "../../core/model/dynamics.js";
import { interpolate } from "../../core/numerics/interpolation.js";
import { rowAt } from "../numerics/search.js";

/** A line in the direction of travel. Every list is sorted by position, and a row holds until the next. */
export interface Track {
  readonly name: string;
  /** The last stop ends the track. */
  readonly stops: readonly Stop[];
  readonly speedLimits: readonly SpeedLimit[];
  readonly gradients: readonly Gradient[];
  /** Where `gradients` are averages: the steepest ones, from which train protection works. */
  readonly steepestGradients?: readonly Gradient[];
  readonly curves: readonly Curve[];
  readonly tunnels: readonly Tunnel[];
  /** Stretches where the head of a train draws no power from the supply and feeds none back. */
  readonly unpowered?: readonly Stretch[];
  /** Stretches of line that have no supply at all. */
  readonly unelectrified?: readonly Stretch[];
  /** Stretches where the supply gives a train no more than some power. They may overlap, and the lowest holds. */
  readonly powerLimits?: readonly PowerLimit[];
  /** Likewise for the power that a train may feed back. A ban on regeneration has a power of 0. */
  readonly regenerationLimits?: readonly PowerLimit[];
  /** The deviations of one run, for a baseline that knows them in advance. No file holds them. */
  readonly deviations?: readonly { readonly position: number; readonly factors: Factors }[];
  /** Main signals, which bound the block sections. */
  readonly signals?: readonly Signal[];
  /** Temporary limits, which hold where they are lower. They may overlap. */
  readonly restrictions?: readonly Restriction[];
  /** These may overlap too. */
  readonly adhesion?: readonly LowAdhesion[];
  /** How far the train keeps below every limit and its own top speed. */
  readonly speedMargin?: number;
  /** Takes the mean gradient under the train. Otherwise the train is a point mass at its head, as in older table files. */
  readonly averageGradient?: boolean;
  readonly etcs?: NationalValues;
  /** For a train under supervision, one for each speed decrease, by position. */
  readonly supervisedCurves?: readonly SupervisedCurve[];
  /** Where the line's own posts are not its positions in metres. */
  readonly posts?: Posts;
  /** The SFERA profiles that the track was read from, as XML, and the options. An update of the journey is read against them. */
  readonly sfera?: {
    readonly profiles: string;
    readonly trainCategories: readonly string[];
    readonly waive: readonly string[];
  };
  /** What holds instead for a train that runs the other way, at this track's positions. */
  readonly opposite?: Partial<
    Pick<Track, "speedLimits" | "restrictions" | "signals" | "unpowered" | "regenerationLimits">
  >;
  /** This is the path of one train that reverses or goes round a ring, so a place of the line may be on it twice. */
  readonly unfolded?: boolean;
}

/** The national values of ETCS. All but the first are for trains that are given by their braked weight. */
export interface NationalValues {
  /** M_NVAVADH */
  readonly adhesionWeight?: number;
  /** Kt_int */
  readonly timeFactor?: number;
  /** Kv_int by speed and Kr_int by the train's length, as pairs. Each factor holds up to the next pair. */
  readonly speedFactors?: readonly (readonly [number, number])[];
  readonly lengthFactors?: readonly (readonly [number, number])[];
}

/** The continuous post is origin + direction · position. Every train on a line has the same one at the same place. */
export interface Posts {
  readonly origin: number;
  readonly direction: 1 | -1;
  /** Where the marked posts are not the continuous ones: their unbroken runs, by rising continuous post, up to `end`. */
  readonly runs?: readonly PostRun[];
  readonly end?: number;
  readonly style?: PostStyle;
}

/** From the continuous post `position` on, the marked post is `post`, and grows by `rate` for each metre. */
export interface PostRun {
  readonly position: number;
  readonly post: number;
  readonly rate: number;
}

/** Kilometres, decimal miles, miles and chains, or hundreds of feet. */
export type PostStyle = "km" | "mi" | "ch" | "ft";

/** The highest speed on the way to a decrease at `position`. From the last of its places on, the last of its speeds holds. */
export interface SupervisedCurve {
  readonly position: number;
  readonly places: readonly number[];
  readonly speeds: readonly number[];
}

export interface Signal {
  readonly position: number;
  readonly name?: string;
}

export interface Stop {
  readonly position: number;
  readonly name?: string;
  /** Other names of the same place. */
  readonly aliases?: readonly string[];
}

export interface SpeedLimit {
  readonly position: number;
  readonly speed: number;
  /** The limit ends when the head has left it, not the tail. */
  readonly headOnly?: boolean;
}

export interface Restriction extends SpeedLimit {
  readonly length: number;
}

export interface Gradient {
  readonly position: number;
  /** Rise per metre, positive uphill. */
  readonly slope: number;
}

/** Curvature is 1/radius, signed by the side of the turn, and changes linearly up to the next row. */
export interface Curve {
  readonly position: number;
  readonly startCurvature: number;
  readonly endCurvature: number;
}

/** Stretches of one list do not overlap, unless the list says so. */
export interface Stretch {
  readonly position: number;
  readonly length: number;
}

export interface PowerLimit extends Stretch {
  /** On the supply's side of the drive, W. */
  readonly power: number;
}

export interface Tunnel extends Stretch {
  /** m² */
  readonly crossSection: number;
}

export function trackEnd(track: Track): number {
  return track.stops[track.stops.length - 1].position;
}

export function stretchAt<Row extends Stretch>(rows: readonly Row[], position: number): Row | undefined {
  const row = rows[rowAt(rows, position)];
  return row && position < row.position + row.length ? row : undefined;
}

/** Röckl's curve resistance, as the slope that would resist as much. */
export function curveSlope(curvature: number): number {
  const bend = Math.abs(curvature);
  return bend <= 1 / 300 ? (0.65 * bend) / (1 - 55 * bend) : (0.5 * bend) / (1 - 30 * bend);
}

/** The highest speed that supervision allows a train on its way to the next speed decreases. */
export function supervisedSpeedAt({ supervisedCurves = [] }: Track, position: number): number {
  let speed = Infinity;
  for (const { places, speeds } of supervisedCurves)
    if (position >= places[0] && position <= places[places.length - 1])
      speed = Math.min(speed, interpolate(places, speeds, position));
  return speed;
}
