import type { Recording } from "../../calibration/recording.js";
import type { Notes } from "../notes.js";
import { decodeText } from "../text.js";
import { readCsvLog } from "./csv.js";
import { readGpx } from "./gpx.js";

/** The runs in a file of CSV or GPX, told apart by content. */
export function readRecordings(bytes: Uint8Array, notes: Notes): Recording[] {
  if (bytes[0] === 0x50 && bytes[1] === 0x4b && bytes[2] < 8)
    throw notes.error("this is a workbook or an archive, but a log is CSV or GPX");
  const text = decodeText(bytes, notes);
  return /^\s*</.test(text) ? readGpx(text, notes) : readCsvLog(text, notes);
}
