// A table as its file and C hold it, in which any one value is read in place in a bounded time.
// Every 32nd row stands alone, every fourth is told against the line between two of those, and the others against the line
// between two of these. A row is 8 groups of columns, each with as many bits as its misses need.
import type { Int } from "../subset.js";

/** The places of the first words. Two for each row follow: its first bit, and the names of its groups' bits. Then come the bits. */
export const PACKED = { count: 0, width: 1, shift: 2, offset: 3, least: 4, rows: 5 };
export const GROUPS = 8;
/** The rows between two that a row is told against, as powers of two. */
export const SPANS = { fine: 2, coarse: 5 };

/** The bits for each value of a group, by the four bits that name them. */
export function bitsNamed(name: Int): Int {
  return name < 12 ? name : name < 15 ? 12 + (name - 11) * (name - 11) : 32;
}

/** The code that is foretold `along` rows into a span, from those at its ends. */
export function foretold(first: Int, last: Int, along: Int, span: Int): Int {
  return first + (((last - first) * along) >> span);
}

/** A value is one float less another. These give their bits. */
export function floatBitsAt(words: Int32Array, index: Int): Int {
  return codeAt(words, index) << words[PACKED.shift];
}

export function offsetBits(words: Int32Array): Int {
  return words[PACKED.offset];
}

export function codeAt(words: Int32Array, index: Int): Int {
  const width = words[PACKED.width];
  const row = (index / width) | 0;
  const size = (width + GROUPS - 1) >> 3;
  const group = Math.min(((index - row * width) / size) | 0, GROUPS - 1);
  const place = index - row * width - group * size;
  const last = ((words[PACKED.count] / width) | 0) - 1;
  const along = row & ((1 << SPANS.fine) - 1);
  if (along === 0 || row >= last) return coarseCode(words, row, last, group, size, place);
  const before = coarseCode(words, row - along, last, group, size, place);
  const after = coarseCode(words, row - along + (1 << SPANS.fine), last, group, size, place);
  return foretold(before, after, along, SPANS.fine) + missAt(words, row, group, size, place);
}

/** Of a row that is not told against its near neighbours. The last row stands alone, and for all beyond it. */
function coarseCode(words: Int32Array, row: Int, last: Int, group: Int, size: Int, place: Int): Int {
  const along = row & ((1 << SPANS.coarse) - 1);
  const own = missAt(words, Math.min(row, last), group, size, place);
  if (along === 0 || row >= last) return words[PACKED.least] + own;
  const before = missAt(words, row - along, group, size, place);
  const after = missAt(words, Math.min(row - along + (1 << SPANS.coarse), last), group, size, place);
  return words[PACKED.least] + foretold(before, after, along, SPANS.coarse) + own;
}

/** What a code differs by from the one foretold. */
function missAt(words: Int32Array, row: Int, group: Int, size: Int, place: Int): Int {
  const names = words[PACKED.rows + 2 * row + 1];
  const bits = bitsNamed((names >> (4 * group)) & 15);
  if (bits === 0) return 0;
  let bit = words[PACKED.rows + 2 * row] + place * bits;
  for (let i = 0; i < group; i++) bit += size * bitsNamed((names >> (4 * i)) & 15);
  return missIn(words, bit, bits);
}

/** The miss in so many bits from this one on. Its lowest bit is the sign. */
export function missIn(words: Int32Array, bit: Int, bits: Int): Int {
  const joined = (words[bit >> 5] >>> bit) + ((words[(bit >> 5) + 1] << 1) << (31 - bit));
  const half = ((joined << (32 - bits)) >>> (32 - bits)) >>> 1;
  return (joined & 1) === 0 ? half : -1 - half;
}
