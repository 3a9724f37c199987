// ETCS speed and distance monitoring after SUBSET-026 3.13, for a train at constant speed with no error in its position.
import { InfeasibleError, InputError } from "../model/errors.js";
import { describePlace } from "../model/posts.js";
import { type Line, rowsOver } from "../model/profiles.js";
import { type SupervisedCurve, type Track, trackEnd } from "../model/track.js";
import type { EmergencyBrake, SpeedCurve, Train } from "../model/train.js";
import { GRAVITY, KMH, kineticOf, speedOf } from "../model/units.js";
import { interpolate } from "../numerics/interpolation.js";

/** Metres before the target at which each limit is reached. */
export interface SupervisionLimits {
  readonly ebiM: number;
  readonly sbiM: number;
  readonly permittedM: number;
  readonly indicationM: number;
}

/** A speed decrease, or with a speed of 0 an end of authority that is also the supervised location. */
export interface Target {
  readonly position: number;
  readonly speed: number;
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
/** The step of the integration over distance, m, and that of a supervised curve over speed. */
const STEP = 5;
const SPEED_STEP = 2 * KMH;
/** Plans keep this far below a supervised curve, which covers the straight lines between their stages. */
const CLEARANCE = 1 * KMH;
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

/** A_gradient (3.13.4): of the lowest gradient under any part of the train. */
function gradientDeceleration({ track, train }: Line, head: number): number {
  const rows = rowsOver(track.gradients, head - train.length, head);
  const level = rows.length === 0 || rows[0].position > Math.max(head - train.length, track.stops[0].position);
  const slope = rows.reduce(
    (least, row) => (row.position <= head ? Math.min(least, row.slope) : least),
    level ? 0 : Infinity,
  );
  const rotating = train.rotatingMassShare || (slope > 0 ? ROTATING.most : ROTATING.least);
  return slope < Infinity ? (GRAVITY * slope) / (1 + rotating) : 0;
}

/** How far before `target` a deceleration curve that passes through it has `speed`. Below the target's speed, that is negative. */
function distanceOn(
  line: Line,
  brake: (speed: number) => number,
  corners: readonly number[],
  target: Target,
  speed: number,
): number {
  const direction = speed >= target.speed ? 1 : -1;
  const between = corners.filter((corner) => (corner - target.speed) * (speed - corner) > 0);
  let [distance, kinetic] = [0, kineticOf(target.speed)];
  for (const next of [...between.sort((a, b) => direction * (a - b)), speed]) {
    const own = brake(0.5 * (speedOf(kinetic) + next));
    for (let left = direction * (kineticOf(next) - kinetic); left > 0; ) {
      const rate = own + gradientDeceleration(line, target.position - distance - 0.5 * direction * STEP);
      const step = rate * STEP > left ? left / rate : STEP;
      distance += direction * step;
      left = step < STEP ? 0 : left - rate * STEP;
      if (Math.abs(distance) > LONGEST_CURVE || left > kineticOf(Math.max(next, target.speed)))
        throw new InfeasibleError(
          `by its ETCS data, the train cannot brake on the slope before ${describePlace(line.track, target.position)}`,
        );
    }
    kinetic = kineticOf(next);
  }
  return distance;
}

function emergencyBrakeOf({ name, etcsBrake }: Train): EmergencyBrake {
  if (etcsBrake?.emergency) return etcsBrake.emergency;
  throw new InputError(`the train "${name}" has no ETCS data of its ${etcsBrake ? "emergency brake" : "brakes"}`);
}

/**
 * Where a train at `speed` meets each supervision limit of a target. Throws an `InputError` if the train has no ETCS data,
 * and an `InfeasibleError` if a slope is too steep for them.
 */
export function supervisionLimits(line: Line, target: Target, speed: number): SupervisionLimits {
  const { steps, dry, wet, buildUpTime, speedUncertainty } = emergencyBrakeOf(line.train);
  const service = line.train.etcsBrake as NonNullable<Train["etcsBrake"]>;
  const { adhesionWeight = 0, timeFactor = 1 } = line.track.etcs ?? {};
  // A_brake_safe (3.13.6.2.1.4).
  const safe = (at: number): number =>
    stepAt(steps, at) * stepAt(dry, at) * (stepAt(wet, at) + adhesionWeight * (1 - stepAt(wet, at)));
  const overRead =
    speedUncertainty === undefined
      ? interpolate(SPEED_ACCURACY.speeds, SPEED_ACCURACY.values, speed)
      : speedUncertainty * speed;
  // The EBD of a speed decrease passes through it at its speed plus dV_ebi (3.13.8.3.1); the EBI lies D_bec before (3.13.9.3.2).
  const foot = {
    ...target,
    speed: target.speed && target.speed + interpolate(EBI_MARGIN.speeds, EBI_MARGIN.values, target.speed),
  };
  const highest = Math.max(speed + overRead, target.speed);
  const ebiM =
    distanceOn(line, safe, [...steps.speeds, ...dry.speeds, ...wet.speeds], foot, highest) +
    highest * buildUpTime * timeFactor;
  // SBI2 follows from the EBI, and SBI1 of an end of authority from the SBD (3.13.9.3.3).
  const braking =
    target.speed > 0 ? ebiM : distanceOn(line, (at) => stepAt(service.steps, at), service.steps.speeds, target, speed);
  const sbiM = braking + speed * service.buildUpTime;
  // The permitted limit (3.13.9.3.5) and the indication (3.13.9.3.6).
  const permittedM = sbiM + speed * DRIVER_TIME;
  const indicationM = permittedM + speed * (Math.max(0.8 * service.buildUpTime, LEAST_INDICATION_TIME) + DRIVER_TIME);
  return { ebiM, sbiM, permittedM, indicationM };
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
      speeds: speeds.map((speed) => Math.max(speed - CLEARANCE, 0.5 * speed)),
    };
  });
  return { ...track, supervisedCurves };
}
