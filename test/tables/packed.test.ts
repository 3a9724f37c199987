import fc from "fast-check";
import { expect, test } from "vitest";
import { codeAt } from "../../core/tables/packed.js";
import { codesOf, packTable, Unpacker } from "../../src/tables/packing.js";

test("each value of a packed table is the same, whether C reads it in place or its row is unpacked", () => {
  const property = fc.property(
    fc.integer({ min: 2, max: 70 }),
    fc.integer({ min: 1, max: 70 }),
    fc.integer({ min: 1, max: 22 }),
    fc.array(fc.float({ min: 0, max: 2 ** 60, noNaN: true }), { minLength: 1, maxLength: 40 }),
    (width, rows, bits, pattern) => {
      const values = Float32Array.from({ length: width * rows }, (_, i) => pattern[i % pattern.length]);
      const shape = { width, bits, offset: 0.5 };
      const words = packTable(values, width, shape);
      expect(Int32Array.from(values, (_, i) => codeAt(words, i))).toEqual(codesOf(values, shape));
      const unpacker = new Unpacker(words, rows, width);
      for (let row = 0; row < rows; row++) unpacker.unpack((row * 71) % rows);
      expect(codesOf(unpacker.values, shape)).toEqual(codesOf(values, shape));
    },
  );
  fc.assert(property, { seed: 1, numRuns: 60 });
});
