import { availableParallelism } from "node:os";
import type { Scenario } from "../../src/model/scenario.js";
import { Pool, workerAt } from "../../src/simulation/threads/pool.js";
import type { Tables } from "../../src/tables/tables.js";
import type { RelearnTask } from "./relearn-worker.js";

/** Learns a table file as `like` was learnt, for another scenario. */
export type Relearn = (like: Tables, scenario: Scenario, signal: AbortSignal) => Promise<Uint8Array>;

const WORKER = workerAt<RelearnTask, Uint8Array>("app/service/relearn-worker.js");

/** Learns on other threads, so that the advice never waits. By default one core is left for the advice. */
export function startRelearner(threads = Math.min(Math.max(availableParallelism() - 1, 1), 4)): {
  relearn: Relearn;
  close(): Promise<void>;
} {
  const pool = new Pool(threads, { background: true, heapMb: 1024 });
  return {
    relearn: (earlier, scenario, signal) => pool.run(WORKER, { earlier, scenario }, { signal }),
    close: () => pool.close(),
  };
}
