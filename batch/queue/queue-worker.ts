import { availableParallelism } from "node:os";
import { Worker } from "bullmq";
import { numberOption, wholeOption } from "../../src/model/options.js";
import { MAX_THREADS } from "../../src/simulation/threads/pool.js";
import { connect, fromText, QUEUE_NAME, toText } from "./redis.js";
import { threadTransport } from "./task-queue.js";

export interface WorkerOptions {
  /** Tasks at once: by default one for each core. */
  readonly threads?: number;
  /** A worker that is silent for so many seconds is taken for dead, and its tasks go to others. 30 by default. */
  readonly leaseS?: number;
  readonly onNotice?: (message: string) => void;
}

export interface RunningWorker {
  /** Takes no more tasks, finishes those in hand, and gives the number that it has done. */
  stop(): Promise<number>;
}

/** A task that has outlived this many workers is taken to be what killed them. */
const MOST_DEATHS = 3;

/** Performs the tasks of every job and study that uses this Redis server. */
export async function startWorker(url: string, options: WorkerOptions = {}): Promise<RunningWorker> {
  const { onNotice = () => {} } = options;
  const threads = wholeOption(
    "threads",
    options.threads ?? Math.min(availableParallelism(), MAX_THREADS),
    1,
    MAX_THREADS,
  );
  const lease = Math.round(1000 * numberOption("leaseS", options.leaseS ?? 30, 1, 3600));
  const redis = await connect(url, onNotice);
  const transport = threadTransport(threads);
  const worker = new Worker<string, string>(
    QUEUE_NAME,
    async (job) => toText(await transport.send(fromText(job.data))),
    {
      connection: redis,
      concurrency: threads,
      lockDuration: lease,
      lockRenewTime: Math.round(lease / 3),
      stalledInterval: Math.round(lease / 2),
      maxStalledCount: MOST_DEATHS,
      runRetryDelay: 1000,
      drainDelay: 1,
    },
  );
  let done = 0;
  const named = (id = ""): string => id.slice(0, 13);
  worker.on("active", (job) => onNotice(`took ${named(job.id)}`));
  worker.on("completed", (job) => {
    done++;
    onNotice(`finished ${named(job.id)}`);
  });
  worker.on("failed", (job, error) => onNotice(`${named(job?.id)} failed: ${error.message}`));
  worker.on("stalled", (id) => onNotice(`${named(id)} lost its worker, and is queued again`));
  worker.on("error", (error: NodeJS.ErrnoException) => {
    // The connection tells of its own loss, once.
    if (redis.status === "ready" && error.syscall === undefined) onNotice(error.message);
  });
  onNotice(`ready for ${QUEUE_NAME}, ${threads} at once`);

  return {
    async stop(): Promise<number> {
      // Without Redis there is nowhere to hand the tasks in. The job adds them again.
      const gone = new Promise<void>((resolve) => redis.once("reconnecting", resolve));
      await Promise.race([worker.close(redis.status !== "ready"), gone]);
      redis.disconnect();
      await transport.close();
      return done;
    },
  };
}
