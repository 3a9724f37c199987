import { randomUUID } from "node:crypto";
import { deserialize, serialize } from "node:v8";

/** A value in shared memory, which tasks can hold without copying it. */
export interface Shared<Value> {
  readonly id: string;
  readonly bytes: Uint8Array;
  /** Never set: it only tells the compiler what the bytes hold. */
  readonly type?: Value;
}

/** Copies a value into shared memory once, for any number of tasks. */
export function share<Value>(value: Value): Shared<Value> {
  const serialized = serialize(value);
  const bytes = new Uint8Array(new SharedArrayBuffer(serialized.length));
  bytes.set(serialized);
  return { id: randomUUID(), bytes };
}

/** Opens shared values in a worker, and keeps what it built from the last one for the tasks that follow. */
export function opener<Value, Built>(build: (value: Value) => Built): (shared: Shared<Value>) => Built {
  let last: { id: string; built: Built } | undefined;
  return ({ id, bytes }) => {
    if (last?.id !== id) {
      // The old value is let go first, so that the two are never in memory together.
      last = undefined;
      last = { id, built: build(deserialize(Uint8Array.from(bytes))) };
    }
    return last.built;
  };
}

/** An array of zeros that several threads can fill. */
export function sharedFloats(length: number): Float32Array {
  return new Float32Array(new SharedArrayBuffer(4 * length));
}
