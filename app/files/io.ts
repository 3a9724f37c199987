import { createReadStream, existsSync, fstatSync, type Stats, writeFileSync } from "node:fs";
import { mkdir, open, readdir, readFile, readlink, realpath, rename, rm, stat, writeFile } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import type { Readable } from "node:stream";
import { text } from "node:stream/consumers";
import { LIMITS } from "../../src/formats/limits.js";
import type { Notes } from "../../src/formats/notes.js";
import type { Member, Members } from "../../src/formats/zip.js";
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

/** Failures that are not the user's input, so that the command line exits with 1. */
const FAULTS: Record<string, string> = {
  ENOSPC: "the disk is full",
  EDQUOT: "the disk quota is used up",
  EFBIG: "the file is larger than the system allows",
};

/** An error of the system in plain words, with the file's name. Any other error is returned as it is. */
export function fileError(error: unknown, file: string): unknown {
  const { code, message } = error as NodeJS.ErrnoException;
  if (code === undefined) return error;
  if (CAUSES[code]) return new InputError(`${file}: ${CAUSES[code]}`);
  return Object.assign(new Error(`${file}: ${FAULTS[code] ?? message}`, { cause: error }), { code });
}

/** Runs `work` on a file, and throws its `fileError`. */
export function naming<Result>(file: string, work: () => Promise<Result>): Promise<Result> {
  return work().catch((error: unknown) => Promise.reject(fileError(error, file)));
}

/** Reads a file or a pipe, and refuses one of more than `limit` bytes. */
export function readBytes(file: string, limit = 512e6): Promise<Uint8Array> {
  const tooLarge = (): InputError => new InputError(`${file}: larger than ${limit / 1e6} MB, which is the limit`);
  return naming(file, async () => {
    const status = await stat(file);
    if (status.size > limit) throw tooLarge();
    if (status.isFile()) return readFile(file);
    const bytes = Buffer.concat(await createReadStream(file, { end: limit }).toArray());
    if (bytes.length > limit) throw tooLarge();
    return bytes;
  });
}

/** The names in a folder, or nothing if the path is no folder. */
export function listFolder(path: string): Promise<string[] | undefined> {
  return naming(path, async () => ((await stat(path)).isDirectory() ? readdir(path) : undefined));
}

/**
 * What `notes.file` holds. A folder stands for the files in it, and so does a GTFS feed's stop_times.txt. Those files,
 * and the files of an archive too large to hold, are read only when they are asked for.
 */
export async function readContent(notes: Notes): Promise<Uint8Array | Members> {
  const { file } = notes;
  const status = await naming(file, () => stat(file));
  if (status.isDirectory()) return folderMembers(file);
  if (basename(file).toLowerCase() === "stop_times.txt") return folderMembers(dirname(file));
  const range = (start: number, end: number): Readable => createReadStream(file, { start, end: end - 1 });
  if (status.size > LIMITS.fileBytes && (await naming(file, () => text(range(0, 2)))) === "PK")
    return (await import("../../src/formats/zip.js")).openZip({ size: status.size, range }, notes);
  return readBytes(file, LIMITS.fileBytes);
}

async function folderMembers(folder: string): Promise<Members> {
  const member = (file: string): Member =>
    Object.assign(() => readBytes(file, LIMITS.fileBytes), {
      async *stream(): AsyncIterable<Uint8Array> {
        try {
          yield* createReadStream(file, { highWaterMark: 2 ** 18 });
        } catch (error) {
          throw fileError(error, file);
        }
      },
    });
  return new Map((await naming(folder, () => readdir(folder))).map((name) => [name, member(join(folder, name))]));
}

export type Content = string | Uint8Array;

/** Refuses to go on if one of the paths exists. */
export function assertAbsent(paths: readonly string[]): void {
  const present = paths.find((path) => existsSync(path));
  if (present) throw new InputError(`${present}: the file exists; choose another folder, or give --force`);
}

/** Writes one file as `writeTogether` does. */
export function writeWhole(file: string, content: Content): Promise<void> {
  return writeTogether([[file, content]]);
}

/**
 * Writes each file aside, and moves them into place only once all are whole on disk, so that a failure leaves the old
 * ones as they were. It makes folders and follows links. A pipe or a device cannot be replaced, and is written directly.
 * The error names the file. `beforeMove` runs between the two steps. Files wait in `workFolder` if that is given, except
 * those behind a link, which may lead to another disk.
 */
export async function writeTogether(
  files: readonly (readonly [file: string, content: Content])[],
  { workFolder, beforeMove }: { workFolder?: string; beforeMove?: () => Promise<void> } = {},
): Promise<void> {
  const moves: { file: string; aside: string; target: string }[] = [];
  try {
    for (const [file, content] of files)
      await naming(file, async () => {
        await mkdir(dirname(file), { recursive: true });
        const old = existsSync(file) ? await stat(file) : undefined;
        const target = await linkTarget(file);
        if (typeof target === "number") return writeDescriptor(target, file, content);
        if (old && !old.isFile()) return writeFile(file, content);
        const aside = join(
          (target === file && workFolder) || dirname(target),
          `.coastline-${crypto.randomUUID()}.part`,
        );
        moves.push({ file, aside, target });
        await writeNew(aside, content, old);
      });
    await beforeMove?.();
    for (const { file, aside, target } of moves) await naming(file, () => rename(aside, target));
  } catch (error) {
    await Promise.allSettled(moves.map(({ aside }) => rm(aside)));
    throw error;
  }
}

/** Where the links lead, even if no file is there yet. For a name such as /dev/stdout, it is the open descriptor. */
async function linkTarget(file: string): Promise<string | number> {
  const MOST_LINKS = 40;
  for (let path = file, links = 0; links <= MOST_LINKS; links++) {
    const folder = await realpath(dirname(path));
    if (folder === "/dev/fd" || folder === `/proc/${process.pid}/fd`) return Number(basename(path));
    const link = await readlink(path).catch(() => undefined);
    if (link === undefined) return path;
    path = resolve(folder, link);
  }
  throw new InputError(`${file}: ${CAUSES.ELOOP}`);
}

/** With the permissions and, where that is allowed, the owner of the file that it will replace. */
async function writeNew(file: string, content: Content, old?: Stats): Promise<void> {
  const handle = await open(file, "wx", old?.mode);
  try {
    // Unlike `write`, this goes on after a short write, and so meets the error behind it.
    await handle.writeFile(content);
    if (old) await Promise.allSettled([handle.chown(old.uid, old.gid), handle.chmod(old.mode)]);
    await handle.sync();
  } finally {
    await handle.close();
  }
}

/** A file that the shell has opened is written from where it stands, so that `>>` appends. */
async function writeDescriptor(descriptor: number, file: string, content: Content): Promise<void> {
  if (fstatSync(descriptor).isFile()) writeFileSync(descriptor, content);
  else if (descriptor === 1) process.stdout.write(content);
  else await writeFile(file, content);
}
