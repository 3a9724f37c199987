// What works a vehicle in simulation: the controller, or a driver, following the tables or a benchmark policy.
import { equallyLikely } from "../../model/distribution.js";
import type { Advice, Policy } from "../../model/policy.js";
import type { Scenario } from "../../model/scenario.js";
import type { HumanDriver } from "../../model/vehicle.js";
import { normalTail } from "../../numerics/normal.js";
import type { Operator } from "../../run/vehicle-run.js";
import type { Tables } from "../../tables/tables.js";
import { Guidance } from "../advisory/guidance.js";
import { Pilot } from "../core/pilot.js";
import { type AdviceSource, Autopilot } from "./autopilot.js";

/** A driver looks at the display this often, s. */
const GLANCE = 1;
/** A target that moves by less, in m/s, is the same advice. */
const SAME_TARGET = 1;

export const FULL_EFFORT: Policy = { select: () => ({ regime: "MT", targetSpeed: Infinity }) };

/**
 * The operator of one run of `scenario`'s vehicle, which need not be the one that the tables were learnt for. It follows
 * `policy`, or else the tables. `noise` gives standard normal values.
 */
export function operatorFor(
  tables: Tables,
  scenario: Scenario,
  policy: Policy | undefined,
  noise: () => number,
): Operator {
  // A controller knows only the vehicle of its tables, if they have one.
  const known = tables.scenario.train.vehicle ? tables.scenario : scenario;
  const { pilot } = new Guidance(tables, known);
  const driver = scenario.train.vehicle?.driver;
  if (driver) return new Autopilot(pilot, known.journey, followedBy(driver, policy ?? adviceForDriver(tables), noise));
  const source: AdviceSource | undefined =
    policy && (({ position, speed, horizon }, _, time) => policy.select(position, Math.max(0, speed), time + horizon));
  return new Autopilot(pilot, known.journey, source);
}

/** Told to brake for a limit or a stop, a driver shuts off power, and judges the braking by the route. */
function adviceForDriver(tables: Tables): Policy {
  const pilot = new Pilot(tables);
  return {
    select(position: number, speed: number, time: number): Advice {
      pilot.update(position, speed, time);
      const { regime, targetSpeed, brakingUntil, stage } = pilot.now;
      if (position < brakingUntil && speed > 0) return { regime: "CO", targetSpeed: stage.speedLimit };
      return { regime, targetSpeed };
    },
  };
}

/**
 * A driver answers each change of advice late, and misses each target by a little. Limits and stops are known from the
 * route, so the driver brakes for those unprompted, as the regulator does.
 */
function followedBy(driver: HumanDriver, policy: Policy, noise: () => number): AdviceSource {
  const reactions = equallyLikely(driver.reaction);
  let [glanced, answering, miss] = [-Infinity, Infinity, 0];
  let shown: Advice = { regime: "MT", targetSpeed: 0 };
  let followed = shown;
  return (_, { position, speed }, time) => {
    if (time - glanced >= GLANCE - 1e-6) {
      // A departure is expected, so the first advice of a leg is followed at once.
      const leaving = time - glanced > 2 * GLANCE;
      shown = policy.select(position, speed, time);
      glanced = time;
      if (leaving) answering = time;
      else if (shown.regime === followed.regime && Math.abs(shown.targetSpeed - followed.targetSpeed) < SAME_TARGET)
        followed = shown;
      else if (answering === Infinity)
        answering = time + reactions[Math.floor(normalTail(noise()) * (reactions.length - 1))];
    }
    if (time >= answering) [followed, answering, miss] = [shown, Infinity, driver.speedSd * noise()];
    // The miss shrinks with the target, since a slow speed is easier to judge.
    return {
      regime: followed.regime,
      targetSpeed: followed.targetSpeed + miss * Math.min(1, followed.targetSpeed / 10),
    };
  };
}
