// The keys that manifests and studies share: those of `ScenarioOptions`, with the files.
import { z } from "zod";
import { InputError } from "../model/errors.js";
import { nameKey, quoted } from "../model/names.js";
import { parseNumeral } from "../numerics/numerals.js";
import { isRecord } from "./document.js";

/** A number, also as a spreadsheet's text. A percentage is taken as so many of `percent`, where that is given. */
export function figure(schema: z.ZodNumber, percent?: number): z.ZodType<number> {
  return z.preprocess((value) => {
    const numeral = typeof value === "string" ? parseNumeral(value) : undefined;
    if (!numeral || (numeral.ambiguous && numeral.mark === ",")) return value;
    if (numeral.unit === "%" && percent) return Number((numeral.value * percent).toPrecision(12));
    return numeral.unit === "" ? numeral.value : value;
  }, schema);
}

export const flag = z.preprocess(
  (value) =>
    typeof value !== "string"
      ? value
      : /^(true|yes|y|x|1)$/i.test(value) || (/^(false|no|n|0)$/i.test(value) ? false : value),
  z.boolean(),
);
export const words = z.preprocess(
  (value) => (typeof value === "number" ? String(value) : value),
  z.string().trim().min(1, "empty"),
);

export function choice<const Choices extends readonly string[]>(choices: Choices): z.ZodType<Choices[number]> {
  return z.preprocess((value) => (typeof value === "string" ? value.trim().toLowerCase() : value), z.enum(choices));
}

const place = z.union([z.number(), z.string()]);
const seconds = figure(z.number());

export const riskSetting = figure(z.number().min(1e-9).max(0.5), 0.01);
export const supplementSetting = figure(z.number().min(0).max(10_000), 1);

export const SETTINGS = {
  track: words,
  from: place.optional(),
  to: place.optional(),
  reverse: flag.optional(),
  runningTimeS: seconds.optional(),
  departure: words.optional(),
  dwellS: seconds.optional(),
  toleranceS: seconds.optional(),
  serviceDecelerationMps2: figure(z.number()).optional(),
  brakeBuildUpS: seconds.optional(),
  etcsBraking: flag.optional(),
  speedMarginKmh: figure(z.number()).optional(),
  restrictions: z.array(z.strictObject({ from: place, to: place, speedKmh: figure(z.number()) })).optional(),
  unpowered: z.array(z.strictObject({ from: place, to: place })).optional(),
  averageGradient: flag.optional(),
  trip: words.optional(),
  pathId: words.optional(),
  trainId: words.optional(),
  sheets: z.array(words).optional(),
  objective: choice(["wheel", "net"]).default("wheel"),
  seed: figure(z.number().int().min(0)).default(1),
};

/** Finds the key that a name spells: in any case and spacing, with or without its unit. `law` is `uncertainty`. */
export function keyFinder(keys: readonly string[]): (name: string) => string | undefined {
  const spellings = new Map(
    keys.flatMap((key) => [key, key.replace(/(S|Kmh|Mps2|Percent)$/, "")].map((name) => [nameKey(name), key])),
  );
  return (name) => spellings.get(nameKey(name).replace(/^laws?$/, "uncertainty"));
}

/** The record under its proper keys, without empty values. Unknown keys stay, for the schema to refuse. */
export function respelt(
  record: unknown,
  keyOf: (name: string) => string | undefined,
  place: string,
): Record<string, unknown> {
  if (!isRecord(record)) throw new InputError(`${place}: this is not a set of keys and values`);
  const values = new Map<string, unknown>();
  for (const [name, value] of Object.entries(record)) {
    const key = keyOf(name) ?? name;
    if (values.has(key)) throw new InputError(`${place}: ${quoted(key)} is given twice`);
    if (value !== null && value !== "") values.set(key, value);
  }
  return Object.fromEntries(values);
}
