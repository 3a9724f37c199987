import fc from "fast-check";
import { expect, test } from "vitest";
import { codeAt } from "../../core/tables/packed.js";
import { packedWords } from "../../src/formats/flat-packing.js";
import { codesOf } from "../../src/tables/packing.js";

test("each value of a table that is packed for C is read in place as the table file holds it", () => {
  const property = fc.property(
    fc.integer({ min: 2, max: 70 }),
    fc.integer({ min: 1, max: 70 }),
    fc.integer({ min: 1, max: 22 }),
    fc.array(fc.float({ min: 0, max: 2 ** 60, noNaN: true }), { minLength: 1, maxLength: 40 }),
    (width, rows, bits, pattern) => {
      const values = Float32Array.from({ length: width * rows }, (_, i) => pattern[i % pattern.length]);
      const shape = { width, bits, offset: 0.5 };
      const words = packedWords(values, shape);
      expect(Int32Array.from(values, (_, i) => codeAt(words, i))).toEqual(codesOf(values, shape));
    },
  );
  fc.assert(property, { seed: 1, numRuns: 60 });
});
