import { buffer } from "node:stream/consumers";
import CRC32 from "crc-32";
import { type Entry, fromBufferPromise } from "yauzl";
import { InputError } from "../model/errors.js";
import { LIMITS, overLimit } from "./limits.js";
import type { Notes } from "./notes.js";

/** The files of an archive or a folder by their names, each read when it is asked for. */
export type Members = ReadonlyMap<string, () => Promise<Uint8Array>>;

export async function openZip(bytes: Uint8Array, notes: Notes): Promise<Members> {
  const damaged = (error: unknown): never => {
    throw error instanceof InputError ? error : notes.error(`the archive is damaged: ${(error as Error).message}`);
  };
  const list = async (): Promise<Members> => {
    const zip = await fromBufferPromise(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length));
    if (zip.entryCount > LIMITS.archiveEntries)
      throw notes.error(overLimit(LIMITS.archiveEntries, "files in an archive"));
    const counted = new Set<Entry>();
    let unpacked = 0;
    // The stream fails as soon as an entry outgrows its stated size, so the stated sizes can be trusted.
    const read = async (entry: Entry): Promise<Uint8Array> => {
      if (!counted.has(entry)) unpacked += entry.uncompressedSize;
      counted.add(entry);
      if (unpacked > LIMITS.unpackedBytes) throw notes.error(overLimit(LIMITS.unpackedBytes / 1e6, "MB once unpacked"));
      const content = await buffer(await zip.openReadStreamPromise(entry));
      if (CRC32.buf(content) >>> 0 !== entry.crc32) throw new Error(`${entry.fileName} fails its checksum`);
      return content;
    };
    const members = new Map<string, () => Promise<Uint8Array>>();
    for await (const entry of zip.eachEntry()) {
      if (!/^__MACOSX\/|\/$/.test(entry.fileName)) members.set(entry.fileName, () => read(entry).catch(damaged));
    }
    return members;
  };
  return list().catch(damaged);
}
