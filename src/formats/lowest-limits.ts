import { byPosition, roundPosition } from "../model/direction.js";
import type { Restriction, SpeedLimit } from "../model/track.js";

/** The rows at which a value changes. */
export function changes<Row>(rows: readonly Row[], same: (a: Row, b: Row) => boolean): Row[] {
  return rows.filter((row, i) => i === 0 || !same(row, rows[i - 1]));
}

/** The limits of a line from stretches that may overlap, where the lowest holds. In a gap, the one before it goes on. */
export function lowestLimits(stretches: readonly Restriction[]): SpeedLimit[] {
  const rows = stretches
    .filter(({ length }) => length > 0)
    .map((row) => ({ ...row, end: roundPosition(row.position + row.length) }))
    .sort(byPosition);
  const cuts = Float64Array.from(new Set(rows.flatMap(({ position, end }) => [position, end]))).sort();
  const limits: SpeedLimit[] = [];
  let [open, next] = [rows.slice(0, 0), 0];
  cuts.forEach((position, i) => {
    while (rows[next]?.position <= position) open.push(rows[next++]);
    open = open.filter(({ end }) => end > position);
    if (open.length === 0) return;
    const speed = open.reduce((least, row) => Math.min(least, row.speed), Infinity);
    // A higher limit that ends here still binds the tail, and only this row is left to say so.
    const headOnly = open.every((row) => row.headOnly || (row.speed > speed && row.end > cuts[i + 1]));
    limits.push({ position, speed, headOnly: headOnly || undefined });
  });
  return changes(limits, (a, b) => a.speed === b.speed && a.headOnly === b.headOnly);
}
