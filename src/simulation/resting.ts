// The fast path of a vehicle: for how many cycles a simulated controller's command may stand.
import type { Autopilot } from "../../core/control/autopilot.js";
import type { Regime } from "../../core/model/dynamics.js";
import { clamp } from "../../core/numerics/interpolation.js";
import type { Int } from "../../core/subset.js";
import { type RegimeRule, Situation } from "../../core/tables/situation.js";

/** Nothing is about to happen while a braking curve and the brake are this far off, in m/s², and the effort moves by less. */
const CALM = { curveRoom: 1, brakeRoom: 0.02, effortChange: 0.05 };
/** A coast has no loop to keep stable, so its command may stand this long, s. */
const COAST = 2;
/** Near a deadline or on a curve, a command stands for this share of its loop's time constant, unless the curve's end is within this speed. */
const BUSY = { share: 0.35, lastSpeed: 5 };
/** While the end of a braking is further off than this speed, it stands up to twice as long, but not beyond these seconds. */
const BRAKING = { early: 10, seconds: 0.75 };
/** A curve or a target that is so many seconds away already needs every cycle. */
const SOON = 2;
/** Longer strides, which the rule has to confirm. */
const LONG = {
  /** The most seconds of one, and how many times as long as the last it may be. */
  coast: 8,
  traction: 4,
  growth: 2,
  /** A train holds its speed if it is within the first of its target, and that moves by less than the second, m/s. */
  gap: 0.03,
  drift: 0.15,
  /** Any other may gain or lose this much, m/s, and stays this far from its target. */
  gain: 0.6,
  room: 0.3,
  /** After one, the effort may move by this much and still be calm. */
  effortChange: 0.3,
};

export class Resting {
  private settled = false;
  /** The cycles of the last stride, and whether the line has cut it short. */
  private rested = 1;
  private cut = false;
  private readonly trial: Situation;

  constructor(
    private readonly autopilot: Autopilot,
    private readonly rule: RegimeRule,
  ) {
    this.trial = new Situation(autopilot.tables.journey, 0);
  }

  /** Takes note of a new command, given the effort and the regime of the one before. */
  note(effort: number, regime: Regime): void {
    const { autopilot } = this;
    const { answer, now, stride, tables } = autopilot;
    const mostChange = stride * tables.vehicle.cycle > 0.5 * COAST ? LONG.effortChange : CALM.effortChange;
    const same = answer.regime === regime && Math.abs(answer.effort - effort) < mostChange;
    this.settled = same && !(now.heldBack || answer.degraded);
    // A stride that the line has cut short is no reason to be wary.
    this.rested = this.cut ? Math.max(this.rested, stride) : stride;
    autopilot.stride = 1;
  }

  /** As `Driver.rest`. */
  cycles(most: number, clear: number): Int {
    this.cut = false;
    if (!this.settled) return 1;
    const { autopilot } = this;
    const { regulator, answer, tables, now } = autopilot;
    const { cycle } = tables.vehicle;
    const coasts = answer.regime === "CO" && regulator.brakeRoom > 0.5 * CALM.curveRoom;
    const free = regulator.curveRoom > CALM.curveRoom && regulator.brakeRoom > CALM.brakeRoom;
    const settling = regulator.settlingOf(regulator.preview);
    const midway = regulator.onCurve
      ? now.speed > regulator.curveTarget + BUSY.lastSpeed
      : regulator.timeToCurve > SOON;
    let seconds = coasts ? COAST : settling;
    if (!free || isDelicate(now)) seconds = free || midway ? BUSY.share * settling : 0;
    if (regulator.onCurve && now.speed > regulator.curveTarget + BRAKING.early)
      seconds = clamp(BRAKING.seconds, seconds, 2 * seconds);
    // A coast only ever uses slack up, so one that may go on at its end might in every cycle before.
    const slows = answer.regime === "CO" && answer.effort === 0 && (coasts || regulator.forBrake.drag > 0);
    if (free && (slows || !isDelicate(now)))
      seconds = this.longer(
        seconds,
        Math.min(most, clear, LONG.growth * Math.max(this.rested, seconds / cycle)),
        slows,
      );
    autopilot.stride = Math.max(1, Math.min(most, Math.floor(seconds / cycle + 1e-6)));
    this.cut = autopilot.stride >= most;
    return autopilot.stride;
  }

  /** The seconds of up to `most` cycles, if the rule would still say the same after them, and else the `usual` ones. */
  private longer(usual: number, most: number, coasts: boolean): number {
    const { regulator, answer, observer, tables, now } = this.autopilot;
    const { cycle, tractionNotches } = tables.vehicle;
    if (!coasts && (answer.regime !== "MT" || tractionNotches > 0)) return usual;
    const { drag } = regulator.forTraction;
    const rate = answer.effort * observer.pull - drag;
    const holds = !coasts && Math.abs(rate * usual) < LONG.gap && answer.effort > 0 && answer.effort < 1;
    const toTarget = holds || rate <= 0 ? Infinity : (answer.targetSpeed - now.speed - LONG.room) / rate;
    const allowed = Math.min(
      coasts ? LONG.coast : LONG.traction,
      holds ? Infinity : LONG.gain / Math.abs(rate),
      0.8 * (Math.min(regulator.timeToCurve, toTarget) - SOON),
    );
    const seconds = cycle * Math.floor(Math.min(most, allowed / cycle));
    const ahead = holds || coasts ? seconds : seconds + SOON;
    if (seconds < 1.5 * usual || !this.stands(ahead, rate * (holds ? usual : ahead), holds)) return usual;
    // The effort that would close the gap within the usual time must now take the whole stride.
    if (holds) answer.effort = clamp(((rate * usual) / seconds + drag) / observer.pull, 0, 1);
    return seconds;
  }

  /** Whether the advice would be the same after so many seconds, for a train that has gained this speed. */
  private stands(seconds: number, gain: number, holds: boolean): boolean {
    const { trial } = this;
    const { now } = this.autopilot;
    const position = Math.min(now.position + (now.speed + 0.5 * gain) * seconds, now.leg.end - 1e-6);
    trial.foresee(now, position, now.speed + gain, now.time + seconds);
    trial.frontier = Infinity;
    this.rule.decide(trial);
    const drifts =
      holds && trial.frontier < now.stage.speedLimit && Math.abs(trial.frontier - now.frontier) > LONG.drift;
    const delicate = trial.regime !== "CO" && isDelicate(trial);
    return trial.regime === now.regime && trial.share === now.share && !(delicate || trial.heldBack || drifts);
  }
}

/** Near a deadline every cycle may bring other advice, unless that is full effort already. */
function isDelicate({ pressed, regime, targetSpeed, stage }: Situation): boolean {
  return pressed && !(regime === "MT" && targetSpeed >= stage.speedLimit);
}
