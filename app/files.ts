import { mkdir, readFile } from "node:fs/promises";
import { dirname } from "node:path";
import { InputError } from "../src/model/errors.js";

const CAUSES: Record<string, string> = {
  ENOENT: "no such file or folder",
  EISDIR: "this is a folder, not a file",
  ENOTDIR: "part of the path is not a folder",
  EEXIST: "part of the path is not a folder",
  EACCES: "permission denied",
  EROFS: "the file system is read-only",
};

function asInputError(error: unknown, file: string): unknown {
  const cause = CAUSES[(error as NodeJS.ErrnoException).code ?? ""];
  return cause ? new InputError(`${file}: ${cause}`) : error;
}

export async function readBytes(file: string): Promise<Uint8Array> {
  try {
    return await readFile(file);
  } catch (error) {
    throw asInputError(error, file);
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
