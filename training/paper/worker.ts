import { Dynamics } from "../../src/model/dynamics.js";
import type { Leg } from "../../src/model/journey.js";
import { energyRates, type Objective, type Scenario } from "../../src/model/scenario.js";
import { cutStages } from "../../src/model/stages.js";
import { type Factors, NOMINAL, type Uncertainty } from "../../src/model/uncertainty.js";
import { KMH } from "../../src/model/units.js";
import { drawDeviation, randomStream } from "../../src/simulation/random.js";
import type { LegPlan, Table } from "../../src/tables/tables.js";
import { opener, type Shared } from "../../src/threads/shared.js";
import { byQuantity } from "../deviations.js";
import { floorsOf } from "../floors.js";
import { goalsOf } from "../problem.js";
import { PaperLearner, STATES } from "./algorithms.js";

export interface PaperProblem {
  readonly scenario: Scenario;
  readonly uncertainty: Uncertainty;
  readonly objective: Objective;
  readonly seed: number;
  readonly iterations: number;
}

export interface PaperTask {
  readonly problem: Shared<PaperProblem>;
  readonly leg: Leg;
  readonly due: number;
}

/** The paper's stage length and lowest speed. Legs far shorter than the paper's get shorter stages. */
const STAGE_LENGTH = 250;
const FEWEST_STAGES = 40;
const LOWEST_SPEED = 5 * KMH;
const TRANSITION_SAMPLES = 16;

const open = opener((problem: PaperProblem) => problem);

export default function learnLeg({ problem, leg, due }: PaperTask): LegPlan {
  const { scenario, uncertainty, objective, seed, iterations } = open(problem);
  const stages = cutStages(scenario, leg, () => Math.min(STAGE_LENGTH, (leg.end - leg.start) / FEWEST_STAGES));
  const floors = floorsOf(new Dynamics(scenario.train), leg, stages, NOMINAL, LOWEST_SPEED);
  const rates = energyRates(scenario.train, objective);
  const learner = new PaperLearner(scenario.train, { stages, floors, startSpeed: leg.startSpeed }, (motion) => {
    return rates.traction * motion.tractionWork - rates.regeneration * motion.regeneratedWork;
  });

  const random = randomStream(seed, `paper/${leg.firstIndex}`);
  const drawDay = (): Factors => byQuantity((quantity) => 1 + drawDeviation(uncertainty.run?.[quantity], random));
  const drawOn = (day: Factors): Factors =>
    byQuantity((quantity) => day[quantity] + drawDeviation(uncertainty.local?.[quantity], random));
  for (let n = 0; n < iterations; n++) {
    const day = drawDay();
    learner.iterate(() => drawOn(day));
  }

  const goals = goalsOf(leg, stages).map(({ point, last }, g, all) => {
    // Rule (17) looks only to the next timing point. A file's last table covers the whole leg all the same.
    const first = g === all.length - 1 ? 0 : (all[g - 1]?.last ?? 0);
    const [afterPower, afterHold, afterCoast] = learner
      .timesToGo(first, last, () => Array.from({ length: TRANSITION_SAMPLES }, () => drawOn(drawDay())))
      .map((times): Table => ({ width: STATES, means: [times] }));
    return { point, first, last, afterPower, afterHold, afterCoast };
  });
  return { stages, floors, due, goals };
}
