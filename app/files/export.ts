import { readdir, readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { layoutHeader } from "../../src/formats/flat-layout.js";
import { flatTables, journeySource } from "../../src/formats/flat-tables.js";
import type { Tables } from "../../src/tables/tables.js";
import { assertAbsent, writeTogether } from "./io.js";

const SOURCES = join(dirname(createRequire(import.meta.url).resolve("coastline/package.json")), "c");

/**
 * Writes the controller in C, with these tables, a Makefile and the replay program. It writes all or none. Throws an
 * `InputError` for tables without a vehicle, and if the folder holds a file of one of those names that is no earlier export's.
 */
export async function exportController(
  tables: Tables,
  folder: string,
  overwrite = false,
): Promise<{ files: string[]; tableBytes: number }> {
  const bytes = flatTables(tables);
  const sources = await Promise.all(
    (await readdir(SOURCES)).map(async (name) => [name, await readFile(join(SOURCES, name))] as const),
  );
  const made = [
    ["layout.h", layoutHeader()],
    ["journey.c", journeySource(bytes)],
    ["journey.bin", bytes],
  ] as const;
  const files = [...sources, ...made].map(([name, content]) => [join(folder, name), content] as const);
  const earlier = await readFile(join(folder, "layout.h"), "utf8").catch(() => "");
  if (!overwrite && !earlier.startsWith(layoutHeader().split("\n")[0])) assertAbsent(files.map(([file]) => file));
  await writeTogether(files);
  return { files: files.map(([file]) => file), tableBytes: bytes.length };
}
