import type { Scenario } from "../model/scenario.js";
import type { Uncertainty } from "../model/uncertainty.js";
import type { RunResult } from "../run/run.js";
import { decodeTables } from "../tables/decode.js";
import type { PolicyName, Sampling } from "./sampling.js";
import { opener, type Shared } from "./threads/shared.js";
import { courseUnder, driveRuns, policyMaker } from "./trials.js";

export interface RunSetting {
  readonly scenario: Scenario;
  readonly uncertainty: Uncertainty;
}

export interface BlockTask {
  /** Apart from the tables, since the trainer tries several on one setting. */
  readonly setting: Shared<RunSetting>;
  readonly policySource: Shared<{ readonly file: Uint8Array; readonly policy: PolicyName }>;
  readonly sampling: Omit<Sampling, "uncertainty">;
  readonly runs: readonly [number, number];
}

const openSetting = opener(({ scenario, uncertainty }: RunSetting) => ({
  uncertainty,
  course: courseUnder(scenario, uncertainty),
}));
let setting: ReturnType<typeof openSetting>;
const openPolicy = opener(({ file, policy }: { file: Uint8Array; policy: PolicyName }) =>
  policyMaker(policy, decodeTables(file), setting.course),
);

export default function driveBlock(task: BlockTask): RunResult[] {
  setting = openSetting(task.setting);
  return driveRuns(
    setting.course,
    openPolicy(task.policySource),
    { ...task.sampling, uncertainty: setting.uncertainty },
    task.runs,
  );
}
