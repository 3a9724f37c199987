import { createHash } from "node:crypto";
import { Packr } from "msgpackr/pack";

/** A refusal is an answer: unlike a crash, it would be the same on another try. */
export type Reply<Result> = { readonly result: Result } | { readonly refusal: string; readonly infeasible: boolean };

// MessagePack keeps Infinity and typed arrays, which JSON does not, and is the same under every version of Node.
const packer = new Packr({ useRecords: false, variableMapSize: true, moreTypes: true, skipValues: [undefined] });

/** The bytes of a task or a reply. Equal values, with their keys in one order, give equal bytes. */
export function pack(value: unknown): Uint8Array {
  // A copy, since the packer's buffer is far larger than the message, and a thread would be sent all of it.
  return new Uint8Array(packer.pack(value));
}

export function unpack<Value>(bytes: Uint8Array): Value {
  return packer.unpack(bytes);
}

/** SHA-256, in hexadecimal. */
export function digest(bytes: Uint8Array): string {
  return createHash("sha256").update(bytes).digest("hex");
}
