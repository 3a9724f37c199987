import { strToU8, zipSync } from "fflate";

const escaped = (text) => text.replace(/[<&"]/g, (character) => `&#${character.charCodeAt(0)};`);

/** A cell that holds a number and shows it as a time or a percentage. */
export const timeCell = (hours, minutes, seconds = 0) => ({
  style: 1,
  value: (hours * 3600 + minutes * 60 + seconds) / 86400,
});
export const percentCell = (share) => ({ style: 2, value: share });

export function zipOf(files, level = 1) {
  const bytes = Object.entries(files).map(([name, content]) => [
    name,
    typeof content === "string" ? strToU8(content) : content,
  ]);
  return zipSync(Object.fromEntries(bytes), { level, mtime: new Date(2020, 0, 1) });
}

/** The files of a workbook with these sheets, each a list of rows. */
export function workbookParts(sheets) {
  const strings = [];
  const cell = (value, column, row) => {
    const place = `r="${String.fromCharCode(65 + column)}${row + 1}"`;
    if (value === undefined || value === "") return "";
    if (typeof value === "string") return `<c ${place} t="s"><v>${strings.push(value) - 1}</v></c>`;
    return typeof value === "number"
      ? `<c ${place}><v>${value}</v></c>`
      : `<c ${place} s="${value.style}"><v>${value.value}</v></c>`;
  };
  const names = Object.keys(sheets);
  const parts = names.map((name, i) => {
    const rows = sheets[name].map(
      (cells, row) => `<row r="${row + 1}">${cells.map((value, column) => cell(value, column, row)).join("")}</row>`,
    );
    return [`xl/worksheets/sheet${i}.xml`, `<worksheet><sheetData>${rows.join("")}</sheetData></worksheet>`];
  });
  return {
    "xl/workbook.xml": `<workbook xmlns:r="r"><sheets>${names.map((name, i) => `<sheet name="${escaped(name)}" r:id="s${i}"/>`).join("")}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${names.map((_, i) => `<Relationship Id="s${i}" Target="worksheets/sheet${i}.xml"/>`).join("")}</Relationships>`,
    "xl/styles.xml":
      '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="21"/><xf numFmtId="10"/></cellXfs></styleSheet>',
    "xl/sharedStrings.xml": `<sst>${strings.map((text) => `<si><t>${escaped(text)}</t></si>`).join("")}</sst>`,
    ...Object.fromEntries(parts),
  };
}

export const workbook = (sheets) => zipOf(workbookParts(sheets));
