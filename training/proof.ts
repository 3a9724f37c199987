import { isCertain } from "../src/model/uncertainty.js";
import type { MonteCarlo } from "../src/simulation/monte-carlo.js";
import type { Summary } from "../src/simulation/summary.js";
import type { Tables } from "../src/tables/tables.js";

/** What further runs say of the tables' risk, with 95% confidence. */
export interface Proof extends Pick<Summary, "runs" | "lateShare" | "lateShareInterval" | "rare"> {
  /** `likely` means that splitting searched among runs far rarer than the risk, and found no late one. */
  readonly verdict: "proved" | "likely" | "open" | "refuted";
}

/** With no late run among `PLAIN / risk`, the interval ends below the risk. Beyond `MOST_PLAIN_RUNS`, splitting is quicker. */
const PLAIN = 4;
const MOST_PLAIN_RUNS = 40_000;
const RUNS_BEFORE_SPLITTING = 4000;

/** Tests the risk on fresh samples: by plain runs where those can settle it, and else by splitting. */
export async function proveRisk(tables: Tables, monteCarlo: MonteCarlo): Promise<Proof> {
  const { risk, seed, uncertainty, scenario } = tables;
  const needed = Math.ceil(PLAIN / risk);
  const certain = isCertain(uncertainty) && !scenario.train.vehicle;
  const count = certain ? 1 : needed <= MOST_PLAIN_RUNS ? needed : RUNS_BEFORE_SPLITTING;
  const batch = { runs: count, policy: "tables", seed, stream: "proof", delay: 0 } as const;
  const plain = await monteCarlo.summarise(tables, batch);
  const judged = ({ runs, lateShare, lateShareInterval, rare }: Summary): Proof => {
    const [low, high] = lateShareInterval;
    const trusted = !rare || rare.reliable;
    const likely = lateShare === 0 && (rare?.searchedTo ?? 1) < risk;
    const verdict = trusted && high <= risk ? "proved" : trusted && low > risk ? "refuted" : likely ? "likely" : "open";
    return { runs, lateShare, lateShareInterval, rare, verdict };
  };
  // Where every run is the same, one of them is the whole truth.
  if (certain) return judged({ ...plain, lateShareInterval: [plain.lateShare, plain.lateShare] });
  const proof = judged(plain);
  return proof.verdict === "open" ? judged(await monteCarlo.split(tables, batch, plain)) : proof;
}

export function describeProof({ verdict, runs, rare, lateShareInterval: [low, high] }: Proof, risk: number): string {
  const figure = (share: number): string => (share === 0 ? "0" : share.toExponential(1));
  const sample = `${runs} plain ${runs === 1 ? "run" : "runs"}${rare?.runs ? ` and ${rare.runs} by splitting` : ""}`;
  const range = `${sample} put the late share between ${figure(low)} and ${figure(high)}`;
  return `the risk of ${figure(risk)} ${
    {
      proved: `is proved: ${range}`,
      refuted: `is not met: ${range}`,
      open: `is neither proved nor refuted: ${range}`,
      likely: `is likely met, but not proved: none of ${sample} was late, though the worst were as rare as ${figure(rare?.searchedTo ?? 1)}`,
    }[verdict]
  }`;
}
