// What the trains of a plan ask of the supply.

import { kineticOf, speedOf } from "../../../core/model/kinetic.js";
import { Motion } from "../../../core/model/motion.js";
import { startTime } from "../../model/journey.js";
import { NOMINAL } from "../../model/uncertainty.js";
import { entry } from "../../numerics/maps.js";
import { buildCourse, type Course } from "../../run/course.js";
import { type Demand, demandOf, meterOn, SupplyLoad } from "../../supply/load.js";
import type { Supply } from "../../supply/supply.js";
import { legScenario } from "../timetable/running.js";
import type { LegRun, PlannedLeg } from "./legs.js";
import type { Plan } from "./plan.js";

/** A leg's run, and when it leaves. */
export interface Driven {
  readonly departure: number;
  readonly run: LegRun;
}

/** No plan moves a train further ahead of its timetable, in s. */
const LEAD = 900;

export class PlanLoad {
  readonly load: SupplyLoad;
  private readonly clock: number;
  private readonly courses = new Map<PlannedLeg, Course>();
  private readonly demands = new Map<LegRun, Demand[]>();

  /** It is empty at first. */
  constructor({ traffic: { services, cycle, adjustment } }: Plan, supply: Supply) {
    this.clock = services[0].scenario.journey.clock ?? 0;
    const first = Math.min(...services.map(({ scenario }) => startTime(scenario.journey))) - (adjustment?.atEnds ?? 0);
    this.load = new SupplyLoad(supply, this.clock + first - LEAD, cycle && Math.round(cycle));
  }

  /** Adds a leg, and the dwell `until` the next leaves. A `weight` of -1 takes them away again. */
  add(leg: PlannedLeg, { departure, run }: Driven, until: number | undefined, weight = 1): void {
    const demands = entry(this.demands, run, () => this.demandsOf(leg, run));
    for (const demand of demands) this.load.add(demand, this.clock + departure, weight);
    if (until === undefined || !leg.scenario.train.auxiliaryPower) return;
    const from = departure + run.path.arrivalAt(leg.leg.end);
    this.load.add(demandOf(leg.scenario, leg.leg.end, from, until), this.clock, weight);
  }

  /** The work of each step is what the balance of energy leaves. Times count from the departure. */
  private demandsOf(leg: PlannedLeg, { path }: LegRun): Demand[] {
    const course = entry(this.courses, leg, () => buildCourse(legScenario(leg.scenario, leg.leg), undefined, 25));
    const { dynamics } = course;
    const [demands, motion]: [Demand[], Motion] = [[], new Motion(dynamics, NOMINAL)];
    const meter = meterOn(leg.scenario, (demand) => demands.push(demand));
    motion.place(leg.leg.start, leg.leg.startSpeed);
    meter(motion);
    for (const step of course.legs[0].steps) {
      const speed = path.speedAt(step.end);
      const middle = speedOf(0.5 * (motion.kinetic + kineticOf(speed)));
      const work =
        dynamics.inertia * (kineticOf(speed) - motion.kinetic) + dynamics.drag(step, middle, NOMINAL) * step.length;
      if (work > 0) motion.pull(work, step.length, middle);
      else motion.regenerate(step, -work, step.length, middle);
      motion.place(step.end, speed);
      motion.time = path.arrivalAt(step.end);
      meter(motion);
    }
    return demands;
  }
}
