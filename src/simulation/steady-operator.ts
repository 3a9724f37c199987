import type { Autopilot, Command } from "../onboard/control/autopilot.js";
import type { Operator } from "../run/vehicle-run.js";

/** Nothing is about to happen while a braking curve and the brake are this far off, in m/s², and the effort moves by less. */
const CALM = { curveRoom: 1, brakeRoom: 0.02, effortChange: 0.05 };
/** A coast has no loop to keep stable, so its command may stand this long, s. */
const COAST = 2;

/** A controller that a simulation calls less often while it cruises or coasts, and in every cycle wherever it acts. */
export class SteadyOperator implements Operator {
  private calm = false;
  private effort = Number.NaN;
  private regime = "";

  constructor(
    private readonly autopilot: Autopilot,
    private readonly cycle: number,
  ) {}

  command(position: number, speed: number, time: number, relocated: boolean): Command {
    const { autopilot } = this;
    const command = autopilot.command(position, speed, time, relocated);
    const { curveRoom, brakeRoom } = autopilot.regulator;
    const { pressed, heldBack } = autopilot.pilot.now;
    this.calm =
      command.regime === this.regime &&
      Math.abs(command.effort - this.effort) < CALM.effortChange &&
      curveRoom > CALM.curveRoom &&
      brakeRoom > CALM.brakeRoom &&
      !(pressed || heldBack || command.degraded);
    this.effort = command.effort;
    this.regime = command.regime;
    autopilot.stride = 1;
    return command;
  }

  rest(most: number): number {
    if (!this.calm) return 1;
    const { autopilot } = this;
    const { regulator } = autopilot;
    const coasts = this.regime === "CO" && regulator.brakeRoom > 0.5 * CALM.curveRoom;
    const seconds = coasts ? COAST : regulator.settlingOf(regulator.forTraction);
    autopilot.stride = Math.max(1, Math.min(most, Math.floor(seconds / this.cycle)));
    return autopilot.stride;
  }
}
