// The double pass. Paths at fixed prices correct the stored times to go and values, and paths with feedback set the reserves.

import { isCertain } from "../../src/model/uncertainty.js";
import { Advisor } from "../../src/onboard/advisory/advisor.js";
import { kindOf } from "../../src/onboard/advisory/announced.js";
import type { MonteCarlo } from "../../src/simulation/monte-carlo.js";
import { asStored } from "../../src/tables/encode.js";
import { journeyIndexOf } from "../../src/tables/journey-index.js";
import type { Tables } from "../../src/tables/tables.js";
import { corrected, learnCorrections } from "./corrections.js";
import { punctualDepartures } from "./priced-paths.js";
import { learnReserves } from "./reserves.js";

/** The shares of the corrections that are tried in turn, while each saves energy. */
const STEPS = [0.5, 1];
const TRIAL_RUNS = 64;
/** Steady advice is worth something too: one more change of regime on each leg must save this share of the wheel energy. */
const PRICE_OF_CHANGE = 0.002;

/**
 * Learns from the swept `tables`. Time that is lost costs more than as much time gained saves, so a true mean is not always the
 * best thing to drive by. A step is therefore kept only if the same fresh journeys spend less with it, and miss no more windows.
 */
export async function doublePass(
  swept: Tables,
  runs: MonteCarlo,
  iterations: number,
  onProgress: (message: string) => void,
): Promise<Tables> {
  const learnt = await learnReserves(swept, runs, iterations, (n) => onProgress(`iteration ${n}`));
  if (isCertain(swept.uncertainty) && !swept.scenario.train.vehicle) return learnt;
  const corrections = await learnCorrections(swept, runs);
  if (!corrections.some(Boolean)) return learnt;
  onProgress("correcting the times to go");
  const trial = async (tables: Tables): Promise<{ energy: number; missed: number; changes: number; wheel: number }> => {
    const batch = { runs: TRIAL_RUNS, policy: "tables", seed: swept.seed, stream: "steps", delay: 0 } as const;
    const { wheelKWh: wheel, netKWh, lateShare, earlyShare, regimeChanges } = await runs.summarise(tables, batch);
    const energy = swept.objective === "net" ? netKWh : wheel;
    return { energy, wheel, missed: lateShare + earlyShare, changes: regimeChanges / swept.plan.legs.length };
  };
  let best = { step: 0, ...(await trial(learnt)) };
  const shown = swept.scenario.train.vehicle?.driver && plannedChanges(learnt);
  for (const step of STEPS) {
    const moved = corrected(learnt, corrections, step);
    if (shown !== undefined && plannedChanges(moved) > shown) break;
    const found = await trial(moved);
    const charge = PRICE_OF_CHANGE * found.wheel * Math.max(0, found.changes - best.changes);
    if (found.energy + charge >= best.energy || found.missed > best.missed) break;
    best = { step, ...found };
  }
  if (best.step === 0) return learnt;
  return learnReserves(asStored(corrected(swept, corrections, best.step)), runs, iterations, () => {});
}

/** The changes of regime in the plans that a punctual driver is shown. A step must not add one that is then seldom needed. */
function plannedChanges(tables: Tables): number {
  const departures = punctualDepartures(tables);
  return journeyIndexOf(tables).legs.reduce((sum, { start, startSpeed }, i) => {
    const advisor = new Advisor(tables);
    advisor.advise(start, startSpeed, departures[i]);
    const regimes = advisor.plan().map(({ regime }) => kindOf(regime));
    return sum + regimes.filter((regime, k) => regime !== regimes[k - 1]).length;
  }, 0);
}
