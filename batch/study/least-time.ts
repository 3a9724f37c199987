import { InfeasibleError } from "../../src/model/errors.js";
import { legsOf } from "../../src/model/journey.js";
import { findLeastInteger } from "../../src/numerics/roots.js";
import { shareInterval } from "../../src/numerics/statistics.js";
import type { Case, StudyRunner } from "./runner.js";
import type { Score } from "./score.js";
import type { SweepRow } from "./sweep.js";

/** The least running time that meets a punctuality, with its score. If there is none, it has a `problem`. */
export interface Answer extends SweepRow {
  readonly fastestTimeS: number;
  /** The nominal train's least energy in the same running time, by the study's objective. */
  readonly optimumKWh?: number;
  /** The mean energy less that optimum: what it costs to be so punctual under uncertainty. */
  readonly priceKWh?: number;
  /** Every running time that was tried, rising. A trial ends as soon as too many runs are late. */
  readonly trials: readonly ({ readonly runningTimeS: number; readonly met: boolean } & Partial<Score>)[];
}

const SCOUTING_RUNS = 512;
/** The search gives up at this multiple of the fastest time, beyond the delay that it starts with. */
const MOST_STRETCH = 3;
/** A journey shorter than this many seconds is timed to a tenth of a second, and a longer one to the second. */
const SHORT_JOURNEY = 300;

/** With fewer runs than about 3.84 / (1 - punctuality), not even a clean record would prove it. */
function runsToProve(punctuality: number, asked: number): number {
  return Math.max(asked, Math.round(4 / (1 - punctuality)));
}

/** Searches for a case's least running time. A time meets the punctuality if the whole 95% interval of its late share does. */
export async function leastTime(runner: StudyRunner, one: Case, punctuality: number): Promise<Answer> {
  const { timetables, setting } = one;
  const { fastestTime } = timetables;
  const runs = runsToProve(punctuality, runner.rules.runs);
  let mostLate = 0;
  while (shareInterval(mostLate + 1, runs)[1] <= 1 - punctuality) mostLate++;
  const perSecond = fastestTime < SHORT_JOURNEY ? 10 : 1;
  const trials: Answer["trials"][number][] = [];
  const meets = async (ticks: number): Promise<boolean> => {
    const runningTimeS = ticks / perSecond;
    const scenario = timetables.scenarioWith(runningTimeS, setting.windowS);
    try {
      const scorer = await runner.drive(
        one,
        { scenario, tables: await runner.learn(one, scenario) },
        { runs, mostLate },
      );
      trials.push({ runningTimeS, met: scorer.late <= mostLate, ...scorer.score() });
      return scorer.late <= mostLate;
    } catch (error) {
      if (!(error instanceof InfeasibleError)) throw error;
      trials.push({ runningTimeS, met: false });
      return false;
    }
  };

  const needed = await scout(runner, one, punctuality);
  const [least, guess, most] = [fastestTime, fastestTime + needed, MOST_STRETCH * fastestTime + needed].map((time) =>
    Math.ceil(time * perSecond - 1e-6),
  );
  const ticks = await findLeastInteger(meets, { least, guess, most });
  trials.sort((a, b) => a.runningTimeS - b.runningTimeS);
  const found = ticks === undefined ? undefined : trials.find(({ met }) => met);
  const asked = { ...setting, fastestTimeS: fastestTime };
  if (!found) return { ...asked, problem: `no running time up to ${most / perSecond} s meets the punctuality`, trials };

  const { met: _, ...score } = found;
  const { objective } = runner.rules;
  const scenario = timetables.scenarioWith(found.runningTimeS, setting.windowS);
  const { optimumKWh } = await runner.queue.run("optimum", { scenario, objective });
  const energy = (objective === "net" ? found.netKWh : found.wheelKWh) ?? 0;
  const supplementPercent = 100 * (found.runningTimeS / fastestTime - 1);
  return { ...asked, supplementPercent, ...score, optimumKWh, priceKWh: optimumKWh && energy - optimumKWh, trials };
}

/** Roughly the time that flat-out running needs beyond the nominal train's. It needs no tables, so it is cheap. */
async function scout(runner: StudyRunner, one: Case, punctuality: number): Promise<number> {
  const scenario = one.timetables.scenarioWith(one.timetables.fastestTime, one.setting.windowS);
  const { latenesses } = await runner.drive(one, { scenario }, { runs: SCOUTING_RUNS });
  const [lateness] = latenesses.quantiles([punctuality]);
  // The legs share the supplement, but their deviations partly cancel.
  return Math.max(0, (lateness || 0) - runner.rules.graceS) * Math.sqrt(legsOf(scenario.journey).length);
}
