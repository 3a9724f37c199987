import { existsSync, renameSync } from "node:fs";
import { mkdir, rm, truncate } from "node:fs/promises";
import { join } from "node:path";
import type { Tables } from "../../src/tables/tables.js";
import { fileError, listFolder, naming, writeWhole } from "../files/io.js";
import { takeLock } from "../files/lock.js";
import {
  appendEntry,
  type Entry,
  type RecordHead,
  type RunRecord,
  readRecord,
  sharedTablesFile,
  startRecord,
} from "./record.js";
import type { StoredTables } from "./table-store.js";

const SUFFIX = ".jsonl";

/** Where a server keeps the record of each run: under `live` until it ends, and then under `ended`. */
export class StateFolder {
  private constructor(
    private readonly path: string,
    private readonly warn: (message: string) => void,
  ) {}

  /** Throws an `InputError` if the folder cannot be made, or another server writes there. */
  static async open(path: string, warn: (message: string) => void): Promise<StateFolder> {
    for (const part of ["live", "ended"]) await naming(path, () => mkdir(join(path, part), { recursive: true }));
    await takeLock(join(path, "lock"), path, "server");
    return new StateFolder(path, warn);
  }

  /** Hands over the record of each live run. One that cannot be resumed is reported, and kept among the ended. */
  async resume(take: (id: string, record: RunRecord) => void): Promise<void> {
    const known = new Map<string, Tables>();
    const names = (await listFolder(join(this.path, "live"))) ?? [];
    for (const id of names.filter((name) => name.endsWith(SUFFIX)).map((name) => name.slice(0, -SUFFIX.length))) {
      try {
        const record = await readRecord(this.fileOf(id), known);
        // The message of a line that was cut short never got its answer.
        if (record.cut) await truncate(this.fileOf(id), record.bytes);
        take(id, record);
      } catch (error) {
        this.warn(
          `${(error as Error).message}; run ${id} is not resumed, and its record goes to ${join(this.path, "ended")}`,
        );
        this.end(id);
      }
    }
  }

  /** Keeps a copy of a table file, since the served one may be replaced while a run goes on. */
  async keep({ bytes, sha256 }: StoredTables): Promise<void> {
    const file = sharedTablesFile(this.fileOf("any"), sha256);
    if (!existsSync(file)) await writeWhole(file, bytes);
  }

  start(id: string, head: Omit<RecordHead, "coastlineRecord">): void {
    if (existsSync(this.fileOf(id))) this.end(id);
    startRecord(this.fileOf(id), { id, ...head });
  }

  append(id: string, entry: Entry): void {
    appendEntry(this.fileOf(id), entry);
  }

  end(id: string): void {
    const stem = join(this.path, "ended", `${id}.${new Date().toISOString().replace(/[-:]/g, "")}`);
    let target = stem + SUFFIX;
    for (let count = 2; existsSync(target); count++) target = `${stem}-${count}${SUFFIX}`;
    try {
      renameSync(this.fileOf(id), target);
    } catch (error) {
      this.warn((fileError(error, this.fileOf(id)) as Error).message);
    }
  }

  close(): Promise<void> {
    return rm(join(this.path, "lock"), { force: true });
  }

  private fileOf(id: string): string {
    return join(this.path, "live", id + SUFFIX);
  }
}
