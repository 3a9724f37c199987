/** A workbook's numbers are numbers; all else is text. */
export type Cell = string | number | undefined;

export interface Sheet {
  /** Of a workbook's sheet. */
  readonly name?: string;
  /** Of a text file. */
  readonly delimiter?: string;
  /** The indices of columns that the caller has read itself, and whose headings it has emptied. */
  readonly taken?: readonly number[];
  /** Row n of the file is `rows[n - 1]`. */
  readonly rows: readonly (readonly Cell[] | undefined)[];
}

/** A cell's text, without the spaces and quotes that a space after the separator leaves around it. */
export function textOf(cell: Cell): string {
  const text = String(cell ?? "").trim();
  return text.length > 1 && text[0] === '"' && text.endsWith('"') ? text.slice(1, -1).trim() : text;
}
