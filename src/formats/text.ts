import type { Notes } from "./notes.js";

/** Text with Unix line ends, from UTF-8, UTF-16, the encoding that XML declares, or else Windows-1252. */
export function decodeText(bytes: Uint8Array, notes: Notes): string {
  const text = decode(bytes, notes).replace(/^\uFEFF+/, "");
  if (/\0.*\0/s.test(text.slice(0, 64))) throw notes.error("this is not text, a workbook (.xlsx) or a GTFS archive");
  return withoutFence(text.includes("\r") ? text.replace(/\r\n?/g, "\n") : text);
}

function decode(bytes: Uint8Array, notes: Notes): string {
  const [a, b, c, d] = bytes;
  if ((a === 0xff && b === 0xfe) || (a && b === 0 && c && d === 0)) return new TextDecoder("utf-16le").decode(bytes);
  if ((a === 0xfe && b === 0xff) || (a === 0 && b && c === 0 && d)) return new TextDecoder("utf-16be").decode(bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    const declared = /^<\?xml[^>]*encoding=["']((?!utf)[\w-]+)/i.exec(
      String.fromCharCode(...bytes.subarray(0, 100)),
    )?.[1];
    if (!declared)
      notes.warn("the text is not UTF-8, so it is read as Windows-1252; if names look wrong, save it as UTF-8");
    try {
      // As a stream, since some versions of Node otherwise take Windows-1252 for Latin-1, which has no ‰.
      return new TextDecoder(declared ?? "windows-1252").decode(bytes, { stream: true });
    } catch {
      throw notes.error(`the encoding ${declared} is not known; save the file as UTF-8`);
    }
  }
}

/** Text copied with its Markdown code fence keeps its line numbers. */
function withoutFence(text: string): string {
  const trimmed = text.startsWith("```") ? text.trimEnd() : "";
  return trimmed.endsWith("\n```") ? trimmed.slice(trimmed.indexOf("\n"), -3) : text;
}

/** A name fit to print: on one line, without control characters. */
export function cleanName(name: string | number | null | undefined): string | undefined {
  const text = String(name ?? "").normalize("NFC");
  return text.replace(/[\p{Cc}\s]+/gu, " ").trim() || undefined;
}

/** A file's name without its folder and extension. */
export function stem(file: string): string {
  const name = file.split(/[\\/]/).findLast((part) => part !== "") ?? file;
  return name.replace(/\.\w+$/, "");
}
