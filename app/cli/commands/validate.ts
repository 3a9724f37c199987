import { MAX_RUNS } from "../../../src/simulation/sampling.js";
import { command } from "../command.js";
import { common, decimal, flag, percentage, toggle, uncertaintyFlag, whole } from "../flags.js";
import { TABLES_ARGUMENT, tablesFrom, uncertaintyFrom } from "../inputs.js";
import { showProgress } from "../output.js";

/** A share, written as 0.01 or as 1%. A bare 2 is refused, since it is far more often meant as 2% than as 200%. */
function share(text: string): number {
  return text.trim().endsWith("%") ? percentage(0)(text) / 100 : decimal(0, 1)(text);
}

export default command({
  description: "set the selector beside the baseline, calm and under uncertainty, and exit with 1 past a limit",
  argument: TABLES_ARGUMENT,
  flags: {
    runs: flag("--runs <n>", "the number of disturbed runs", whole(1, MAX_RUNS), 1000),
    uncertainty: uncertaintyFlag(" (default: the tables' own)"),
    maxGap: flag("--max-gap <share>", "the energy allowed over the baseline, as 0.01 or 1% (default: 3%)", share),
    maxMissShare: flag(
      "--max-miss-share <share>",
      "how many runs may be late, or early (default: the tables' risk, with sampling error)",
      share,
    ),
    maxLateS: flag("--max-late <s>", "how late any run may be", decimal(0)),
    rare: toggle(
      "--rare",
      "estimate the late share by splitting (default: for a risk below 0.1% that the runs cannot see)",
    ),
    hindsightRuns: flag(
      "--hindsight <n>",
      "runs to solve again with their disturbances known in advance",
      whole(0, 10_000),
      4,
    ),
    ...common("seed", "threads", "report", "json"),
  },
  async run(flags, file) {
    const { validate } = await import("../../../src/baseline/validation.js");
    const { validationReport } = await import("../../report/validation.js");
    const tables = await tablesFrom(file);
    const options = { ...flags, uncertainty: await uncertaintyFrom(flags) };
    const onProgress = (done: number): void => showProgress(`Simulating: ${done} of ${flags.runs} runs`);
    const data = await validate(tables, { ...options, onProgress });
    const failure = data.passed ? undefined : new Error(`${file} fails validation: ${data.failures.join("; ")}`);
    return { ...validationReport(tables, data, options), data, failure };
  },
});
