import { Dynamics } from "../model/dynamics.js";
import { type Leg, legsOf } from "../model/journey.js";
import { intervalAt } from "../model/search.js";
import { protectionAt, type Stage } from "../model/stages.js";
import { speedOf } from "../model/units.js";
import { boundaries, topSpeeds } from "../tables/grid.js";
import type { LegPlan, Tables } from "../tables/tables.js";

/** What selectors work out from the tables once and then share. */
export interface Route {
  readonly dynamics: Dynamics;
  readonly legs: readonly RouteLeg[];
  readonly legEdges: Float64Array;
}

const routes = new WeakMap<Tables, Route>();

export function routeOf(tables: Tables): Route {
  let route = routes.get(tables);
  if (!route) {
    const legs = legsOf(tables.scenario.journey).map((leg, i) => new RouteLeg(leg, tables.plan.legs[i]));
    const legEdges = Float64Array.from([legs[0].leg.start, ...legs.map(({ leg }) => leg.end)]);
    route = { dynamics: new Dynamics(tables.scenario.train), legs, legEdges };
    routes.set(tables, route);
  }
  return route;
}

export class RouteLeg {
  readonly stages: readonly Stage[];
  readonly edges: Float64Array;
  /** 1 over the tables' top speed at each boundary. */
  readonly speedScales: Float64Array;
  /** The speed at which the braking curve of each stage ends. */
  readonly brakeTargets: Float64Array;
  /** The work against gradients and curves from the start of the leg to each boundary. */
  private readonly lineWork: Float64Array;

  constructor(
    readonly leg: Leg,
    readonly plan: LegPlan,
  ) {
    const { stages } = plan;
    this.stages = stages;
    this.edges = boundaries(stages);
    this.speedScales = topSpeeds(stages).map((speed) => (speed > 0 ? 1 / speed : 0));
    this.lineWork = new Float64Array(stages.length + 1);
    stages.forEach((stage, i) => {
      this.lineWork[i + 1] = this.lineWork[i] + stage.lineForce * stage.length;
    });
    this.brakeTargets = new Float64Array(stages.length);
    for (let i = stages.length - 1; i >= 0; i--) {
      const next = stages[i + 1];
      const goesOn =
        next !== undefined &&
        next.brakeRate > 0 &&
        next.exitKinetic + next.brakeRate * next.length <= stages[i].exitKinetic + 1e-9;
      this.brakeTargets[i] = goesOn ? this.brakeTargets[i + 1] : speedOf(stages[i].exitKinetic);
    }
  }

  /** The stage that holds a position. `hint` is a stage at or just before it. */
  stageAt(position: number, hint: number): number {
    const edges = this.edges;
    if (position >= edges[hint]) {
      if (position < edges[hint + 1]) return hint;
      if (position < edges[hint + 2]) return hint + 1;
    }
    return intervalAt(edges, position);
  }

  lineWorkAt(index: number, position: number): number {
    const stage = this.stages[index];
    return this.lineWork[index] + stage.lineForce * (position - stage.start);
  }

  floorAt(index: number, position: number): number {
    const { floors } = this.plan;
    const stage = this.stages[index];
    const floor = floors[index] + ((floors[index + 1] - floors[index]) * (position - stage.start)) / stage.length;
    return Math.min(floor, protectionAt(stage, position));
  }
}
