import type { Regime } from "../model/dynamics.js";
import type { Stage } from "../model/speed-envelope.js";
import type { Int } from "../subset.js";
import type { IndexedLeg, JourneyTables } from "./journey-tables.js";

/** Where the train is and what it was last told. It is changed in place. */
export class Situation {
  /** The number of `leg` in the journey, and the index of `stage` in that. */
  legNumber: Int = 0;
  index: Int = 0;
  /** They follow from those two numbers. Finding them afresh at each use would make a lookup a tenth slower. */
  leg: IndexedLeg;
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
  /** Of full traction under `MT`, and of the regenerative brake under `RB`. It is below 1 only under an efficiency map. */
  share = 1;
  /** Where the braking curve ends that the train has begun to brake for. */
  brakingUntil = -Infinity;
  /** The frontier's speed at the last call under power. */
  frontier = Infinity;
  /** Whether the train is being held back at the steady speed that takes exactly the time left. */
  heldBack = false;
  /** Whether full effort would only just meet a deadline. */
  pressed = false;
  /** Whether it would miss one. */
  late = false;

  constructor(
    readonly journey: JourneyTables,
    legNumber: Int,
  ) {
    this.legNumber = legNumber;
    this.leg = journey.legs[legNumber];
    this.stage = this.leg.stages[0];
  }

  locate(legNumber: Int, index: Int): void {
    this.legNumber = legNumber;
    this.index = index;
    this.leg = this.journey.legs[legNumber];
    this.stage = this.leg.stages[index];
  }

  /** Begins a leg, with no position and no advice. */
  enter(legNumber: Int): void {
    this.locate(legNumber, 0);
    this.position = Number.NaN;
    this.brakingUntil = -Infinity;
    this.advise("MT", Number.NaN);
  }

  /** Moves to a place in the stage `index` of the leg. */
  moveTo(index: Int, position: number, speed: number, time: number): void {
    this.index = index;
    this.stage = this.leg.stages[index];
    this.position = position;
    this.speed = speed;
    this.time = time;
  }

  /** Stands for the train of another situation once that has come to this state, further along its leg. */
  foresee(other: Situation, position: number, speed: number, time: number): void {
    this.locate(other.legNumber, other.index);
    this.moveTo(other.leg.stageAt(position, other.index), position, speed, time);
    this.stride = other.stride;
    this.adopt(other);
  }

  /** Takes over the advice of another situation, with all that the rule remembers of it. */
  adopt(other: Situation): void {
    this.advise(other.regime, other.targetSpeed);
    this.share = other.share;
    this.brakingUntil = other.brakingUntil;
    this.frontier = other.frontier;
    this.heldBack = other.heldBack;
    this.pressed = other.pressed;
  }

  advise(regime: Regime, targetSpeed: number): void {
    this.regime = regime;
    this.targetSpeed = targetSpeed;
    this.share = 1;
  }
}

/** Chooses the regime for a train that is below its protection curve. */
export interface RegimeRule {
  decide(now: Situation): void;
}
