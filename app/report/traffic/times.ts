// The times of a plan beside those of its timetable.
import type { TimingPoint } from "../../../src/model/journey.js";
import type { TrafficStudy } from "../../../src/planning/traffic/study.js";
import type { PlannedCall } from "../../../src/planning/traffic/summary.js";
import { fixed, signed, tableOf, timeOn } from "../cells.js";
import type { ReportTable } from "../report.js";

/** A time that moves by less, in s, counts as kept. */
const LEAST_MOVE = 0.5;

export interface Call extends PlannedCall {
  readonly train: string;
  readonly point: TimingPoint;
  /** The seconds by which the plan has moved the timetable's times, within what the adjustment allows. */
  readonly moved: { readonly arrival: number; readonly departure: number };
}

export function callsOf({ result, plan }: TrafficStudy): Call[] {
  const { services, adjustment } = plan.traffic;
  return result.trains.flatMap(({ name, calls }, t) =>
    calls.map((call, i): Call => {
      const { scenario, delay } = services[t];
      const point = scenario.journey.points[i];
      const play = (i === 0 || i === calls.length - 1 ? adjustment?.atEnds : adjustment?.onTheWay) ?? 0;
      const move = (planned?: number, latest?: number, earliest = latest): number => {
        if (planned === undefined || latest === undefined || earliest === undefined) return 0;
        const outside = planned - Math.min(Math.max(planned, earliest), latest);
        const moved = Math.min(Math.max(outside, -play), play);
        return Math.abs(moved) < LEAST_MOVE ? 0 : moved;
      };
      const departure = i === 0 && delay > 0 ? 0 : move(call.departureS, point.departure);
      return {
        ...call,
        train: name,
        point,
        moved: { arrival: move(call.arrivalS, point.latest, point.earliest), departure },
      };
    }),
  );
}

export function movesOf(calls: readonly Call[]): number[] {
  return calls.flatMap(({ moved }) => [moved.arrival, moved.departure]).filter((move) => move !== 0);
}

export function timeTables(study: TrafficStudy, calls: readonly Call[]): ReportTable[] {
  const time = timeOn(study.plan.traffic.services[0].scenario.journey, 0);
  const plus = (seconds: number | undefined, move: number): string | undefined =>
    time(seconds === undefined ? undefined : seconds + move);
  const where = (call: Call): string => `${call.train} at ${call.name}`;
  const adjusted = tableOf(
    "Adjusted times",
    calls.filter(({ moved }) => moved.arrival !== 0 || moved.departure !== 0),
    [
      ["Train", where],
      ["Old arrival", ({ point, moved }) => (moved.arrival ? time(point.latest) : undefined)],
      ["New arrival", ({ point, moved }) => (moved.arrival ? plus(point.latest, moved.arrival) : undefined)],
      ["Moved, s", ({ moved }) => (moved.arrival ? signed(moved.arrival, 0) : undefined)],
      ["Old departure", ({ point, moved }) => (moved.departure ? time(point.departure) : undefined)],
      ["New departure", ({ point, moved }) => (moved.departure ? plus(point.departure, moved.departure) : undefined)],
      ["Moved, s", ({ moved }) => (moved.departure ? signed(moved.departure, 0) : undefined)],
    ],
    "The scenario lets the plan move these times, so a move is no delay.",
  );
  const times = tableOf("Times", calls, [
    ["Train", where],
    [adjusted.rows.length > 0 ? "Due, as adjusted" : "Due", (call) => plus(call.dueS, call.moved.arrival)],
    ["Arrives", (call) => time(call.arrivalS)],
    ["Delay, s", (call) => (call.delayS ? fixed(call.delayS) : undefined)],
    ["Leaves", (call) => time(call.departureS)],
    ["Passes at, km/h", (call) => fixed(call.speedKmh, 0)],
  ]);
  return [adjusted, times];
}
