// Everything inside is SI. Multiply by these where a file is read, and divide where text is written.
export const KMH = 1 / 3.6;
export const KWH = 3.6e6;
export const GRAVITY = 9.81;

/** A time may miss its bound by this many seconds. One tolerance serves solver, report and verdict. */
export const TIME_TOLERANCE = 0.05;

/** The state of motion is the kinetic energy per kilogram, v²/2, which a constant force changes linearly with distance. */
export function kineticOf(speed: number): number {
  return 0.5 * speed * speed;
}

export function speedOf(kinetic: number): number {
  return kinetic > 0 ? Math.sqrt(2 * kinetic) : 0;
}
