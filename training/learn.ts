import { choiceOption, numberOption, wholeOption } from "../src/model/options.js";
import type { Objective, Scenario } from "../src/model/scenario.js";
import { isCertain, type Uncertainty } from "../src/model/uncertainty.js";
import { buildCourse } from "../src/run/course.js";
import { assertDrivable, relaxWindows, type WindowChange } from "../src/run/feasibility.js";
import { MonteCarlo } from "../src/simulation/monte-carlo.js";
import type { Summary } from "../src/simulation/summary.js";
import { type Pool, withPool } from "../src/simulation/threads/pool.js";
import { decodeTables } from "../src/tables/decode.js";
import { encodeTables } from "../src/tables/encode.js";
import { METHODS, type Method, type Tables } from "../src/tables/tables.js";
import { LEARNERS, type Learnt } from "./methods.js";
import { guardMarginFor, missesRisk, riskWarnings, unavoidableRisk } from "./risk.js";

export interface LearnOptions {
  readonly method?: Method;
  readonly objective?: Objective;
  /** The share of runs that may be late, over the whole journey. 0.001 by default. */
  readonly risk?: number;
  /** The same seed gives the same bytes on any number of threads. */
  readonly seed?: number;
  readonly threads?: number;
  /** Widens windows that cannot be met by the least that makes the journey drivable, instead of refusing it. */
  readonly relax?: boolean;
  readonly onProgress?: (message: string) => void;
}

export interface LearnResult {
  /** The table file. */
  readonly bytes: Uint8Array;
  /** The tables as that file holds them. */
  readonly tables: Tables;
  /** The check of the tables on fresh samples. */
  readonly check: Summary;
  readonly relaxed: readonly WindowChange[];
  readonly warnings: readonly string[];
}

const HELD_OUT_RUNS = 32;
const CHECK_RUNS = 256;
const MOST_FASTEST_RUNS = 3000;
/** If the check misses the risk where the fastest run would not, the guard widens by this factor, a few times at most. */
const WIDENING = 1.5;
const MOST_WIDENINGS = 2;

/** Learns the tables for a scenario under an uncertainty model. Throws an `InfeasibleError` if it cannot be driven. */
export function learn(scenario: Scenario, uncertainty: Uncertainty, options: LearnOptions = {}): Promise<LearnResult> {
  return withPool(options.threads, (pool) => learnOn(pool, scenario, uncertainty, options));
}

/** As `learn`, on a pool that outlives it. */
export async function learnOn(
  pool: Pool,
  given: Scenario,
  uncertainty: Uncertainty,
  options: LearnOptions,
): Promise<LearnResult> {
  const method = choiceOption("method", options.method ?? "adp", METHODS);
  const objective = choiceOption("objective", options.objective ?? "wheel", ["wheel", "net"]);
  const risk = numberOption("risk", options.risk ?? 0.001, 1e-9, 0.5);
  const seed = wholeOption("seed", options.seed ?? 1, 0);
  const { onProgress = () => {} } = options;
  if (!options.relax) assertDrivable(given);
  const { scenario, changes: relaxed } = options.relax ? relaxWindows(given) : { scenario: given, changes: [] };

  const study = new MonteCarlo(pool, scenario, uncertainty);
  const tablesOf = ({ plan, training }: Learnt): Tables => ({
    scenario,
    uncertainty,
    objective,
    method,
    risk,
    seed,
    plan,
    training,
  });
  const drive = (
    learnt: Learnt,
    stream: string,
    runs: number,
    policy: "tables" | "fastest" = "tables",
  ): Promise<Summary> =>
    study.summarise(tablesOf(learnt), { runs: isCertain(uncertainty) ? 1 : runs, policy, seed, stream, delay: 0 });

  let learnt = await LEARNERS[method]({
    course: buildCourse(scenario),
    uncertainty,
    objective,
    seed,
    guardMargin: guardMarginFor(risk, scenario.journey),
    pool,
    heldOutUnder(distribution) {
      const heldOut = new MonteCarlo(pool, scenario, distribution);
      const training = { iterations: 0, stopReason: "", curve: [] };
      return (plan) =>
        heldOut.summarise(tablesOf({ plan, training }), {
          runs: HELD_OUT_RUNS,
          policy: "tables",
          seed,
          stream: "held out",
          delay: 0,
        });
    },
    onIteration: (iteration) => onProgress(iteration === 0 ? "dynamic programming" : `iteration ${iteration}`),
  });

  onProgress("checking on fresh samples");
  let check = await drive(learnt, "check", CHECK_RUNS);
  // The check is too short to see a small risk, so where the tables hint at one, the far quicker fastest run is tried longer.
  const doubtful =
    missesRisk(check.lateShare, check.runs, risk) || (method === "adp" && unavoidableRisk(tablesOf(learnt)) > risk);
  const fastestRuns = Math.min(Math.max(CHECK_RUNS, Math.ceil(3 / risk)), MOST_FASTEST_RUNS);
  const fastest = doubtful ? await drive(learnt, "check", fastestRuns, "fastest") : undefined;
  for (
    let widening = 1;
    widening <= MOST_WIDENINGS && method === "adp" && fastest && !isCertain(uncertainty);
    widening++
  ) {
    if (!missesRisk(check.lateShare, check.runs, Math.max(risk, fastest.lateShare))) break;
    onProgress("widening the guard");
    learnt = { ...learnt, plan: { ...learnt.plan, guardMargin: learnt.plan.guardMargin * WIDENING } };
    check = await drive(learnt, `check ${widening}`, CHECK_RUNS);
  }

  const { runs, lateShare, earlyShare, worstLateS, wheelKWh, netKWh } = check;
  const training = { ...learnt.training, check: { runs, lateShare, earlyShare, worstLateS, wheelKWh, netKWh } };
  const bytes = encodeTables(tablesOf({ ...learnt, training }));
  const tables = decodeTables(bytes);
  return { bytes, tables, check, relaxed, warnings: riskWarnings(tables, check, fastest) };
}
