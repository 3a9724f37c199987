import type { BaselineResult } from "../../src/baseline/baseline.js";
import { describeTime } from "../../src/model/clock.js";
import { describePoint, describePosition, type Journey } from "../../src/model/journey.js";
import { columns } from "./columns.js";

/** With its sign, and never as minus zero. */
export function signed(value: number, digits: number): string {
  const text = Math.abs(value).toFixed(digits);
  return `${Number(text) === 0 ? "" : value < 0 ? "-" : "+"}${text}`;
}

export function baselineLines(result: BaselineResult, journey: Journey): string[] {
  const { replay, solver } = result;
  const time = (seconds?: number, digits = 1): string =>
    seconds === undefined ? "" : describeTime(journey, seconds, digits);
  const stall = replay.stalledAtM === undefined ? "" : `, until it stalled at ${describePosition(replay.stalledAtM)}`;
  const residual = Math.max(...Object.values(solver.residuals));
  return [
    ...columns([
      ["Regime", "From, m", "To, m", "From, km/h", "To, km/h", "Until"],
      ...result.regimes.map(({ regime, fromM, toM, fromKmh, toKmh, untilS }) => [
        regime,
        ...[fromM, toM, fromKmh, toKmh].map((value) => value.toFixed(1)),
        time(untilS),
      ]),
    ]),
    "",
    ...columns([
      ["Timing point", "Time", "Leaves", "Speed, km/h", "Price, kWh/s"],
      ...result.points.map(({ timeS, departureS, speedKmh, priceKWhPerS }, i) => [
        describePoint(journey.points[i]),
        ...(i === 0 ? ["", time(timeS)] : [time(timeS), time(departureS)]),
        speedKmh.toFixed(1),
        i === 0 ? "" : signed(priceKWhPerS, 4).replace("+", ""),
      ]),
    ]),
    "",
    ...result.relaxed.map(({ positionM, name, bound, fromS, toS }) => {
      const place = describePoint({ position: positionM, name, stop: false });
      return `Relaxed the ${bound} time at ${place} from ${time(fromS, 2)} to ${time(toS, 2)}`;
    }),
    `Least ${result.objective} energy: ${result.wheelKWh.toFixed(2)} kWh at the wheel, ${result.netKWh.toFixed(2)} kWh net, arriving at ${time(result.timeS, 2)}`,
    `Replayed in the simulator: ${signed(replay.timeGapS, 3)} s, ${signed(replay.wheelGapKWh, 3)} kWh at the wheel, ${signed(replay.netGapKWh, 3)} kWh net${stall}`,
    `Solver: ${solver.status} after ${solver.iterations} iterations, on ${solver.elements} elements in ${solver.phases} ${solver.phases === 1 ? "phase" : "phases"}, with residuals up to ${residual.toExponential(0)}`,
  ];
}
