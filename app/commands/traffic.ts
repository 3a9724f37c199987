import type { Command } from "commander";
import { decimal, jsonOption } from "../options.js";
import { printResult, warn } from "../output.js";

export function register(program: Command): void {
  program
    .command("traffic")
    .argument("<scenario>")
    .description("plan several trains together")
    .option("--time-limit <s>", "stop searching after this time", decimal(0, 86_400))
    .addOption(jsonOption())
    .action(run);
}

async function run(file: string, flags: { json?: boolean; timeLimit?: number }): Promise<void> {
  const [{ loadTraffic }, { makePlan }, { summarise }, text] = await Promise.all([
    import("../traffic/load.js"),
    import("../../src/traffic/plan.js"),
    import("../../src/traffic/summary.js"),
    import("../traffic/text.js"),
  ]);
  const study = await summarise(await makePlan(await loadTraffic(file, {}, warn), { timeLimitS: flags.timeLimit }));
  printResult(study, flags, () => text.trafficLines(study));
}
