import type { Command } from "commander";
import { InfeasibleError, InputError } from "../../../src/model/errors.js";
import { jsonOption, type ScenarioFlags, scenarioFiles, withScenarioFlags } from "../options.js";
import { printResult } from "../output.js";

export function register(program: Command): void {
  withScenarioFlags(program.command("check"))
    .description("show what is understood of a scenario, the slack of each section, and every problem")
    .addOption(jsonOption())
    .action(async (flags: ScenarioFlags & { json?: boolean }) => {
      const [{ checkScenario }, { checkLines }] = await Promise.all([
        import("../../files/check.js"),
        import("../../report/check-text.js"),
      ]);
      const report = await checkScenario(scenarioFiles(flags));
      printResult(report, flags, checkLines);
      if (report.verdict !== "ok")
        throw new (report.verdict === "invalid" ? InputError : InfeasibleError)(report.problems.join("\n"));
    });
}
