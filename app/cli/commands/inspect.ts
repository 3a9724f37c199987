import type { Command } from "commander";
import { describeTime } from "../../../src/model/clock.js";
import { describePoint, type Journey } from "../../../src/model/journey.js";
import { PRESETS } from "../../../src/model/uncertainty.js";
import type { Inspection } from "../../../src/tables/inspect.js";
import { readBytes } from "../../files/io.js";
import { columns, percent } from "../../report/columns.js";
import { jsonOption } from "../options.js";
import { printResult } from "../output.js";

export function register(program: Command): void {
  program
    .command("inspect")
    .description("what a table file holds")
    .argument("<tables>", "a table file")
    .addOption(jsonOption())
    .action(async (file: string, flags: { json?: boolean }) => {
      const [{ decodeNamed }, { formatVersionOf }, { inspect }] = await Promise.all([
        import("../../files/tables-file.js"),
        import("../../../src/tables/decode.js"),
        import("../../../src/tables/inspect.js"),
      ]);
      const bytes = await readBytes(file);
      const tables = decodeNamed(bytes, file);
      const result = { formatVersion: formatVersionOf(bytes), bytes: bytes.length, ...inspect(tables) };
      printResult(result, flags, () => [
        `${file}: format version ${result.formatVersion}, ${Math.ceil(bytes.length / 1000)} kB, checksum good`,
        ...inspectionLines(result, tables.scenario.journey),
      ]);
    });
}

function inspectionLines(held: Inspection, journey: Journey): string[] {
  const { iterations, stopReason, check } = held.training;
  const distribution = JSON.stringify(held.uncertainty);
  const preset = Object.entries(PRESETS).find(([, known]) => JSON.stringify(known) === distribution)?.[0];
  const time = (seconds?: number): string => (seconds === undefined ? "" : describeTime(journey, seconds));
  return [
    `Track ${held.track}, train ${held.train}, journey ${held.journey}: ${(held.lengthM / 1000).toFixed(1)} km`,
    `Method ${held.method}, objective ${held.objective}, risk ${held.risk}, seed ${held.seed}, uncertainty ${preset ?? distribution}`,
    `Legs ${held.legs}, stages ${held.stages}, stored figures ${held.entries}`,
    `Training stopped after ${iterations} iterations: ${stopReason}`,
    ...(check
      ? [
          `Check of ${check.runs} runs: late ${percent(check.lateShare)}, early ${percent(check.earlyShare)}, ${check.wheelKWh.toFixed(2)} kWh at the wheel, ${check.netKWh.toFixed(2)} kWh net`,
        ]
      : []),
    "",
    ...columns([
      ["Timing point", "", "Earliest", "Latest", "Departure"],
      ...journey.points.map((point) => [
        describePoint(point),
        point.stop ? "stop" : "pass",
        time(point.earliest),
        time(point.latest),
        time(point.departure),
      ]),
    ]),
  ];
}
