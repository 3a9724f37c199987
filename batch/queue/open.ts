import { type TaskKinds, TaskQueue, type Transport, threadTransport } from "./task-queue.js";

export interface QueueOptions {
  /** Local threads: by default one for each core, up to eight. */
  readonly threads?: number;
  /** The URL of a Redis server. The work is then done by the workers that it serves, and not here. */
  readonly redis?: string;
  /** Is told of a lost connection, a wait for workers and the like. */
  readonly onNotice?: (message: string) => void;
}

/** Runs `work` with a queue to local threads or to Redis, and closes it afterwards. Throws if Redis cannot be reached. */
export async function withQueue<Kinds extends TaskKinds, Result>(
  options: QueueOptions,
  work: (queue: TaskQueue<Kinds>) => Promise<Result>,
): Promise<Result> {
  const { threads, redis, onNotice = () => {} } = options;
  const transport: Transport =
    redis === undefined
      ? threadTransport(threads)
      : await (await import("./redis-transport.js")).RedisTransport.open(redis, onNotice);
  try {
    return await work(new TaskQueue(transport));
  } finally {
    await transport.close();
  }
}
