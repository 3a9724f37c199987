import type { Regime } from "../model/dynamics.js";
import type { Advice } from "../model/policy.js";
import type { Stage } from "../model/speed-envelope.js";
import { Run } from "./run.js";

/** Below this speed, in m/s, a step takes so long that it is integrated in parts. */
const SLOW = 6;

/** A forecast of one leg, in long steps. */
export class CoarseRun extends Run {
  protected override travel(stage: Stage, end: number, { regime, targetSpeed }: Advice): boolean {
    // Advice that is renewed every second does not stop a train short, though one long step of it may.
    return (
      end <= this.motion.position ||
      this.move(stage, end, regime, targetSpeed) ||
      this.move(stage, end, "MT", stage.speedLimit)
    );
  }

  /** The forecast ends at the arrival. */
  protected override dwell(): void {}

  private move(stage: Stage, end: number, regime: Regime, target: number): boolean {
    const { motion } = this;
    return end === stage.end && motion.speed < SLOW
      ? motion.cross(stage, regime, target)
      : motion.step(stage, end, regime, target);
  }
}
