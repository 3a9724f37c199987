import { command } from "../command.js";
import { common, decimal, flag } from "../flags.js";
import { ONE_TRAIN, scenarioFrom } from "../inputs.js";

export default command({
  description: "the run of least energy for the nominal train, by a pseudospectral method",
  flags: {
    ...ONE_TRAIN,
    csv: flag("--trajectory <file>", "write the run as CSV"),
    spacing: flag("--spacing <m>", "the distance between the rows of the trajectory", decimal(0.001), 100),
    ...common("objective", "relax", "report", "json"),
  },
  async run(flags) {
    const [scenario, { baseline }, { baselineReport }] = await Promise.all([
      scenarioFrom(flags),
      import("../../../src/baseline/baseline.js"),
      import("../../report/baseline.js"),
    ]);
    const { points } = scenario.journey;
    const plotted = (points[points.length - 1].position - points[0].position) / 1000;
    const spacing = flags.csv !== undefined ? flags.spacing : flags.report === undefined ? undefined : plotted;
    const { trajectory = [], ...data } = baseline(scenario, {
      objective: flags.objective,
      relax: flags.relax,
      spacing,
    });
    return { ...baselineReport(scenario, data, trajectory), data };
  },
});
