// Small scenarios whose answers have closed forms.

/** 400 t, 200 kN of traction and of braking at every speed, and no resistance: ±0.5 m/s² on the level. */
export function plainTrain(changes = {}) {
  return {
    name: "plain",
    mass: 400_000,
    rotatingMassShare: 0,
    length: 0,
    topSpeed: 50,
    traction: { maxForce: 200_000, maxPower: 1e9 },
    regenerativeBrake: { maxForce: 200_000, maxPower: 1e9 },
    pneumaticBrakeForce: 0,
    resistance: { r0: 0, r1: 0, r2: 0 },
    tunnelDrag: [],
    tractionEfficiency: 1,
    regenerationEfficiency: 0,
    ...changes,
  };
}

/** Level and straight, at 20 m/s. */
export function plainTrack(length = 2000, changes = {}) {
  const stops = [{ position: 0 }, { position: length }];
  return {
    name: "plain",
    stops,
    speedLimits: [{ position: 0, speed: 20 }],
    gradients: [],
    curves: [],
    tunnels: [],
    ...changes,
  };
}

export const stop = (position, times = {}) => ({ position, stop: true, ...times });
export const pass = (position, bounds = {}) => ({ position, stop: false, ...bounds });
export const journeyOf = (...points) => ({ name: "test", points });

/** Rest to rest over `length` metres, due at `due`. With no changes its fastest run takes 140 s. */
export function plainScenario({ length = 2000, due = undefined, track = {}, train = {}, points = undefined } = {}) {
  return {
    track: plainTrack(length, track),
    train: plainTrain(train),
    journey: journeyOf(...(points ?? [stop(0), stop(length, { latest: due })])),
  };
}
