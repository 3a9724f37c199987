import type { BaselineResult } from "../../src/baseline/baseline.js";
import type { TrajectoryRow } from "../../src/baseline/trajectory.js";
import { trajectoryCsv } from "../../src/formats/run-csv.js";
import { describeTime } from "../../src/model/clock.js";
import { describePoint } from "../../src/model/journey.js";
import { describePlace } from "../../src/model/posts.js";
import type { Scenario } from "../../src/model/scenario.js";
import { counted, fixed, signed, tableOf, timeOn } from "./cells.js";
import { distanceAxis, KM, speedChart, timeChart } from "./journey-charts.js";
import { altitudeChart, regimeName, withRegimes } from "./line-charts.js";
import type { Layer, Report } from "./report.js";
import { relaxedLines } from "./summary.js";
import { samplingFacts, scenarioFacts, trainName } from "./tested.js";

export function baselineReport(scenario: Scenario, result: BaselineResult, rows: readonly TrajectoryRow[]): Report {
  const { track, journey } = scenario;
  const { replay, solver } = result;
  const [time, exact] = [timeOn(journey), timeOn(journey, 2)];
  const stall =
    replay.stalledAtM === undefined ? "" : `, until it stalled at ${describePlace(track, replay.stalledAtM)}`;
  const residual = Math.max(...Object.values(solver.residuals));
  const curves = [{ name: "Baseline", rows }];
  const energy = (name: string, key: "wheelKWh" | "netKWh"): Layer => {
    return { name, line: rows.map((row) => [row.positionM / KM, row[key]]) };
  };
  return {
    title: journey.name,
    answer: `Least ${result.objective} energy: ${result.wheelKWh.toFixed(2)} kWh at the wheel, ${result.netKWh.toFixed(2)} kWh net, arriving at ${exact(result.timeS)}.`,
    subtitle: "The run of least energy for the undisturbed train.",
    train: trainName(scenario),
    tested: [...scenarioFacts(scenario), ...samplingFacts()],
    figures: [
      { label: "Wheel energy", value: `${result.wheelKWh.toFixed(1)} kWh` },
      { label: "Net energy", value: `${result.netKWh.toFixed(1)} kWh` },
      { label: "Arrival", value: describeTime(journey, result.timeS) },
      { label: "Replayed in the simulator", value: `${signed(replay.timeGapS, 3)} s` },
    ],
    parts: [
      ...relaxedLines(journey, result.relaxed),
      () => ({
        parts: [
          { ...withRegimes(speedChart(scenario, curves), result.regimes), height: 380 },
          altitudeChart(scenario),
          { ...timeChart(scenario, curves), half: true },
          {
            title: "Energy over distance",
            half: true,
            x: distanceAxis(scenario),
            y: { label: "Energy, kWh", zero: true },
            layers: [energy("Wheel", "wheelKWh"), energy("Net", "netKWh")],
          },
        ],
      }),
      tableOf("Regimes", result.regimes, [
        ["Regime", (row) => `${regimeName(row.regime)} (${row.regime})`],
        ["From", (row) => describePlace(track, row.fromM)],
        ["To", (row) => describePlace(track, row.toM)],
        ["From, km/h", (row) => fixed(row.fromKmh)],
        ["To, km/h", (row) => fixed(row.toKmh)],
        ["Until", (row) => time(row.untilS)],
      ]),
      tableOf(
        "Timing points",
        result.points,
        [
          ["Timing point", (_, i) => describePoint(journey.points[i])],
          ["Time", (point, i) => (i === 0 ? undefined : time(point.timeS))],
          ["Leaves", (point, i) => time(i === 0 ? point.timeS : point.departureS)],
          ["Earliest", (_, i) => time(journey.points[i].earliest)],
          ["Latest", (_, i) => time(journey.points[i].latest)],
          ["Speed, km/h", (point) => fixed(point.speedKmh)],
          ["Price, kWh/s", (point, i) => (i === 0 ? undefined : fixed(point.priceKWhPerS, 4))],
        ],
        "The price is what one more second on the way from the point before would save.",
      ),
      `Replayed in the simulator: ${signed(replay.timeGapS, 3)} s, ${signed(replay.wheelGapKWh, 3)} kWh at the wheel, ${signed(replay.netGapKWh, 3)} kWh net${stall}`,
      `Solver: ${solver.status} after ${solver.iterations} iterations, on ${solver.elements} elements in ${counted(solver.phases, "phase")}, with residuals up to ${residual.toExponential(0)}`,
    ],
    csv: () => trajectoryCsv(rows, journey, scenario),
  };
}
