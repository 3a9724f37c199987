import { fixed, percent, tableOf } from "../../report/cells.js";
import { command } from "../command.js";
import { byDefault, common, flag, uncertaintyFlag, whole } from "../flags.js";
import { showProgress } from "../output.js";

export default command({
  description: "learn the intercity example, and set ADP beside DDP, the paper's method, Static and MinTime",
  flags: {
    out: flag("--out <folder>", "where to write the tables and the report", String, "out"),
    uncertainty: byDefault(uncertaintyFlag(), "biased"),
    runs: flag("--runs <n>", "the number of runs for each policy", whole(1, 1000), 1000),
    ...common("seed", "threads", "json"),
  },
  async run(flags) {
    const data = await (await import("../demo.js")).demo({ ...flags, onProgress: showProgress });
    const { lengthM, dueS, policies, tablesFile, reportFile } = data;
    const title = `Intercity, ${lengthM / 1000} km in ${dueS} s, under "${flags.uncertainty}" uncertainty; ${policies[0].runs} runs each, on the same draws`;
    const table = tableOf(title, policies, [
      ["Policy", (policy) => policy.name],
      ["Late", (policy) => percent(policy.lateShare, 1)],
      ["Worst, s", (policy) => fixed(policy.worstLateS)],
      ["Median arrival, s", (policy) => fixed(policy.medianDelayS)],
      ["Energy, kWh", (policy) => fixed(policy.wheelKWh)],
      ["Regime changes", (policy) => fixed(policy.regimeChanges)],
    ]);
    return { data, parts: [table, `Tables: ${tablesFile}`, `Report: ${reportFile}`] };
  },
});
