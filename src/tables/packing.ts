// Packs a table of non-negative floats into the words that core/tables/packed.ts describes, and unpacks it a row at a time.
// The bits of a float rise with its logarithm, so dropping the low ones keeps a fixed relative precision.
import { bitsNamed, foretold, GROUPS, missIn, PACKED, SPANS } from "../../core/tables/packed.js";
import { demand, isWhole } from "./checks.js";
import type { Precision } from "./file-format.js";

export const MANTISSA_BITS = 23;
/** The most values for each word, so that a table cannot claim much more memory than it brings. */
const MOST_IN_WORD = 256;

/** How each table that has come from a file was stored. Another release may have kept more bits than this one would. */
export const storedShapes = new WeakMap<Float32Array, Precision & { readonly width: number }>();

/** The words of such a table, once it is unpacked whole. */
export function storedWords(values: Float32Array): Int32Array | undefined {
  const shape = storedShapes.get(values);
  return shape && packTable(values, shape.width, shape);
}

export function codesOf(values: Float32Array, { bits, offset }: Precision): Int32Array {
  const shift = MANTISSA_BITS - bits;
  const floats = new Float32Array(values.length);
  const codes = new Int32Array(floats.buffer);
  for (let i = 0; i < codes.length; i++) {
    floats[i] = Math.max(values[i], 0) + offset;
    codes[i] = (codes[i] + (1 << (shift - 1))) >> shift;
  }
  return codes;
}

/** The rows that one is told against, and where it lies between them. One that stands alone is 0 `along`. */
function placeOf(row: number, last: number): { before: number; after: number; along: number; span: number } {
  const span = row % 2 ** SPANS.fine === 0 ? SPANS.coarse : SPANS.fine;
  const along = row === last ? 0 : row % 2 ** span;
  return { before: row - along, after: Math.min(row - along + 2 ** span, last), along, span };
}

export function packTable(values: Float32Array, width: number, precision: Precision): Int32Array {
  const codes = codesOf(values, precision);
  const [rows, size] = [values.length / width, Math.ceil(width / GROUPS)];
  let least = codes[0];
  for (let i = 0; i < codes.length; i += width * 2 ** SPANS.coarse)
    least = Math.min(least, ...codes.subarray(i, i + width));
  const words = new Int32Array(PACKED.rows + 2 * rows + values.length + 2);
  const offset = new Int32Array(Float32Array.of(precision.offset).buffer)[0];
  words.set([values.length, width, MANTISSA_BITS - precision.bits, offset, least]);
  const misses = new Int32Array(size);
  let bit = 32 * (PACKED.rows + 2 * rows);
  for (let row = 0; row < rows; row++) {
    const { before, after, along, span } = placeOf(row, rows - 1);
    words[PACKED.rows + 2 * row] = bit;
    for (let first = 0, group = 0; first < width; first += size, group++) {
      const count = Math.min(size, width - first);
      let all = 0;
      for (let i = 0, column = first; i < count; i++, column++) {
        const usual =
          along === 0 ? least : foretold(codes[before * width + column], codes[after * width + column], along, span);
        const miss = codes[row * width + column] - usual;
        all |= misses[i] = (miss << 1) ^ (miss >> 31);
      }
      let name = Math.min(32 - Math.clz32(all), 12);
      while (bitsNamed(name) < 32 - Math.clz32(all)) name++;
      words[PACKED.rows + 2 * row + 1] |= name << (4 * group);
      for (let i = 0, bits = bitsNamed(name); i < count; i++, bit += bits) {
        words[bit >>> 5] |= misses[i] << bit;
        words[(bit >>> 5) + 1] |= (misses[i] >>> 1) >>> (31 - (bit & 31));
      }
    }
  }
  return words.slice(0, (bit >>> 5) + 2);
}

/** The values of a packed table. Each row holds zeros until it is asked for. */
export class Unpacker {
  readonly values: Float32Array;
  private readonly floatBits: Int32Array;
  private readonly offset: number;
  private readonly done: Uint8Array;
  /** The codes of the rows that others are told against. */
  private readonly anchors: Int32Array;

  constructor(
    private readonly words: Int32Array,
    private readonly rows: number,
    private readonly width: number,
  ) {
    demand(
      words[PACKED.count] === rows * width &&
        words[PACKED.width] === width &&
        isWhole(words[PACKED.shift], 1, MANTISSA_BITS - 1) &&
        words.length >= Math.max(PACKED.rows + 2 * rows, (rows * width) / MOST_IN_WORD),
      "a table does not hold what it claims",
    );
    this.values = new Float32Array(rows * width);
    this.floatBits = new Int32Array(this.values.buffer);
    this.offset = new Float32Array(words.buffer, words.byteOffset)[PACKED.offset];
    this.done = new Uint8Array(rows);
    this.anchors = new Int32Array((slotOf(rows - 1) + 1) * width);
    storedShapes.set(this.values, { bits: MANTISSA_BITS - words[PACKED.shift], offset: this.offset, width });
  }

  /** A row that the table does not have is passed over. */
  unpack(row: number): void {
    if (this.done[row] !== 0) return;
    const { words, width, values, floatBits, anchors, offset } = this;
    const { before, after, along, span } = placeOf(row, this.rows - 1);
    if (along > 0) {
      this.unpack(before);
      this.unpack(after);
    }
    const low = slotOf(before) * width;
    const high = slotOf(after) * width;
    const own = along === 0 || span === SPANS.coarse ? slotOf(row) * width : -1;
    const size = Math.ceil(width / GROUPS);
    const least = words[PACKED.least];
    const shift = words[PACKED.shift];
    let bit = words[PACKED.rows + 2 * row];
    let sound = true;
    for (let column = 0, at = row * width, names = words[PACKED.rows + 2 * row + 1]; column < width; names >>= 4) {
      const bits = bitsNamed(names & 15);
      for (const end = Math.min(column + size, width); column < end; column++, at++, bit += bits) {
        const usual = along === 0 ? least : foretold(anchors[low + column], anchors[high + column], along, span);
        const code = bits === 0 ? usual : usual + missIn(words, bit, bits);
        if (own >= 0) anchors[own + column] = code;
        floatBits[at] = code << shift;
        const value = values[at] - offset;
        values[at] = value;
        sound &&= value >= 0 && value < Infinity;
      }
    }
    demand(sound && bit >>> 5 < words.length, "a table does not hold what it claims");
    this.done[row] = 1;
  }
}

/** Among the anchors. The last row may lie between two others. */
function slotOf(row: number): number {
  return (row + (1 << SPANS.fine) - 1) >> SPANS.fine;
}
