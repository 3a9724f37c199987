import { expect, test } from "vitest";
import { Notes } from "../../src/formats/notes.js";
import { parseWorkbook } from "../../src/formats/sheet/xlsx.js";
import { workbookParts } from "./workbook.mjs";

const HEADER = ["position (m)", "speed limit (km/h)", "station"];
const rowsOf = (count, row) => [HEADER, ...Array.from({ length: count }, (_, i) => row(i))];

/** Parses a workbook whose sheet claims to be large and arrives in pieces that cut its tags. No limit is judged later. */
function parsed(rows, piece = 4099) {
  const members = Object.entries(workbookParts({ Line: rows })).map(([name, text]) => {
    const bytes = Buffer.from(text);
    async function* stream() {
      for (let at = 0; at < bytes.length; at += piece) yield bytes.subarray(at, at + piece);
    }
    return [name, Object.assign(async () => bytes, { stream, size: 50e6 })];
  });
  return parseWorkbook(new Map(members), new Notes("line.xlsx"));
}

test.each([
  ["too many stops", rowsOf(10_100, (i) => [10 * i, 80, `S${i}`]), /line.xlsx: more than 5,000 stops/],
  ["too long a track", rowsOf(3000, (i) => [7000 * i, 80]), /line.xlsx: .*20,000 km/],
  [
    "too many timing points",
    [["position (m)", "time (s)"], ...Array.from({ length: 10_100 }, (_, i) => [i, i])],
    /5,000 timing points/,
  ],
])("a large sheet with %s is refused before it is parsed", async (_, rows, message) => {
  await expect(parsed(rows)).rejects.toThrow(message);
});

test("a large sheet within the limits is read whole", async () => {
  const [sheet] = await parsed(rowsOf(12_000, (i) => [1600 * i, 80, i % 3 ? undefined : `S${i}`]));
  expect(sheet.rows).toHaveLength(12_001);
  expect(sheet.rows.at(-3)).toEqual([1600 * 11_997, 80, "S11997"]);
});
