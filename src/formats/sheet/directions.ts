import { nameKey, quoted } from "../../model/names.js";
import type { Notes } from "../notes.js";
import { readTexts } from "./quantities.js";
import { type Column, describeRow, type SheetTable } from "./table.js";

/** The trains for which a row holds: 1 for those that run along the line, -1 for those against it, and 0 for all. */
export type Way = -1 | 0 | 1;

const WORDS: readonly [RegExp, Way, "line" | "posts"][] = [
  [/^(both|all|any|either|bidirectional|beide|-*)$/, 0, "line"],
  [/^(forwards?|fwd|nominal|normal|along)$/, 1, "line"],
  [/^(reversed?|rev|backwards?|opposite|against)$/, -1, "line"],
  [/^(increasing|ascending)$/, 1, "posts"],
  [/^(decreasing|descending)$/, -1, "posts"],
];

/** For each row, by a column of directions. `falls` says that the line runs towards falling posts. */
export function readWays(table: SheetTable, column: Column | undefined, falls: boolean, notes: Notes): Way[] {
  const texts = readTexts(table, column);
  const isKnown = (text: string): boolean => WORDS.some(([pattern]) => pattern.test(nameKey(text)));
  if (
    texts.length > 0 &&
    texts.every((text) => text === texts[0]) &&
    !isKnown(texts[0]) &&
    !/^(r|f|ris.*|fall.*)$/i.test(texts[0])
  ) {
    notes.warn(
      `every row has the direction ${quoted(texts[0])}, which is not known, so they are taken to hold both ways`,
    );
    return [];
  }
  return texts.map((text, row) => {
    const [, way, along] = WORDS.find(([pattern]) => pattern.test(nameKey(text))) ?? [];
    // Which way is "up" differs from railway to railway.
    if (way === undefined)
      notes.unapplied(
        column?.title ?? "",
        `${describeRow(table, row)}: the direction ${quoted(text)} is not forward, reverse, increasing, decreasing or both (the sense of a gradient needs the heading "R/F")`,
      );
    return (way && along === "posts" && falls ? -way : (way ?? 0)) as Way;
  });
}
