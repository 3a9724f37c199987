import type { Command } from "commander";
import { jsonOption, type ScenarioFlags, scenarioFrom, withScenarioFlags } from "../options.js";
import { columns, printResult } from "../output.js";

export function register(program: Command): void {
  withScenarioFlags(program.command("fastest"))
    .description("the shortest running time of the nominal train, and its energy")
    .addOption(jsonOption())
    .action(async (flags: ScenarioFlags & { json?: boolean }) => {
      const { fastest } = await import("../../src/simulation/fastest.js");
      printResult(fastest(await scenarioFrom(flags)), flags, ({ timeS, wheelKWh, netKWh, legs }) => [
        ...(legs.length > 1
          ? columns([["Leg", "Time, s"], ...legs.map((leg) => [`${leg.from} to ${leg.to}`, leg.timeS.toFixed(2)])])
          : []),
        `Fastest run: ${timeS.toFixed(2)} s, ${wheelKWh.toFixed(2)} kWh at the wheel, ${netKWh.toFixed(2)} kWh net`,
      ]);
    });
}
