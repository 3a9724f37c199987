import { appendFile, readFile, rm } from "node:fs/promises";
import { join } from "node:path";
import type { EntryValidation } from "../../batch/job/entry.js";
import { digest } from "../../batch/queue/messages.js";
import { isRecord } from "../../src/formats/document.js";
import { InputError } from "../../src/model/errors.js";
import { listFolder, naming, writeTogether } from "./io.js";
import { takeLock } from "./lock.js";

/** What is known of one table file. */
export interface FileRecord {
  readonly file: string;
  readonly bytes: number;
  readonly sha256: string;
  /** The digest of all that the file was learnt from, the trainer's version included. */
  readonly inputs: string;
  readonly validation: EntryValidation;
  readonly warnings: readonly string[];
}

export const INDEX = "index.json";
/** Holds the lock, the journal and the files being written. It is there only while a job runs, or after one was killed. */
const WORK = ".job";

/**
 * The job's output folder. A file is written aside, noted in a journal and only then moved into place, and a record
 * counts only if the file still has its digest. So a kill at any moment costs no more than the work under way.
 */
export class JobFolder {
  private readonly records = new Map<string, FileRecord[]>();
  private readonly journal: string;
  private readonly lock: string;

  private constructor(private readonly path: string) {
    this.journal = join(path, WORK, "journal");
    this.lock = join(path, WORK, "lock");
  }

  /** Throws an `InputError` if another job writes there, or its `index.json` is not a job's. */
  static async open(path: string): Promise<JobFolder> {
    const folder = new JobFolder(path);
    await folder.readIndex();
    await takeLock(folder.lock, path, "job");
    const lines = (await readFile(folder.journal, "utf8").catch(() => "")).split("\n");
    for (const line of lines) folder.remember(parsed(line));
    return folder;
  }

  /** The record of the file as it now is on disk. */
  async recordOf(file: string): Promise<FileRecord | undefined> {
    const records = this.records.get(file);
    const bytes = records && (await readFile(join(this.path, file)).catch(() => undefined));
    const sha256 = bytes && digest(bytes);
    return records?.findLast((record) => record.sha256 === sha256);
  }

  async store(record: FileRecord, bytes: Uint8Array): Promise<void> {
    // The line break comes first, to end any line that a kill has cut short.
    const line = `\n${JSON.stringify(record)}`;
    await this.put(record.file, bytes, () => naming(this.journal, () => appendFile(this.journal, line)));
    this.remember(record);
  }

  /** Writes a file whole or not at all. It is written inside `WORK`, so that a kill leaves no part of it in the folder. */
  async put(file: string, content: string | Uint8Array, beforeMove?: () => Promise<void>): Promise<void> {
    await writeTogether([[join(this.path, file), content]], { workFolder: join(this.path, WORK), beforeMove });
  }

  async tableFiles(): Promise<string[]> {
    return ((await listFolder(this.path)) ?? []).filter((file) => file.endsWith(".tables")).sort();
  }

  /** The journal goes only once the index holds all that it did. */
  async close({ indexed }: { indexed: boolean }): Promise<void> {
    await rm(indexed ? join(this.path, WORK) : this.lock, { recursive: true, force: true });
  }

  private async readIndex(): Promise<void> {
    const file = join(this.path, INDEX);
    const index = parsed(await readFile(file, "utf8").catch(() => ""));
    if (index === undefined) return;
    if (!isRecord(index) || !("trainerVersion" in index))
      throw new InputError(`${file}: this is not a job's index, and would be overwritten; choose another folder`);
    for (const entry of [index.entries, index.others].flat()) this.remember(entry);
  }

  private remember(entry: unknown): void {
    if (!isRecord(entry) || !isRecord(entry.validation) || !Array.isArray(entry.warnings)) return;
    const { file, bytes, sha256, inputs, validation, warnings } = entry as unknown as FileRecord;
    this.records.set(file, [...(this.records.get(file) ?? []), { file, bytes, sha256, inputs, validation, warnings }]);
  }
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
