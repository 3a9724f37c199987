import { Packr } from "msgpackr/pack";
import { crc32 } from "#crc32";
import type { Frontier, Frontiers, LegPlan, Table, TimingPointTables } from "../../core/tables/tables.js";
import { InputError } from "../model/errors.js";
import { decodeTables } from "./decode.js";
import {
  FORMAT_VERSION,
  MAX_FILE_BYTES,
  type Precision,
  SIGNATURE,
  STAGE_FIELDS,
  type StoredFrontier,
  type StoredFrontiers,
  type StoredLeg,
  type StoredTable,
  type StoredTables,
  type StoredTimingPoint,
} from "./file-format.js";
import { unpackWhole } from "./packed-legs.js";
import { packTable, storedWords } from "./packing.js";
import { FRONTIER_NAMES, type Plan, TABLE_NAMES, type Tables } from "./tables.js";

const TIME: Precision = { bits: 16, offset: 64 };
const ROUGH: Precision = { bits: 7, offset: 0.5 };
const PRECISIONS = {
  fastest: { bits: 16, offset: 128 },
  forceLoss: ROUGH,
  powerLoss: ROUGH,
  slowest: { bits: 12, offset: 16 },
  afterPower: TIME,
  afterHold: TIME,
  afterCoast: TIME,
  afterBrake: TIME,
  energy: { bits: 10, offset: 64 },
  speed: { bits: 14, offset: 16 },
  time: TIME,
  bend: { bits: 7, offset: 0.5 },
  sd: { bits: 4, offset: 0.0625 },
} satisfies Record<string, Precision>;

// Plain maps, with no extension types, so that any MessagePack library reads the file.
const packer = new Packr({ useRecords: false, variableMapSize: true, skipValues: [undefined] });

// The trainer stores one plan several times, with its check and without.
const storedLegs = new WeakMap<Plan["legs"], StoredLeg[]>();

/** The bytes of a table file. The same tables always give the same bytes. */
export function encodeTables(tables: Tables): Uint8Array {
  const legs = storedLegs.get(tables.plan.legs) ?? tables.plan.legs.map(storeLeg);
  storedLegs.set(tables.plan.legs, legs);
  const body = new Uint8Array(packer.pack({ ...tables, plan: { ...tables.plan, legs } } satisfies StoredTables));
  const bytes = new Uint8Array(packer.pack([SIGNATURE, FORMAT_VERSION, crc32(body), body]));
  if (bytes.length > MAX_FILE_BYTES) {
    throw new InputError(`the tables would pass the limit of ${MAX_FILE_BYTES / 2 ** 20} MiB; split the journey`);
  }
  return bytes;
}

/** The tables as a file would hold them. */
export function asStored(tables: Tables): Tables {
  const stored = unpackWhole(decodeTables(encodeTables(tables)));
  storedLegs.set(stored.plan.legs, storedLegs.get(tables.plan.legs) as StoredLeg[]);
  return stored;
}

function storeLeg({ stages, floors, due, timingPoints }: LegPlan): StoredLeg {
  const limits = stages.map(({ powerLimit = Infinity }) => (powerLimit < Infinity ? powerLimit : 0));
  return {
    stages: storeDoubles(stages.flatMap((stage) => STAGE_FIELDS.map((field) => Number(stage[field])))),
    floors: storeDoubles(floors),
    powerLimits: limits.some((limit) => limit > 0) ? storeDoubles(limits) : undefined,
    due,
    goals: timingPoints.map(storeTimingPoint),
  };
}

function storeDoubles(values: ArrayLike<number>): Uint8Array {
  const view = new DataView(new ArrayBuffer(8 * values.length));
  for (let i = 0; i < values.length; i++) view.setFloat64(8 * i, values[i], true);
  return new Uint8Array(view.buffer);
}

function storeTimingPoint(timingPoint: TimingPointTables): StoredTimingPoint {
  const tables = TABLE_NAMES.map((name) => [
    name,
    timingPoint[name] && storeTable(timingPoint[name], PRECISIONS[name]),
  ]);
  const { point, first, last } = timingPoint;
  const harder = timingPoint.harder?.map(storeFrontiers);
  return { point, first, last, ...Object.fromEntries(tables), ...storeFrontiers(timingPoint), harder };
}

function storeFrontiers(frontiers: Frontiers): StoredFrontiers {
  return Object.fromEntries(FRONTIER_NAMES.map((name) => [name, frontiers[name] && storeFrontier(frontiers[name])]));
}

function storeFrontier({ speed, time, bend, energy, energyFloor, prices }: Frontier): StoredFrontier {
  return {
    speed: storeTable(speed, PRECISIONS.speed),
    time: storeTable(time, PRECISIONS.time),
    bend: storeTable(bend, PRECISIONS.bend),
    energy: energy && storeTable(energy, PRECISIONS.energy),
    energyFloor,
    prices,
  };
}

function storeTable({ width, means, sd }: Table, precision: Precision): StoredTable {
  const pack = (values: Float32Array, usual: Precision): Uint8Array =>
    new Uint8Array((storedWords(values) ?? packTable(values, width, usual)).buffer);
  return { width, means: means.map((values) => pack(values, precision)), sd: sd && pack(sd, PRECISIONS.sd) };
}
