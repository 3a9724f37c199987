import { DAY, describeClock } from "../model/clock.js";
import type { Stretches } from "../model/direction.js";
import type { Fit, Journey, TimingPoint } from "../model/journey.js";
import { nameKey } from "../model/names.js";
import { LIMITS, overLimit } from "./limits.js";
import type { Notes } from "./notes.js";

/** A row of a timetable, not yet placed on a track. */
export interface Call {
  /** Where it stands in its file. */
  readonly place: string;
  /** The name to show, and then others that it may go by. */
  readonly names: readonly string[];
  /** The continuous post. */
  readonly post?: number;
  /** The post as the line marks it, if the continuous one is not known. */
  readonly markedPost?: number;
  readonly platform?: string;
  /** Along the trip, in a unit that is not stated. */
  readonly distance?: number;
  readonly stop: boolean;
  /** The time of arriving or passing, to which the tolerance applies. */
  readonly arrival?: number;
  readonly tolerance?: number;
  readonly earliest?: number;
  readonly latest?: number;
  readonly departure?: number;
  readonly dwell?: number;
  /** Passengers get on or off, though the times leave no dwell for it. */
  readonly usualDwell?: boolean;
  /** How far the clocks are ahead of UTC at this call, s. Daily times all count on the clocks of the first call. */
  readonly utcOffset?: number;
  readonly minSpeed?: number;
  readonly maxSpeed?: number;
  readonly fit?: Fit;
}

export interface Timetable {
  readonly name: string;
  readonly calls: readonly Call[];
  /** Times count from the start (none), from midnight (daily) or from 1970 UTC (dated). */
  readonly clock: "none" | "daily" | "dated";
  /** Dated times are as the local clocks show them, and count as UTC until their zone is known. */
  readonly wallClock?: boolean;
  /** The rows need not be in the order of travel. */
  readonly unsorted?: boolean;
  /** The trip may run on beyond the ends of the track. */
  readonly runsOn?: boolean;
  /** Along the posts. */
  readonly stretches?: Stretches;
}

export type PlacedCall = Call & { readonly post: number };

export interface TimetableDefaults {
  readonly tolerance?: number;
  readonly dwell?: number;
}

export const TIMES = ["earliest", "arrival", "latest", "departure"] as const;

/** s. Published times are often whole minutes, with the arrival equal to the departure. */
const USUAL_DWELL = 30;

export function leavesNoDwell({ stop, dwell, latest, arrival, departure }: Omit<Call, "names">): boolean {
  const apart = arrival !== undefined && departure !== undefined && arrival !== departure;
  return stop && dwell === undefined && latest === undefined && !apart;
}

export function warnOfUsualDwells(
  timetables: readonly Timetable[],
  { dwellS }: { dwellS?: number },
  notes: Notes,
): void {
  if (dwellS === undefined && timetables.some(({ calls }) => calls.slice(1, -1).some((call) => call.usualDwell)))
    notes.warn(`a call whose times leave no dwell takes ${USUAL_DWELL} s; --dwell gives another time`);
}

export function firstTimeOf(call: Omit<Call, "names">): number | undefined {
  return call.arrival ?? call.earliest ?? call.latest ?? call.departure;
}

/** Whether the train takes the calls as they are listed, even if it must turn back for that. */
export function isInOrderOfTravel({ unsorted, clock }: Timetable, calls: readonly PlacedCall[]): boolean {
  if (!unsorted) return true;
  const carried = unwrap(calls, clock);
  if (typeof carried === "string") return false;
  // A leap of half a day is a row from before midnight that stands after one from after it.
  const times = carried.flatMap((call) => firstTimeOf(call) ?? []);
  if (clock === "daily" && times.some((time, i) => time - times[i - 1] > DAY / 2)) return false;
  const visits = calls.filter((call, i) => call.post !== calls[i - 1]?.post);
  const turns = visits.flatMap((call, i) =>
    (call.post - visits[i - 1]?.post) * (visits[i + 1]?.post - call.post) < 0 ? i : [],
  );
  const isTimed = (call: Call): boolean => firstTimeOf(call) !== undefined;
  // Without times, only a second call at one place tells a turn from a row that is out of place.
  return (
    turns.every((i) => isTimed(visits[i]) && isTimed(visits[i + 1])) ||
    new Set(visits.map((call) => call.post)).size < visits.length
  );
}

/** A journey along the posts, which all rise or all fall. */
export function journeyOfCalls(
  timetable: Timetable,
  placed: readonly PlacedCall[],
  defaults: TimetableDefaults,
  notes: Notes,
): Journey {
  const calls = inOrderOfTravel(timetable, placed, notes);
  if (calls.length > LIMITS.timingPoints) throw notes.error(overLimit(LIMITS.timingPoints, "timing points"));
  const [first] = calls;
  const start = first.departure ?? first.arrival ?? first.latest ?? first.earliest;
  const timed = calls.some((call) => TIMES.some((key) => call[key] !== undefined));
  if (start === undefined && timetable.clock !== "none" && timed)
    throw notes.error(`${first.place}: the journey starts here, so it needs a departure time`);
  const zero = timetable.clock === "none" ? 0 : (start ?? 0);
  const since = (time?: number): number | undefined =>
    time === undefined ? undefined : Math.round((time - zero) * 1000) / 1000;

  const points = calls.map((call, i): TimingPoint => {
    const { stop, minSpeed, maxSpeed } = call;
    const place = {
      position: call.post,
      name: call.names[0],
      stop,
      ...(stop ? {} : { minSpeed, maxSpeed }),
      ...(call.fit && { fit: call.fit }),
    };
    if ((minSpeed ?? 0) > (maxSpeed ?? Infinity)) notes.fail(`${call.place}: the lowest speed is above the highest`);
    if (i === 0) return { ...place, departure: since(start) ?? 0 };
    const waits = stop && i < calls.length - 1;
    const dwell = waits ? (call.dwell ?? defaults.dwell ?? (call.usualDwell ? USUAL_DWELL : undefined)) : undefined;
    const tolerance = call.tolerance ?? defaults.tolerance;
    // A stop with a departure alone must be reached in time to dwell.
    const arrival =
      call.arrival ??
      (call.departure === undefined || call.latest !== undefined ? undefined : call.departure - (dwell ?? 0));
    const latest = since(call.latest ?? (arrival === undefined ? undefined : arrival + (tolerance ?? 0)));
    const earliest = since(
      call.earliest ?? (arrival === undefined || tolerance === undefined ? undefined : arrival - tolerance),
    );
    if ((earliest ?? -Infinity) > (latest ?? Infinity))
      notes.fail(`${call.place}: the earliest time is after the latest`);
    if (!waits) return { ...place, earliest, latest };
    const departure = since(call.departure ?? (call.arrival === undefined ? undefined : call.arrival + (dwell ?? 0)));
    return {
      ...place,
      earliest,
      latest,
      departure,
      minDwell: dwell ?? Math.max(0, (departure ?? -Infinity) - (latest ?? Infinity)),
    };
  });
  notes.settle();
  const offset = calls.find((call) => call.utcOffset !== undefined)?.utcOffset ?? 0;
  return {
    name: timetable.name,
    points,
    clock:
      timetable.clock === "none" || !timed
        ? undefined
        : (((zero + (timetable.clock === "dated" ? offset : 0)) % DAY) + DAY) % DAY,
    epoch: timetable.clock === "dated" && timed ? zero : undefined,
    clockChanges: clockChangesOf(calls, offset, zero),
  };
}

/** Clocks change on the hour, so that is taken where there is one between two calls. */
function clockChangesOf(calls: readonly Call[], offset: number, zero: number): Journey["clockChanges"] {
  const zoned = calls.flatMap((call) => {
    const time = firstTimeOf(call);
    return time === undefined || call.utcOffset === undefined ? [] : { time, shift: call.utcOffset - offset };
  });
  const changes = zoned.flatMap(({ time, shift }, i) => {
    if (i === 0 || shift === zoned[i - 1].shift) return [];
    const hour = 3600 * Math.floor(time / 3600);
    return { time: (hour > zoned[i - 1].time ? hour : time) - zero, shift };
  });
  return changes.length > 0 ? changes : undefined;
}

/** The direction is that of the rows, unless only the other makes sense of the times. */
function inOrderOfTravel({ unsorted, clock }: Timetable, placed: readonly PlacedCall[], notes: Notes): PlacedCall[] {
  const steps = placed.slice(1).map((call, i) => Math.sign(call.post - placed[i].post));
  const direction = steps.reduce((sum, step) => sum + step, 0) < 0 ? -1 : 1;
  const turn = steps.indexOf(-direction);
  if (turn >= 0 && !unsorted)
    throw notes.error(`${placed[turn + 1].place}: the journey turns back here, and part of it is off the track`);
  const calls = mergeRows(
    placed.toSorted((a, b) => direction * (a.post - b.post)),
    notes,
  );
  if (calls.length < 2) throw notes.error("a journey needs at least two timing points at different places");
  const forward = unwrap(calls, clock);
  if (typeof forward !== "string") {
    if (turn >= 0) notes.warn("the rows are out of order, and were sorted along the track");
    return forward;
  }
  const backward =
    unsorted && (turn >= 0 || calls[calls.length - 1].departure !== undefined)
      ? unwrap(calls.toReversed(), clock)
      : forward;
  if (typeof backward === "string" || (calls.length === 2 && calls[0].departure !== undefined))
    throw notes.error(forward);
  notes.warn("the rows are not in the order of travel, and were put in the order of their times");
  return backward;
}

/** Joins the rows of one place: repeats, and an arrival with its departure. */
function mergeRows(calls: readonly PlacedCall[], notes: Notes): PlacedCall[] {
  const merged: PlacedCall[] = [];
  for (let call of calls) {
    let last = merged[merged.length - 1];
    if (last?.post !== call.post) {
      merged.push(call);
      continue;
    }
    const isOther = !call.names.some((name) => last.names.some((other) => nameKey(name) === nameKey(other)));
    if (call.names[0] && last.names[0] && isOther && call.stop && last.stop)
      notes.fail(`${call.place}: this stop is at the same place as that of ${last.place}, so the leg has no length`);
    // Of two rows for one stop, the first gives its arrival and the second its departure.
    const hasOneTime = ({ arrival, departure }: Call): boolean => (departure ?? arrival) === (arrival ?? departure);
    const [arrival, departure] = [last.arrival, call.departure ?? call.arrival];
    if (
      call.stop &&
      hasOneTime(last) &&
      hasOneTime(call) &&
      arrival !== undefined &&
      (departure ?? arrival) !== arrival
    ) {
      last = { ...last, departure: undefined };
      call = { ...call, arrival: undefined, departure };
    }
    const given = Object.fromEntries(Object.entries(last).filter(([, value]) => value !== undefined));
    if (TIMES.some((key) => (call[key] ?? last[key]) !== (last[key] ?? call[key])))
      notes.fail(`${call.place}: this is the same place as ${last.place}, with other times`);
    merged[merged.length - 1] = { ...call, ...given, stop: call.stop || last.stop };
  }
  notes.settle();
  return merged;
}

/** Carries times of day past midnight. Returns the problem if a time goes back. */
function unwrap(calls: readonly PlacedCall[], clock: Timetable["clock"]): PlacedCall[] | string {
  const offset = clock === "dated" ? (calls[0].utcOffset ?? 0) : 0;
  const show = (time: number): string => (clock === "none" ? `${time} s` : describeClock(time + offset));
  const carried: PlacedCall[] = [];
  let before: number | undefined;
  for (const call of calls) {
    const times: Partial<Record<(typeof TIMES)[number], number>> = {};
    for (const key of TIMES) {
      const written = call[key];
      if (written === undefined) continue;
      // The nearest day: a step back of over 12 hours is a step across midnight.
      const time =
        clock === "daily" && before !== undefined && written < before
          ? written + DAY * Math.round((before - written) / DAY)
          : written;
      // Windows may overlap each other, and need only not close before the last time that was fixed.
      if (key !== "earliest" && time < (before ?? -Infinity))
        return `${call.place}: the time goes back from ${show(before ?? 0)} to ${show(time)}${before !== undefined && before - time < 3600 && clock !== "none" && time % DAY < 4 * 3600 ? "; if the clocks change, give dates and --time-zone" : ""}`;
      times[key] = time;
      if (key === "arrival" || key === "departure" || before === undefined) before = time;
    }
    carried.push({ ...call, ...times });
  }
  return carried;
}
