import { parseTime } from "../../../src/model/clock.js";
import { KMH } from "../../../src/model/units.js";
import { command } from "../command.js";
import { common, decimal, flag, required } from "../flags.js";
import { TABLES_ARGUMENT, tablesFrom } from "../inputs.js";

export default command({
  description: "the driving regime for one state",
  argument: TABLES_ARGUMENT,
  flags: {
    position: required(flag("--position <m>", "the position of the train's head", decimal())),
    speed: required(flag("--speed <km/h>", "the present speed", decimal(0))),
    time: required(flag("--time <s>", "on the journey's clock, or a time of day if it has one")),
    ...common("json"),
  },
  async run({ position, speed, time }, file) {
    const [tables, { Selector }] = await Promise.all([
      tablesFrom(file),
      import("../../../src/onboard/core/selector.js"),
    ]);
    const seconds = parseTime(tables.scenario.journey, time);
    const { regime, targetSpeed } = new Selector(tables).select(position, speed * KMH, seconds);
    const targetSpeedKmh = Number((targetSpeed / KMH).toFixed(6));
    const advice = regime === "CO" ? regime : `${regime} ${targetSpeedKmh.toFixed(1)} km/h`;
    return { data: { regime, targetSpeedKmh }, parts: [advice] };
  },
});
