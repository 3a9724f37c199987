// The selector needs the normal tail and must stay small, so it is worked out here and not imported.
import { findRoot } from "./roots.js";

/** The chance that a standard normal value is above z. Abramowitz and Stegun (1964), 26.2.17: within 1e-7. */
export function normalTail(z: number): number {
  if (z < 0) return 1 - normalTail(-z);
  const t = 1 / (1 + 0.2316419 * z);
  const series = t * (0.31938153 + t * (-0.356563782 + t * (1.781477937 + t * (-1.821255978 + t * 1.330274429))));
  return (series * Math.exp(-0.5 * z * z)) / Math.sqrt(2 * Math.PI);
}

/** The z below which a standard normal value lies with this chance, by inverting `normalTail`. */
export function normalQuantile(share: number): number {
  if (share > 0.5) return -normalQuantile(1 - share);
  return -findRoot((z) => Math.log(share / normalTail(z)), 0, 12, { x: 1e-9 }).nearest.x;
}
