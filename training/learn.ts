import { legsOf } from "../src/model/journey.js";
import { choiceOption, numberOption, wholeOption } from "../src/model/options.js";
import type { Objective, Scenario } from "../src/model/scenario.js";
import type { Uncertainty } from "../src/model/uncertainty.js";
import { buildCourse } from "../src/run/course.js";
import { assertDrivable, relaxWindows, type WindowChange } from "../src/run/feasibility.js";
import { MonteCarlo } from "../src/simulation/monte-carlo.js";
import { isShort, MAX_RUNS } from "../src/simulation/sampling.js";
import type { Summary } from "../src/simulation/summary.js";
import { type Pool, withPool } from "../src/simulation/threads/pool.js";
import { asStored, encodeTables } from "../src/tables/encode.js";
import { isPaperMethod, METHODS, type Method, type Tables } from "../src/tables/tables.js";
import { budgetOf, marginFor } from "./adp/budget.js";
import { doublePass } from "./adp/double-pass.js";
import { assertLearnable, sweepSize } from "./adp/problem.js";
import { MOST_ITERATIONS } from "./adp/reserves.js";
import { type Checked, checkRunsFor, checkTables, shortCheck } from "./check.js";
import { energyWarnings } from "./energy-gap.js";
import { STARTS } from "./methods.js";
import { describeProof, type Proof, proveRisk } from "./proof.js";
import { riskWarnings } from "./risk.js";

/** A sweep of up to so many stages is quicker on one thread. */
const SHORT_SWEEP = 2000;

export interface LearnOptions {
  readonly method?: Method;
  readonly objective?: Objective;
  /** The share of runs that may be late, over the whole journey. 0.001 by default. */
  readonly risk?: number;
  /** The most iterations. With 0, the tables are those that learning starts from. */
  readonly iterations?: number;
  /** The runs of the check. For the method `adp` they are by default enough to see the risk, up to 3,000. */
  readonly checkRuns?: number;
  /** Tables from before a change. The legs that it has not touched keep theirs, and all keep their reserves. */
  readonly earlier?: Tables;
  /** The same seed gives the same bytes on any number of threads. */
  readonly seed?: number;
  readonly threads?: number;
  /** Widens windows that cannot be met by the least that makes the journey drivable, instead of refusing it. */
  readonly relax?: boolean;
  /** Tests the risk on as many further runs as it takes, by splitting if need be. The file is the same either way. */
  readonly prove?: boolean;
  readonly onProgress?: (message: string) => void;
}

export interface LearnResult {
  /** The table file. */
  readonly bytes: Uint8Array;
  /** The tables as that file holds them. */
  readonly tables: Tables;
  /** The check of the tables on fresh samples. */
  readonly check: Summary;
  /** Only with `prove`. Any verdict but `proved` is a warning too. */
  readonly proof?: Proof;
  readonly relaxed: readonly WindowChange[];
  readonly warnings: readonly string[];
}

/** Learns the tables for a scenario under an uncertainty model. Throws an `InfeasibleError` if it cannot be driven. */
export async function learn(
  scenario: Scenario,
  uncertainty: Uncertainty,
  options: LearnOptions = {},
): Promise<LearnResult> {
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
  const iterations =
    options.iterations === undefined ? undefined : wholeOption("iterations", options.iterations, 0, 1e6);
  const checkRuns = wholeOption(
    "checkRuns",
    options.checkRuns ?? (method === "adp" ? checkRunsFor(risk) : shortCheck(given)),
    1,
    MAX_RUNS,
  );
  const { onProgress = () => {} } = options;
  if (method === "adp" || method === "ddp") assertLearnable(given, method === "adp" ? uncertainty : {});
  let course = buildCourse(given);
  if (!options.relax) assertDrivable(given, course);
  const { scenario, changes: relaxed } = options.relax ? relaxWindows(given, course) : { scenario: given, changes: [] };
  if (relaxed.length > 0)
    course = { ...course, scenario, legs: legsOf(scenario.journey).map((leg, i) => ({ ...course.legs[i], leg })) };

  // Its threads are then ready when the check begins.
  if (!isShort(checkRuns, scenario)) pool.start();
  onProgress("dynamic programming");
  const learners = isPaperMethod(method) || sweepSize(scenario) > SHORT_SWEEP ? pool : pool.forShortWork;
  const guardMargin = marginFor(budgetOf(uncertainty).guard * risk, scenario.journey);
  const { bound, ...start } = await STARTS[method]({
    course,
    uncertainty,
    objective,
    seed,
    guardMargin,
    iterations,
    pool: learners,
    earlier: options.earlier,
  });
  // From here on the tables are driven as a file holds them.
  let tables = asStored({ scenario, uncertainty, objective, method, risk, seed, ...start });
  if (method === "adp" && iterations !== 0 && !tables.plan.learnt)
    tables = await doublePass(
      tables,
      new MonteCarlo(learners, scenario, uncertainty),
      iterations ?? MOST_ITERATIONS,
      onProgress,
    );

  onProgress("checking on fresh samples");
  const runs = new MonteCarlo(isShort(checkRuns, scenario) && !options.prove ? learners : pool, scenario, uncertainty);
  const checked = await checkTables(tables, runs, checkRuns, () => onProgress("mending the reserves"));
  const { check } = checked;
  tables = withCheck(checked);
  const bytes = encodeTables(tables);
  const idle =
    iterations !== undefined && method.endsWith("ddp") ? [`iterations have no effect on the method ${method}`] : [];
  const warnings = riskWarnings(tables, check, checked.fullEffortLateShare);
  if (method === "adp" && bound !== undefined) warnings.push(...(await energyWarnings(tables, check, bound)));
  if (options.prove) onProgress("proving the risk");
  const proof = options.prove ? await proveRisk(tables, runs) : undefined;
  if (proof && proof.verdict !== "proved") warnings.push(describeProof(proof, risk));
  return { bytes, tables, check, proof, relaxed, warnings: [...idle, ...warnings] };
}

function withCheck({ tables, check: summary, fullEffortLateShare }: Checked): Tables {
  const { runs, lateShare, lateShareInterval, earlyShare, worstLateS, wheelKWh, netKWh } = summary;
  const { iterations, curve } = tables.training;
  const last = {
    iteration: iterations,
    energyKWh: tables.objective === "net" ? netKWh : wheelKWh,
    missedShare: lateShare + earlyShare,
  };
  const check = { runs, lateShare, lateShareInterval, fullEffortLateShare, earlyShare, worstLateS, wheelKWh, netKWh };
  return { ...tables, training: { ...tables.training, curve: curve.length > 0 ? [...curve, last] : curve, check } };
}
