import { describePoint } from "../../../src/model/journey.js";
import { PRESETS } from "../../../src/model/uncertainty.js";
import { readBytes } from "../../files/io.js";
import { fixed, percent, tableOf, timeOn } from "../../report/cells.js";
import { command } from "../command.js";
import { common } from "../flags.js";
import { TABLES_ARGUMENT } from "../inputs.js";

export default command({
  description: "what a table file holds",
  argument: TABLES_ARGUMENT,
  flags: common("json"),
  async run(_, file) {
    const { decodeNamed } = await import("../../files/tables-file.js");
    const { formatVersionOf } = await import("../../../src/tables/decode.js");
    const { inspect } = await import("../../../src/tables/inspect.js");
    const bytes = await readBytes(file);
    const tables = decodeNamed(bytes, file);
    const data = { formatVersion: formatVersionOf(bytes), bytes: bytes.length, ...inspect(tables) };
    const { iterations, stopReason, check } = data.training;
    const model = JSON.stringify(data.uncertainty);
    const preset = Object.entries(PRESETS).find(([, known]) => JSON.stringify(known) === model)?.[0];
    const time = timeOn(tables.scenario.journey);
    const parts = [
      `${file}: format version ${data.formatVersion}, ${Math.ceil(bytes.length / 1000)} kB, checksum good`,
      `Track ${data.track}, train ${data.train}, journey ${data.journey}: ${fixed(data.lengthM / 1000)} km`,
      `Method ${data.method}, objective ${data.objective}, risk ${data.risk}, seed ${data.seed}, uncertainty ${preset ?? model}`,
      `Legs ${data.legs}, stages ${data.stages}, stored figures ${data.entries}`,
      `Training stopped after ${iterations} iterations: ${stopReason}`,
      check
        ? `Check of ${check.runs} runs: late ${percent(check.lateShare)}, early ${percent(check.earlyShare)}, ${fixed(check.wheelKWh, 2)} kWh at the wheel, ${fixed(check.netKWh, 2)} kWh net`
        : "",
      tableOf("Timing points", tables.scenario.journey.points, [
        ["Timing point", (point) => describePoint(point)],
        ["Call", (point) => (point.stop ? "stop" : "pass")],
        ["Earliest", (point) => time(point.earliest)],
        ["Latest", (point) => time(point.latest)],
        ["Departure", (point) => time(point.departure)],
      ]),
    ];
    return { data, parts };
  },
});
