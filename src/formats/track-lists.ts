import { byPosition, reverseTrack, roundPosition } from "../model/direction.js";
import { InputError } from "../model/errors.js";
import type { Restriction, SpeedLimit, Track } from "../model/track.js";
import { LIMITS, overLimit } from "./limits.js";

// The lists of a track, from what a reader finds along a route.

export function unlessEmpty<Row>(rows: Row[]): Row[] | undefined {
  return rows.length > 0 ? rows : undefined;
}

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
    if (open.length > LIMITS.limitsAtOnePlace)
      throw new InputError(overLimit(LIMITS.limitsAtOnePlace, "speed limits at one place"));
    if (open.length === 0) return;
    const speed = open.reduce((least, row) => Math.min(least, row.speed), Infinity);
    // A higher limit that ends here still binds the tail, and only this row is left to say so.
    const headOnly = open.every((row) => row.headOnly || (row.speed > speed && row.end > cuts[i + 1]));
    limits.push({ position, speed, headOnly: headOnly || undefined });
  });
  return changes(limits, (a, b) => a.speed === b.speed && a.headOnly === b.headOnly);
}

type Lists = NonNullable<Track["opposite"]>;

/** Lists that were read from the far end of a line of this length, at the positions of its near end. */
export function mirrored(lists: Lists, length: number): Lists {
  const stops = [{ position: 0 }, { position: length }];
  const bare = { name: "", stops, gradients: [], curves: [], tunnels: [] };
  const turned = reverseTrack({ ...bare, ...lists, speedLimits: lists.speedLimits ?? [] });
  const { speedLimits, restrictions, signals, unpowered, regenerationLimits } = turned;
  return { speedLimits: lists.speedLimits && speedLimits, restrictions, signals, unpowered, regenerationLimits };
}
