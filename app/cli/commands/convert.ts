import type { Command } from "commander";
import { jsonOption, type ScenarioFlags, scenarioFrom, withScenarioFlags } from "../options.js";
import { printResult } from "../output.js";

export function register(program: Command): void {
  withScenarioFlags(program.command("convert"))
    .description("write a scenario, with its options, as native files")
    .requiredOption("--out <folder>", "where track.json, train.json and journey.json go")
    .option("--force", "replace files that exist")
    .addOption(jsonOption())
    .action(async (flags: ScenarioFlags & { out: string; force?: boolean; json?: boolean }) => {
      const { saveScenario } = await import("../../files/convert.js");
      const written = await saveScenario(await scenarioFrom(flags), flags.out, { overwrite: flags.force });
      printResult(written, flags, (paths) => Object.values(paths).map((path) => `Wrote ${path}`));
    });
}
