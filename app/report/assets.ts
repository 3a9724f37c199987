import { COLOURS } from "./palette.js";

/** A chart is drawn at each of these widths, and the page shows the one that suits the room it has. */
export const WIDTHS = { phone: 340, half: 540, full: 1120 };

export const STYLE = `
:root { color-scheme: light dark; --page: #f3f5f8; --card: #fff; --ink: #1b2430; --soft: #566270; --rule: #dde2e8 }
@media screen and (prefers-color-scheme: dark) {
  :root { --page: #10151b; --card: #1a212a; --ink: #e5eaf0; --soft: #a2aebb; --rule: #323d4a }
  [stroke="${COLOURS.blue}"] { stroke: #2b8fe0 }
  [fill="${COLOURS.blue}"] { fill: #2b8fe0 }
}
* { box-sizing: border-box }
body { margin: 0 auto; padding: clamp(10px, 2.5vw, 28px); max-width: 1216px; background: var(--page); color: var(--ink);
  font: 15px/1.45 system-ui, sans-serif; overflow-wrap: anywhere }
h1 { margin: 0; font-size: clamp(22px, 4vw, 30px); line-height: 1.2; letter-spacing: -0.01em }
h2 { margin: 0; font-size: 17px; flex: 1 }
p { margin: 4px 0 10px; color: var(--soft); white-space: pre-line }
dl { display: grid; grid-template-columns: repeat(auto-fit, minmax(150px, 1fr)); gap: 12px; margin: 16px 0 12px }
dl div, section { background: var(--card); border: 1px solid var(--rule); border-radius: 10px;
  padding: 12px clamp(10px, 2vw, 18px); break-inside: avoid }
dt, dd, section p, footer { color: var(--soft); font-size: 13px }
dd { margin: 0 }
dt + dd { color: var(--ink); font-size: 24px; font-weight: 600 }
main { display: flex; flex-wrap: wrap; gap: 12px }
main > * { flex: 1 1 100%; min-width: 0 }
main > .half { flex-basis: 440px }
section > header { display: flex; gap: 6px; align-items: baseline }
button { font: inherit; font-size: 12px; padding: 4px 10px; color: var(--soft); background: none; cursor: pointer;
  border: 1px solid var(--rule); border-radius: 6px }
button:hover { color: var(--ink); border-color: var(--soft) }
figure { margin: 6px 0 0; container-type: inline-size }
figure svg { display: block; width: 100%; height: auto; margin: auto }
figure > div { display: none }
figure > .phone { display: block }
@container (width >= 440px) { figure > .phone { display: none } figure > .half { display: block } }
@container (width >= 840px) { figure > .half:not(:last-of-type) { display: none } figure > .full { display: block } }
figure > .half svg { max-width: 760px }
.scroll { overflow-x: auto }
table { width: 100%; border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums }
th, td { padding: 6px 0 6px 16px; text-align: right; white-space: nowrap; border-top: 1px solid var(--rule) }
th { color: var(--soft); font-weight: 500; border: 0 }
tr > :first-child { padding-left: 0; text-align: left; white-space: normal; min-width: 9em }
footer { margin-top: 14px }
@media print { button { display: none } body { background: none } }
`;

/** Saves a chart's widest drawing, dark on white whatever the page's theme, or its data. */
export const SCRIPT = `
function svgOf(section) {
  const svg = section.querySelector("figure > div:last-of-type svg").cloneNode(true);
  const paper = document.createElementNS(svg.namespaceURI, "rect");
  for (const side of ["width", "height"]) paper.setAttribute(side, "100%");
  paper.setAttribute("fill", "#fff");
  svg.prepend(paper);
  svg.setAttribute("color", "#1b2430");
  return new Blob([new XMLSerializer().serializeToString(svg)], { type: "image/svg+xml" });
}
function csvOf(section) {
  return new Blob(["\\ufeff", section.querySelector("template").content.textContent], { type: "text/csv" });
}
addEventListener("click", ({ target }) => {
  const kind = target.dataset?.save;
  if (!kind) return;
  const section = target.closest("section");
  const link = document.createElement("a");
  link.href = URL.createObjectURL(kind === "svg" ? svgOf(section) : csvOf(section));
  link.download = section.id + "." + kind;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
});
`;
