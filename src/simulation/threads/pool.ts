import { createRequire } from "node:module";
import { availableParallelism } from "node:os";
import { pathToFileURL } from "node:url";
import type { Piscina } from "piscina";
import { wholeOption } from "../../model/options.js";

export const MAX_THREADS = 256;

/** A built module whose default export turns a task into a result. The type parameters only describe it. */
export interface Worker<Task, Result> {
  readonly file: string;
  readonly signature?: (task: Task) => Result;
}

/** `path` is relative to the project's root and names the compiled file. */
export function workerAt<Task, Result>(path: string): Worker<Task, Result> {
  return { file: pathToFileURL(createRequire(import.meta.url).resolve(`#built/${path}`)).href };
}

/** Runs tasks on worker threads, or on this thread if there is to be only one. Results never depend on which. */
export class Pool {
  readonly threads: number;
  private readonly piscina: Promise<Piscina> | undefined;

  /** By default one thread for each core, up to eight. */
  constructor(threads?: number) {
    this.threads = wholeOption("threads", threads ?? Math.min(availableParallelism(), 8), 1, MAX_THREADS);
    if (this.threads === 1) return;
    const size = {
      minThreads: this.threads,
      maxThreads: this.threads,
      resourceLimits: { maxYoungGenerationSizeMb: 8 },
    };
    this.piscina = import("piscina").then(({ Piscina }) => new Piscina({ ...size, recordTiming: false }));
  }

  async run<Task, Result>(worker: Worker<Task, Result>, task: Task): Promise<Result> {
    if (this.piscina) return (await this.piscina).run(task, { filename: worker.file });
    return (await import(worker.file)).default(task);
  }

  /** Yields the results in the order of the tasks, with only a few under way at once, so memory stays flat. */
  async *stream<Task, Result>(worker: Worker<Task, Result>, tasks: Iterable<Task>): AsyncGenerator<Result> {
    const pending: Promise<Result>[] = [];
    for (const task of tasks) {
      const result = this.run(worker, task);
      // A failure is reported when its turn comes.
      result.catch(() => {});
      pending.push(result);
      if (pending.length >= (this.piscina ? 4 * this.threads : 1)) yield await (pending.shift() as Promise<Result>);
    }
    for (const result of pending) yield await result;
  }

  async all<Task, Result>(worker: Worker<Task, Result>, tasks: Iterable<Task>): Promise<Result[]> {
    const results: Result[] = [];
    for await (const result of this.stream(worker, tasks)) results.push(result);
    return results;
  }

  async close(): Promise<void> {
    await (await this.piscina)?.destroy();
  }
}

/** Runs `work` on the given pool, or on one of that many threads which is closed afterwards. */
export async function withPool<Result>(
  threads: Pool | number | undefined,
  work: (pool: Pool) => Promise<Result>,
): Promise<Result> {
  if (threads instanceof Pool) return work(threads);
  const pool = new Pool(threads);
  try {
    return await work(pool);
  } finally {
    await pool.close();
  }
}
