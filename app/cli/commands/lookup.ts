import type { Command } from "commander";
import { parseTime } from "../../../src/model/clock.js";
import { KMH } from "../../../src/model/units.js";
import { decimal, jsonOption } from "../options.js";
import { printResult } from "../output.js";

export function register(program: Command): void {
  program
    .command("lookup")
    .description("the driving regime for one state")
    .argument("<tables>", "a table file")
    .requiredOption("--position <m>", "of the train's head", decimal())
    .requiredOption("--speed <km/h>", "the present speed", decimal(0))
    .requiredOption("--time <s>", "on the journey's clock, or a time of day if it has one")
    .addOption(jsonOption())
    .action(async (file: string, flags: { position: number; speed: number; time: string; json?: boolean }) => {
      const [{ loadTables }, { Selector }] = await Promise.all([
        import("../../files/tables-file.js"),
        import("../../../src/onboard/core/selector.js"),
      ]);
      const tables = await loadTables(file);
      const { regime, targetSpeed } = new Selector(tables).select(
        flags.position,
        flags.speed * KMH,
        parseTime(tables.scenario.journey, flags.time),
      );
      const targetSpeedKmh = Number((targetSpeed / KMH).toFixed(6));
      printResult({ regime, targetSpeedKmh }, flags, () => [
        regime === "CO" ? regime : `${regime} ${targetSpeedKmh.toFixed(1)} km/h`,
      ]);
    });
}
