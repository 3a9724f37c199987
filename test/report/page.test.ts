import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { SaxesParser } from "saxes";
import { beforeAll, describe, expect, test } from "vitest";
import { chartSvg } from "../../app/report/chart.js";
import { chartCsv } from "../../app/report/chart-data.js";
import { writeReport } from "../../app/report/page.js";
import { DESKTOP, describeInBrowser, PHONE, sidewaysOverflow } from "../support/browser.js";
import { scratchFolder } from "../support/cli.js";

const MARKUP = `<img src=x>$&"'`;
const chartOf = (changes = {}) => ({
  title: "Chart",
  x: { label: "x, m" },
  y: { label: "y, s" },
  layers: [],
  ...changes,
});
const line = (name, ...points) => ({ name, line: points });

/** The texts of an SVG file. Throws unless it is well-formed. */
function textsOf(svg) {
  const [parser, texts] = [new SaxesParser(), []];
  parser.on("text", (text) => texts.push(text));
  parser.write(svg).close();
  return texts;
}

describe("a chart", () => {
  test("has a row of CSV for each point, with the far ends of ranges and boxes, and no formula", () => {
    const layers = [line("=1+1", [0, 1]), { name: "band", band: [[2, 3, 4]] }, { name: "box", boxes: [[5, 6, 7, 8]] }];
    expect(chartCsv(chartOf({ layers }))).toBe(
      `Series,"x, m","y, s","x, m (to)","y, s (to)"\n'=1+1,0,1,,\nband,2,3,,4\nbox,5,6,7,8\n`,
    );
  });

  test("shows the time of day at round times on an axis with a clock", () => {
    const chart = chartOf({ y: { label: "Time", clock: 8 * 3600 + 70 }, layers: [line("a", [0, 0], [1, 1500])] });
    expect(textsOf(chartSvg(chart, 540)).filter((text) => text.includes(":"))).toEqual([
      "08:05",
      "08:10",
      "08:15",
      "08:20",
      "08:25",
    ]);
  });

  test.each([
    ["no data", []],
    ["one point", [{ name: "a", dots: [[3, 3]] }]],
    ["values that are not finite", [line("a", [0, 1], [1, Number.NaN], [2, Infinity], [3, 2])]],
    ["an open range", [{ name: "a", whiskers: [[1, -Infinity, 2]] }]],
  ])("is drawn from %s", (_, layers) => {
    const svg = chartSvg(chartOf({ layers }), 540);
    expect(svg).not.toMatch(/NaN|Infinity/);
    expect(textsOf(svg)).toContain("x, m");
  });

  test("stays small however many points it has, and keeps a spike", () => {
    const points = Array.from({ length: 100_000 }, (_, i) => [i, i === 50_001 ? 1 : 0]);
    const svg = chartSvg(chartOf({ layers: [{ name: "a", line: points }] }), 540);
    const path = /aria-label="line".*? d="([^"]+)"/.exec(svg)[1];
    expect(svg.length).toBeLessThan(20_000);
    expect(new Set(path.match(/,[\d.]+/g)).size).toBe(2);
  });
});

describeInBrowser("a page", (open) => {
  const file = join(scratchFolder(), "page.html");
  const url = pathToFileURL(file).href;
  const hostile = `</template></script>${MARKUP}`;
  beforeAll(() =>
    writeReport(file, {
      title: hostile,
      subtitle: "long".repeat(100),
      figures: [{ label: MARKUP, value: MARKUP, note: MARKUP }],
      parts: [
        chartOf({
          title: MARKUP,
          x: { label: MARKUP, landmarks: [{ at: 1, label: MARKUP }] },
          y: { label: "bell\u0007", ticks: [{ at: 1, label: MARKUP }] },
          layers: [line(hostile, [0, 0], [2, 2])],
        }),
        { title: MARKUP, header: Array(12).fill(MARKUP), rows: [Array(12).fill(MARKUP)] },
        MARKUP,
      ],
    }),
  );

  test.each([PHONE, DESKTOP])("fits $width pixels, loads nothing, and shows markup as text", async (viewport) => {
    const { page, errors, requests } = await open(url, { viewport });
    expect(await page.title()).toBe(hostile);
    expect(await page.locator("td").first().textContent()).toBe(MARKUP);
    expect(await page.locator("img").count()).toBe(0);
    expect(await page.locator("svg:visible").count()).toBe(1);
    expect(await sidewaysOverflow(page)).toBe(0);
    expect({ errors, requests }).toEqual({ errors: [], requests: [url] });
  });

  test("saves a chart as an SVG file with its legend, and its data as CSV", async () => {
    const { page, errors } = await open(url, { colorScheme: "dark" });
    const save = async (name) => {
      const [download] = await Promise.all([page.waitForEvent("download"), page.getByRole("button", { name }).click()]);
      expect(download.suggestedFilename()).toBe(`img-src-x.${name.toLowerCase()}`);
      return readFileSync(await download.path(), "utf8");
    };
    const svg = await save("SVG");
    expect(svg).toContain('xmlns="http://www.w3.org/2000/svg"');
    expect(textsOf(svg)).toEqual(expect.arrayContaining([MARKUP, hostile]));
    expect((await save("CSV")).split("\n")[2]).toBe(`"${hostile.replace('"', '""')}",2,2`);
    expect(errors).toEqual([]);
  });
});
