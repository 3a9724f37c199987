import { DAY } from "../../model/clock.js";
import { periodEnds, timeFrom } from "../line/one-clock.js";
import type { Notes } from "../notes.js";
import { firstTimeOf } from "../timetable.js";
import type { FeedTrip } from "./feed.js";

/**
 * A date has two nights in it: that of the service day before, and its own after 24:00. A period means one of them.
 * `totals` must not count a train twice, so one that runs in both nights is taken in the first.
 */
export function tripsOfDay(
  trips: readonly FeedTrip[],
  { between, totals }: { readonly between?: string; readonly totals?: boolean },
  notes: Notes,
): FeedTrip[] {
  if (between !== undefined) {
    const [start, end] = periodEnds(between, notes);
    const from = timeFrom(start, -Infinity, 0, "--between", notes);
    const until = timeFrom(end, from + 1, 0, "--between", notes);
    const within = (time: number): boolean => time >= from && time < until;
    return trips.filter(({ nightBefore, departure }) => (nightBefore ? within(departure) : !within(departure - DAY)));
  }
  if (!totals) return [...trips];
  // Feeds give the same train another id for each calendar, so it is known by its calls.
  const callsOf = ({ timetable }: FeedTrip, later: number): string =>
    String(timetable.calls.map((call) => [call.names[0], (firstTimeOf(call) ?? Number.NaN) + later]));
  const counted = new Set(trips.flatMap((trip) => (trip.nightBefore ? callsOf(trip, DAY) : [])));
  return trips.filter((trip) => trip.nightBefore || !counted.has(callsOf(trip, 0)));
}
