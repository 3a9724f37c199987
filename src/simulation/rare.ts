import { InputError } from "../model/errors.js";
import { poolChances, type SplittingResult } from "../numerics/splitting.js";
import type { Lateness, PunctualityRule } from "./punctuality.js";
import type { Summary } from "./summary.js";

const ESTIMATES = 24;
const LEAST_SIZE = 250;
/** So many late runs give a share to within a fifth, and need no splitting. */
const ENOUGH_LATE = 100;
/** Whoever asks for a risk this large, the default, can see it with the default number of plain runs. */
const PLAIN_RISK = 0.001;

/** Whether a risk is so small that so many plain runs would not expect one late run among them. */
export function needsSplitting(risk: number, runs: number): boolean {
  return risk < PLAIN_RISK && risk * runs < 1;
}

/** The late share of plain runs, estimated again by so many independent splittings of one size, unless they have seen it well enough. */
export async function splitLateness(
  plain: Lateness & { readonly runs: number },
  rule: PunctualityRule,
  split: (estimates: number, size: number) => Promise<readonly SplittingResult[]>,
): Promise<Partial<Lateness> & Pick<Summary, "rare">> {
  if (rule.count === "arrivals") throw new InputError("--rare counts late runs or last arrivals, and not all arrivals");
  if (plain.lateShare * plain.runs >= ENOUGH_LATE) return { rare: { runs: 0, reliable: true } };
  const results = await split(ESTIMATES, Math.max(LEAST_SIZE, Math.ceil(plain.runs / ESTIMATES)));
  const { chance, interval, reliable } = poolChances(results);
  const rare = { runs: results.reduce((sum, { evaluations }) => sum + evaluations, 0), reliable };
  if (chance > 0) return { lateShare: chance, lateShareInterval: interval, rare };
  // Where splitting reaches no late run, it proves nothing, and the plain runs' interval is all that is known.
  return { rare: { ...rare, searchedTo: Math.max(...results.map(({ searchedTo }) => searchedTo)) } };
}
