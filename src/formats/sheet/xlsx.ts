import { DAY } from "../../model/clock.js";
import { LIMITS, overLimit } from "../limits.js";
import type { Notes } from "../notes.js";
import { decodeText } from "../text.js";
import { elementsAt, findAll, parseXml, visitXml, type XmlElement } from "../xml.js";
import type { Members } from "../zip.js";
import type { Cell, Sheet } from "./sheet.js";

// Workbook libraries hand over 0.012 for a cell that shows 1.2%, and bound neither sparse rows nor unpacked size.

/** What a number format makes of a cell's number. */
type Shown = "number" | "percent" | "time";

interface Book {
  readonly strings: readonly string[];
  readonly styles: readonly Shown[];
  /** Day 0, in seconds since 1970. */
  readonly epoch: number;
  cells: number;
}

export async function parseWorkbook(members: Members, notes: Notes): Promise<Sheet[]> {
  const part = async (name: string): Promise<string> => {
    const read = members.get(name);
    return read ? decodeText(await read(), notes) : "<missing/>";
  };
  const tree = async (name: string): Promise<XmlElement> => parseXml(await part(name), notes);
  const workbook = await tree("xl/workbook.xml");
  const links = new Map(
    findAll(await tree("xl/_rels/workbook.xml.rels"), "Relationship").map(({ attributes }) => [
      attributes.Id,
      attributes.Target,
    ]),
  );
  const book = {
    strings: sharedStrings(await part("xl/sharedStrings.xml"), notes),
    styles: stylesOf(await tree("xl/styles.xml")),
    epoch:
      Date.parse(
        /1|true/.test(findAll(workbook, "workbookPr")[0]?.attributes.date1904 ?? "") ? "1904-01-01" : "1899-12-30",
      ) / 1000,
    cells: 0,
  };
  const sheets: Sheet[] = [];
  const seen = new Set<string>();
  for (const { attributes } of findAll(workbook, "sheet")) {
    const target = links.get(Object.entries(attributes).find(([key]) => key.endsWith(":id"))?.[1]) ?? "";
    const path = target.startsWith("/") ? target.slice(1) : `xl/${target}`;
    if (!members.has(path) || seen.has(path)) throw notes.error("the workbook is damaged: a sheet is missing");
    seen.add(path);
    if (/hidden/i.test(attributes.state ?? "")) notes.ignore(`the hidden sheet ${attributes.name}`);
    else sheets.push({ name: attributes.name ?? "", rows: rowsOf(await part(path), book, notes) });
  }
  return sheets;
}

function sharedStrings(text: string, notes: Notes): string[] {
  const strings: string[] = [];
  let [reading, phonetic] = [false, false];
  visitXml(text, notes, {
    open(name) {
      if (name === "si") strings.push("");
      phonetic ||= name === "rPh";
      reading = name === "t" && !phonetic && strings.length > 0;
    },
    text(piece) {
      if (reading) strings[strings.length - 1] += piece;
    },
    close(name) {
      reading = false;
      phonetic &&= name !== "rPh";
    },
  });
  return strings;
}

function stylesOf(root: XmlElement): Shown[] {
  const codes = new Map(
    findAll(root, "numFmt").map(({ attributes }) => [Number(attributes.numFmtId), attributes.formatCode]),
  );
  return elementsAt(findAll(root, "cellXfs")[0], "xf").map(({ attributes }) => {
    const id = Number(attributes.numFmtId);
    const code = codes
      .get(id)
      ?.slice(0, 255)
      .replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|General/gi, "");
    if (code !== undefined) return /[dhmsy]/i.test(code) ? "time" : code.includes("%") ? "percent" : "number";
    return (id >= 14 && id <= 22) || (id >= 45 && id <= 47) ? "time" : id === 9 || id === 10 ? "percent" : "number";
  });
}

function rowsOf(text: string, book: Book, notes: Notes): Sheet["rows"] {
  const rows: (Cell[] | undefined)[] = [];
  let [row, column, reading, formula] = [0, 0, false, false];
  let [type, style, content]: (string | undefined)[] = [];
  visitXml(text, notes, {
    open(name, attributes) {
      reading = name === "v" || name === "t";
      if (name === "c") {
        column = attributes.r ? columnOf(attributes.r) : column + 1;
        type = attributes.t;
        style = attributes.s;
        content = undefined;
        formula = false;
      } else if (name === "row") [row, column] = [Number(attributes.r ?? row + 1), 0];
      else if (name === "f") formula = true;
    },
    text(piece) {
      if (reading) content = (content ?? "") + piece;
    },
    close(name) {
      reading = false;
      if (name !== "c" || (content === undefined && (!formula || type === "str"))) return;
      if (!(Number.isInteger(row) && row >= 1 && column >= 1))
        throw notes.error("the workbook is damaged: a cell has no place");
      if (row > LIMITS.rows) throw notes.error(overLimit(LIMITS.rows, "rows"));
      if (column > LIMITS.columns) throw notes.error(`row ${row}: ${overLimit(LIMITS.columns, "columns")}`);
      // Gaps count, since they are filled.
      for (; rows.length < row; book.cells++) rows.push(undefined);
      const cells = rows[row - 1] ?? [];
      rows[row - 1] = cells;
      for (; cells.length < column; book.cells++) cells.push(undefined);
      if (book.cells > LIMITS.values) throw notes.error(overLimit(LIMITS.values, "cells"));
      cells[column - 1] =
        content === undefined
          ? "#formula without a saved result"
          : cellOf(content, type, book.styles[Number(style ?? 0)], book);
    },
  });
  return rows;
}

/** 3 for C7. */
function columnOf(reference: string): number {
  let column = 0;
  for (let i = 0; reference.charCodeAt(i) >= 65; i++) column = column * 26 + reference.charCodeAt(i) - 64;
  return column;
}

function cellOf(content: string, type: string | undefined, shown: Shown | undefined, { strings, epoch }: Book): Cell {
  if (type === "s") return strings[Number(content)] ?? "#missing text";
  if (type === "b") return content === "1" ? "true" : "false";
  const value = Number(content);
  if ((type !== undefined && type !== "n") || !(Math.abs(value) <= LIMITS.magnitude)) return content;
  if (shown === "percent") return `${Number((100 * value).toPrecision(14))} %`;
  if (shown !== "time" || value < 0 || value > 1e6) return value;
  const milliseconds = Math.round(value * DAY * 1000);
  const instant = new Date(1000 * epoch + milliseconds).toISOString();
  // Times of the first days are times of day, which run on past 24:00.
  return value < 10 ? `${Math.floor(milliseconds / 3.6e6)}${instant.slice(13, -1)}` : instant.slice(0, -1);
}
