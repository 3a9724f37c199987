import { DAY, describeClock } from "../model/clock.js";
import { InputError } from "../model/errors.js";
import { quoted } from "../model/names.js";
import { instantsOf, isTimeZone, serviceDayStart, utcOffsetAt } from "./dates.js";
import type { Notes } from "./notes.js";
import type { ScenarioOptions } from "./options.js";
import { type Call, firstTimeOf, TIMES, type Timetable } from "./timetable.js";

/** The timetable with the day and the zone that the options give. */
export function withDates(given: Timetable, { date, timeZone }: ScenarioOptions, notes: Notes): Timetable {
  if (timeZone !== undefined && !isTimeZone(timeZone))
    throw new InputError(`--time-zone: ${quoted(timeZone)} is not a zone such as Europe/Zurich`);
  const midnight = date === undefined ? undefined : serviceDayStart(date);
  if (date !== undefined && midnight === undefined)
    throw new InputError(`--date: ${quoted(date)} is not a date such as 2026-03-29`);
  // In a feed, the date also chooses the trips.
  if (date !== undefined && given.clock !== "daily" && !given.runsOn)
    notes.warn(
      `--date has no effect: the times ${given.clock === "dated" ? "have their own dates" : "are no clock times"}`,
    );
  const timetable = given.clock === "daily" && midnight !== undefined ? onDay(given, midnight) : given;
  if (timeZone === undefined) return timetable;
  if (timetable.clock !== "dated") {
    notes.warn("--time-zone has no effect on times without a date; give --date too");
    return timetable;
  }
  const calls = (timetable.wallClock ? inZone(timetable.calls, timeZone, notes) : timetable.calls).map((call) => {
    const time = firstTimeOf(call);
    return time === undefined ? call : { ...call, utcOffset: utcOffsetAt(time, timeZone) };
  });
  return { ...timetable, calls, wallClock: false };
}

/** Changes every time in the order of the rows. `change` is also given the time that came out before. */
function mapTimes(
  calls: readonly Call[],
  change: (time: number, before: number | undefined, call: Call) => number,
): Call[] {
  let before: number | undefined;
  return calls.map((call) => {
    const times: Partial<Record<(typeof TIMES)[number], number>> = {};
    for (const key of TIMES) {
      const time = call[key];
      if (time !== undefined) before = times[key] = change(time, before, call);
    }
    return { ...call, ...times };
  });
}

function onDay(timetable: Timetable, midnight: number): Timetable {
  const zoned = timetable.calls.find((call) => call.utcOffset !== undefined);
  const calls = mapTimes(timetable.calls, (time, before) => {
    const dated = midnight + time - (zoned?.utcOffset ?? 0);
    return before === undefined || dated >= before ? dated : dated + DAY * Math.round((before - dated) / DAY);
  });
  return { ...timetable, calls, clock: "dated", wallClock: !zoned };
}

/** In the hour that comes twice, a time is the first that does not go back. */
function inZone(calls: readonly Call[], zone: string, notes: Notes): Call[] {
  return mapTimes(calls, (time, before, { place }) => {
    const instants = instantsOf(time, zone);
    if (instants.length === 0)
      throw notes.error(`${place}: the clocks of ${zone} skip ${describeClock(time)} on that day`);
    if (instants.length > 1 && before === undefined)
      notes.warn(
        `${place}: ${describeClock(time)} comes twice on that day, and the first is taken; write its UTC offset`,
      );
    return instants.find((instant) => instant >= (before ?? instant)) ?? instants[0];
  });
}
