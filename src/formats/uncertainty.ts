import { z } from "zod";
import { QUANTITIES, type Uncertainty } from "../model/uncertainty.js";
import { validate } from "./validate.js";

const law = z
  .strictObject({ mean: z.number(), sd: z.number().nonnegative(), min: z.number(), max: z.number() })
  .refine(({ min, max }) => min <= max, "min is above max")
  .refine(
    ({ mean, sd, min, max }) => min <= mean + 3 * sd && max >= mean - 3 * sd,
    "min to max lies over 3 sd from the mean",
  );
const laws = { force: law.optional(), power: law.optional(), resistance: law.optional() };

export const uncertaintySchema = z
  .strictObject({
    local: z.strictObject({ length: z.number().min(1).default(250), ...laws }).optional(),
    run: z.strictObject(laws).optional(),
  })
  .superRefine(({ local, run }, context) => {
    for (const quantity of QUANTITIES) {
      const least = 1 + (local?.[quantity]?.min ?? 0) + (run?.[quantity]?.min ?? 0);
      if (quantity === "resistance" ? least >= 0 : least > 0) continue;
      const path = [local?.[quantity] ? "local" : "run", quantity, "min"];
      context.addIssue({
        code: "custom",
        path,
        message: `leaves no ${quantity}; deviations are shares, so -10% is -0.1`,
      });
    }
  });

export function readUncertainty(document: unknown, file: string): Uncertainty {
  return validate(uncertaintySchema, document, file);
}
