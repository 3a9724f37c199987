import type { Command } from "commander";
import { notice, redisOption } from "../farm-options.js";
import { decimal, jsonOption, whole } from "../options.js";
import { printResult } from "../output.js";

interface Flags {
  redis: string;
  threads?: number;
  lease: number;
  json?: boolean;
}

export function register(program: Command): void {
  program
    .command("worker")
    .description("work for the jobs and studies on a Redis server, until stopped")
    .addOption(redisOption("the Redis server, as redis://HOST:6379").makeOptionMandatory())
    .option("--threads <n>", "tasks at once (default: one for each core)", whole(1))
    .option("--lease <s>", "after this much silence the worker counts as dead", decimal(1, 3600), 30)
    .addOption(jsonOption())
    .action(run);
}

async function run(flags: Flags): Promise<void> {
  const asked = new Promise<void>((resolve) => {
    let signals = 0;
    for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => (signals++ > 0 ? process.exit(1) : resolve()));
  });
  const { startWorker } = await import("../../../batch/queue/queue-worker.js");
  const onNotice = (message: string): void => notice(`${new Date().toISOString()} ${message}`);
  const worker = await startWorker(flags.redis, { threads: flags.threads, leaseS: flags.lease, onNotice });
  await asked;
  onNotice("finishing the tasks in hand; a second signal stops at once");
  printResult({ tasks: await worker.stop() }, flags, ({ tasks }) => [`Stopped. Tasks done: ${tasks}.`]);
  // If Redis is away, BullMQ would go on trying to reach it.
  setTimeout(() => process.exit(), 1000).unref();
}
