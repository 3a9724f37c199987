import type { Dynamics, Factors } from "../model/dynamics.js";
import type { Int } from "../subset.js";
import type { Situation } from "../tables/situation.js";
import { RULE, SHARES as TUNING } from "../tuning.js";
import type { Schedule } from "./schedule.js";

/** Under an efficiency map: how much of the force to use, and whether to use it in pulses. */
export class Shares {
  pulse = 0.5;

  constructor(
    private readonly schedule: Schedule,
    private readonly dynamics: Dynamics,
    private readonly factors: Factors,
  ) {}

  /** How many equal shares the tables choose from. */
  count(now: Situation): Int {
    const { harder } = now.leg.destination();
    return harder === undefined ? 1 : harder.length + 1;
  }

  /**
   * The share of traction, or of the regenerative brake, for a train whose least share has this `target`. Each larger one
   * has a target of its own, and a band about that keeps the share steady.
   */
  choose(now: Situation, target: number, braking: boolean): number {
    const count = this.count(now);
    const sign = braking ? -1 : 1;
    const held = now.regime === (braking ? "RB" : "MT") ? now.share * count : 0;
    const band = Math.min(TUNING.band, RULE.bandPerSlack * this.schedule.slack);
    const least = Math.min(target, now.stage.speedLimit);
    let level: Int = 1;
    for (; level < count; level++) {
      const own = this.schedule.target(braking ? 0 : RULE.margin, braking, level);
      const wanted = sign * (own - now.speed) > (held > level + 0.5 ? -band : band) * now.speed;
      // A share with the same target as the least is the cheaper of the two.
      if (!wanted && sign * (own - least) < -TUNING.sameTarget * least) break;
    }
    return level / count;
  }

  /**
   * The share of its speed by which a train is to swing between pulses of force and coasting, or 0 if holding the speed is
   * as cheap. Sets `pulse`, which on a descent is a share of the regenerative brake, and below 0.
   */
  swing(now: Situation): number {
    const { dynamics, factors } = this;
    const { stage, speed } = now;
    const count = this.count(now);
    const drag = dynamics.drag(stage, speed, factors);
    const held = Math.abs(drag);
    const full = drag > 0 ? dynamics.traction(stage, speed, factors) : dynamics.regeneration(stage, speed);
    const holding = dynamics.metered(speed, drag);
    const widest = Math.min(TUNING.widestSwing, TUNING.swingPerSlack * this.schedule.slack);
    let most = TUNING.worthPulsing * held;
    let swing = 0;
    for (let level = 1; level <= count; level++) {
      const force = (full * level) / count;
      const rate = Math.min(force - held, TUNING.longestCoast * held) / (dynamics.inertia * speed);
      const ramp = (TUNING.ramps * dynamics.startLoss * (force - held)) / (dynamics.inertia * speed);
      const narrow = Math.max(TUNING.shortPulse * rate, ramp);
      // The prices of time are in joules of traction at the rated efficiency.
      let saved =
        dynamics.tractionEfficiency * (holding - (dynamics.metered(speed, Math.sign(drag) * force) * held) / force);
      if (force <= held || saved <= most || widest < TUNING.narrowestSwing * narrow) continue;
      // At the limit the speed can swing only downwards, which costs time, so pulses are short there.
      const room = stage.speedLimit / speed - 1;
      const width = Math.min(
        drag > 0 && room > 2 * TUNING.longPulse * rate ? Math.max(TUNING.longPulse * rate, narrow) : narrow,
        widest,
      );
      if (room < 2 * narrow) saved -= (0.5 * width * this.schedule.price) / speed;
      if (saved <= most) continue;
      most = saved;
      swing = width;
      this.pulse = (Math.sign(drag) * level) / count;
    }
    return swing;
  }
}
