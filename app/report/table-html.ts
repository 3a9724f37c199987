import type { Mark, ReportTable } from "./report.js";
import { escapeHtml } from "./text.js";

const SIGNS: Readonly<Record<Mark, string>> = { best: "★", passed: "✓", failed: "✗" };
/** A longer word may be broken. */
const LONGEST_WORD = 16;

/** A sign, so that the mark does not rest on colour. Where the text beside it says the same, it has no word. */
export function markHtml(mark: Mark | undefined, worded: boolean): string {
  if (!mark) return "";
  const name = worded ? "" : ` role="img" aria-label="${mark}"`;
  return `<span class="mark"${name}>${SIGNS[mark]}${worded ? ` ${mark}` : ""}</span>`;
}

/** Columns of figures are aligned to the right, and those of words to the left. `id` is that of the table's heading. */
export function tableHtml({ header, rows, marks = [] }: ReportTable, id: string): string {
  const columns = header.map((title, i) => {
    const cells = rows.map((row) => row[i]);
    const longest = [title, ...cells]
      .flatMap((cell) => cell.split(" "))
      .reduce((most, word) => Math.max(most, word.length), 1);
    const words =
      i === 0 ||
      !cells.some((cell) => /^[-−+]?\d/.test(cell)) ||
      cells.some((cell) => /\p{L}{5}/u.test(cell) && cell.length > 20);
    const least = words ? Math.min(longest, LONGEST_WORD) : longest;
    // On a screen, a column of sentences gets room for a few words on each line.
    const roomy = words && cells.some((cell) => cell.length > 2 * LONGEST_WORD) ? LONGEST_WORD : least;
    return { least: roomy, style: words ? ` class="words" style="--least:${roomy}"` : "" };
  });
  const head = header.map((title, i) =>
    title ? `<th scope="col"${columns[i].style}>${escapeHtml(title)}</th>` : `<td${columns[i].style}></td>`,
  );
  const body = rows.map(([first, ...rest], r) => {
    const name = `<th scope="row"${columns[0].style}>${escapeHtml(first)}${markHtml(marks[r], true)}</th>`;
    const cells = rest.map((cell, i) => `<td${columns[i + 1].style}>${escapeHtml(cell)}</td>`);
    return `<tr${marks[r] ? ` class="${marks[r]}"` : ""}>${name}${cells.join("")}</tr>`;
  });
  const characters = columns.reduce((sum, { least }) => sum + least + 1.7, 0);
  return `<div class="scroll" tabindex="0" role="group" aria-labelledby="${id}"><table style="--characters:${Math.ceil(characters)}">
<thead><tr>${head.join("")}</tr></thead><tbody>${body.join("\n")}</tbody></table></div>`;
}
