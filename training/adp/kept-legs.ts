// Tables hold times to go, so those of a leg serve any timetable. After a change, only the legs that it touches are learnt again.
import { isDeepStrictEqual } from "node:util";
import type { LegPlan } from "../../core/tables/tables.js";
import { legsOf } from "../../src/model/journey.js";
import type { Objective } from "../../src/model/scenario.js";
import { areAlike } from "../../src/model/sections.js";
import { STAGE_FIELDS } from "../../src/tables/file-format.js";
import type { Tables } from "../../src/tables/tables.js";
import type { LegProblem, Problem } from "./problem.js";

/** For each leg of a problem, the tables that `earlier` has for it, if it has. */
export function keptLegs(problem: Problem, objective: Objective, earlier?: Tables): (LegPlan | undefined)[] {
  const facts = (train: unknown, { deviations, conditions }: Problem | Tables["plan"]): string =>
    JSON.stringify([train, deviations, conditions]);
  const alike =
    earlier?.objective === objective &&
    earlier.method === "adp" &&
    facts(earlier.scenario.train, earlier.plan) === facts(problem.train, problem);
  if (!alike) return problem.legs.map(() => undefined);
  const legs = legsOf(earlier.scenario.journey);
  return problem.legs.map((leg) => {
    const index = legs.findIndex(({ start, end }) => start === leg.leg.start && end === leg.leg.end);
    const plan = earlier.plan.legs[index];
    const same =
      plan &&
      isDeepStrictEqual(plan.floors, leg.floors) &&
      plan.stages.every(
        (stage, i) => STAGE_FIELDS.every((key) => stage[key] === leg.stages[i][key]) && areAlike(stage, leg.stages[i]),
      ) &&
      windowsOf({ leg: legs[index], due: plan.due }) === windowsOf(leg);
    return same ? { ...plan, due: leg.due } : undefined;
  });
}

/** The values before a passing window depend on its times, and on the time at the stop. */
function windowsOf({ leg: { points }, due }: Pick<LegProblem, "leg" | "due">): string {
  const passing = points.slice(0, -1).map(({ earliest, latest }) => [earliest, latest]);
  const timed = passing.flat().some((time) => time !== undefined);
  return String([passing, timed && due, points[points.length - 1].earliest === undefined]);
}
