import { createRequire } from "node:module";
import { availableParallelism } from "node:os";
import { pathToFileURL } from "node:url";
import type { Piscina } from "piscina";
import { wholeOption } from "../../model/options.js";
import { entry } from "../../numerics/maps.js";
import { HELPER_TASKS, Pair } from "./pair.js";

export const MAX_THREADS = 256;
const IDLE_MS = 30_000;

/** A built module whose default export turns a task into a result. The type parameters only describe it. */
export interface Worker<Task, Result> {
  /** Relative to the folder of the build. */
  readonly path: string;
  readonly signature?: (task: Task) => Result;
}

const load = createRequire(import.meta.url);
const builtFiles = new Map<string, string>();

/** Where a built file is. `path` is relative to the folder of the build. */
export function builtFile(path: string): string {
  return entry(builtFiles, path, () => load.resolve(`#built/${path}`));
}

export function workerAt<Task, Result>(path: string): Worker<Task, Result> {
  return { path };
}

/** The build defines this in the bundled program, which exports each worker under its path. */
declare const BUNDLED: true | undefined;

function locate({ path }: { path: string }): { filename: string; name: string } {
  return typeof BUNDLED === "undefined"
    ? { filename: pathToFileURL(builtFile(path)).href, name: "default" }
    : { filename: builtFile("app/cli/launcher.cjs"), name: path };
}

async function runHere<Task, Result>(worker: Worker<Task, Result>, task: Task): Promise<Result> {
  const { filename, name } = locate(worker);
  return (name === "default" ? await import(filename) : load(filename))[name](task);
}

const IDLE = workerAt<undefined, undefined>("src/simulation/threads/idle-worker.js");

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
  private piscina: Promise<Piscina> | undefined;
  private started: Piscina | undefined;
  private pair: Pair | undefined;

  /** By default there is one thread for each core, up to eight. Throws an `InputError` for a bad number of threads. */
  constructor(
    threads?: number,
    private readonly options: PoolOptions = {},
  ) {
    this.threads = wholeOption("threads", threads ?? Math.min(availableParallelism(), 8), 1, MAX_THREADS);
  }

  /** The pool for work that is over before a thread would have started and compiled its code: this thread, if it may be kept busy. */
  get forShortWork(): Pool {
    return this.options.background ? this : new Pool(1);
  }

  /** Without this, the threads start with the first task. */
  start(): void {
    const { background = false, heapMb } = this.options;
    if (this.piscina || (this.threads === 1 && !background)) return;
    const paired = this.threads === 2 && !background;
    const helpers = paired ? 1 : this.threads;
    const options = {
      minThreads: background ? 0 : helpers,
      maxThreads: helpers,
      concurrentTasksPerWorker: paired ? HELPER_TASKS : 1,
      idleTimeout: IDLE_MS,
      recordTiming: false,
      // A small nursery keeps each thread's memory low; the work makes little garbage.
      resourceLimits: { maxYoungGenerationSizeMb: 8, ...(heapMb && { maxOldGenerationSizeMb: heapMb }) },
    };
    this.piscina = import("piscina").then(({ Piscina }) => {
      this.started = new Piscina(options);
      return this.started;
    });
    if (paired) this.pair = new Pair(this.piscina.then((piscina) => piscina.run(undefined, locate(IDLE))));
  }

  /** Rejects with what the worker throws. `signal` stops a task that is on another thread, and `transferList` is moved there. */
  async run<Task, Result>(
    worker: Worker<Task, Result>,
    task: Task,
    options: { signal?: AbortSignal; transferList?: ArrayBuffer[] } = {},
  ): Promise<Result> {
    this.start();
    if (this.pair)
      return this.pair.run((onHelper) =>
        onHelper ? (this.started as Piscina).run(task, { ...locate(worker), ...options }) : runHere(worker, task),
      );
    if (this.piscina) return (await this.piscina).run(task, { ...locate(worker), ...options });
    return runHere(worker, task);
  }

  /** Yields the results in the order of the tasks, with only a few under way at once, so memory stays flat. */
  async *stream<Task, Result>(worker: Worker<Task, Result>, tasks: Iterable<Task>): AsyncGenerator<Result> {
    const pending: Promise<Result>[] = [];
    for (const task of tasks) {
      const result = this.run(worker, task);
      // A failure is reported when its turn comes.
      result.catch(() => {});
      pending.push(result);
      if (pending.length >= (this.piscina ? 6 * this.threads : 1)) yield await (pending.shift() as Promise<Result>);
    }
    for (const result of pending) yield await result;
  }

  async all<Task, Result>(worker: Worker<Task, Result>, tasks: Iterable<Task>): Promise<Result[]> {
    const results: Result[] = [];
    for await (const result of this.stream(worker, tasks)) results.push(result);
    return results;
  }

  async close(): Promise<void> {
    this.pair?.clear();
    // A caller that has seen enough leaves tasks under way, and the pool takes the late reply to one for an error.
    await (await this.piscina)?.on("error", () => {}).destroy();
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
