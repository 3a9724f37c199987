import type { SpeedCurve } from "../../../core/model/drive.js";
import { describeClock } from "../../model/clock.js";
import type { Journey, TimingPoint } from "../../model/journey.js";
import type { PowerLimit, Restriction, SpeedLimit, Stretch, Track } from "../../model/track.js";
import type { Train } from "../../model/train.js";
import { KMH } from "../../model/units.js";
import { writeConsumption } from "./efficiency-map.js";
import type { JourneyFile } from "./journey.js";
import type { TrackFile } from "./track.js";
import type { TrainFile } from "./train.js";

const VERSION = "TTOBench v1.5";

/** Drops the noise that a change of unit leaves in the last digits. */
function clean(value: number): number {
  return Number(value.toPrecision(14));
}

function quantity<Unit>(unit: Unit, value: number): { unit: Unit; value: number } {
  return { unit, value: clean(value) };
}

function ifGiven<Unit>(unit: Unit, value?: number): { unit: Unit; value: number } | undefined {
  return value === undefined ? undefined : quantity(unit, value);
}

function ifAny<Row, Field>(
  rows: readonly Row[] | undefined,
  field: (rows: readonly Row[]) => Field,
): Field | undefined {
  return rows?.length ? field(rows) : undefined;
}

function namesOf(rows: readonly { name?: string }[]): (string | null)[] | undefined {
  return rows.some((row) => row.name) ? rows.map((row) => row.name ?? null) : undefined;
}

function headOnly(rows: readonly SpeedLimit[]): number[] | undefined {
  return rows.some((row) => row.headOnly) ? rows.flatMap((row, i) => (row.headOnly ? i : [])) : undefined;
}

export function trackFile(track: Track): TrackFile {
  const places = (rows: Track["stops"]): TrackFile["stops"] => ({
    unit: "m",
    values: rows.map((row) => row.position),
    names: namesOf(rows),
  });
  const limits = (rows: Track["speedLimits"]): TrackFile["speed limits"] => ({
    units: { position: "m", velocity: "km/h" },
    values: rows.map(({ position, speed }) => [position, clean(speed / KMH)]),
    "head only": headOnly(rows),
  });
  const restrictions = (rows: readonly Restriction[]): TrackFile["temporary speed restrictions"] => ({
    units: { position: "m", length: "m", velocity: "km/h" },
    values: rows.map((row) => [row.position, row.length, clean(row.speed / KMH)]),
    "head only": headOnly(rows),
  });
  const slopes = (rows: Track["gradients"]): TrackFile["gradients"] => ({
    units: { position: "m", slope: "permil" },
    values: rows.map(({ position, slope }) => [position, clean(slope * 1000)]),
  });
  const stretches = (rows: readonly Stretch[]): TrackFile["unpowered sections"] => ({
    units: { position: "m", length: "m" },
    values: rows.map((row) => [row.position, row.length]),
  });
  const powers = (rows: readonly PowerLimit[]): TrackFile["power limits"] => ({
    units: { position: "m", length: "m", power: "kW" },
    values: rows.map((row) => [row.position, row.length, clean(row.power / 1000)]),
  });
  const { opposite } = track;
  const radius = (curvature: number): number | "infinity" => (curvature === 0 ? "infinity" : clean(1 / curvature));
  return {
    metadata: { id: track.name, "library version": VERSION } as TrackFile["metadata"],
    stops: places(track.stops.flatMap((stop) => [stop, ...(stop.aliases ?? []).map((name) => ({ ...stop, name }))])),
    "ETCS braking data": track.etcs && {
      M_NVAVADH: ifGiven("-", track.etcs.adhesionWeight),
      Kt_int: ifGiven("-", track.etcs.timeFactor),
      Kv_int: ifAny(track.etcs.speedFactors, (rows) => ({
        units: { velocity: "km/h" },
        values: rows.map(([speed, factor]) => [clean(speed / KMH), factor]),
      })),
      Kr_int: ifAny(track.etcs.lengthFactors, (rows) => ({
        units: { length: "m" },
        values: rows.map(([length, factor]) => [length, factor]),
      })),
    },
    "speed limits": limits(track.speedLimits),
    gradients: ifAny(track.gradients, slopes),
    "steepest gradients": ifAny(track.steepestGradients, slopes),
    curvatures: ifAny(track.curves, (rows) => ({
      units: { position: "m", "radius at start": "m", "radius at end": "m" },
      values: rows.map((row) => [row.position, radius(row.startCurvature), radius(row.endCurvature)]),
    })),
    tunnels: ifAny(track.tunnels, (rows) => ({
      units: { position: "m", length: "m", "cross section": "m^2" },
      values: rows.map((row) => [row.position, row.length, row.crossSection]),
    })),
    signals: ifAny(track.signals, places),
    "temporary speed restrictions": ifAny(track.restrictions, restrictions),
    "reverse direction": opposite && {
      "speed limits": opposite.speedLimits && limits(opposite.speedLimits),
      "temporary speed restrictions": opposite.restrictions && restrictions(opposite.restrictions),
      signals: opposite.signals && places(opposite.signals),
      "unpowered sections": opposite.unpowered && stretches(opposite.unpowered),
      "regeneration limits": opposite.regenerationLimits && powers(opposite.regenerationLimits),
    },
    "power limits": ifAny(track.powerLimits, powers),
    "regeneration limits": ifAny(track.regenerationLimits, powers),
    "low adhesion": ifAny(track.adhesion, (rows) => ({
      units: { position: "m", length: "m", deceleration: "m/s^2" },
      values: rows.map((row) => [row.position, row.length, clean(row.deceleration)]),
    })),
    "unpowered sections": ifAny(track.unpowered, stretches),
    "unelectrified sections": ifAny(track.unelectrified, stretches),
    "speed margin": track.speedMargin ? quantity("km/h", track.speedMargin / KMH) : undefined,
    "average gradient": track.averageGradient ? undefined : false,
    "kilometre posts": track.posts && {
      unit: "m",
      "at position 0": track.posts.origin,
      direction: track.posts.direction > 0 ? "rising" : "falling",
      notation: track.posts.style,
      runs: track.posts.runs?.map(({ position, post, rate }) => [position, post, rate]),
    },
    unfolded: track.unfolded,
  };
}

export function trainFile(train: Train): TrainFile {
  const { traction, regenerativeBrake: brake, pneumaticBrakeForce: pneumatic, resistance, buildUp } = train;
  const conversion = train.etcsBrake?.conversion;
  const etcsBrake = conversion ? undefined : train.etcsBrake;
  const pairs = ({ speeds, values }: SpeedCurve, factor: number): [number, number][] =>
    speeds.map((speed, i) => [clean(speed / KMH), clean(values[i] / factor)]);
  const forces = (curve?: SpeedCurve): TrainFile["traction curve"] =>
    curve && { units: { velocity: "km/h", force: "kN" }, values: pairs(curve, 1000) };
  const decelerations = (curve: SpeedCurve): NonNullable<TrainFile["deceleration curve"]> => ({
    units: { velocity: "km/h", deceleration: "m/s^2" },
    values: pairs(curve, 1),
  });
  const statedCurve = buildUp ? buildUp.statedCurve : train.decelerationCurve;
  return {
    metadata: { id: train.name, "library version": VERSION } as TrainFile["metadata"],
    mass: quantity("kg", train.mass),
    rho: quantity("%", 100 * train.rotatingMassShare),
    length: quantity("m", train.length),
    "max speed": quantity("km/h", train.topSpeed / KMH),
    "max traction force": traction.curve ? undefined : quantity("kN", traction.maxForce / 1000),
    "max traction power": traction.curve ? undefined : quantity("kW", traction.maxPower / 1000),
    "traction curve": forces(traction.curve),
    "max reg braking force": brake.curve ? undefined : quantity("kN", brake.maxForce / 1000),
    "max reg braking power": brake.curve ? undefined : quantity("kW", brake.maxPower / 1000),
    "reg braking curve": forces(brake.curve),
    "max pn braking force": { unit: "kN", value: pneumatic === Infinity ? "infinity" : clean(pneumatic / 1000) },
    "max acceleration": train.maxAcceleration ? quantity("m/s^2", train.maxAcceleration) : undefined,
    "max deceleration": train.maxDeceleration ? quantity("m/s^2", train.maxDeceleration) : undefined,
    "deceleration curve": statedCurve && decelerations(statedCurve),
    "brake build-up time": buildUp && quantity("s", buildUp.time),
    "rolling resistance r0": quantity("kN", resistance.r0 / 1000),
    "rolling resistance r1": quantity("kN/(km/h)", (resistance.r1 * KMH) / 1000),
    "rolling resistance r2": quantity("kN/(km/h)^2", (resistance.r2 * KMH ** 2) / 1000),
    "efficiency traction": quantity("%", 100 * train.tractionEfficiency),
    "efficiency reg brake": quantity("%", 100 * train.regenerationEfficiency),
    ...writeConsumption(train, clean),
    "power source": train.powerSource,
    "max diesel power": ifGiven("kW", train.dieselPower && train.dieselPower / 1000),
    "efficiency engine": ifGiven("-", train.engineEfficiency),
    "tunnel resistance": ifAny(train.tunnelDrag, (rows) => ({
      units: { "cross section": "m^2", coefficient: "kN/(km/h)^2" },
      values: rows.map((row) => [row.crossSection, clean((row.coefficient * KMH ** 2) / 1000)]),
    })),
    "brake percentage": conversion && quantity("%", conversion.percentage),
    "brake position": conversion?.position,
    "ETCS braking data": etcsBrake && {
      A_brake_service: decelerations(etcsBrake.steps),
      T_bs: quantity("s", etcsBrake.buildUpTime),
      T_bs_react: ifGiven("s", etcsBrake.reactionTime),
      T_bs1: ifGiven("s", etcsBrake.stoppingBuildUpTime),
      // This format has one value of each factor, so of a curve the lowest is kept, which is on the safe side.
      ...(etcsBrake.emergency && {
        A_brake_emergency: decelerations(etcsBrake.emergency.steps),
        K_dry_rst: quantity("-", Math.min(...etcsBrake.emergency.dry.values)),
        K_wet_rst: quantity("-", Math.min(...etcsBrake.emergency.wet.values)),
        T_be: quantity("s", etcsBrake.emergency.buildUpTime),
        T_be_react: ifGiven("s", etcsBrake.emergency.reactionTime),
        v_uncertainty: ifGiven("-", etcsBrake.emergency.speedUncertainty),
      }),
    },
  };
}

export function journeyFile({ name, points, clock, epoch, clockChanges }: Journey, track: Track): JourneyFile {
  type Row = JourneyFile["timing points"]["values"][number];
  const inKmh = (speed?: number): number | null => (speed === undefined ? null : clean(speed / KMH));
  const isCall = (point: TimingPoint, i: number): boolean => point.stop && i > 0 && i < points.length - 1;
  const rows = points.flatMap((point, i) => {
    const { position, stop, departure } = point;
    const speeds = stop
      ? ([0, 0] as const)
      : ([inKmh(point.minSpeed), inKmh(i === 0 ? point.minSpeed : point.maxSpeed)] as const);
    const times =
      i === 0 ? ([departure ?? 0, departure ?? 0] as const) : ([point.earliest ?? null, point.latest ?? null] as const);
    const own: Row[] = [[position, ...times, ...speeds]];
    if (isCall(point, i)) own.push([position, departure ?? null, null, 0, 0]);
    return own.map((row) => ({ row, name: point.name }));
  });
  const dwells = points.filter((point, i) => {
    const implied = Math.max(0, (point.departure ?? -Infinity) - (point.latest ?? Infinity));
    return isCall(point, i) && Math.abs((point.minDwell ?? 0) - implied) > 1e-9;
  });
  return {
    metadata: { id: name, "associated track": track.name, "library version": VERSION } as JourneyFile["metadata"],
    clock: clock === undefined ? undefined : describeClock(clock, 3),
    instant: epoch === undefined ? undefined : new Date(Math.round(1000 * epoch)).toISOString(),
    "clock changes": clockChanges && { unit: "s", values: clockChanges.map(({ time, shift }) => [time, shift]) },
    "timing points": {
      units: {
        position: "m",
        "lower time constraint": "s",
        "upper time constraint": "s",
        "lower speed constraint": "km/h",
        "upper speed constraint": "km/h",
      },
      values: rows.map(({ row }) => row),
      names: namesOf(rows),
    },
    "minimum dwells": ifAny(dwells, (stops) => ({
      units: { position: "m", time: "s" },
      values: stops.map((stop) => [stop.position, stop.minDwell ?? 0]),
    })),
  };
}
