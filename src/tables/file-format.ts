import type { Stage } from "../../core/model/speed-envelope.js";
import type { Frontier, LegPlan, TimingPointTables } from "../../core/tables/tables.js";
import type { FRONTIER_NAMES, Plan, TABLE_NAMES, Tables } from "./tables.js";

// A table file is a MessagePack array: [SIGNATURE, format version, CRC-32 of the body, body]. The body is a binary
// field that holds a `StoredTables` in MessagePack. The first two fields keep their place in every version.
export const SIGNATURE = "coastline tables";
export const FORMAT_VERSION = 4;
export const MAX_FILE_BYTES = 512 * 2 ** 20;

export interface StoredTables extends Omit<Tables, "plan"> {
  readonly plan: Omit<Plan, "legs"> & { readonly legs: readonly StoredLeg[] };
}

export interface StoredLeg extends Pick<LegPlan, "due"> {
  /** Little-endian doubles, `STAGE_FIELDS` for each stage in turn. */
  readonly stages: Uint8Array;
  readonly floors: Uint8Array;
  /** One double for each stage, 0 where there is no limit. Since version 2, and only if the leg has any. */
  readonly powerLimits?: Uint8Array;
  readonly goals: readonly StoredTimingPoint[];
}

export type StoredTimingPoint = Pick<TimingPointTables, "point" | "first" | "last"> & {
  readonly [name in (typeof TABLE_NAMES)[number]]?: StoredTable;
} & StoredFrontiers & {
    /** Since version 3. */
    readonly harder?: readonly StoredFrontiers[];
  };

export type StoredFrontiers = { readonly [name in (typeof FRONTIER_NAMES)[number]]?: StoredFrontier };

export interface StoredFrontier
  extends Pick<Frontier, "energyFloor" | "prices">,
    Record<"speed" | "time" | "bend", StoredTable> {
  readonly energy?: StoredTable;
}

export interface StoredTable {
  readonly width: number;
  readonly means: readonly StoredArray[];
  readonly sd?: StoredArray;
}

export interface Precision {
  /** Of the mantissa. */
  readonly bits: number;
  /** A power of two added before coding, so that values near zero do not take ever more bits. */
  readonly offset: number;
}

/** The little-endian words of core/tables/packed.ts. */
export type StoredArray = Uint8Array | SerialArray;

/** Up to version 3. */
export interface SerialArray extends Precision {
  readonly bytes: Uint8Array;
}

export const STAGE_FIELDS = [
  "end",
  "speedLimit",
  "lineForce",
  "tunnelDrag",
  "powered",
  "exitKinetic",
  "brakeRate",
  "point",
] as const satisfies readonly (keyof Stage)[];
