import { InfeasibleError, InputError } from "../../src/model/errors.js";
import { Pool, workerAt } from "../../src/simulation/threads/pool.js";
import type { Kind, ResultOf, TaskOf } from "../worker.js";
import { type Outcome, pack, unpack } from "./messages.js";

const FARM_WORKER = workerAt<Uint8Array, Uint8Array>("batch/worker.js");

/** Carries a packed task to whatever performs it, and the packed outcome back. */
export interface Transport {
  /** How many tasks are worth having under way. It may change. */
  readonly capacity: number;
  carry(task: Uint8Array): Promise<Uint8Array>;
  close(): Promise<void>;
}

/** No task can be performed any more, so the whole job ends, and not one entry of it. */
export class FarmLostError extends Error {}

export function threadTransport(threads?: number): Transport {
  const asked = new Pool(threads);
  // A pool of one would work on this thread, which must stay free to store results and to renew leases.
  const pool = asked.threads > 1 ? asked : new Pool(2);
  return { capacity: asked.threads, carry: (task) => pool.run(FARM_WORKER, task), close: () => pool.close() };
}

/** Performs tasks on threads or on other machines. The same bytes travel either way, so results cannot differ. */
export class Farm {
  private busy = 0;
  private readonly waiting: (() => void)[] = [];

  constructor(private readonly transport: Transport) {}

  async run<K extends Kind>(kind: K, task: TaskOf<K>): Promise<ResultOf<K>> {
    await new Promise<void>((admit) => {
      this.waiting.push(admit);
      this.admit();
    });
    try {
      const outcome = unpack<Outcome<ResultOf<K>>>(await this.transport.carry(pack({ kind, task })));
      if ("result" in outcome) return outcome.result;
      throw outcome.infeasible ? new InfeasibleError(outcome.refusal) : new InputError(outcome.refusal);
    } finally {
      this.busy--;
      this.admit();
    }
  }

  /** Works through the items, enough at once to keep the farm busy. After a failure it starts no more, and throws. */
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
