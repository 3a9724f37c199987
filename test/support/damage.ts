import fc from "fast-check";
import { expect } from "vitest";
import { InputError } from "../../src/model/errors.js";

const SCRAPS = [
  "",
  "0",
  "-1",
  "1e308",
  "1e-308",
  "99999",
  "null",
  "[]",
  "{}",
  '"',
  ",",
  ";",
  "\n",
  ":",
  "<",
  "&a",
  "*a",
  "__proto__",
  "constructor",
  "\0",
  "25:61",
];
export const edits = fc.array(fc.tuple(fc.noBias(fc.nat()), fc.constantFrom(...SCRAPS, "cut", "copy")), {
  minLength: 1,
  maxLength: 3,
});

/** Replaces words, numbers and marks, repeats them, or cuts the file short. */
export function damage(sample, changes) {
  const pieces = Buffer.from(sample)
    .toString("latin1")
    .match(/[\w.]+|[\s\S]\s*/g);
  for (const [at, scrap] of changes) {
    const i = at % pieces.length;
    if (scrap === "cut") pieces.length = i + 1;
    else pieces[i] = scrap === "copy" ? pieces.slice(i, i + 12).join("") + pieces[i] : scrap;
  }
  return Buffer.from(pieces.join(""), "latin1");
}

/** `read` must take the sample. Once that is damaged, it must give data with finite numbers, or throw our own error. */
export async function survivesDamage(sample, read) {
  await read(Buffer.from(sample));
  const finite = (_, value) => {
    if (typeof value === "number") expect(value).toSatisfy(Number.isFinite);
    return value;
  };
  await fc.assert(
    fc.asyncProperty(edits, async (changes) => {
      try {
        JSON.stringify(await read(damage(sample, changes)), finite);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
      }
    }),
    { numRuns: Number(process.env.FUZZ_RUNS ?? 60) },
  );
}
