// Packs a table of non-negative floats. The bits of a float rise with its logarithm, so dropping the low ones keeps
// a fixed relative precision. Each code is predicted from its neighbours, and the misses are packed in small blocks.

const MANTISSA_BITS = 23;
const BLOCK = 16;

export interface Precision {
  /** Of the mantissa. */
  readonly bits: number;
  /** A power of two added before coding, so that values near zero do not take ever more bits. */
  readonly offset: number;
}

/** The neighbour to the left, changed as the row before changed. */
function predict(codes: Int32Array, index: number, column: number, width: number): number {
  if (index < width) return column === 0 ? 0 : codes[index - 1];
  const above = index - width;
  if (column === 0) return codes[above];
  return (codes[index - 1] + codes[above] - codes[above - 1]) | 0;
}

export function packTable(values: Float32Array, width: number, { bits, offset }: Precision): Uint8Array {
  const shift = MANTISSA_BITS - bits;
  const floats = new Float32Array(values.length);
  const codes = new Int32Array(floats.buffer);
  for (let i = 0; i < codes.length; i++) {
    floats[i] = Math.max(values[i], 0) + offset;
    codes[i] = (codes[i] + (1 << (shift - 1))) >> shift;
  }
  const misses = new Int32Array(Math.ceil(codes.length / BLOCK) * BLOCK);
  for (let i = 0; i < codes.length; i++) {
    const miss = codes[i] - predict(codes, i, i % width, width);
    misses[i] = (miss << 1) ^ (miss >> 31);
  }
  const bytes = new Uint8Array(misses.length * 4 + misses.length / BLOCK);
  let at = 0;
  for (let block = 0; block < misses.length; block += BLOCK) {
    let all = 0;
    for (let i = 0; i < BLOCK; i++) all |= misses[block + i];
    const planes = 32 - Math.clz32(all);
    bytes[at++] = planes;
    let buffer = 0;
    let filled = 0;
    for (let i = 0; i < BLOCK; i++) {
      for (let done = 0; done < planes; done += 16) {
        const count = Math.min(16, planes - done);
        buffer |= ((misses[block + i] >>> done) & ((1 << count) - 1)) << filled;
        for (filled += count; filled >= 8; filled -= 8, buffer >>>= 8) bytes[at++] = buffer;
      }
    }
  }
  return bytes.slice(0, at);
}

/** Returns undefined unless the bytes hold exactly `length` finite values. */
export function unpackTable(
  bytes: Uint8Array,
  length: number,
  width: number,
  precision: Precision,
): Float32Array | undefined {
  // Every block takes a byte at least, so a table cannot claim much more memory than it brings.
  if (length > bytes.length * BLOCK) return undefined;
  const codes = new Int32Array(Math.ceil(length / BLOCK) * BLOCK);
  let at = 0;
  for (let block = 0; block < codes.length; block += BLOCK) {
    const planes = bytes[at++];
    if (!(planes <= 32)) return undefined;
    if (planes > 0) readBlock(bytes, at, planes, codes, block);
    at += (planes * BLOCK) / 8;
  }
  if (at !== bytes.length) return undefined;
  for (let row = 0; row < length; row += width) addPredictions(codes, row, width);
  const values = new Float32Array(codes.buffer, 0, length);
  for (let row = 0; row < length; row += width)
    if (!toValues(codes, values, row, row + width, precision)) return undefined;
  return values;
}

// The loops below are small functions so that the engine compiles them within the first few rows.

function readBlock(bytes: Uint8Array, start: number, planes: number, codes: Int32Array, block: number): void {
  const low = Math.min(16, planes);
  const high = planes - low;
  let at = start;
  let buffer = 0;
  let filled = 0;
  for (let i = block; i < block + BLOCK; i++) {
    for (; filled < low; filled += 8) buffer |= bytes[at++] << filled;
    let miss = buffer & ((1 << low) - 1);
    buffer >>>= low;
    filled -= low;
    if (high > 0) {
      for (; filled < high; filled += 8) buffer |= bytes[at++] << filled;
      miss |= (buffer & ((1 << high) - 1)) << 16;
      buffer >>>= high;
      filled -= high;
    }
    codes[i] = (miss >>> 1) ^ -(miss & 1);
  }
}

function addPredictions(codes: Int32Array, row: number, width: number): void {
  for (let column = 0; column < width; column++) codes[row + column] += predict(codes, row + column, column, width);
}

function toValues(
  codes: Int32Array,
  values: Float32Array,
  from: number,
  to: number,
  { bits, offset }: Precision,
): boolean {
  const shift = MANTISSA_BITS - bits;
  for (let i = from; i < to; i++) {
    codes[i] <<= shift;
    const value = values[i] - offset;
    if (!(value >= 0 && value < Infinity)) return false;
    values[i] = value;
  }
  return true;
}
