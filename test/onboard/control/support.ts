import { expect } from "vitest";
import { withVehicle } from "../../../src/model/service-brake.js";
import { VEHICLES } from "../../../src/model/vehicle.js";
import { Controller } from "../../../src/onboard/index.js";
import { buildCourse } from "../../../src/run/course.js";
import { Draws } from "../../../src/simulation/draws.js";
import { randomStream } from "../../../src/simulation/random.js";
import { regionalScenario } from "../../support/driving.js";
import { stop } from "../../support/scenarios.js";
import { vehicleRun } from "../../support/vehicle.js";

export const asVehicle = (scenario, vehicle) => ({ ...scenario, train: withVehicle(scenario.train, vehicle) });

/** Two legs, with a lower limit on the first and a descent into the second stop. */
export const twoLegs = (vehicle = VEHICLES.mainline) =>
  asVehicle(
    regionalScenario({
      length: 4500,
      points: [
        stop(0),
        stop(2500, { name: "Halt", latest: 185, departure: 215, minDwell: 30 }),
        stop(4500, { latest: 355 }),
      ],
      track: {
        speedLimits: [
          { position: 0, speed: 30 },
          { position: 1200, speed: 14 },
          { position: 1500, speed: 30 },
        ],
        gradients: [
          { position: 0, slope: 0 },
          { position: 3700, slope: -0.02 },
        ],
      },
    }),
    vehicle,
  );

/** The same, with a rail that takes 0.35 m/s² all along the first leg, and the time that this needs. */
export function slipperyLegs() {
  const { track, train, journey } = twoLegs();
  const points = [stop(0), stop(2500, { latest: 230, departure: 260, minDwell: 30 }), stop(4500, { latest: 420 })];
  const adhesion = [{ position: 0, length: 2500, deceleration: 0.35 }];
  return { track: { ...track, adhesion }, train, journey: { ...journey, points } };
}

/** One run under a `Controller`. `draws` sets the vehicle's faults, and `sense` stands between sensors and controller. */
export function controlled(
  tables,
  { draws = {}, sense = (controller, ...fix) => controller.command(...fix), scenario = tables.scenario } = {},
) {
  const controller = new Controller(tables);
  const log = [];
  const vehicle = { tractionStretch: 1, brakeStretch: 1, odometerScale: 1, brakeFactors: [], noise: () => 0, ...draws };
  const factors = { force: 1, power: 1, resistance: 1, mass: 1, headwind: 0 };
  const command = (...fix) => {
    const answer = sense(controller, ...fix) ?? log.at(-1);
    log.push({ ...answer, position: run.motion.position, speed: run.motion.speed, time: fix[2] });
    return answer;
  };
  const run = vehicleRun(buildCourse(scenario), command, { factorsAt: () => factors, vehicle });
  return {
    ...run.finish(),
    log,
    end: run.motion.position,
    faults: new Set(log.flatMap(({ degraded }) => degraded ?? [])),
  };
}

/** The fixes of one disturbed run as the replay program reads them, and the library's efforts. `changes` come in turn. */
export function recordedRun(
  tables,
  {
    seed = 1,
    vehicle = tables.scenario.train.vehicle,
    uncertainty = tables.uncertainty,
    blind = () => false,
    changes = [],
  } = {},
) {
  const controller = new Controller(tables);
  const [lines, efforts] = [[], []];
  let answer;
  let applied;
  const coming = [...changes];
  const command = (position, speed, time, relocated) => {
    if (answer && speed > 0 && blind(time)) return answer;
    while (coming[0]?.when({ position, speed, time })) {
      const { line, change, effort } = coming.shift();
      if (change) controller.change(change);
      else applied = effort;
      lines.push(`${line}\n`);
    }
    answer = controller.command(position, speed, time, relocated, applied);
    lines.push(`${position} ${speed} ${time} ${Number(relocated)}\n`);
    efforts.push(answer.effort);
    answer = { ...answer, effort: applied ?? answer.effort };
    return answer;
  };
  const disturbance = new Draws(uncertainty, tables.scenario.journey, vehicle);
  disturbance.drawRun(randomStream(seed, "recorded"));
  vehicleRun(buildCourse(asVehicle(tables.scenario, vehicle)), command, disturbance).finish();
  expect(coming).toEqual([]);
  return { input: lines.join(""), efforts };
}
