import type { Regime } from "../../model/dynamics.js";
import type { Stage } from "../../model/speed-envelope.js";
import type { IndexedLeg } from "../../tables/journey-index.js";

/** Where the train is and what it was last told. The selector keeps one and changes it in place. */
export class Situation {
  /** The index of `stage` in the leg. */
  index = 0;
  stage: Stage;
  position = Number.NaN;
  speed = Number.NaN;
  time = Number.NaN;
  /** How far position and speed may be off: 0 while the fixes are exact. */
  positionSd = 0;
  speedSd = 0;
  /** The distance that the train is likely to cover before the next call. */
  stride = Number.NaN;
  regime: Regime = "MT";
  targetSpeed = Number.NaN;
  /** Where the braking curve ends that the train has begun to brake for. */
  brakingUntil = -Infinity;

  constructor(public leg: IndexedLeg) {
    this.stage = leg.stages[0];
  }

  /** Moves to a place in the stage `index` of the leg. */
  moveTo(index: number, position: number, speed: number, time: number): void {
    this.index = index;
    this.stage = this.leg.stages[index];
    this.position = position;
    this.speed = speed;
    this.time = time;
  }

  advise(regime: Regime, targetSpeed: number): void {
    this.regime = regime;
    this.targetSpeed = targetSpeed;
  }
}

/** Chooses the regime for a train that is below its protection curve. */
export interface RegimeRule {
  decide(now: Situation): void;
}
