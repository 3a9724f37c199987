import { createHash } from "node:crypto";
import { writeWhole } from "../files/io.js";
import { SCRIPT, STYLE, WIDTHS } from "./assets.js";
import { chartSvg } from "./chart.js";
import { chartCsv } from "./chart-data.js";
import type { Chart, KeyFigure, Report, ReportTable } from "./report.js";
import { escapeHtml } from "./text.js";

type Drawn = string | ReportTable | Chart;
type Page = Omit<Report, "parts"> & { readonly parts: readonly Drawn[] };

export async function writeReport(file: string, report: Report): Promise<void> {
  await writeWhole(file, pageHtml(await withPlots(report)));
}

/** Makes the plots. They may bring key figures, and a title where the report has none. */
async function withPlots(report: Report): Promise<Page> {
  let { title, subtitle, figures = [] } = report;
  const parts: Drawn[] = (report.warnings ?? []).map((warning) => `Warning: ${warning}.`);
  if (report.answer) parts.unshift(report.answer);
  for (const part of report.parts) {
    if (typeof part === "function") {
      const plots = await withPlots(await part());
      title ??= plots.title;
      subtitle ??= plots.subtitle;
      figures = [...figures, ...(plots.figures ?? [])];
      parts.push(...plots.parts);
    } else if (typeof part !== "string") {
      if ("layers" in part || part.rows.length > 0) parts.push(part);
    } else parts.push(typeof parts.at(-1) === "string" ? `${parts.pop()}\n${part}` : part);
  }
  return { title, subtitle, figures, parts };
}

/** One page that holds all that it needs. Its policy lets it load nothing, and run no script but its own. */
function pageHtml({ title, subtitle, figures = [], parts }: Page): string {
  const hash = createHash("sha256").update(SCRIPT).digest("base64");
  const ids = new Set<string>();
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-${hash}'">
<link rel="icon" href="data:,">
${element("title", title)}
<style>${STYLE}</style>
</head>
<body>
<header>${element("h1", title)}${element("p", subtitle)}</header>
${figures.length > 0 ? `<dl>${figures.map(figureHtml).join("")}</dl>` : ""}
<main>
${parts.map((part) => partHtml(part, ids)).join("\n")}
</main>
<footer>Made with Coastline.</footer>
<script>${SCRIPT}</script>
</body>
</html>
`;
}

function element(tag: string, text: string | undefined): string {
  return text === undefined ? "" : `<${tag}>${escapeHtml(text)}</${tag}>`;
}

function figureHtml({ label, value, note }: KeyFigure): string {
  return `<div>${element("dt", label)}${element("dd", value)}${element("dd", note)}</div>`;
}

function partHtml(part: Drawn, ids: Set<string>): string {
  if (typeof part === "string") return element("p", part);
  const chart = "layers" in part;
  const buttons = (chart ? ["svg", "csv"] : []).map(
    (kind) => `<button data-save="${kind}" title="Save as ${kind.toUpperCase()}">${kind.toUpperCase()}</button>`,
  );
  return `<section id="${uniqueId(part.title, ids)}"${chart && part.half ? ' class="half"' : ""}>
<header>${element("h2", part.title)}${buttons.join("")}</header>${element("p", part.note)}
${chart ? chartHtml(part) : tableHtml(part)}
</section>`;
}

/** Also the name of the files that a chart is saved to. */
function uniqueId(title: string, ids: Set<string>): string {
  const stem = (title.toLowerCase().match(/[a-z0-9]+/g) ?? ["part"]).join("-").slice(0, 60);
  let id = stem;
  for (let n = 2; ids.has(id); n++) id = `${stem}-${n}`;
  ids.add(id);
  return id;
}

function chartHtml(chart: Chart): string {
  const drawings = Object.entries(WIDTHS)
    .filter(([size]) => !(chart.half && size === "full"))
    .map(([size, width]) => `<div class="${size}">${chartSvg(chart, width)}</div>`);
  return `<figure>${drawings.join("\n")}</figure>\n${element("template", chartCsv(chart))}`;
}

function tableHtml({ header, rows }: ReportTable): string {
  const row = (cells: readonly string[], tag: string): string =>
    `<tr>${cells.map((cell) => element(tag, cell)).join("")}</tr>`;
  const body = rows.map((cells) => row(cells, "td")).join("\n");
  return `<div class="scroll" tabindex="0"><table><thead>${row(header, "th")}</thead><tbody>${body}</tbody></table></div>`;
}
