import { z } from "zod";
import { KMH } from "../../model/units.js";

type Units = Record<string, number>;

export const LENGTH = { m: 1, km: 1000 };
export const SPEED = { "km/h": KMH, "m/s": 1 };
export const TIME = { s: 1, min: 60 };
export const MASS = { kg: 1, t: 1000 };
export const FORCE = { N: 1, daN: 10, kN: 1000 };
export const POWER = { W: 1, kW: 1000, MW: 1e6 };
export const ACCELERATION = { "m/s^2": 1 };
export const SHARE = { "%": 0.01, "-": 1 };
export const SLOPE = { permil: 0.001, "%": 0.01 };
export const AREA = { "m^2": 1 };
export const FORCE_PER_SPEED = { "kN/(km/h)": 1000 / KMH, "N/(m/s)": 1 };
export const FORCE_PER_SPEED_SQUARED = { "kN/(km/h)^2": 1000 / KMH ** 2, "N/(m/s)^2": 1 };

/** A unit's name, read as its factor to SI. */
export function unit(units: Units): z.ZodType<number> {
  return z.enum(Object.keys(units)).transform((name) => units[name]);
}

/** `{"unit", "value"}`, read as a number in SI. */
export function quantity(units: Units, value: z.ZodNumber = z.number().nonnegative()): z.ZodType<number> {
  return z.object({ unit: unit(units), value }).transform((field) => field.unit * field.value);
}

export const metadata = z.object({ id: z.string().optional() }).optional();

/** Rows whose first cell is a position, which must rise. */
export function risingRows<Row extends z.ZodType<readonly [number, ...unknown[]]>>(row: Row): z.ZodArray<Row> {
  return z.array(row).superRefine((rows, context) => {
    const index = rows.findIndex((cells, i) => i > 0 && cells[0] <= rows[i - 1][0]);
    if (index > 0) context.addIssue({ code: "custom", path: [index], message: "positions must rise" });
  });
}
