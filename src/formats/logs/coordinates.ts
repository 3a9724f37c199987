import type { Coordinates } from "../../calibration/geometry.js";

/** Nothing if either is not a number of degrees in its range. */
export function coordinatesOf(latitude: unknown, longitude: unknown): Coordinates | undefined {
  if (typeof latitude !== "number" || typeof longitude !== "number") return undefined;
  return Math.abs(latitude) <= 90 && Math.abs(longitude) <= 180 ? { latitude, longitude } : undefined;
}
