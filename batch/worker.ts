import { InfeasibleError, InputError } from "../src/model/errors.js";
import { DAY_TASKS } from "./day/tasks.js";
import { JOB_TASKS } from "./job/entry.js";
import { pack, type Reply, unpack } from "./queue/messages.js";
import type { TaskKinds } from "./queue/task-queue.js";
import { STUDY_TASKS } from "./study/tasks.js";

const KINDS: TaskKinds = { ...JOB_TASKS, ...STUDY_TASKS, ...DAY_TASKS };

/** A task holds all that it needs, so a worker opens no file. */
export default async function perform(message: Uint8Array): Promise<Uint8Array> {
  const { kind, task } = unpack<{ kind: string; task: never }>(message);
  try {
    if (!Object.hasOwn(KINDS, kind)) throw new InputError("the worker does not know this kind of task");
    return pack({ result: await KINDS[kind](task) } satisfies Reply<unknown>);
  } catch (error) {
    if (!(error instanceof InputError || error instanceof InfeasibleError)) throw error;
    return pack({ refusal: error.message, infeasible: error instanceof InfeasibleError } satisfies Reply<unknown>);
  }
}
