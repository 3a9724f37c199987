import type { BaselineResult } from "../../src/baseline/baseline.js";
import type { TrajectoryRow } from "../../src/baseline/trajectory.js";
import { trajectoryCsv } from "../../src/formats/run-csv.js";
import { describeTime } from "../../src/model/clock.js";
import { describePoint, describePosition } from "../../src/model/journey.js";
import type { Scenario } from "../../src/model/scenario.js";
import { counted, fixed, signed, tableOf, timeOn } from "./cells.js";
import { describeScenario, distanceAxis, KM, speedChart, timeChart } from "./journey-charts.js";
import { altitudeChart, withRegimes } from "./line-charts.js";
import type { Layer, Report } from "./report.js";
import { relaxedLines } from "./summary.js";

export function baselineReport(scenario: Scenario, result: BaselineResult, rows: readonly TrajectoryRow[]): Report {
  const { journey } = scenario;
  const { replay, solver } = result;
  const [time, exact] = [timeOn(journey), timeOn(journey, 2)];
  const stall = replay.stalledAtM === undefined ? "" : `, until it stalled at ${describePosition(replay.stalledAtM)}`;
  const residual = Math.max(...Object.values(solver.residuals));
  const curves = [{ name: "Baseline", rows }];
  const energy = (name: string, key: "wheelKWh" | "netKWh"): Layer => {
    return { name, line: rows.map((row) => [row.positionM / KM, row[key]]) };
  };
  return {
    title: journey.name,
    subtitle: `${describeScenario(scenario)} The run of least ${result.objective} energy for the undisturbed train.`,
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
          { ...timeChart(journey, curves), half: true },
          {
            title: "Energy over distance",
            half: true,
            x: distanceAxis(journey),
            y: { label: "Energy, kWh", zero: true },
            layers: [energy("Wheel", "wheelKWh"), energy("Net", "netKWh")],
          },
        ],
      }),
      tableOf("Regimes", result.regimes, [
        ["Regime", (row) => row.regime],
        ["From, m", (row) => fixed(row.fromM)],
        ["To, m", (row) => fixed(row.toM)],
        ["From, km/h", (row) => fixed(row.fromKmh)],
        ["To, km/h", (row) => fixed(row.toKmh)],
        ["Until", (row) => time(row.untilS)],
      ]),
      tableOf(
        "Timing points",
        result.points,
        [
          ["Timing point", (_, i) => describePoint(journey.points[i])],
          ["Earliest", (_, i) => time(journey.points[i].earliest)],
          ["Latest", (_, i) => time(journey.points[i].latest)],
          ["Time", (point, i) => (i === 0 ? undefined : time(point.timeS))],
          ["Leaves", (point, i) => time(i === 0 ? point.timeS : point.departureS)],
          ["Speed, km/h", (point) => fixed(point.speedKmh)],
          ["Price, kWh/s", (point, i) => (i === 0 ? undefined : fixed(point.priceKWhPerS, 4))],
        ],
        "The price is what one more second on the way from the point before would save.",
      ),
      `Least ${result.objective} energy: ${result.wheelKWh.toFixed(2)} kWh at the wheel, ${result.netKWh.toFixed(2)} kWh net, arriving at ${exact(result.timeS)}`,
      `Replayed in the simulator: ${signed(replay.timeGapS, 3)} s, ${signed(replay.wheelGapKWh, 3)} kWh at the wheel, ${signed(replay.netGapKWh, 3)} kWh net${stall}`,
      `Solver: ${solver.status} after ${solver.iterations} iterations, on ${solver.elements} elements in ${counted(solver.phases, "phase")}, with residuals up to ${residual.toExponential(0)}`,
    ],
    csv: () => trajectoryCsv(rows, journey),
  };
}
