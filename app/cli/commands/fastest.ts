import type { Command } from "commander";
import { describeTime } from "../../../src/model/clock.js";
import { departureAfter, type Journey, legsOf, startTime } from "../../../src/model/journey.js";
import type { FastestResult } from "../../../src/run/fastest.js";
import { columns } from "../../report/columns.js";
import { jsonOption, type ScenarioFlags, scenarioFrom, withScenarioFlags } from "../options.js";
import { printResult } from "../output.js";

export function register(program: Command): void {
  withScenarioFlags(program.command("fastest"))
    .description("the shortest running time of the nominal train, and its energy")
    .addOption(jsonOption())
    .action(async (flags: ScenarioFlags & { json?: boolean }) => {
      const { fastest } = await import("../../../src/run/fastest.js");
      const scenario = await scenarioFrom(flags);
      printResult(fastest(scenario), flags, ({ timeS, wheelKWh, netKWh, legs }) => [
        ...(legs.length > 1 || scenario.journey.clock !== undefined ? legLines(scenario.journey, legs) : []),
        `Fastest run: ${timeS.toFixed(2)} s, ${wheelKWh.toFixed(2)} kWh at the wheel, ${netKWh.toFixed(2)} kWh net`,
      ]);
    });
}

/** With a clock, also when a train that waits for each departure leaves and arrives. */
function legLines(journey: Journey, legs: FastestResult["legs"]): string[] {
  let arrival = startTime(journey);
  const rows = legsOf(journey).map(({ origin }, i) => {
    const departure = i === 0 ? arrival : departureAfter(origin, arrival);
    arrival = departure + legs[i].timeS;
    return [
      `${legs[i].from} to ${legs[i].to}`,
      legs[i].timeS.toFixed(2),
      describeTime(journey, departure, 0),
      describeTime(journey, arrival, 0),
    ];
  });
  const width = journey.clock === undefined ? 2 : 4;
  return columns([["Leg", "Time, s", "Leaves", "Arrives"], ...rows].map((row) => row.slice(0, width)));
}
