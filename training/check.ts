import { isCertain } from "../src/model/uncertainty.js";
import type { MonteCarlo } from "../src/simulation/monte-carlo.js";
import type { Summary } from "../src/simulation/summary.js";
import type { Tables } from "../src/tables/tables.js";
import { missesRisk, unavoidableRisk } from "./risk.js";

export interface Checked {
  /** With a wider guard, if the check asked for one. */
  readonly tables: Tables;
  readonly check: Summary;
  /** Full effort on the same draws, and more, if there was doubt about the risk. */
  readonly fullEffort?: Summary;
}

/** A run of a vehicle takes some ten times as many steps. */
const CHECK_RUNS = { ideal: 256, vehicle: 32 };
const MOST_FULL_EFFORT_RUNS = { ideal: 3000, vehicle: 128 };
/** So many late runs settle the matter. */
const ENOUGH_LATE = 20;
/** If the check misses the risk where full effort would not, the guard widens by this factor, a few times at most. */
const WIDENING = 1.5;
const MOST_WIDENINGS = 2;

/** Drives the tables through fresh samples. */
export async function checkTables(given: Tables, runs: MonteCarlo, onWidening: () => void): Promise<Checked> {
  const { risk, seed, method, uncertainty, scenario } = given;
  const kind = scenario.train.vehicle ? "vehicle" : "ideal";
  const certain = isCertain(uncertainty) && kind === "ideal";
  const drive = (tables: Tables, count: number, policy: "tables" | "fastest"): Promise<Summary> =>
    runs.summarise(tables, { runs: certain ? 1 : count, policy, seed, stream: "check", delay: 0 });
  let tables = given;
  let check = await drive(tables, CHECK_RUNS[kind], "tables");
  // The check is too short to see a small risk, so where the tables hint at one, the far quicker full effort is tried longer.
  if (!missesRisk(check.lateShare, check.runs, risk) && !(method === "adp" && unavoidableRisk(tables) > risk))
    return { tables, check };
  const count = Math.min(Math.max(CHECK_RUNS[kind], Math.ceil(3 / risk)), MOST_FULL_EFFORT_RUNS[kind]);
  let fullEffort = await drive(tables, CHECK_RUNS[kind], "fastest");
  if (count > fullEffort.runs && fullEffort.lateShare * fullEffort.runs < ENOUGH_LATE)
    fullEffort = await drive(tables, count, "fastest");
  for (let widening = 1; widening <= MOST_WIDENINGS && method === "adp" && !certain && tables.plan.learnt; widening++) {
    if (!missesRisk(check.lateShare, check.runs, Math.max(risk, fullEffort.lateShare))) break;
    onWidening();
    const wider = { ...tables, plan: { ...tables.plan, guardMargin: tables.plan.guardMargin * WIDENING } };
    const again = await drive(wider, CHECK_RUNS[kind], "tables");
    if (again.lateShare >= check.lateShare) break;
    [tables, check] = [wider, again];
  }
  return { tables, check, fullEffort };
}
