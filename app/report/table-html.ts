import type { Mark, ReportTable } from "./report.js";
import { escapeHtml } from "./text.js";

const SIGNS: Readonly<Record<Mark, string>> = { best: "★", passed: "✓", failed: "✗" };
/** A longer word may be broken. */
const LONGEST_WORD = 16;
/** A longer cell is a sentence, even if it starts with a number. */
const LONGEST_FIGURE = 40;

/** A sign, so that the mark does not rest on colour. Where the text beside it says the same, it has no word. */
export function markHtml(mark: Mark | undefined, worded: boolean): string {
  if (!mark) return "";
  const name = worded ? "" : ` role="img" aria-label="${mark}"`;
  return `<span class="mark"${name}>${SIGNS[mark]}${worded ? ` ${mark}` : ""}</span>`;
}

/** Figures are aligned to the right, and words to the left. `least` is the width in characters that breaks no word. */
function columnOf(title: string, cells: readonly string[], first: boolean): { least: number; style: string } {
  const longest = (texts: readonly string[]): number => texts.reduce((most, text) => Math.max(most, text.length), 1);
  const word = longest([title, ...cells].flatMap((cell) => cell.split(" ")));
  const figures = cells.some((cell) => /^[-−+]?\d/.test(cell)) && longest(cells) <= LONGEST_FIGURE;
  if (figures && !first) return { least: word, style: "" };
  const [least, room] = [word, Math.max(word, longest(cells))].map((length) => Math.min(length, LONGEST_WORD));
  return { least, style: ` class="words" style="--least:${least};--room:${room}"` };
}

/** `id` is that of the table's heading. */
export function tableHtml({ header, rows, marks = [] }: ReportTable, id: string): string {
  const columns = header.map((title, i) =>
    columnOf(
      title,
      rows.map((row) => row[i]),
      i === 0,
    ),
  );
  const head = header.map((title, i) =>
    title ? `<th scope="col"${columns[i].style}>${escapeHtml(title)}</th>` : `<td${columns[i].style}></td>`,
  );
  const body = rows.map(([first, ...rest], r) => {
    const name = `<th scope="row"${columns[0].style}>${escapeHtml(first)}${markHtml(marks[r], true)}</th>`;
    const cells = rest.map((cell, i) => `<td${columns[i + 1].style}>${escapeHtml(cell)}</td>`);
    return `<tr${marks[r] ? ` class="${marks[r]}"` : ""}>${name}${cells.join("")}</tr>`;
  });
  const characters = columns.reduce((sum, { least }) => sum + least + 1.7, 0);
  return `<div class="scroll" tabindex="0" role="group" aria-labelledby="${id}"><table style="--characters:${Math.ceil(characters)};--columns:${header.length}">
<thead><tr>${head.join("")}</tr></thead><tbody>${body.join("\n")}</tbody></table></div>`;
}
