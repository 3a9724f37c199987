import type { Command } from "commander";
import { columns, percent } from "../../report/columns.js";
import { jsonOption, whole } from "../options.js";
import { printResult, showProgress } from "../output.js";
import { seedOption, threadsOption, uncertaintyOption } from "../run-options.js";

interface Flags {
  out: string;
  uncertainty: string;
  runs: number;
  seed: number;
  threads?: number;
  json?: boolean;
}

export function register(program: Command): void {
  program
    .command("demo")
    .description("learn the intercity example, and set ADP beside DDP, the paper's method, Static and MinTime")
    .option("--out <folder>", "where to write the tables and the report", "out")
    .addOption(uncertaintyOption().default("biased"))
    .option("--runs <n>", "the number of runs for each policy", whole(1, 1000), 1000)
    .addOption(seedOption())
    .addOption(threadsOption())
    .addOption(jsonOption())
    .action(async (flags: Flags) => {
      const { demo } = await import("../demo.js");
      const result = await demo({ ...flags, onProgress: showProgress });
      showProgress();
      printResult(result, flags, ({ lengthM, dueS, policies, tablesFile, reportFile }) => [
        `Intercity, ${lengthM / 1000} km in ${dueS} s, under "${flags.uncertainty}" uncertainty; ${policies[0].runs} runs each, on the same draws`,
        "",
        ...columns([
          ["Policy", "Late", "Worst, s", "Median arrival, s", "Energy, kWh", "Regime changes"],
          ...policies.map((policy) => [
            policy.name,
            percent(policy.lateShare, 1),
            policy.worstLateS.toFixed(1),
            policy.medianDelayS.toFixed(1),
            policy.wheelKWh.toFixed(1),
            policy.regimeChanges.toFixed(1),
          ]),
        ]),
        "",
        `Tables: ${tablesFile}`,
        `Report: ${reportFile}`,
      ]);
    });
}
