import type { Report, ReportTable } from "./report.js";

/** The text and tables of a report, for a terminal. */
export function reportText({ answer, parts }: Report): string {
  const lines = [answer ?? "", ...parts].flatMap((part) => {
    if (typeof part === "string") return part;
    if (!("rows" in part) || part.rows.length === 0) return [];
    return ["", part.title, ...columns(part), ...(part.note ? [part.note] : []), ""];
  });
  return `${lines
    .join("\n")
    .replace(/\n{3,}/g, "\n\n")
    .trim()}\n`;
}

function columns({ header, rows }: ReportTable): string[] {
  const widths = header.map((title, i) => rows.reduce((width, row) => Math.max(width, row[i].length), title.length));
  const aligned = (cell: string, i: number): string => (i === 0 ? cell.padEnd(widths[i]) : cell.padStart(widths[i]));
  return [header, ...rows].map((row) => row.map(aligned).join("  ").trimEnd());
}
