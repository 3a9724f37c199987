import type { BaselineResult } from "../../src/baseline/baseline.js";
import type { TrajectoryRow } from "../../src/baseline/trajectory.js";
import { describeTime } from "../../src/model/clock.js";
import { describePoint } from "../../src/model/journey.js";
import type { Scenario } from "../../src/model/scenario.js";
import { signed } from "./baseline-text.js";
import { describeScenario, distanceAxis, KM, speedChart, timeChart } from "./journey-charts.js";
import { altitudeChart, withRegimes } from "./line-charts.js";
import type { Layer, Report } from "./report.js";

export function baselineReport(scenario: Scenario, result: BaselineResult, rows: readonly TrajectoryRow[]): Report {
  const { journey } = scenario;
  const curves = [{ name: "Baseline", rows }];
  const time = (seconds?: number): string => (seconds === undefined ? "" : describeTime(journey, seconds));
  const energy = (name: string, key: "wheelKWh" | "netKWh"): Layer => {
    return { name, line: rows.map((row) => [row.positionM / KM, row[key]]) };
  };
  return {
    title: journey.name,
    subtitle: `${describeScenario(scenario)} The run of least ${result.objective} energy for the undisturbed train.`,
    figures: [
      { label: "Wheel energy", value: `${result.wheelKWh.toFixed(1)} kWh` },
      { label: "Net energy", value: `${result.netKWh.toFixed(1)} kWh` },
      { label: "Arrival", value: time(result.timeS) },
      { label: "Replayed in the simulator", value: `${signed(result.replay.timeGapS, 3)} s` },
    ],
    parts: [
      ...result.relaxed.map(({ positionM, name, bound, fromS, toS }) => {
        const place = describePoint({ position: positionM, name, stop: false });
        return `The ${bound} time at ${place} cannot be met, and was moved from ${time(fromS)} to ${time(toS)}.`;
      }),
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
      {
        title: "Timing points",
        note: "The price is what one more second on the way from the point before would save.",
        header: ["Timing point", "Earliest", "Latest", "Time", "Leaves", "Speed, km/h", "Price, kWh/s"],
        rows: result.points.map(({ timeS, departureS, speedKmh, priceKWhPerS }, i) => {
          const point = journey.points[i];
          const times = i === 0 ? [undefined, timeS] : [timeS, departureS];
          const price = i === 0 ? "" : signed(priceKWhPerS, 4).replace("+", "");
          return [
            describePoint(point),
            ...[point.earliest, point.latest, ...times].map(time),
            speedKmh.toFixed(1),
            price,
          ];
        }),
      },
    ],
  };
}
