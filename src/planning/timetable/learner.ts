import type { Scenario } from "../../model/scenario.js";
import type { Tables } from "../../tables/tables.js";

/** Learns the tables of a journey, under the distribution of the study that asks. The caller supplies it: src does not import the trainer. */
export type Learner = (scenario: Scenario) => Promise<Tables>;
