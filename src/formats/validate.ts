import type { z } from "zod";
import { InputError } from "../model/errors.js";

export function parseJson(text: string, file: string): unknown {
  try {
    return JSON.parse(text.replace(/^\uFEFF/, ""));
  } catch (error) {
    throw new InputError(`${file}: not valid JSON: ${(error as Error).message}`);
  }
}

/** Checks a document against its schema. The error lists each problem with its place. */
export function validate<Schema extends z.ZodType>(schema: Schema, document: unknown, file: string): z.output<Schema> {
  const result = schema.safeParse(document, { error: (issue) => (issue.input === undefined ? "missing" : undefined) });
  if (result.success) return result.data;
  const place = (path: PropertyKey[]): string =>
    path
      .map((key) => (typeof key === "number" ? `[${key}]` : `.${String(key)}`))
      .join("")
      .slice(1) || "top level";
  throw new InputError(
    result.error.issues.map(({ path, message }) => `${file}: ${place(path)}: ${message}`).join("\n"),
  );
}
