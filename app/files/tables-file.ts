import { InputError } from "../../src/model/errors.js";
import { decodeTables } from "../../src/tables/decode.js";
import type { Tables } from "../../src/tables/tables.js";
import { readBytes } from "./io.js";

/** Opens a table file. A cut, altered, foreign or newer file gets an `InputError` that names it. */
export async function loadTables(file: string): Promise<Tables> {
  return decodeNamed(await readBytes(file), file);
}

export function decodeNamed(bytes: Uint8Array, file: string): Tables {
  try {
    return decodeTables(bytes);
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${file}: ${error.message}`) : error;
  }
}
