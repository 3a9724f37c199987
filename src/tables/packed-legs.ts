// A table file opens at once, since a row is unpacked only when it is first read. Only a `TableReader` knows to ask for its
// rows, so it is given a leg of its own. Through the leg that the tables hold, all rows are unpacked at the first look.
import type { LegPlan, TimingPointTables } from "../../core/tables/tables.js";
import type { Unpacker } from "./packing.js";
import type { Tables } from "./tables.js";

export type PackedPoint = TimingPointTables & { unpack: TimingPointTables["unpack"] };

const packedLegs = new WeakMap<LegPlan, LegPlan>();

/** Unpacks a row and the next, in all the tables of a timing point. */
export function unpackerOf(tables: readonly Unpacker[], rows: number): (row: number) => void {
  const done = new Uint8Array(rows);
  return (row) => {
    if (done[row] !== 0) return;
    for (const each of tables) {
      each.unpack(row);
      each.unpack(row + 1);
    }
    done[row] = 1;
  };
}

export function wholeLeg(packed: Omit<LegPlan, "timingPoints"> & { readonly timingPoints: PackedPoint[] }): LegPlan {
  const whole = {
    ...packed,
    get timingPoints(): TimingPointTables[] {
      for (const each of packed.timingPoints) {
        for (let row = 0; each.unpack && row < each.last - each.first; row++) each.unpack(row);
        each.unpack = undefined;
      }
      return packed.timingPoints;
    },
  };
  packedLegs.set(whole, packed);
  return whole;
}

export function packedLeg(whole: LegPlan): LegPlan {
  return packedLegs.get(whole) ?? whole;
}

/** For code that reads a `packedLeg` without a `TableReader`, or that must not be held up later. */
export function unpackWhole(tables: Tables): Tables {
  for (const leg of tables.plan.legs) void leg.timingPoints;
  return tables;
}
