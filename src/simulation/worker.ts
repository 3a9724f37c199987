import type { Scenario } from "../model/scenario.js";
import type { Uncertainty } from "../model/uncertainty.js";
import { decodeTables } from "../tables/decode.js";
import { opener, type Shared } from "../threads/shared.js";
import type { RunResult } from "./run.js";
import type { PolicyName, Sampling } from "./sampling.js";
import { courseUnder, driveRuns, policyMaker } from "./trials.js";

export interface Ground {
  readonly scenario: Scenario;
  readonly uncertainty: Uncertainty;
}

export interface BlockTask {
  /** Apart from the tables, since the trainer tries several on one ground. */
  readonly ground: Shared<Ground>;
  readonly driver: Shared<{ readonly file: Uint8Array; readonly policy: PolicyName }>;
  readonly sampling: Omit<Sampling, "uncertainty">;
  readonly runs: readonly [number, number];
}

const openGround = opener(({ scenario, uncertainty }: Ground) => ({
  uncertainty,
  course: courseUnder(scenario, uncertainty),
}));
let ground: ReturnType<typeof openGround>;
const openDriver = opener(({ file, policy }: { file: Uint8Array; policy: PolicyName }) =>
  policyMaker(policy, decodeTables(file), ground.course),
);

export default function driveBlock(task: BlockTask): RunResult[] {
  ground = openGround(task.ground);
  return driveRuns(
    ground.course,
    openDriver(task.driver),
    { ...task.sampling, uncertainty: ground.uncertainty },
    task.runs,
  );
}
