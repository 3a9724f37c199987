import { command } from "../command.js";
import { COMMON, common, decimal, flag, required, whole } from "../flags.js";
import { notice } from "../output.js";

export default command({
  description: "work for the jobs and studies on a Redis server, until stopped",
  flags: {
    redis: required({ ...COMMON.redis, help: "the Redis server, as redis://HOST:6379" }),
    threads: flag("--threads <n>", "tasks at once (default: one for each core)", whole(1)),
    leaseS: flag("--lease <s>", "after this much silence the worker counts as dead", decimal(1, 3600), 30),
    ...common("json"),
  },
  async run({ redis, threads, leaseS }) {
    const asked = new Promise<void>((resolve) => {
      let signals = 0;
      for (const signal of ["SIGINT", "SIGTERM"])
        process.on(signal, () => (signals++ > 0 ? process.exit(1) : resolve()));
    });
    const { startWorker } = await import("../../../batch/queue/queue-worker.js");
    const onNotice = (message: string): void => notice(`${new Date().toISOString()} ${message}`);
    const worker = await startWorker(redis, { threads, leaseS, onNotice });
    await asked;
    onNotice("finishing the tasks in hand; a second signal stops at once");
    const tasks = await worker.stop();
    // If Redis is away, BullMQ would go on trying to reach it.
    setTimeout(() => process.exit(), 1000).unref();
    return { data: { tasks }, parts: [`Stopped. Tasks done: ${tasks}.`] };
  },
});
