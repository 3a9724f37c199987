import { setTimeout as sleep } from "node:timers/promises";
import { type JobsOptions, Queue } from "bullmq";
import type { Redis } from "ioredis";
import { digest } from "./messages.js";
import { connect, fromText, QUEUE_NAME, toText } from "./redis.js";
import { QueueLostError, type Transport } from "./task-queue.js";

const POLL_MS = 40;
const IDLE_NOTICE_MS = 5000;
const PATIENCE_MS = 600_000;
/** Tasks kept waiting beyond those in hand. So the load on Redis follows the workers, not the size of the job. */
const BACKLOG = 32;
/** Nobody listens to events, and each would keep a whole table file. */
const KEPT_EVENTS = 1;
const DAY = 86_400;
const JOB_OPTIONS: JobsOptions = {
  attempts: 3,
  backoff: { type: "exponential", delay: 1000 },
  // A reply is removed when it is fetched. These limits clear what a killed job leaves behind.
  removeOnComplete: { age: DAY },
  removeOnFail: { age: DAY },
};

interface Pending {
  readonly task: Uint8Array;
  readonly callers: { resolve(reply: Uint8Array): void; reject(error: Error): void }[];
}

/**
 * Sends tasks over BullMQ. Redis is not trusted to remember: the queue is compared with the pending tasks again and
 * again, and whatever it lacks is added. A task's id is its digest, so to add one twice does no harm.
 */
export class RedisTransport implements Transport {
  capacity = BACKLOG;
  private readonly queue: Queue<string, string>;
  private readonly pending = new Map<string, Pending>();
  private readonly watchdog: NodeJS.Timeout;
  private ended: Error | undefined;
  private lastAnswer = performance.now();
  private lastProblem = "it does not answer";
  private lastWork = performance.now();
  private idle = false;

  static async open(url: string, onNotice: (message: string) => void): Promise<RedisTransport> {
    const transport = new RedisTransport(await connect(url, onNotice), onNotice);
    await transport.queue.waitUntilReady().catch(async (error: unknown) => {
      await transport.close();
      throw error;
    });
    void transport.watch();
    return transport;
  }

  private constructor(
    private readonly redis: Redis,
    private readonly onNotice: (message: string) => void,
  ) {
    this.queue = new Queue(QUEUE_NAME, { connection: redis, streams: { events: { maxLen: KEPT_EVENTS } } });
    this.queue.on("error", () => {});
    this.watchdog = setInterval(() => {
      if (performance.now() - this.lastAnswer < PATIENCE_MS) return;
      this.end(`gave up on Redis after ${PATIENCE_MS / 60_000} minutes: ${this.lastProblem}`);
    }, 1000);
  }

  send(task: Uint8Array): Promise<Uint8Array> {
    if (this.ended) return Promise.reject(this.ended);
    const id = `task-${digest(task)}`;
    const pending = this.pending.get(id) ?? { task, callers: [] };
    this.pending.set(id, pending);
    return new Promise((resolve, reject) => pending.callers.push({ resolve, reject }));
  }

  async close(): Promise<void> {
    this.end("the queue is closed");
    clearInterval(this.watchdog);
    await this.queue.close();
    this.redis.disconnect();
  }

  private end(cause: string): void {
    this.ended ??= new QueueLostError(cause);
    for (const { callers } of this.pending.values()) for (const { reject } of callers) reject(this.ended);
    this.pending.clear();
  }

  private async watch(): Promise<void> {
    while (!this.ended) {
      try {
        await this.collect();
        await this.submit();
        this.lastAnswer = performance.now();
      } catch (error) {
        const { message } = error as Error;
        if (!this.ended && message !== this.lastProblem) this.onNotice(`Redis refuses: ${message}; trying again`);
        this.lastProblem = message;
      }
      await sleep(POLL_MS);
    }
  }

  private async collect(): Promise<void> {
    const finished = (await this.queue.getRanges(["completed", "failed"], 0, -1)).filter((id) => this.pending.has(id));
    const fetched = finished.map(async (id) => {
      const job = await this.queue.getJob(id);
      if (!job?.finishedOn) return;
      await this.queue.remove(id);
      for (const { resolve, reject } of this.pending.get(id)?.callers ?? []) {
        if (job.returnvalue) resolve(fromText(job.returnvalue));
        else reject(new Error(`failed on the workers each time it was tried: ${job.failedReason}`));
      }
      this.pending.delete(id);
      this.lastWork = performance.now();
    });
    await Promise.all(fetched);
  }

  private async submit(): Promise<void> {
    const [known, active] = await Promise.all([
      this.queue.getRanges(["waiting", "active", "delayed", "completed", "failed"], 0, -1).then((ids) => new Set(ids)),
      this.queue.getActiveCount(),
    ]);
    // A Redis that has lost its data has lost this setting too, and BullMQ then keeps 10,000 events.
    if (this.pending.size > 0) await this.redis.hset(this.queue.toKey("meta"), "opts.maxLenEvents", KEPT_EVENTS);
    this.capacity = active + BACKLOG;
    const missing = [...this.pending].filter(([id]) => !known.has(id));
    const jobs = missing.map(([jobId, { task }]) => ({
      name: "task",
      data: toText(task),
      opts: { ...JOB_OPTIONS, jobId },
    }));
    if (jobs.length > 0) await this.queue.addBulk(jobs);

    if (active > 0 || this.pending.size === 0) this.lastWork = performance.now();
    const idle = performance.now() - this.lastWork > IDLE_NOTICE_MS;
    if (idle && !this.idle)
      this.onNotice(`no worker takes tasks from ${QUEUE_NAME}; start \`coastline worker\`, of this same version`);
    this.idle = idle;
  }
}
