// Reads a 2,000 km line in each format: the time for 100,000 rows, and how it grows with ten times the rows.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { loadScenario } from "#built/app/files/load.js";
import { workbook } from "../test/formats/workbook.mjs";
import { median, ROOT, report, scratchFolder } from "./measure.mjs";

const LENGTH = 2_000_000;
const HEADER = ["position (m)", "speed limit (km/h)", "gradient (permil)"];

function rowsOf(count) {
  return Array.from({ length: count }, (_, i) =>
    [(i * LENGTH) / count, 80 + 10 * ((i * 5) % 7), ((i * 37) % 201) / 10 - 10].map((value) =>
      Number(value.toFixed(1)),
    ),
  );
}

const csv = (rows, delimiter) => [HEADER, ...rows].map((row) => row.join(delimiter)).join("\n");
const WRITERS = {
  CSV: (rows) => csv(rows, ","),
  "CSV, decimal commas": (rows) => csv(rows, ";").replaceAll(".", ","),
  xlsx: (rows) => workbook({ Line: [HEADER, ...rows] }),
  "TTOBench JSON": (rows) =>
    JSON.stringify({
      stops: { unit: "m", values: [0, LENGTH] },
      "speed limits": { units: { position: "m", velocity: "km/h" }, values: rows.map(([at, limit]) => [at, limit]) },
      gradients: { units: { position: "m", slope: "permil" }, values: rows.map(([at, , slope]) => [at, slope]) },
    }),
  "railtoolkit YAML": (rows) =>
    `paths:\n  - id: long\n    characteristic_sections:\n${rows.map((row) => `      - [${row.join(", ")}]\n`).join("")}`,
  railML: (rows) =>
    `<railml><infrastructure><tracks><track id="1">
    <trackTopology><trackBegin pos="0"/><trackEnd pos="${LENGTH}"/></trackTopology>
    <trackElements><speedChanges><speedChange pos="0" vMax="120"/></speedChanges><gradientChanges>
    ${rows.map(([at, , slope]) => `<gradientChange pos="${at}" slope="${slope}"/>`).join("\n")}
    </gradientChanges></trackElements></track></tracks></infrastructure></railml>`,
  SFERA: (rows) =>
    `<SegmentProfile SP_ID="1" SP_Length="${LENGTH}"><SP_Characteristics>
    <StaticSpeedProfile><StaticSpeedProfileStart SSP_Speed="120"/></StaticSpeedProfile>
    <Gradient><GradientStart gradientValue="0"/>
    ${rows.map(([at, , slope]) => `<GradientChange location="${at}" gradientValue="${Math.abs(slope)}" gradientDirection="${slope < 0 ? "Downhill" : "Uphill"}"/>`).join("\n")}
    </Gradient></SP_Characteristics></SegmentProfile>`,
};

const track = join(scratchFolder(), "line");
const train = join(ROOT, "examples/intercity/train.json");

/** The median of three readings, in seconds. */
async function timeReading(write, count) {
  writeFileSync(track, write(rowsOf(count)));
  const times = [];
  for (let i = 0; i < 3; i++) {
    const began = performance.now();
    const scenario = await loadScenario({ track, train });
    times.push((performance.now() - began) / 1000);
    if (scenario.track.gradients.length < count - 1) throw new Error("rows were lost");
  }
  return median(times);
}

for (const [format, write] of Object.entries(WRITERS)) {
  const [few, many] = [await timeReading(write, 10_000), await timeReading(write, 100_000)];
  report(`${format}: 100,000 rows`, many, "s", { most: 1 });
  report(`${format}: against 10,000 rows`, many / few, "times", { most: 15 });
  if (format === "CSV")
    report("CSV: 1,000,000 rows against 100,000", (await timeReading(write, 1_000_000)) / many, "times", { most: 15 });
}
