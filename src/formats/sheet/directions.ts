import { nameKey, quoted } from "../../model/names.js";
import type { Notes } from "../notes.js";
import { readTexts } from "./quantities.js";
import { describeRow, type SheetTable } from "./table.js";

/** The trains for which a row holds: 1 for those that run along the line, -1 for those against it, and 0 for all. */
export type Way = -1 | 0 | 1;

const WORDS: readonly [RegExp, Way, "line" | "posts"][] = [
  [/^(both|all|any|either|bidirectional|beide|-*)$/, 0, "line"],
  [/^(forwards?|fwd|nominal|normal|along)$/, 1, "line"],
  [/^(reversed?|rev|backwards?|opposite|against)$/, -1, "line"],
  [/^(increasing|ascending)$/, 1, "posts"],
  [/^(decreasing|descending)$/, -1, "posts"],
];

/** For each row, by the column "direction". `falls` says that the line runs towards falling posts. */
export function readWays(table: SheetTable, falls: boolean, notes: Notes): Way[] {
  return readTexts(table, table.columns.direction).map((text, row) => {
    const [, way, along] = WORDS.find(([pattern]) => pattern.test(nameKey(text))) ?? [];
    // Which way is "up" differs from railway to railway.
    if (way === undefined)
      notes.unapplied(
        table.columns.direction?.title ?? "",
        `${describeRow(table, row)}: the direction ${quoted(text)} is not forward, reverse, increasing, decreasing or both`,
      );
    return (way && along === "posts" && falls ? -way : (way ?? 0)) as Way;
  });
}
