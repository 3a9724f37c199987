import { z } from "zod";
import { KMH } from "../model/units.js";
import { type SignallingSystem, THREE_ASPECTS } from "../signalling/system.js";
import { validate } from "./validate.js";

const aspect = z.strictObject({ name: z.string().min(1), speedKmh: z.number().min(5).max(600).optional() });

const aspects = z
  .array(aspect)
  .min(3, "give a stop aspect, at least one that warns of it, and a clear aspect")
  .max(20)
  .superRefine((rows, context) => {
    rows.forEach(({ speedKmh = Infinity }, i) => {
      const complain = (message: string): void => context.addIssue({ code: "custom", path: [i, "speedKmh"], message });
      if (i === 0 && speedKmh < Infinity) complain("the first aspect means stop, and has no speed");
      else if (i === rows.length - 1 && speedKmh < Infinity) complain("the last aspect means clear, and has no speed");
      else if (i > 1 && speedKmh < (rows[i - 1].speedKmh ?? Infinity))
        complain("is stricter than the aspect before: list them from stop to clear");
    });
  });

const schema = z.strictObject({
  name: z.string().optional(),
  aspects: aspects.optional(),
  sightDistanceM: z.number().min(0).max(100_000).default(THREE_ASPECTS.sightDistance),
  overlapM: z.number().min(0).max(5000).default(THREE_ASPECTS.overlap),
  releaseTimeS: z.number().min(0).max(600).default(THREE_ASPECTS.releaseTime),
});

/** What a file leaves out is as in the default system. */
export function readSignalling(document: unknown, file: string): SignallingSystem {
  const read = validate(schema, document, file);
  return {
    name: read.name ?? file,
    aspects:
      read.aspects?.map(({ name, speedKmh }) =>
        speedKmh === undefined ? { name } : { name, speed: speedKmh * KMH },
      ) ?? THREE_ASPECTS.aspects,
    sightDistance: read.sightDistanceM,
    overlap: read.overlapM,
    releaseTime: read.releaseTimeS,
  };
}
