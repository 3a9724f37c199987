import type { Autopilot } from "../../core/control/autopilot.js";
import type { Command } from "../../core/control/command.js";
import type { Int } from "../../core/subset.js";
import type { Advice, Policy } from "../model/policy.js";
import type { Scenario } from "../model/scenario.js";
import { Guidance } from "../onboard/advisory/guidance.js";
import { autopilotOf } from "../onboard/control/control-tables.js";
import { Tracker } from "../onboard/selector/tracker.js";
import type { Authority, Disturbance, Driver, Fix } from "../run/run.js";
import type { Tables } from "../tables/tables.js";
import { adviceForDriver, followedBy } from "./human-driver.js";
import { Resting } from "./resting.js";

export class FullEffort implements Policy {
  select(): Advice {
    return { regime: "MT", targetSpeed: Infinity };
  }
}

export const FULL_EFFORT: Policy = new FullEffort();

/** What works a vehicle in one simulated run: the controller, or a person. It follows a benchmark policy, or else the tables. */
export class Operator implements Driver {
  readonly tracker: Tracker;
  /** Whether it is called less often while it cruises or coasts. A person glances at the display by the clock, and never is. */
  hastened = false;
  private readonly autopilot: Autopilot;
  private readonly person: ((position: number, speed: number, time: number) => Advice) | undefined;
  private readonly resting: Resting;

  /** The vehicle of `scenario` need not be the one that the tables were learnt for. */
  constructor(
    tables: Tables,
    scenario: Scenario,
    private readonly policy: Policy | undefined,
    disturbance?: Disturbance,
  ) {
    // A controller knows only the vehicle of its tables, if they have one.
    this.tracker = new Guidance(tables, tables.scenario.train.vehicle ? tables.scenario : scenario).tracker;
    this.autopilot = autopilotOf(this.tracker);
    this.resting = new Resting(this.autopilot, this.tracker.rule);
    const driver = scenario.train.vehicle?.driver;
    const noise = (): number => disturbance?.vehicle?.noise() ?? 0;
    this.person = driver && followedBy(driver, policy ?? adviceForDriver(new Tracker(tables)), noise);
  }

  /** Whether a controller has begun its last braking. A person's cannot be told from the advice. */
  get brakesToStop(): boolean {
    const { regime, targetSpeed } = this.autopilot.answer;
    return !this.person && regime === "MB" && targetSpeed === 0 && this.autopilot.here.speed > 0;
  }

  drive({ position, speed, time, relocated, authority }: Fix): Command {
    const { autopilot } = this;
    const { answer, regulator, now } = autopilot;
    const { effort, regime } = answer;
    if (authority) this.keepTo(authority);
    if (autopilot.sense(position, speed, time, relocated, Number.NaN)) {
      const advice = this.advice();
      autopilot.act(advice.regime, advice.targetSpeed, advice.share ?? 1);
      const capped = authority && authority.speed < Math.min(advice.targetSpeed, now.stage.speedLimit, speed + 1);
      if (capped || (regulator.restrained && regulator.onCurve)) authority?.slowedAt(position);
    }
    this.resting.note(effort, regime);
    return answer;
  }

  rest(most: number, clear: number): Int {
    return this.hastened && !this.person ? this.resting.cycles(most, this.policy ? 0 : clear) : 1;
  }

  private keepTo({ end, speed }: Authority): void {
    const { ceilings } = this.autopilot;
    if (end !== ceilings.authority.from) ceilings.authorise(end, end, 0);
    ceilings.authorisedSpeed = speed;
  }

  private advice(): Advice {
    const { now, here } = this.autopilot;
    if (this.person) return this.person(here.position, here.speed, here.time);
    if (this.policy) return this.policy.select(now.position, now.speed, now.time);
    this.tracker.rule.decide(now);
    return now;
  }
}
