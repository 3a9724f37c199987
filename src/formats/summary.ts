import { describeClock } from "../model/clock.js";
import { positionAt } from "../model/direction.js";
import type { Journey } from "../model/journey.js";
import { describePlace, markedPostAt } from "../model/posts.js";
import { type Stretch, type Track, trackEnd } from "../model/track.js";
import type { Train } from "../model/train.js";
import { KMH } from "../model/units.js";

// What was understood of each file, in the units of the command line.

interface Extent {
  readonly fromM: number;
  readonly toM: number;
  /** From post to post, where the line has posts of its own. */
  readonly posts?: string;
}

export interface TrackSummary extends Extent {
  readonly name: string;
  readonly fromPostM: number;
  readonly toPostM: number;
  /** The positions at which the posts jump, turn or change their scale. */
  readonly postBreaksM?: readonly number[];
  /** Some limits or signals are not those of the other direction. */
  readonly directional?: boolean;
  readonly stops: number;
  readonly signals: number;
  readonly speedLimits: number;
  readonly lowestLimitKmh: number;
  readonly highestLimitKmh: number;
  readonly gradients: number;
  readonly lowestGradientPermil: number;
  readonly highestGradientPermil: number;
  readonly riseM: number;
  readonly smallestRadiusM?: number;
  readonly tunnels: number;
  readonly restrictions: readonly (Extent & { readonly speedKmh: number })[];
  readonly unpowered: readonly Extent[];
  readonly unelectrified?: readonly Extent[];
  readonly powerLimits?: readonly (Extent & { readonly powerKW: number })[];
  readonly regenerationLimits?: readonly (Extent & { readonly powerKW: number })[];
  readonly adhesion?: readonly (Extent & { readonly decelerationMps2: number })[];
  readonly speedMarginKmh: number;
  readonly averageGradient: boolean;
}

export interface TrainSummary {
  readonly name: string;
  readonly massT: number;
  readonly rotatingMassPercent: number;
  readonly lengthM: number;
  readonly topSpeedKmh: number;
  readonly tractionKN: number;
  readonly tractionKW: number;
  readonly tractionCurvePoints: number;
  readonly regenerativeBrakeKN: number;
  readonly regenerativeBrakeKW: number;
  /** Left out for a train with a fixed deceleration. */
  readonly pneumaticBrakeKN?: number;
  readonly maxAccelerationMps2?: number;
  readonly maxDecelerationMps2?: number;
  /** The least and the greatest value of its curve. */
  readonly decelerationCurveMps2?: readonly number[];
  readonly brakeBuildUpS: number;
  readonly resistanceAtRestKN: number;
  readonly resistanceAtTopSpeedKN: number;
  readonly powerSource?: Train["powerSource"];
  readonly dieselKW?: number;
  readonly auxiliaryKW?: number;
  readonly tractionEfficiencyPercent: number;
  readonly regenerationEfficiencyPercent: number;
}

export interface PointSummary {
  readonly name?: string;
  readonly positionM: number;
  readonly postM: number;
  /** As the line writes it. */
  readonly post?: string;
  readonly stop: boolean;
  readonly earliestS?: number;
  readonly latestS?: number;
  readonly departureS?: number;
  readonly minDwellS?: number;
  readonly minSpeedKmh?: number;
  readonly maxSpeedKmh?: number;
}

export interface JourneySummary {
  readonly name: string;
  /** The time of day of time 0. */
  readonly clock?: string;
  /** Time 0 in UTC, if the timetable has dates. */
  readonly instant?: string;
  readonly clockChanges?: Journey["clockChanges"];
  readonly points: readonly PointSummary[];
}

const figure = (value: number): number => Number(value.toPrecision(10));
const kmh = (speed?: number): number | undefined => (speed === undefined ? undefined : figure(speed / KMH));

function range<Row>(rows: readonly Row[], valueIn: (row: Row) => number, factor = 1): [number, number] {
  const sorted = Float64Array.from(rows.length > 0 ? rows.map(valueIn) : [0]).sort();
  return [figure(sorted[0] * factor), figure(sorted[sorted.length - 1] * factor)];
}

export function summariseTrack(track: Track): TrackSummary {
  const [fromM, toM] = [track.stops[0].position, trackEnd(track)];
  const [lowestLimitKmh, highestLimitKmh] = range(track.speedLimits, (row) => row.speed, 1 / KMH);
  const [lowestGradientPermil, highestGradientPermil] = range(track.gradients, (row) => row.slope, 1000);
  const [, bend] = range(track.curves, (row) => Math.max(Math.abs(row.startCurvature), Math.abs(row.endCurvature)));
  const within = (position: number): number => Math.min(toM, Math.max(fromM, position));
  const rise = track.gradients.reduce(
    (sum, row, i) => sum + row.slope * (within(track.gradients[i + 1]?.position ?? toM) - within(row.position)),
    0,
  );
  const extent = ({ position, length }: Stretch): Extent => ({
    fromM: position,
    toM: figure(position + length),
    posts: track.posts && `${describePlace(track, position)} to ${describePlace(track, position + length)}`,
  });
  return {
    name: track.name,
    ...extent({ position: fromM, length: toM - fromM }),
    toM,
    postBreaksM: track.posts?.runs
      ?.slice(1)
      .map((run) => positionAt(track, run.position))
      .sort((a, b) => a - b),
    directional: track.opposite && true,
    fromPostM: markedPostAt(track, fromM),
    toPostM: markedPostAt(track, toM),
    stops: track.stops.length,
    signals: track.signals?.length ?? 0,
    speedLimits: track.speedLimits.length,
    lowestLimitKmh,
    highestLimitKmh,
    gradients: track.gradients.length,
    lowestGradientPermil,
    highestGradientPermil,
    riseM: Number(rise.toFixed(3)),
    smallestRadiusM: bend > 0 ? Math.round(1 / bend) : undefined,
    tunnels: track.tunnels.length,
    restrictions: (track.restrictions ?? []).map((row) => ({ ...extent(row), speedKmh: figure(row.speed / KMH) })),
    unpowered: (track.unpowered ?? []).map(extent),
    unelectrified: track.unelectrified?.map(extent),
    powerLimits: track.powerLimits?.map((row) => ({ ...extent(row), powerKW: figure(row.power / 1000) })),
    regenerationLimits: track.regenerationLimits?.map((row) => ({ ...extent(row), powerKW: figure(row.power / 1000) })),
    adhesion: track.adhesion?.map((row) => ({ ...extent(row), decelerationMps2: figure(row.deceleration) })),
    speedMarginKmh: kmh(track.speedMargin) ?? 0,
    averageGradient: track.averageGradient ?? false,
  };
}

export function summariseTrain(train: Train): TrainSummary {
  const { traction, regenerativeBrake: brake, resistance, topSpeed, buildUp } = train;
  const statedCurve = buildUp ? buildUp.statedCurve : train.decelerationCurve;
  return {
    name: train.name,
    massT: figure(train.mass / 1000),
    rotatingMassPercent: figure(100 * train.rotatingMassShare),
    lengthM: figure(train.length),
    topSpeedKmh: figure(topSpeed / KMH),
    tractionKN: figure(traction.maxForce / 1000),
    tractionKW: figure(traction.maxPower / 1000),
    tractionCurvePoints: traction.curve?.speeds.length ?? 0,
    regenerativeBrakeKN: figure(brake.maxForce / 1000),
    regenerativeBrakeKW: figure(brake.maxPower / 1000),
    pneumaticBrakeKN: train.pneumaticBrakeForce === Infinity ? undefined : figure(train.pneumaticBrakeForce / 1000),
    maxAccelerationMps2: train.maxAcceleration,
    maxDecelerationMps2: train.maxDeceleration,
    decelerationCurveMps2: statedCurve && range(statedCurve.values, Number),
    brakeBuildUpS: buildUp?.time ?? 0,
    resistanceAtRestKN: figure(resistance.r0 / 1000),
    resistanceAtTopSpeedKN: figure((resistance.r0 + topSpeed * (resistance.r1 + topSpeed * resistance.r2)) / 1000),
    powerSource: train.powerSource,
    dieselKW: train.dieselPower && figure(train.dieselPower / 1000),
    auxiliaryKW: train.auxiliaryPower ? figure(train.auxiliaryPower / 1000) : undefined,
    tractionEfficiencyPercent: figure(100 * train.tractionEfficiency),
    regenerationEfficiencyPercent: figure(100 * train.regenerationEfficiency),
  };
}

export function summariseJourney({ name, clock, epoch, clockChanges, points }: Journey, track: Track): JourneySummary {
  return {
    name,
    clock: clock === undefined ? undefined : describeClock(clock, 3),
    instant: epoch === undefined ? undefined : new Date(Math.round(1000 * epoch)).toISOString(),
    clockChanges,
    points: points.map((point) => ({
      name: point.name,
      positionM: point.position,
      postM: markedPostAt(track, point.position),
      post: point.post,
      stop: point.stop,
      earliestS: point.earliest,
      latestS: point.latest,
      departureS: point.departure,
      minDwellS: point.minDwell,
      minSpeedKmh: kmh(point.minSpeed),
      maxSpeedKmh: kmh(point.maxSpeed),
    })),
  };
}
