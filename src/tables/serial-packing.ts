// Unpacks a table of the format versions 1 to 3, which can be read only from its start. Each code is predicted from its
// neighbours, and the misses are packed in small blocks.
import type { Precision } from "./file-format.js";
import { MANTISSA_BITS, storedShapes } from "./packing.js";

const BLOCK = 16;

/** Returns undefined unless the bytes hold exactly `length` finite values. */
export function unpackSerial(
  bytes: Uint8Array,
  length: number,
  width: number,
  precision: Precision,
): Float32Array | undefined {
  // Every block takes a byte at least, so a table cannot claim much more memory than it brings.
  if (length > bytes.length * BLOCK) return undefined;
  const values = new Float32Array(length);
  const { bits, offset } = precision;
  storedShapes.set(values, { bits, offset, width });
  const end = readValues(bytes, values, new Int32Array(width), MANTISSA_BITS - bits, offset);
  return end === bytes.length ? values : undefined;
}

/** Returns the number of bytes that the values take, or -1. `row` is room for the codes of one row. */
function readValues(bytes: Uint8Array, values: Float32Array, row: Int32Array, shift: number, offset: number): number {
  const floatBits = new Int32Array(values.buffer);
  let blockEnd = 0;
  let at = 0;
  let planes = 0;
  let buffer = 0;
  let filled = 0;
  // The misses along a row add up to its change from the row before.
  let change = 0;
  for (let i = 0, column = 0; i < values.length; i++, column++) {
    if (i % BLOCK === 0) {
      planes = at < bytes.length ? bytes[at++] : 255;
      if (planes > 32) return -1;
      blockEnd = at + ((planes * BLOCK) >> 3);
    }
    let miss = 0;
    for (let done = 0; done < planes; done += 16) {
      const count = Math.min(16, planes - done);
      for (; filled < count; filled += 8) buffer |= bytes[at++] << filled;
      miss |= (buffer & ((1 << count) - 1)) << done;
      buffer >>= count;
      filled -= count;
    }
    if (column === row.length) column = change = 0;
    change = (change + ((miss >>> 1) ^ (0 - (miss & 1)))) | 0;
    row[column] += change;
    floatBits[i] = row[column] << shift;
    const value = values[i] - offset;
    if (!(value >= 0 && value < Infinity)) return -1;
    values[i] = value;
  }
  return blockEnd;
}
