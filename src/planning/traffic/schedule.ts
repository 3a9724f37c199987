// What a train's timetable, its delay and its aim ask of it.
import { startTime, type TimingPoint } from "../../model/journey.js";
import type { Traffic, TrafficService } from "./traffic.js";

export type Range = readonly [least: number, most: number];

/** A time that may be missed, at a price for each second. */
interface Due {
  readonly time: number;
  readonly price: number;
}

/** The rules for one timing point. */
export interface CallRules {
  readonly point: TimingPoint;
  /** For arriving or passing, and for leaving a stop. */
  readonly arrival: Range;
  readonly departure: Range;
  readonly dwell: Range;
  readonly dues: readonly Due[];
}

/** A train that saves energy gives this share of the weight to the delay that it started with, as in Wang's thesis. */
const SAVING_SHARE = 0.01;

/** The rules for each timing point of a train. */
export function callRulesOf(service: TrafficService, { adjustment, weights }: Traffic): CallRules[] {
  const { journey } = service.scenario;
  const { delay, aim, priority, maxDwell = Infinity } = service;
  const price = weights.delay * priority;
  const start = startTime(journey);
  const strict = aim === "on-time" && delay === 0;
  const duesAt = (time: number): Due[] => {
    if (aim !== "energy-saving") return strict ? [] : [{ time, price }];
    return [
      { time, price: SAVING_SHARE * price },
      { time: time + delay, price: (1 - SAVING_SHARE) * price },
    ];
  };
  return journey.points.map((point, i): CallRules => {
    const last = i === journey.points.length - 1;
    const play = (i === 0 || last ? adjustment?.atEnds : adjustment?.onTheWay) ?? 0;
    const leaves = i === 0 ? start + delay : point.departure;
    // A train that is already moving cannot be held.
    const bounded = (strict && adjustment !== undefined) || !point.stop;
    const early = i === 0 && delay > 0 ? 0 : play;
    const departure: Range =
      leaves === undefined ? [-Infinity, Infinity] : [leaves - early, bounded ? leaves + play : Infinity];
    const due = point.latest === undefined ? undefined : point.latest + play;
    const opens = point.earliest ?? (adjustment && point.latest) ?? -Infinity;
    const minDwell = point.minDwell ?? 0;
    // A train with no last arrival gets there as soon as the weight of delay warrants.
    const dues = due === undefined ? [] : duesAt(due);
    if (due === undefined && last) dues.push({ time: start, price });
    return {
      point,
      arrival: [opens - play, strict ? (due ?? Infinity) : Infinity],
      departure,
      dwell: [minDwell, Math.max(minDwell, maxDwell)],
      dues,
    };
  });
}
