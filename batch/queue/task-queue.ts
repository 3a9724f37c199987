import { InfeasibleError, InputError } from "../../src/model/errors.js";
import { Pool, workerAt } from "../../src/simulation/threads/pool.js";
import { pack, type Reply, unpack } from "./messages.js";

const WORKER = workerAt<Uint8Array, Uint8Array>("batch/worker.js");

/** The functions that a worker performs, by the kind of task. The sender needs only their types. */
export type TaskKinds = Readonly<Record<string, (task: never) => unknown>>;
type ResultOf<Perform extends TaskKinds[string]> = Awaited<ReturnType<Perform>>;

/** Takes a packed task to whatever performs it, and brings the packed reply back. */
export interface Transport {
  /** How many tasks are worth having under way. It may change. */
  readonly capacity: number;
  /** The task may be moved, so nothing else must lie in its buffer. */
  send(task: Uint8Array): Promise<Uint8Array>;
  close(): Promise<void>;
}

/** No task can be performed any more, so the whole job ends, and not one entry of it. */
export class QueueLostError extends Error {}

/** Performs tasks on this machine. The calling thread stays free to store results and to renew leases. */
export function threadTransport(threads?: number): Transport {
  const pool = new Pool(threads, { background: true });
  return {
    capacity: pool.threads,
    send: (task) => pool.run(WORKER, task, { transferList: [task.buffer as ArrayBuffer] }),
    close: () => pool.close(),
  };
}

/** Performs tasks on threads or on other machines. The same bytes travel either way, so results cannot differ. */
export class TaskQueue<Kinds extends TaskKinds> {
  private busy = 0;
  private readonly waiting: (() => void)[] = [];

  constructor(private readonly transport: Transport) {}

  /** Waits for room and performs one task. An `InputError` or `InfeasibleError` of the task is thrown here again. */
  async run<K extends keyof Kinds>(kind: K, task: Parameters<Kinds[K]>[0]): Promise<ResultOf<Kinds[K]>> {
    await new Promise<void>((admit) => {
      this.waiting.push(admit);
      this.admit();
    });
    try {
      const reply = unpack<Reply<ResultOf<Kinds[K]>>>(await this.transport.send(pack({ kind, task })));
      if ("result" in reply) return reply.result;
      throw reply.infeasible ? new InfeasibleError(reply.refusal) : new InputError(reply.refusal);
    } finally {
      this.busy--;
      this.admit();
    }
  }

  /** Works through the items, enough at once to keep the workers busy. After a failure it starts no more, and throws. */
  async each<Item>(items: Iterable<Item>, work: (item: Item) => Promise<void>): Promise<void> {
    const failures: unknown[] = [];
    let [running, wake] = [0, (): void => {}];
    const oneEnds = (): Promise<void> =>
      new Promise((resolve) => {
        wake = resolve;
      });
    for (const item of items) {
      running++;
      void work(item)
        .catch((error: unknown) => failures.push(error))
        .finally(() => {
          running--;
          wake();
        });
      // One more than the capacity is made ready, so that no thread waits for a file to be read.
      while (running > this.transport.capacity) await oneEnds();
      if (failures.length > 0) break;
    }
    while (running > 0) await oneEnds();
    if (failures.length > 0) throw failures[0];
  }

  private admit(): void {
    while (this.waiting.length > 0 && this.busy < this.transport.capacity) {
      this.busy++;
      this.waiting.shift()?.();
    }
  }
}
