import { createRequire } from "node:module";
import { availableParallelism } from "node:os";
import { pathToFileURL } from "node:url";
import type { Piscina } from "piscina";
import { wholeOption } from "../../model/options.js";

export const MAX_THREADS = 256;
const IDLE_MS = 30_000;

/** A built module whose default export turns a task into a result. The type parameters only describe it. */
export interface Worker<Task, Result> {
  readonly file: string;
  readonly signature?: (task: Task) => Result;
}

/** Where a built file is. `path` is relative to the folder of the build. */
export function builtFile(path: string): string {
  return createRequire(import.meta.url).resolve(`#built/${path}`);
}

export function workerAt<Task, Result>(path: string): Worker<Task, Result> {
  return { file: pathToFileURL(builtFile(path)).href };
}

export interface PoolOptions {
  /**
   * Keeps all work off the calling thread, even in a pool of one, so that it stays free to advise or to renew leases.
   * The threads then start when there is work, and end when they have been idle for a while.
   */
  readonly background?: boolean;
  /** A task that needs a larger heap than this fails, and the process lives on. */
  readonly heapMb?: number;
}

/** Runs tasks on worker threads, or on this thread if there is to be only one. Results never depend on which. */
export class Pool {
  readonly threads: number;
  private readonly piscina: Promise<Piscina> | undefined;

  /** By default there is one thread for each core, up to eight. Throws an `InputError` for a bad number of threads. */
  constructor(threads?: number, { background = false, heapMb }: PoolOptions = {}) {
    this.threads = wholeOption("threads", threads ?? Math.min(availableParallelism(), 8), 1, MAX_THREADS);
    if (this.threads === 1 && !background) return;
    const options = {
      minThreads: background ? 0 : this.threads,
      maxThreads: this.threads,
      idleTimeout: IDLE_MS,
      recordTiming: false,
      // A small nursery keeps each thread's memory low; the work makes little garbage.
      resourceLimits: { maxYoungGenerationSizeMb: 8, ...(heapMb && { maxOldGenerationSizeMb: heapMb }) },
    };
    this.piscina = import("piscina").then(({ Piscina }) => new Piscina(options));
  }

  /** Rejects with what the worker throws. `signal` stops a task that is on another thread. */
  async run<Task, Result>(worker: Worker<Task, Result>, task: Task, signal?: AbortSignal): Promise<Result> {
    if (this.piscina) return (await this.piscina).run(task, { filename: worker.file, signal });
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
