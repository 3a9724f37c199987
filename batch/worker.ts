import { InfeasibleError, InputError } from "../src/model/errors.js";
import { learnEntry, leastEnergy } from "./job/entry.js";
import { type Outcome, pack, unpack } from "./queue/messages.js";
import { driveChunk, learnTables } from "./study/tasks.js";

const PERFORMERS = { entry: learnEntry, tables: learnTables, runs: driveChunk, optimum: leastEnergy };

export type Kind = keyof typeof PERFORMERS;
export type TaskOf<K extends Kind> = Parameters<(typeof PERFORMERS)[K]>[0];
export type ResultOf<K extends Kind> = Awaited<ReturnType<(typeof PERFORMERS)[K]>>;

/** A task holds all that it needs, so a worker opens no file. */
export default async function perform(message: Uint8Array): Promise<Uint8Array> {
  const { kind, task } = unpack<{ kind: Kind; task: never }>(message);
  try {
    if (!Object.hasOwn(PERFORMERS, kind)) throw new InputError("the worker does not know this kind of task");
    return pack({ result: await PERFORMERS[kind](task) } satisfies Outcome<unknown>);
  } catch (error) {
    if (!(error instanceof InputError || error instanceof InfeasibleError)) throw error;
    return pack({ refusal: error.message, infeasible: error instanceof InfeasibleError } satisfies Outcome<unknown>);
  }
}
