import { Autopilot } from "../../../core/control/autopilot.js";
import type { ControlTables } from "../../../core/control/control-tables.js";
import type { Dynamics } from "../../../core/model/dynamics.js";
import type { Moments } from "../../../core/model/vehicle-model.js";
import { type Distribution, equallyLikely, momentsOf, rangeOf } from "../../model/distribution.js";
import { InputError } from "../../model/errors.js";
import { limitTimes } from "../../model/profiles.js";
import { type Blending, balisesOn, easingTime, STAND_OFF, weakestBrakeOf } from "../../model/vehicle.js";
import { entry } from "../../numerics/maps.js";
import { supervisionOf } from "../../signalling/etcs.js";
import type { JourneyIndex } from "../../tables/journey-index.js";
import { runningTimesOf } from "../advisory/times.js";
import type { Tracker } from "../selector/tracker.js";

const known = new WeakMap<JourneyIndex, ControlTables>();

/** Throws an `InputError` if the journey has no vehicle. */
export function controlTablesOf(journey: JourneyIndex): ControlTables {
  return entry(known, journey, () => build(journey));
}

function build(journey: JourneyIndex): ControlTables {
  const { scenario } = journey.course;
  const { train, track } = scenario;
  const { vehicle } = train;
  if (!vehicle)
    throw new InputError("these tables are for an ideal train; learn them with --vehicle to drive a vehicle");
  const { brake, timing, odometry } = vehicle;
  const moments = (distribution: Distribution | undefined): Moments => momentsOf(equallyLikely(distribution));
  const force = moments(brake.force);
  // A load that is not weighed leaves the brake anywhere from its full effect down to that of the heaviest train.
  const unweighed = 0.5 * (1 - 1 / (1 + (brake.unweighedLoad ?? 0)));
  const { inertia } = journey.dynamics;
  return {
    journey,
    vehicle: {
      cycle: vehicle.cycle,
      jerk: vehicle.jerk,
      traction: { delay: vehicle.traction.delay, lag: vehicle.traction.lag },
      brake: { delay: brake.delay, lag: brake.lag, releaseLag: brake.releaseLag },
      easingTime: easingTime(vehicle),
      brakeForce: { mean: (1 + force.mean) * (1 - unweighed) - 1, sd: Math.hypot(force.sd, unweighed) },
      timing: moments(timing),
      scale: moments(odometry.scale),
      weakestBrake: weakestBrakeOf(vehicle),
      longestStretch: 1 + rangeOf(timing)[1],
      tractionNotches: vehicle.traction.notches ?? 0,
      brakeNotches: brake.notches ?? 0,
      wholeRelease: brake.wholeRelease ?? false,
      blendingLoss: brake.blending ? blendingLoss(brake.blending, journey.dynamics) : 0,
      railLimit: journey.dynamics.railLimit / inertia,
      standOff: vehicle.standOff ?? STAND_OFF,
      speedSd: odometry.speedSd,
      baliseSd: odometry.baliseSd,
      balises: journey.legs.flatMap((leg) => balisesOn(odometry, leg.start, leg.end, leg.endsAtRest)),
    },
    runningTimes: runningTimesOf(journey),
    trainLength: train.length,
    massShare: train.mass / inertia,
    topSpeed: train.topSpeed,
    speedMargin: track.speedMargin ?? 0,
    ...limitTimes(train),
    supervision: train.supervision && supervisionOf(scenario),
    adhesion: track.adhesion ?? [],
  };
}

/** The regulator makes up about this share of what a blending loses. */
const MADE_UP = 0.35;

/** The electric part of the brake is missing for the response time of the friction brake, at about the middle speed. */
function blendingLoss({ from, to, delay, lag }: Blending, dynamics: Dynamics): number {
  const speed = 0.5 * (from + to);
  const electric = Math.min(1, dynamics.regenerativeBrake(speed) / dynamics.serviceBrake(speed));
  return (1 - MADE_UP) * electric * (delay + lag) * speed;
}

export function autopilotOf({ journeyIndex, windows, estimator, now }: Tracker): Autopilot {
  return new Autopilot(controlTablesOf(journeyIndex), windows, estimator, now);
}
