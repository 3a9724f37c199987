import { speedOf } from "../model/kinetic.js";
import { brakingRate, exitOf, limitOf } from "../model/speed-envelope.js";
import type { Int } from "../subset.js";
import type { IndexedLeg } from "../tables/journey-tables.js";
import { CEILINGS } from "../tuning.js";
import { BrakingLine } from "./ceilings.js";
import type { Grip } from "./grip.js";

/** The braking curves of a leg for a train that has less grip than its tables count on. */
export class GentleCurve {
  readonly line = new BrakingLine();
  private legNumber: Int = -1;
  private index: Int = 0;
  private revision = 0;
  private exists = false;

  constructor(private readonly grip: Grip) {}

  /** Sets `line` to the first piece of a braking curve from the stage `index` on. Returns false if there is none. */
  moveTo(leg: IndexedLeg, index: Int): boolean {
    const { grip, line } = this;
    if (leg.number === this.legNumber && index === this.index && grip.revision === this.revision) return this.exists;
    this.legNumber = leg.number;
    this.index = index;
    this.revision = grip.revision;
    this.exists = false;
    let ahead = Infinity;
    for (let i = leg.stages.length - 1; i >= index; i--) {
      const stage = leg.stages[i];
      const exit = Math.min(ahead, exitOf(stage));
      const own = exit === exitOf(stage);
      ahead = limitOf(stage);
      if (exit >= ahead) continue;
      if (own) {
        line.target = leg.brakeTargets[i];
        line.end = leg.nextSlowing[i];
      }
      const entry = speedOf(Math.min(ahead, exit + brakingRate(stage) * (stage.end - stage.start)));
      line.position = stage.end;
      line.kinetic = exit;
      line.rate = Math.max(Math.min(brakingRate(stage), grip.rateOn(stage, entry, 1)), CEILINGS.leastDeceleration);
      ahead = Math.min(ahead, line.at(stage.start));
      this.exists = true;
    }
    return this.exists;
  }
}
