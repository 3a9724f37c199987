// A controller's saved state: MessagePack, and then its CRC-32.

import { Packr } from "msgpackr/pack";
import { crc32 } from "#crc32";
import { InputError } from "../../model/errors.js";
import type { Scenario } from "../../model/scenario.js";
import type { Tables } from "../../tables/tables.js";
import type { Orders } from "../advisory/orders.js";

export interface Saved {
  /** If it is no longer that of the tables. */
  readonly scenario?: Scenario;
  readonly orders: Orders;
  readonly state: unknown;
}

const VERSION = 1;
const packer = /* @__PURE__ */ new Packr({ useRecords: false, variableMapSize: true });
const prints = /* @__PURE__ */ new WeakMap<Tables, number>();

/** Tables with the same line, train, journey and stages give a saved state the same meaning. */
function printOf(tables: Tables): number {
  const { scenario, plan } = tables;
  const { points } = scenario.journey;
  const facts = [
    scenario.train.mass,
    scenario.train.vehicle?.name,
    points.map(({ position, latest }) => [position, latest]),
  ];
  const print =
    prints.get(tables) ??
    crc32(String([facts, plan.legs.map(({ stages }) => stages.map((it) => [it.end, it.speedLimit]))])) | 0;
  prints.set(tables, print);
  return print;
}

export function packSaved(saved: Saved, tables: Tables): Uint8Array {
  const body = packer.pack({ version: VERSION, print: printOf(tables), ...saved });
  const bytes = new Uint8Array(body.length + 4);
  bytes.set(body);
  new DataView(bytes.buffer).setUint32(body.length, crc32(body));
  return bytes;
}

/** Throws an `InputError` for bytes that are damaged, newer than this release, or saved on other tables. */
export function openSaved(bytes: Uint8Array, tables: Tables): Saved {
  if (!(ArrayBuffer.isView(bytes) && bytes.length > 4))
    throw new InputError("a saved state must be the Uint8Array that save gave");
  const body = bytes.subarray(0, -4);
  if (new DataView(bytes.buffer, bytes.byteOffset).getUint32(body.length) !== crc32(body))
    throw new InputError("the saved state is cut short or damaged");
  const { version, print, ...saved } = packer.unpack(body);
  if (version > VERSION) throw new InputError(`the saved state has version ${version}, newer than this release reads`);
  if (print !== printOf(tables)) throw new InputError("the state was saved on other tables");
  return saved;
}
