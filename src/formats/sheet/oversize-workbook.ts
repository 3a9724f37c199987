// Judges a large sheet of a workbook as it is unpacked, in flat memory, before it is parsed.
import { LIMITS, overLimit } from "../limits.js";
import type { Notes } from "../notes.js";
import type { Member } from "../zip.js";
import { type ColumnCounts, checkOutline } from "./oversize.js";
import type { Sheet } from "./sheet.js";

/** A smaller sheet is parsed in about a second. */
const LARGE = 10e6;
/** How many bytes of a sheet's start and end are kept. */
const KEPT = 20_000;
const [LESS, MORE, SLASH, SPACE, QUOTE, EQUALS, ZERO, LETTER_A, C, R, S, T, V] = Array.from('<>/ "=0Acrstv', (text) =>
  text.charCodeAt(0),
);

export function isLarge({ size = 0 }: Member): boolean {
  return size > LARGE && size <= LIMITS.unpackedBytes;
}

/**
 * Throws an `InputError` if a sheet is sure to be beyond a limit. `read` is given the XML of its first and last rows, and
 * returns nothing if they cannot be read by themselves.
 */
export async function checkWorksheetSize(
  sheet: Member,
  read: (xml: string, notes: Notes) => Sheet | undefined,
  notes: Notes,
): Promise<void> {
  const counts = new TagCounts();
  let [start, end, rest]: Buffer[] = [Buffer.alloc(0), Buffer.alloc(0), Buffer.alloc(0)];
  for await (const piece of sheet.stream?.() ?? []) {
    if (start.length < KEPT) start = Buffer.concat([start, piece]);
    const bytes = Buffer.concat([rest, piece]);
    // What follows the last closing tag may be cut short, and waits for the next piece.
    const whole = bytes.lastIndexOf("</") + 1;
    counts.add(bytes.subarray(0, whole));
    rest = bytes.subarray(whole);
    if (rest.length > LIMITS.lineLength) return;
    end = piece.length > KEPT / 2 ? Buffer.from(piece) : Buffer.concat([end.subarray(-KEPT), piece]);
    if (counts.rows > LIMITS.rows) throw notes.error(overLimit(LIMITS.rows, "rows"));
    if (counts.elements > LIMITS.values) throw notes.error(overLimit(LIMITS.values, "XML elements"));
  }
  const [first, last] = [start.toString(), end.toString()];
  // The last rows lose their numbers, so that they follow the first at once.
  const closing = last.slice(last.indexOf("</row>")).replace(/(<row\b[^>]*?) r="\d+"/g, "$1");
  checkOutline((own) => read(first.slice(0, first.lastIndexOf("</row>")) + closing, own), counts, notes);
}

/** `worded` counts the shared strings that are new to their column, since one that repeats may be a blank or a dash. */
class TagCounts implements ColumnCounts {
  rows = 0;
  elements = 0;
  readonly filled = new Int32Array(LIMITS.columns);
  readonly worded = new Int32Array(LIMITS.columns);
  private readonly highestString = new Int32Array(LIMITS.columns);

  add(bytes: Uint8Array): void {
    let [column, type] = [-1, 0];
    for (let i = 0; i < bytes.length - 1; i++) {
      if (bytes[i] !== LESS || bytes[++i] === SLASH) continue;
      this.elements++;
      if (bytes[i] === R && bytes[i + 3] === SPACE) this.rows++;
      else if (bytes[i] === C && bytes[i + 1] === SPACE) {
        column = -1;
        type = 0;
        for (; i < bytes.length && bytes[i] !== MORE; i++) {
          if (bytes[i] !== EQUALS || bytes[i - 2] !== SPACE) continue;
          if (bytes[i - 1] === T) type = bytes[i + 3] === QUOTE ? bytes[i + 2] : T;
          else if (bytes[i - 1] === R)
            for (i++; bytes[i + 1] >= LETTER_A; i++) column = 26 * (column + 1) + bytes[i + 1] - LETTER_A;
        }
      } else if (bytes[i] === V && bytes[i + 1] === MORE && bytes[i + 2] !== LESS) {
        if (type === S) {
          let index = 0;
          for (i++; bytes[i + 1] < LESS; i++) index = 10 * index + bytes[i + 1] - ZERO;
          if (!(index > this.highestString[column])) continue;
          this.highestString[column] = index;
          this.worded[column]++;
        }
        if (type !== T) this.filled[column]++;
      }
    }
  }
}
