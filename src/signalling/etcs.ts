// ETCS speed and distance monitoring after SUBSET-026 3.13, for a train at constant speed with no error in its position.

import { curveAt, type SpeedCurve } from "../../core/model/drive.js";
import {
  emergencyDistance,
  type Steps,
  type Supervision,
  serviceTimeFor,
  stoppingDistance,
} from "../../core/model/supervision.js";
import { CEILINGS } from "../../core/tuning.js";
import { REACTION_TIMES } from "../model/conversion-model.js";
import { InfeasibleError, InputError } from "../model/errors.js";
import { describePlace } from "../model/posts.js";
import { type Line, rowsOver } from "../model/profiles.js";
import { type Gradient, type NationalValues, type SupervisedCurve, type Track, trackEnd } from "../model/track.js";
import type { EmergencyBrake, EtcsBrake, Train } from "../model/train.js";
import { GRAVITY, KMH } from "../model/units.js";

/** Metres before the target at which each limit is reached. */
export interface SupervisionLimits {
  readonly ebiM: number;
  readonly sbiM: number;
  readonly permittedM: number;
  readonly indicationM: number;
}

/** A speed decrease, or with a speed of 0 an end of authority. */
export interface Target {
  readonly position: number;
  readonly speed: number;
  /** By default at the end of authority. */
  readonly supervisedLocation?: number;
}

/** T_driver, and the least time from indication to the permitted limit besides it (A.3.1). */
const DRIVER_TIME = 4;
const LEAST_INDICATION_TIME = 5;
/** dV_ebi by the target's speed (3.13.9.2.3). */
const EBI_MARGIN = { speeds: [110 * KMH, 210 * KMH], values: [7.5 * KMH, 15 * KMH] };
/** V_ura, where the train's file gives none: the accuracy that SUBSET-041 asks for. */
const SPEED_ACCURACY = { speeds: [30 * KMH, 500 * KMH], values: [2 * KMH, 12 * KMH] };
/** M_rotating where it is not known: the least downhill and the most uphill (3.13.4.3.2). */
const ROTATING = { least: 0.02, most: 0.15 };
/** The default national values (A.3.2). */
const NATIONAL: Required<NationalValues> = {
  adhesionWeight: 0,
  timeFactor: 1.1,
  speedFactors: [[0, 0.7]],
  lengthFactors: [[0, 0.9]],
};
/** kto (A.3.8.5) */
const DECREASE_FACTORS = { "passenger P": 1.2, "freight P": 1.2, "freight G": 1.16 };
/** The step of a supervised curve over speed. */
const SPEED_STEP = 2 * KMH;
const LONGEST_CURVE = 50_000;

/** A value that holds from its speed up to the next. */
function stepAt({ speeds, values }: SpeedCurve, speed: number): number {
  return values[
    Math.max(
      0,
      speeds.findLastIndex((from) => from <= speed),
    )
  ];
}

/** A factor that holds above its speed or length, up to and with the next (3.13.2.3.7.11.2, 3.13.2.3.7.12.2). */
function factorAt(pairs: readonly (readonly [number, number])[], at: number): number {
  return (pairs.findLast(([from]) => from < at) ?? pairs[0])[1];
}

/** A_gradient: of the lowest gradient under any part of the train (3.13.4.2.1), with its rotating mass (3.13.4.3.2). */
function gradientDeceleration({ track, train }: Line, head: number): number {
  // A curve may begin before the track, where the line goes on as it starts.
  const [from, to] = [head - train.length, head].map((position) => Math.max(position, track.stops[0].position));
  const lowest = (all: readonly Gradient[]): number =>
    rowsOver(all, from, to).reduce(
      (least, row) => (row.position <= to ? Math.min(least, row.slope) : least),
      all[0]?.position <= from ? Infinity : 0,
    );
  const steepest = lowest(track.steepestGradients ?? track.gradients);
  // The steepest of a stretch that both climbs and falls may be its climb, so no more is counted than the average.
  const slope = Math.min(steepest, lowest(track.gradients));
  const rotating = train.rotatingMassShare || (slope > 0 ? ROTATING.most : ROTATING.least);
  return (GRAVITY * slope) / (1 + rotating);
}

function emergencyBrakeOf({ name, etcsBrake }: Train): EmergencyBrake {
  if (etcsBrake?.emergency) return etcsBrake.emergency;
  throw new InputError(`the train "${name}" has no ETCS data of its ${etcsBrake ? "emergency brake" : "brakes"}`);
}

/** A function's values between rising corners, and beyond them. */
function stepsOf(corners: readonly number[], valueAt: (at: number) => number): Steps {
  const inner = [...new Set(corners)].sort((a, b) => a - b);
  const values = [inner[0] - 1, ...inner.map((at, i) => (at + (inner[i + 1] ?? at + 1)) / 2)].map(valueAt);
  return { edges: [-Infinity, ...inner, Infinity], values };
}

const known = new WeakMap<Track, { train: Train; supervision: Supervision }>();

/** Throws an `InputError` if the train has no ETCS data. */
export function supervisionOf(line: Line): Supervision {
  const { track, train } = line;
  const last = known.get(track);
  if (last?.train === train) return last.supervision;
  const { steps, dry, wet, buildUpTime, speedUncertainty } = emergencyBrakeOf(train);
  const service = train.etcsBrake as EtcsBrake;
  const { conversion } = service;
  const national = <Key extends keyof NationalValues>(key: Key): NonNullable<NationalValues[Key]> =>
    track.etcs?.[key] ?? NATIONAL[key];
  // 3.13.6.2.1.4 and 3.13.6.2.2.3: the integrated factors are for a converted brake alone (3.13.2.3.7.10).
  const factor = (at: number): number =>
    conversion
      ? factorAt(national("speedFactors"), at) * factorAt(national("lengthFactors"), train.length)
      : stepAt(dry, at) * (stepAt(wet, at) + national("adhesionWeight") * (1 - stepAt(wet, at)));
  const decrease = conversion ? DECREASE_FACTORS[conversion.position] : 1;
  const corners = [...steps.speeds, ...dry.speeds, ...wet.speeds, ...national("speedFactors").map(([from]) => from)];
  const changes = [track.stops[0], ...track.gradients, ...(track.steepestGradients ?? [])].flatMap(({ position }) => [
    position,
    position + train.length,
  ]);
  const supervision = {
    safeBrake: stepsOf(corners, (at) => stepAt(steps, at) * factor(at)),
    serviceBrake: stepsOf(service.steps.speeds, (at) => stepAt(service.steps, at)),
    gradient: stepsOf(changes, (head) => gradientDeceleration(line, head)),
    emergencyTime: buildUpTime * decrease * (conversion ? national("timeFactor") : 1),
    serviceTime: service.buildUpTime * decrease,
    stoppingShare: 1 / decrease,
    stoppingTime: service.stoppingBuildUpTime ?? service.buildUpTime,
    driverTime: train.supervision === "permitted" ? DRIVER_TIME : 0,
    underReading:
      speedUncertainty === undefined ? SPEED_ACCURACY : { speeds: [0, 1000], values: [0, 1000 * speedUncertainty] },
    ebiMargin: EBI_MARGIN,
  };
  known.set(track, { train, supervision });
  return supervision;
}

function valuesOver({ edges, values }: Steps, from: number, to: number): number[] {
  return values.filter((_, i) => edges[i] <= Math.max(from, to) && edges[i + 1] > from);
}

/**
 * A.3.12 at constant speed. A brake's force rises evenly from its reaction time on, and may bring the train to the target's
 * speed before it is full. The build-up time is then that of a sudden brake which loses no more speed, and needs no less room.
 */
function reducedTime(
  full: number,
  reaction: number,
  rates: readonly number[],
  climb: number,
  speed: number,
  target: number,
): number {
  if (speed <= target) return Math.min(full, reaction);
  const [weakest, ramp] = [Math.min(...rates), 2 * (full - reaction)];
  const acting = Math.sqrt((2 * ramp * (speed - target)) / weakest);
  if (!(acting < ramp)) return full;
  const distance = speed * (reaction + acting) - (weakest * acting ** 3) / (6 * ramp);
  const braking = (speed ** 2 - target ** 2) / (2 * (Math.max(...rates) + climb));
  return Math.min(full, Math.max(reaction + acting / 2, (distance - braking) / speed));
}

/**
 * Where a train at `speed` meets each supervision limit of a target. Throws an `InputError` if the train has no ETCS data,
 * and an `InfeasibleError` if a slope is too steep for them.
 */
export function supervisionLimits(line: Line, target: Target, speed: number): SupervisionLimits {
  const etcs = supervisionOf(line);
  const limits = limitsUnder(etcs, line, target, speed);
  const { emergency, service } = reactionTimesOf(line);
  if (emergency === undefined && service === undefined) return limits;
  const { position, supervisedLocation = position } = target;
  const slopes = valuesOver(etcs.gradient, position - Math.max(0, limits.sbiM), supervisedLocation);
  const climb = slopes.reduce((a, b) => Math.max(a, b));
  const reduced = (full: number, reaction: number | undefined, brake: Steps, from: number): number =>
    reducedTime(full, reaction ?? full, valuesOver(brake, target.speed, from), climb, from, target.speed);
  const emergencyTime = reduced(
    etcs.emergencyTime * (target.speed > 0 ? 1 : etcs.stoppingShare),
    emergency,
    etcs.safeBrake,
    speed + curveAt(etcs.underReading, speed),
  );
  const [serviceTime, stoppingTime] = [serviceTimeFor(etcs, target.speed), etcs.stoppingTime].map((full) =>
    reduced(full, service, etcs.serviceBrake, speed),
  );
  return limitsUnder({ ...etcs, emergencyTime, serviceTime, stoppingTime, stoppingShare: 1 }, line, target, speed);
}

/** T_be_react (3.13.6.2.2.3) and T_bs_react (3.13.6.3.2.4): those of the conversion model, or else the train's own. */
function reactionTimesOf({ track, train: { etcsBrake } }: Line): { emergency?: number; service?: number } {
  if (!etcsBrake?.conversion)
    return { emergency: etcsBrake?.emergency?.reactionTime, service: etcsBrake?.reactionTime };
  const { emergency, service } = REACTION_TIMES[etcsBrake.conversion.position];
  return { emergency: emergency * (track.etcs?.timeFactor ?? NATIONAL.timeFactor), service };
}

function limitsUnder(etcs: Supervision, line: Line, target: Target, speed: number): SupervisionLimits {
  const { position, supervisedLocation = position } = target;
  const ebiM = emergencyDistance(etcs, supervisedLocation, target.speed, speed) - (supervisedLocation - position);
  // The limits that follow from the emergency curve, and at an end of authority from the service curve too.
  const serviceTime = serviceTimeFor(etcs, target.speed);
  const curves = [{ sbiM: ebiM + speed * serviceTime, serviceTime }];
  if (target.speed === 0)
    curves.push({ sbiM: stoppingDistance(etcs, position, speed), serviceTime: etcs.stoppingTime });
  const earliest = (limit: (curve: (typeof curves)[number]) => number): number => Math.max(...curves.map(limit));
  const sbiM = earliest((curve) => curve.sbiM);
  if (!(Math.max(Math.abs(ebiM), sbiM) < LONGEST_CURVE))
    throw new InfeasibleError(
      `by its ETCS data, the train cannot brake on the slope before ${describePlace(line.track, position)}`,
    );
  // The permitted limit is never beyond the target (3.13.9.3.5.1). The indication is that of 3.13.9.3.6.1 and .2.
  const permitted = (curve: { sbiM: number }): number => Math.max(0, curve.sbiM + speed * DRIVER_TIME);
  const indicationM = earliest(
    (curve) => permitted(curve) + speed * (Math.max(0.8 * curve.serviceTime, LEAST_INDICATION_TIME) + DRIVER_TIME),
  );
  return { ebiM, sbiM, permittedM: earliest(permitted), indicationM };
}

/** Each place where the most restrictive speed profile falls, with the speed before it. */
export function speedDecreases({ track, train }: Line): (Target & { readonly from: number })[] {
  const restrictions = track.restrictions ?? [];
  const limitAt = (position: number): number =>
    restrictions.reduce(
      (least, row) =>
        row.position <= position && position < row.position + row.length ? Math.min(least, row.speed) : least,
      Math.min(train.topSpeed, rowsOver(track.speedLimits, position, position)[0].speed),
    );
  return [...new Set([...track.speedLimits, ...restrictions].map((row) => row.position))]
    .filter((position) => position > track.stops[0].position && position < trackEnd(track))
    .sort((a, b) => a - b)
    .map((position) => ({ position, speed: limitAt(position), from: limitAt(position - 1e-3) }))
    .filter(({ speed, from }) => speed < from);
}

/** The track with the curve before each speed decrease that the train's supervision allows. Call it again when limits change. */
export function supervisedTrack(line: Line): Track {
  const { track, train } = line;
  if (!train.supervision) return track;
  emergencyBrakeOf(train);
  const key = train.supervision === "permitted" ? "permittedM" : "sbiM";
  const supervisedCurves = speedDecreases(line).map((target): SupervisedCurve => {
    const count = Math.ceil((train.topSpeed - target.speed) / SPEED_STEP);
    const speeds = Array.from({ length: count + 1 }, (_, i) => target.speed + (count - i) * SPEED_STEP);
    const places = speeds.map((speed) => target.position - Math.max(0, supervisionLimits(line, target, speed)[key]));
    return {
      position: target.position,
      places,
      speeds: speeds.map((speed) => Math.max(speed - CEILINGS.clearance, 0.5 * speed)),
    };
  });
  return { ...track, supervisedCurves };
}
