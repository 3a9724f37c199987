import * as z from "zod";
import { roundPosition } from "../../model/direction.js";
import { LENGTH } from "../../model/unit-names.js";
import { unusedFields } from "../tidy.js";

type Unit<Name extends string> = z.ZodEnum<{ [name in Name]: name }>;

export function unit<Name extends string>(units: Record<Name, number>): Unit<Name> {
  return z.enum(Object.keys(units) as Name[]);
}

export const amount = z.number().nonnegative();
export const positive = z.number().positive();
export const numberOrInfinity = (number: z.ZodNumber): z.ZodUnion<[z.ZodNumber, Unit<"infinity">]> =>
  z.union([number, z.enum(["infinity"])], { error: 'must be a number or "infinity"' });

export function quantity<Name extends string>(
  units: Record<Name, number>,
  value: z.ZodNumber = amount,
): z.ZodObject<{ unit: Unit<Name>; value: z.ZodNumber }> {
  return z.object({ unit: unit(units), value });
}

type Quantity<Name> = { unit: Name; value: number };

/** A quantity in SI. */
export function si<Name extends string>(units: Record<Name, number>, field: Quantity<Name>): number;
export function si<Name extends string>(units: Record<Name, number>, field?: Quantity<Name>): number | undefined;
export function si<Name extends string>(units: Record<Name, number>, field?: Quantity<Name>): number | undefined {
  return field && field.value * units[field.unit];
}

export function metres(value: number, name: keyof typeof LENGTH): number {
  return roundPosition(value * LENGTH[name]);
}

export const metadata = z
  .object({
    ...unusedFields("description, created by, library version, license, associated track"),
    id: z.string().optional(),
  })
  .optional();

/** One for each of the `values` beside it. */
export const names = z.array(z.string().nullable()).optional().describe("A name or null for each of the values");
