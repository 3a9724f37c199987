// Counts what a text file holds from its bytes, so that one beyond the limits is refused before it is decoded or parsed.
import { LIMITS, overLimit } from "./limits.js";
import type { Notes } from "./notes.js";

const [NEWLINE, SPACE, QUOTE, COMMA, DASH, SLASH, BACKSLASH] = Array.from('\n ",-/\\', (text) => text.charCodeAt(0));
const [LESS, BANG, QUERY, OPEN_LIST, CLOSE_LIST, OPEN_MAP, CLOSE_MAP] = Array.from("<!?[]{}", (text) =>
  text.charCodeAt(0),
);

/** A smaller file cannot reach any of these limits. */
export function mayBeOversized(bytes: Uint8Array): boolean {
  return bytes.length > LIMITS.rows;
}

export function checkXmlSize(bytes: Uint8Array, notes: Notes): void {
  let elements = 0;
  for (let i = 0; i < bytes.length; i++) {
    if (bytes[i] !== LESS) continue;
    // In UTF-16, a zero byte comes between.
    const next = bytes[i + 1] || bytes[i + 2];
    if (next !== SLASH && next !== BANG && next !== QUERY && ++elements > LIMITS.rows)
      throw notes.error(overLimit(LIMITS.rows, "XML elements"));
  }
}

/** JSON, and the lists of YAML that are written in brackets. */
export function checkJsonSize(bytes: Uint8Array, notes: Notes): void {
  const items = new Int32Array(LIMITS.nesting + 1);
  let [depth, values] = [0, 0];
  for (let i = 0; i < bytes.length; i++) {
    const byte = bytes[i];
    if (byte === QUOTE) {
      for (i++; i < bytes.length && bytes[i] !== QUOTE && bytes[i] !== NEWLINE; i++) if (bytes[i] === BACKSLASH) i++;
    } else if (byte === OPEN_LIST || byte === OPEN_MAP) {
      // The parser has the last word on nesting.
      if (++depth > LIMITS.nesting) return;
      items[depth] = 1;
      values++;
    } else if (byte === CLOSE_LIST || byte === CLOSE_MAP) depth = Math.max(0, depth - 1);
    else if (byte === COMMA && depth > 0) {
      if (++items[depth] > LIMITS.rows) throw notes.error(overLimit(LIMITS.rows, "rows in a list"));
      if (++values > LIMITS.values) throw notes.error(overLimit(LIMITS.values, "values"));
    }
  }
}

export function checkYamlSize(bytes: Uint8Array, notes: Notes): void {
  if (bytes.length > LIMITS.yamlBytes) throw notes.error(overLimit(LIMITS.yamlBytes / 1e6, "MB of YAML"));
  checkJsonSize(bytes, notes);
  // The items so far of the list at each indent.
  const items: number[] = [];
  for (let start = 0; start < bytes.length; start = bytes.indexOf(NEWLINE, start) + 1 || bytes.length) {
    let indent = 0;
    while (bytes[start + indent] === SPACE) indent++;
    const isItem = bytes[start + indent] === DASH;
    if (items.length > indent + Number(isItem)) items.length = indent + Number(isItem);
    if (!isItem) continue;
    items[indent] = (items[indent] ?? 0) + 1;
    if (items[indent] > LIMITS.rows) throw notes.error(overLimit(LIMITS.rows, "rows in a list"));
  }
}
