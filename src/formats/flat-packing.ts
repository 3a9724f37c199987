// Packs a table for C, as core/tables/packed.ts reads it.
import { bitsNamed, foretold, GROUPS, PACKED, SPANS } from "../../core/tables/packed.js";
import { codesOf, type StoredShape } from "../tables/packing.js";

export function packedWords(values: Float32Array, shape: StoredShape): Int32Array {
  const { width, bits, offset } = shape;
  const codes = codesOf(values, shape);
  const [rows, group] = [values.length / width, Math.ceil(width / GROUPS)];
  const least = codes.reduce((low, code) => Math.min(low, code));
  const missAt = (row: number, column: number): number => {
    const at = (other: number): number => codes[Math.min(other, rows - 1) * width + column];
    if (row % 2 ** SPANS.coarse === 0 || row === rows - 1) return at(row) - least;
    const span = row % 2 ** SPANS.fine === 0 ? SPANS.coarse : SPANS.fine;
    const along = row % 2 ** span;
    return at(row) - foretold(at(row - along), at(row - along + 2 ** span), along, span);
  };
  const words = new Int32Array(PACKED.rows + 2 * rows + values.length + 2);
  words.set([values.length, width, 23 - bits, new Int32Array(Float32Array.of(offset).buffer)[0], least]);
  let bit = 32 * (PACKED.rows + 2 * rows);
  for (let row = 0; row < rows; row++) {
    words[PACKED.rows + 2 * row] = bit;
    for (let first = 0; first < width; first += group) {
      const misses = Array.from({ length: Math.min(group, width - first) }, (_, i) => missAt(row, first + i));
      const folded = misses.map((miss) => (miss << 1) ^ (miss >> 31));
      const needed = 32 - Math.clz32(folded.reduce((all, each) => all | each));
      let name = 0;
      while (bitsNamed(name) < needed) name++;
      words[PACKED.rows + 2 * row + 1] |= name << (4 * (first / group));
      for (const value of folded) {
        words[bit >>> 5] |= value << bit;
        if (bit % 32 > 0) words[(bit >>> 5) + 1] |= value >>> (32 - (bit % 32));
        bit += bitsNamed(name);
      }
    }
  }
  return words.subarray(0, (bit >>> 5) + 2);
}
