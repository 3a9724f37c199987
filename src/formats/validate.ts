import * as z from "zod";
import { InputError } from "../model/errors.js";
import { quoted } from "../model/names.js";

export function placeOf(path: readonly PropertyKey[]): string {
  const steps = path.map((key) => (typeof key === "number" ? `[${key}]` : `.${String(key)}`));
  return steps.join("").replace(/^\./, "") || "top level";
}

/** Plainer words for the commonest problems. */
export function describeIssues(issue: z.core.$ZodRawIssue): string | undefined {
  const { code, input } = issue;
  if (input === undefined) return "missing";
  const given = typeof input === "object" ? (input === null ? "an empty value" : "this") : quoted(input);
  if (code === "invalid_value") return `${given} is not one of ${issue.values.join(", ")}`;
  if (code === "invalid_type" && issue.expected === "number") return `${given} is not a number`;

  if (code === "too_small" && issue.inst instanceof z.ZodTuple)
    return `this row has fewer than its ${issue.minimum} values`;
  if (code === "too_big" && issue.inst instanceof z.ZodTuple)
    return `this row has more than its ${issue.maximum} values; is there a decimal comma?`;
  return undefined;
}

/** Checks a document against its schema, as it stands. The error lists each problem with its place. */
export function validate<Schema extends z.ZodType>(schema: Schema, document: unknown, file: string): z.output<Schema> {
  const result = schema.safeParse(document, { error: describeIssues });
  if (result.success) return result.data;
  throw new InputError(
    result.error.issues.map(({ path, message }) => `${file}: ${placeOf(path)}: ${message}`).join("\n"),
  );
}
