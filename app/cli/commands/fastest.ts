import { departureAfter, legsOf, startTime } from "../../../src/model/journey.js";
import { fixed, tableOf, timeOn } from "../../report/cells.js";
import { command } from "../command.js";
import { common } from "../flags.js";
import { ONE_TRAIN, scenarioFrom } from "../inputs.js";

export default command({
  description: "the shortest running time of the nominal train, and its energy",
  flags: { ...ONE_TRAIN, ...common("json") },
  async run(flags) {
    const { fastest } = await import("../../../src/run/fastest.js");
    const scenario = await scenarioFrom(flags);
    const [data, { journey }] = [fastest(scenario), scenario];
    // With a clock, the legs also show when a train that waits for each departure leaves and arrives.
    const time = journey.clock === undefined ? () => undefined : timeOn(journey, 0);
    let arrival = startTime(journey);
    const legs = legsOf(journey).map(({ origin }, i) => {
      const departure = i === 0 ? arrival : departureAfter(origin, arrival);
      arrival = departure + data.legs[i].timeS;
      return { ...data.legs[i], departure, arrival };
    });
    const table = tableOf("Legs", legs.length > 1 || journey.clock !== undefined ? legs : [], [
      ["Leg", ({ from, to }) => `${from} to ${to}`],
      ["Time, s", (leg) => fixed(leg.timeS, 2)],
      ["Leaves", (leg) => time(leg.departure)],
      ["Arrives", (leg) => time(leg.arrival)],
    ]);
    const energy = `${fixed(data.wheelKWh, 2)} kWh at the wheel, ${fixed(data.netKWh, 2)} kWh net`;
    return { data, parts: [table, `Fastest run: ${fixed(data.timeS, 2)} s, ${energy}`] };
  },
});
