import type { EntryTask, JOB_TASKS } from "../../batch/job/entry.js";
import { digest, pack } from "../../batch/queue/messages.js";
import { type QueueOptions, withQueue } from "../../batch/queue/open.js";
import { QueueLostError, type TaskQueue } from "../../batch/queue/task-queue.js";
import { csvText } from "../../src/formats/csv.js";
import { LIMITS } from "../../src/formats/limits.js";
import { type EntrySettings, type ManifestEntry, readManifest } from "../../src/formats/manifest.js";
import { Notes } from "../../src/formats/notes.js";
import { InputError } from "../../src/model/errors.js";
import { TRAINER_VERSION } from "../../training/version.js";
import { readBytes } from "./io.js";
import { type FileRecord, INDEX, JobFolder } from "./job-folder.js";
import { loadScenario } from "./load.js";
import { filesBeside, uncertaintyBeside } from "./settings-files.js";

export interface JobOptions extends QueueOptions {
  /** Learns every entry, even those that are up to date. */
  readonly force?: boolean;
  readonly onProgress?: (progress: JobProgress) => void;
}

export interface JobProgress {
  /** Of the entries that are missing or stale. */
  readonly done: number;
  readonly total: number;
  readonly timeLeftS?: number;
}

export interface JobResult {
  readonly learnt: number;
  readonly skipped: number;
  readonly failed: number;
  readonly failures: readonly { readonly name: string; readonly error: string }[];
  /** Of every entry that is ready, whenever it was learnt. */
  readonly warnings: readonly { readonly name: string; readonly warning: string }[];
  /** Table files in the folder that no ready entry accounts for. The job deletes none. */
  readonly otherFiles: readonly string[];
}

type JobQueue = TaskQueue<typeof JOB_TASKS>;
type Ready = { readonly name: string; readonly status: "ready" } & FileRecord;
type Failed = { readonly name: string; readonly status: "failed"; readonly error: string };

/**
 * Brings the table files in `out` up to date with a manifest, and writes their index and summary. A bad entry fails alone.
 * Throws an `InputError` for a bad manifest or folder, and an `Error` if the disk is full or Redis is lost.
 */
export async function runJob(manifest: string, out: string, options: JobOptions = {}): Promise<JobResult> {
  const findings = { warnings: new Set<string>(), ignored: new Set<string>() };
  const entries = await readManifest(await readBytes(manifest, LIMITS.fileBytes), new Notes(manifest, findings));
  for (const warning of findings.warnings) options.onNotice?.(`warning: ${warning}`);
  const folder = await JobFolder.open(out);
  let indexed = false;
  try {
    const job = new Job(manifest, folder, options);
    for (const [index, entry] of entries.entries()) await job.survey(entry, index);
    if (job.stale.length > 0) await withQueue(options, (queue: JobQueue) => job.learnStale(queue));
    const result = await job.finish();
    indexed = true;
    return result;
  } finally {
    await folder.close({ indexed });
  }
}

class Job {
  /** Scenarios are read again when their turn comes, so that memory does not grow with the manifest. */
  readonly stale: { index: number; settings: EntrySettings; length: number }[] = [];
  private readonly entries: (Ready | Failed)[] = [];
  private skipped = 0;

  constructor(
    private readonly manifest: string,
    private readonly folder: JobFolder,
    private readonly options: JobOptions,
  ) {}

  async survey(entry: ManifestEntry, index: number): Promise<void> {
    const { name } = entry;
    if ("problem" in entry) return this.fail(index, name, entry.problem);
    const read = await this.read(entry.settings).catch((error: Error) => this.fail(index, name, error.message));
    if (!read) return;
    const record = this.options.force ? undefined : await this.folder.recordOf(`${name}.tables`);
    if (record?.inputs === read.inputs) {
      this.entries[index] = { name, status: "ready", ...record };
      this.skipped++;
    } else {
      const { points } = read.task.scenario.journey;
      const length = points[points.length - 1].position - points[0].position;
      this.stale.push({ index, settings: entry.settings, length });
    }
  }

  async learnStale(queue: JobQueue): Promise<void> {
    const { onProgress = () => {} } = this.options;
    const [began, total] = [performance.now(), this.stale.length];
    const whole = this.stale.reduce((sum, { length }) => sum + length, 0);
    let [done, covered] = [0, 0];
    onProgress({ done, total });
    await queue.each(this.stale, async ({ index, settings, length }) => {
      await this.learn(queue, index, settings);
      covered += length;
      const timeLeftS = ((performance.now() - began) / 1000) * Math.max(0, whole / covered - 1);
      onProgress({ done: ++done, total, timeLeftS });
    });
  }

  async finish(): Promise<JobResult> {
    const { entries, folder, skipped } = this;
    const ready = entries.filter((entry) => entry.status === "ready");
    const failures = entries.filter((entry) => entry.status === "failed").map(({ name, error }) => ({ name, error }));
    const current = new Set(ready.map(({ file }) => file));
    const otherFiles = (await folder.tableFiles()).filter((file) => !current.has(file));
    // Their records are kept, so that an entry which comes back is not learnt again.
    const others = [];
    for (const file of otherFiles) others.push((await folder.recordOf(file)) ?? { file });
    await folder.put("summary.csv", summaryCsv(entries));
    await folder.put(INDEX, `${JSON.stringify({ trainerVersion: TRAINER_VERSION, entries, others }, null, 2)}\n`);
    const warnings = ready.flatMap(({ name, warnings }) => warnings.map((warning) => ({ name, warning })));
    return { learnt: ready.length - skipped, skipped, failed: failures.length, failures, warnings, otherFiles };
  }

  private async learn(queue: JobQueue, index: number, settings: EntrySettings): Promise<void> {
    const { name } = settings;
    let record: FileRecord;
    let bytes: Uint8Array;
    try {
      const { task, inputs, warnings } = await this.read(settings);
      const { validation, ...learnt } = await queue.run("entry", task);
      bytes = learnt.bytes;
      const [file, sha256] = [`${name}.tables`, digest(bytes)];
      record = { file, bytes: bytes.length, sha256, inputs, validation, warnings: learnt.warnings };
      for (const warning of warnings) this.options.onNotice?.(`warning: ${name}: ${warning}`);
    } catch (error) {
      if (error instanceof QueueLostError) throw error;
      return this.fail(index, name, (error as Error).message);
    }
    try {
      await this.folder.store(record, bytes);
      this.entries[index] = { name, status: "ready", ...record };
    } catch (error) {
      // A name that the file system refuses is the entry's own trouble. A full disk is the job's.
      const { code, message } = error as NodeJS.ErrnoException;
      if (!(error instanceof InputError || code === "ENOTEMPTY" || code === "EINVAL")) throw error;
      this.fail(index, name, `cannot write ${message}`);
    }
  }

  /** The digest is of the scenario as read, so neither a file's date nor its layout makes an entry stale. */
  private async read(settings: EntrySettings): Promise<{ task: EntryTask; inputs: string; warnings: string[] }> {
    const { method, objective, risk, seed, relax } = settings;
    const warnings: string[] = [];
    const task = {
      scenario: await loadScenario(filesBeside(this.manifest, settings), (warning) => warnings.push(warning)),
      uncertainty: await uncertaintyBeside(this.manifest, settings.uncertainty),
      options: { method, objective, risk, seed, relax },
    };
    return { task, inputs: digest(pack([TRAINER_VERSION, task])), warnings };
  }

  private fail(index: number, name: string, error: string): void {
    this.entries[index] = { name, status: "failed", error };
    this.options.onNotice?.(`failed: ${JSON.stringify(name)}: ${error.replaceAll("\n", "\n  ")}`);
  }
}

function summaryCsv(entries: readonly (Ready | Failed)[]): string {
  const keys = [
    "runs",
    "lateShare",
    "earlyShare",
    "worstLateS",
    "wheelKWh",
    "netKWh",
    "optimumKWh",
    "gapShare",
  ] as const;
  const rows = entries.map((entry) => {
    const ready = entry.status === "ready" ? entry : undefined;
    const remarks = entry.status === "ready" ? entry.warnings.join("; ") : entry.error;
    return [entry.name, entry.status, ready?.file, ready?.bytes, ...keys.map((key) => ready?.validation[key]), remarks];
  });
  return csvText(["name", "status", "file", "bytes", ...keys, "remarks"], rows);
}
