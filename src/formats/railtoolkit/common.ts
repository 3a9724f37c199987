import * as z from "zod";
import { listed, nameKey, quoted } from "../../model/names.js";
import type { Notes } from "../notes.js";

export const header = { schema: z.string().optional(), schema_version: z.string().optional() };

/** The entry with the wanted id or name, else the first. */
export function choose<Entry extends { id?: string; name?: string }>(
  entries: readonly Entry[],
  wanted: string | undefined,
  what: string,
  flag: string,
  notes: Notes,
): Entry {
  const ids = listed(entries.map((entry) => entry.id ?? entry.name ?? ""));
  if (wanted === undefined) {
    if (entries.length > 1) notes.warn(`the first ${what} of ${ids} is used; ${flag} chooses another`);
    return entries[0];
  }
  const found =
    entries.find(({ id }) => id === wanted) ??
    entries.find(({ id = "", name = "" }) => [id, name].map(nameKey).includes(nameKey(wanted)));
  if (!found) throw notes.error(`there is no ${what} ${quoted(wanted)}, only ${ids}`);
  return found;
}
