import { createReadStream } from "node:fs";
import { mkdir, readdir, readFile, stat } from "node:fs/promises";
import { dirname } from "node:path";
import { InputError } from "../../src/model/errors.js";

const CAUSES: Record<string, string> = {
  ENOENT: "no such file or folder",
  EISDIR: "this is a folder, not a file",
  ENOTDIR: "part of the path is not a folder",
  EEXIST: "part of the path is not a folder",
  EACCES: "permission denied",
  EPERM: "permission denied",
  ENAMETOOLONG: "the name is too long",
  ELOOP: "its links form a loop",
  EROFS: "the file system is read-only",
};

function asInputError(error: unknown, file: string): unknown {
  const cause = CAUSES[(error as NodeJS.ErrnoException).code ?? ""];
  return cause ? new InputError(`${file}: ${cause}`) : error;
}

/** Reads a file or a pipe, and refuses one of more than `limit` bytes. */
export async function readBytes(file: string, limit = 512e6): Promise<Uint8Array> {
  const tooLarge = (): InputError => new InputError(`${file}: larger than ${limit / 1e6} MB, which is the limit`);
  try {
    const status = await stat(file);
    if (status.size > limit) throw tooLarge();
    if (status.isFile()) return await readFile(file);
    const chunks: Buffer[] = await createReadStream(file, { end: limit }).toArray();
    const bytes = Buffer.concat(chunks);
    if (bytes.length > limit) throw tooLarge();
    return bytes;
  } catch (error) {
    throw asInputError(error, file);
  }
}

/** The names in a folder, or nothing if the path is no folder. */
export async function listFolder(path: string): Promise<string[] | undefined> {
  try {
    return (await stat(path)).isDirectory() ? await readdir(path) : undefined;
  } catch (error) {
    throw asInputError(error, path);
  }
}

/** Writes the file whole or not at all, and makes its folder if need be. */
export async function writeWhole(file: string, content: string | Uint8Array): Promise<void> {
  const { default: writeFileAtomic } = await import("write-file-atomic");
  try {
    await mkdir(dirname(file), { recursive: true });
    await writeFileAtomic(file, typeof content === "string" ? content : Buffer.from(content));
  } catch (error) {
    throw asInputError(error, file);
  }
}
