// The tables as the controller in C reads them: one buffer, little-endian. The build derives its layout from the core.
import { crc32 } from "#crc32";
import type { ControlTables } from "../../core/control/control-tables.js";
import { MOST_POINTS } from "../../core/lookup/windows.js";
import { historyFor, LONGEST_HISTORY } from "../../core/model/actuator.js";
import { InputError } from "../model/errors.js";
import { controlTablesOf } from "../onboard/control/control-tables.js";
import { journeyIndexOf } from "../tables/journey-index.js";
import { unpackWhole } from "../tables/packed-legs.js";
import { storedWords } from "../tables/packing.js";
import { isPaperMethod, type Tables } from "../tables/tables.js";

/** A field without a name is the record that this one extends. A list is held as its place and its length. */
export type Layout =
  | "double"
  | "float"
  | "int32_t"
  | "bool"
  | { readonly fields: readonly (readonly [name: string, Layout])[] }
  | { readonly list: Layout }
  | { readonly optional: Layout };

/** "CSTL", which also shows the byte order. */
const SIGNATURE = 0x4c545343;
const HEADER = 16;

const padded = (size: number): number => 8 * Math.ceil(size / 8);
const checksumOf = (layout: Layout): number => crc32(JSON.stringify(layout));

function sizeOf(layout: Layout): number {
  if (typeof layout === "string") return layout === "double" ? 8 : 4;
  return "fields" in layout ? padded(layout.fields.reduce((sum, [, field]) => sum + sizeOf(field), 0)) : 8;
}

/** Puts a value at `at`, and its lists from `end` on. Returns where those end. Without a `view` it only measures. */
function put(view: DataView | undefined, layout: Layout, value: unknown, at: number, end: number): number {
  if (layout === "double") view?.setFloat64(at, (value as number | undefined) ?? Number.NaN, true);
  else if (typeof layout === "string") view?.setInt32(at, Number(value), true);
  else if ("fields" in layout) {
    for (const [name, field] of layout.fields) {
      end = put(view, field, name ? (value as Record<string, unknown>)[name] : value, at, end);
      at += sizeOf(field);
    }
  } else {
    const item = "list" in layout ? layout.list : layout.optional;
    // A list of floats is a table, and is held as the words of its packing.
    const given = value instanceof Float32Array ? storedWords(value) : value;
    const items = (given === undefined ? [] : "list" in layout ? given : [given]) as ArrayLike<unknown>;
    const [first, size] = [end, sizeOf(item)];
    view?.setInt32(at, first - at, true);
    view?.setInt32(at + 4, items.length, true);
    end += padded(items.length * size);
    for (let i = 0; i < items.length; i++) end = put(view, item, items[i], first + i * size, end);
  }
  return end;
}

function exportable(tables: Tables): ControlTables {
  const { vehicle } = tables.scenario.train;
  if (!vehicle)
    throw new InputError("these tables are for an ideal train; learn them with --vehicle to export a controller");
  if (vehicle.driver)
    throw new InputError("these tables advise a driver; learn them for a vehicle without one to export a controller");
  if (isPaperMethod(tables.method))
    throw new InputError(`the controller in C cannot drive by the method ${tables.method}`);
  if ([vehicle.traction, vehicle.brake].some((response) => historyFor(response, vehicle.cycle) > LONGEST_HISTORY))
    throw new InputError("the controller in C takes a dead time of at most 203 cycles");
  return controlTablesOf(journeyIndexOf(unpackWhole(tables)));
}

/** Throws an `InputError` for tables that the controller in C cannot drive by. */
export function flatTables(tables: Tables, layout: Layout): Uint8Array {
  const write = (view?: DataView): number => put(view, layout, exportable(tables), HEADER, HEADER + sizeOf(layout));
  const bytes = new Uint8Array(write());
  const view = new DataView(bytes.buffer);
  write(view);
  view.setUint32(12, bytes.length, true);
  for (const [i, word] of [SIGNATURE, checksumOf(layout), crc32(bytes.subarray(12))].entries())
    view.setUint32(4 * i, word, true);
  return bytes;
}

/** The text of export.h. */
export function exportHeader({ scenario }: Tables, layout: Layout): string {
  return [
    "/* Written by `coastline export`: the tables that these sources read, and the timing points that a run has room for. */",
    `#define COASTLINE_SIGNATURE ${SIGNATURE}u`,
    `#define COASTLINE_LAYOUT ${checksumOf(layout)}u`,
    `#define COASTLINE_MOST_POINTS ${Math.max(MOST_POINTS, scenario.journey.points.length)}`,
    "",
  ].join("\n");
}

/** The text of journey.c, which holds those bytes for a little-endian target. */
export function journeySource(bytes: Uint8Array): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const words = Array.from(
    { length: bytes.length / 8 },
    (_, i) => `0x${view.getBigUint64(8 * i, true).toString(16)}u,${i % 6 === 5 ? "\n" : ""}`,
  );
  return [
    "/* Written by `coastline export`: the tables of one journey. */",
    '#include <stdint.h>\n\n#include "coastline.h"\n',
    `static const uint64_t TABLES[] = {\n${words.join("")}\n};\n`,
    "const void *coastline_journey(size_t *size) {\n  *size = sizeof TABLES;\n  return TABLES;\n}\n",
  ].join("\n");
}
