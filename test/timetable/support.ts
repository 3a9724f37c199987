import { stairwayOf } from "../../src/planning/capacity/blocking.js";
import { journeyOf, pass, plainTrack, plainTrain, stop } from "../support/scenarios.js";

export const SIGNALLING = { setup: 10, sight: 8, release: 4, overlap: 0, approachBlocks: 1 };

/** 6 km with a signal every kilometre. */
export const LINE = plainTrack(6000, { signals: [1000, 2000, 3000, 4000, 5000].map((position) => ({ position })) });

/** A train of 200 m that runs at one speed from end to end, but for a wait at 3,500 m that takes no braking. */
export function steady(name, speed, departure, { wait = 0, platform = undefined, signalling = SIGNALLING } = {}) {
  const points = [pass(0, { departure }), ...(wait ? [stop(3500)] : []), pass(6000)];
  const service = {
    name,
    scenario: { track: LINE, train: plainTrain({ length: 200 }), journey: journeyOf(...points) },
    platforms: platform ? [{ position: 3500, name: platform }] : [],
  };
  const path = {
    arrivalAt: (position) => departure + position / speed + (position > 3500 ? wait : 0),
    departureAt: (position) => departure + position / speed + (position >= 3500 ? wait : 0),
    speedAt: () => speed,
  };
  return stairwayOf(service, path, signalling);
}

/** The plain train runs `length` metres in `time` seconds on the least energy by peaking at this speed: t = L/v + 2v. */
export const topSpeedFor = (length, time) => (time - Math.sqrt(time ** 2 - 8 * length)) / 4;
