import { InfeasibleError, InputError } from "../../../src/model/errors.js";
import { command } from "../command.js";
import { common } from "../flags.js";
import { ONE_TRAIN } from "../inputs.js";

export default command({
  description: "show what is understood of a scenario, the slack of each section, and every problem",
  flags: { ...ONE_TRAIN, ...common("json") },
  async run(flags) {
    const { checkScenario } = await import("../../files/check.js");
    const { checkParts } = await import("../../report/check.js");
    const data = await checkScenario(flags);
    const Failure = { ok: undefined, invalid: InputError, infeasible: InfeasibleError }[data.verdict];
    return { data, parts: checkParts(data), failure: Failure && new Failure(data.problems.join("\n")) };
  },
});
