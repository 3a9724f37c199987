import type { Scenario } from "../../src/model/scenario.js";
import type { Tables } from "../../src/tables/tables.js";
import { learn } from "../../training/learn.js";

export type Lesson = Pick<Tables, "uncertainty" | "method" | "objective" | "risk" | "seed"> & { scenario: Scenario };

/** Times that cannot be met are relaxed for learning only: the run keeps its own. */
export default async function relearn({ scenario, uncertainty, ...options }: Lesson): Promise<Tables> {
  return (await learn(scenario, uncertainty, { ...options, relax: true, threads: 1 })).tables;
}
