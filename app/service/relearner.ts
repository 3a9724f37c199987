import { availableParallelism } from "node:os";
import { Piscina } from "piscina";
import type { Scenario } from "../../src/model/scenario.js";
import { workerAt } from "../../src/simulation/threads/pool.js";
import type { Tables } from "../../src/tables/tables.js";
import type { Lesson } from "./learn-worker.js";

/** Learns tables as `like` were learnt, for another scenario. */
export type Relearn = (like: Tables, scenario: Scenario, signal: AbortSignal) => Promise<Tables>;

const IDLE_MS = 30_000;
const HEAP_MB = 1024;

/** Learns wholly on other threads, which exist only while there is work, so that the advice never waits. */
export class Learner {
  private pool: Piscina | undefined = undefined;

  /** By default one core is left for the advice. */
  constructor(private readonly threads = Math.min(Math.max(availableParallelism() - 1, 1), 4)) {}

  readonly relearn: Relearn = ({ uncertainty, method, objective, risk, seed }, scenario, signal) => {
    this.pool ??= new Piscina({
      filename: workerAt("app/service/learn-worker.js").file,
      minThreads: 0,
      maxThreads: this.threads,
      idleTimeout: IDLE_MS,
      recordTiming: false,
      resourceLimits: { maxOldGenerationSizeMb: HEAP_MB },
    });
    const lesson: Lesson = { scenario, uncertainty, method, objective, risk, seed };
    return this.pool.run(lesson, { signal });
  };

  async close(): Promise<void> {
    await this.pool?.destroy();
  }
}
