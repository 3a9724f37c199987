import { Unpackr } from "msgpackr/unpack";
import { crc32 } from "#crc32";
import type { Stage } from "../../core/model/speed-envelope.js";
import type { Frontier, Frontiers, LegPlan, Table } from "../../core/tables/tables.js";
import { InputError } from "../model/errors.js";
import { type Leg, legsOf } from "../model/journey.js";
import { forceLimitAt, regenerationLimitAt } from "../model/sections.js";
import { stageOf } from "../model/stage-makers.js";
import { checkHeader, demand, isWhole } from "./checks.js";
import {
  FORMAT_VERSION,
  MAX_FILE_BYTES,
  SIGNATURE,
  STAGE_FIELDS,
  type StoredArray,
  type StoredFrontier,
  type StoredFrontiers,
  type StoredLeg,
  type StoredTable,
  type StoredTables,
  type StoredTimingPoint,
} from "./file-format.js";
import { type PackedPoint, unpackerOf, wholeLeg } from "./packed-legs.js";
import { Unpacker } from "./packing.js";
import { unpackSerial } from "./serial-packing.js";
import { FRONTIER_NAMES, isPaperMethod, TABLE_NAMES, type Tables } from "./tables.js";

const unpacker = new Unpackr({ useRecords: false, mapsAsObjects: true, structuredClone: false });

/** Opens a table file. A cut, altered, foreign or newer file gets an `InputError`. */
export function decodeTables(bytes: Uint8Array): Tables {
  const body = openEnvelope(bytes);
  try {
    const stored: StoredTables = unpacker.unpack(body);
    checkHeader(stored);
    const legs = legsOf(stored.scenario.journey);
    demand(legs.length === stored.plan.legs.length, "its legs are not those of its journey");
    return {
      ...stored,
      plan: { ...stored.plan, legs: legs.map((leg, i) => readLeg(stored, leg, stored.plan.legs[i])) },
    };
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError("the table file is damaged: it does not have the layout of its format version");
  }
}

/** The format version of a table file. It is read by hand, since a newer file may hold anything after it. */
export function formatVersionOf(bytes: Uint8Array): number {
  if (!ArrayBuffer.isView(bytes)) throw new InputError("a table file must be given as a Uint8Array");
  if (bytes.length === 0) throw new InputError("the file is empty");
  const signature = String.fromCharCode(...bytes.subarray(2, 2 + SIGNATURE.length));
  if (bytes[0] >> 4 !== 9 || !SIGNATURE.startsWith(signature))
    throw new InputError("this is not a Coastline table file");
  const version = bytes[2 + SIGNATURE.length];
  if (version === undefined) throw new InputError("the table file is cut short");
  return version;
}

function openEnvelope(bytes: Uint8Array): Uint8Array {
  const version = formatVersionOf(bytes);
  if (version > FORMAT_VERSION) {
    throw new InputError(
      `the table file has format version ${version}, newer than this release reads (${FORMAT_VERSION}); upgrade Coastline`,
    );
  }
  if (bytes.length > MAX_FILE_BYTES)
    throw new InputError(`the table file is over the limit of ${MAX_FILE_BYTES / 2 ** 20} MiB`);
  let envelope: unknown[];
  try {
    // A view of its own, since the unpacker attaches a property to what it reads.
    envelope = unpacker.unpack(new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length));
  } catch {
    throw new InputError("the table file is cut short or damaged: its length is not what its header says");
  }
  const [signature, , checksum, body] = envelope;
  demand(signature === SIGNATURE && version >= 1 && body instanceof Uint8Array, "its header is not valid");
  demand(crc32(body) === checksum, "its checksum does not match, so it was altered after it was written");
  return body;
}

function readDoubles(bytes: Uint8Array): Float64Array {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const values = new Float64Array(bytes.length >> 3);
  for (let i = 0; i < values.length; i++) values[i] = view.getFloat64(8 * i, true);
  demand(values.every(Number.isFinite), "a stage holds something that is not a number");
  return values;
}

function readLeg(tables: StoredTables, leg: Leg, stored: StoredLeg): LegPlan {
  const fields = readDoubles(stored.stages);
  const limits = stored.powerLimits && readDoubles(stored.powerLimits);
  const stages: Stage[] = [];
  for (let i = 0, start = leg.start; i + STAGE_FIELDS.length <= fields.length; ) {
    const end = fields[i++];
    const speedLimit = fields[i++];
    const lineForce = fields[i++];
    const tunnelDrag = fields[i++];
    const powered = fields[i++] !== 0;
    const exitKinetic = fields[i++];
    const brakeRate = fields[i++];
    const point = fields[i++] | 0;
    demand(end > start && speedLimit > 0 && exitKinetic >= 0, "its stages are out of order");
    const powerLimit = limits?.[stages.length] || Infinity;
    // These two follow from the scenario, so no version stores them.
    const regenerationLimit = regenerationLimitAt(tables.scenario, (start + end) / 2);
    const forceLimit = forceLimitAt(tables.scenario, (start + end) / 2);
    const section = { speedLimit, lineForce, tunnelDrag, powered, powerLimit, regenerationLimit, forceLimit };
    stages.push(stageOf(section, start, end, exitKinetic, brakeRate, point));
    start = end;
  }
  const floors = readDoubles(stored.floors);
  demand(stages.at(-1)?.end === leg.end && floors.length === stages.length + 1, "its stages do not cover its journey");
  const timingPoints = stored.goals.map((timingPoint) => {
    demand(
      isWhole(timingPoint.first, 0, timingPoint.last - 1) &&
        leg.points[timingPoint.point]?.position === stages[timingPoint.last - 1]?.end,
      "a table is out of place",
    );
    return readTimingPoint(tables, timingPoint);
  });
  const destination = timingPoints[timingPoints.length - 1];
  demand(
    Number.isFinite(stored.due) && destination.first === 0 && destination.last === stages.length,
    "a leg has no tables",
  );
  return wholeLeg({ stages, floors, due: stored.due, timingPoints });
}

function readTimingPoint({ method, plan }: StoredTables, timingPoint: StoredTimingPoint): PackedPoint {
  const { point, first, last } = timingPoint;
  const needed = isPaperMethod(method)
    ? [timingPoint.afterPower, timingPoint.afterHold, timingPoint.afterCoast]
    : [timingPoint.fastest, timingPoint.slowest];
  demand(needed.every(Boolean), "a table is missing");
  const unpackers: Unpacker[] = [];
  const readTable = ({ width, means, sd }: StoredTable): Table => {
    demand(
      isWhole(width, 2, 4096) && [1, plan.conditions.length].includes(means.length),
      "a table has an impossible shape",
    );
    const open = (packed: StoredArray): Float32Array => {
      if (packed instanceof Uint8Array) {
        // A copy, since the caller may use its bytes again.
        const unpacker = new Unpacker(new Int32Array(new Uint8Array(packed).buffer), last - first + 1, width);
        unpackers.push(unpacker);
        return unpacker.values;
      }
      const values =
        isWhole(packed.bits, 1, 22) && unpackSerial(packed.bytes, (last - first + 1) * width, width, packed);
      demand(values, "a table does not hold what it claims");
      return values;
    };
    return { width, means: means.map(open), sd: sd && open(sd) };
  };
  const readFrontier = ({ speed, time, bend, energy, energyFloor, prices }: StoredFrontier): Frontier => {
    demand(
      speed.width === time.width &&
        (!energy || (energy.width === time.width && prices?.length === time.width && Number.isFinite(energyFloor))) &&
        bend.width === time.width &&
        speed.means.length === time.means.length,
      "a table has an impossible shape",
    );
    return {
      speed: readTable(speed),
      time: readTable(time),
      bend: readTable(bend),
      energy: energy && readTable(energy),
      energyFloor,
      prices,
    };
  };
  const tables = TABLE_NAMES.map((name) => [name, timingPoint[name] && readTable(timingPoint[name])]);
  const readFrontiers = (stored: StoredFrontiers): Frontiers =>
    Object.fromEntries(FRONTIER_NAMES.map((name) => [name, stored[name] && readFrontier(stored[name])]));
  const harder = timingPoint.harder?.map(readFrontiers);
  demand(
    [timingPoint.forceLoss, timingPoint.powerLoss].every((loss) => !loss || loss.width === timingPoint.fastest?.width),
    "a table has an impossible shape",
  );
  const unpack = unpackerOf(unpackers, last - first + 1);
  return { point, first, last, unpack, ...Object.fromEntries(tables), ...readFrontiers(timingPoint), harder };
}
