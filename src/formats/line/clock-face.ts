import { startTime } from "../../model/journey.js";
import { quoted } from "../../model/names.js";
import { shiftJourney } from "../../planning/timetable/train-path.js";
import { describeServiceTime } from "../gtfs/frequencies.js";
import { overLimit } from "../limits.js";
import type { Notes } from "../notes.js";
import { journeyOf, type OneClock, timeFrom } from "./one-clock.js";
import { MOST_TRAINS } from "./schema.js";
import type { ListedTrain } from "./services.js";

/** A run that starts this close to the end of its period is taken to start at it, s. */
const ROUNDING = 1e-6;

/**
 * Writes out the runs of every train that repeats, each named with its departure, as in `IC 08:15`. With `until`, the
 * cycle is written out too. Without it, a train with `everyS` fills one cycle.
 */
export function clockFaceRuns(
  { trains, zero }: OneClock,
  { cycle, until }: { cycle?: number; until?: string },
  notes: Notes,
): ListedTrain[] {
  const end = until === undefined ? undefined : timeFrom(until, 0, zero, "until", notes);
  if (end !== undefined && cycle === undefined && !trains.some(({ entry }) => entry.everyS))
    throw notes.error('until: no train repeats; give --cycle, or "everyS" to a train');
  let total = 0;
  return trains.flatMap((train) => {
    const { entry, service } = train;
    const place = `train ${quoted(service.name)}`;
    const every = entry.everyS ?? (end === undefined ? undefined : cycle);
    if (entry.until !== undefined && (every === undefined || (cycle !== undefined && end === undefined)))
      throw notes.error(
        `${place}: "until" needs ${cycle === undefined ? '"everyS"' : "an end for the other trains too, since all repeat; give --until"}`,
      );
    if (every === undefined) return train;

    const journey = journeyOf(train);
    const start = startTime(journey);
    const own = entry.until === undefined ? undefined : timeFrom(entry.until, start, zero, `${place}: until`, notes);
    const last = Math.min(own ?? Infinity, end ?? Infinity);
    const count =
      last === Infinity
        ? runsInCycle(every, cycle, place, notes)
        : Math.max(0, Math.floor((last - start + ROUNDING) / every) + 1);
    total += count;
    if (total > MOST_TRAINS) throw notes.error(overLimit(MOST_TRAINS, "trains"));
    return Array.from({ length: count }, (_, run): ListedTrain => {
      const time = start + run * every;
      const label = zero === undefined ? `${time} s` : describeServiceTime(zero + time).replace(/:00$/, "");
      const name = `${service.name} ${label}`;
      const scenario = { ...service.scenario, journey: { ...shiftJourney(journey, run * every), name } };
      return { ...train, service: { ...service, name, scenario } };
    });
  });
}

function runsInCycle(every: number, cycle: number | undefined, place: string, notes: Notes): number {
  if (cycle === undefined) throw notes.error(`${place}: "everyS" needs an end; give "until", --until or a cycle`);
  const count = Math.round(cycle / every);
  if (Math.abs(count * every - cycle) > ROUNDING)
    throw notes.error(`${place}: every ${every} s does not divide the cycle of ${cycle} s`);
  return count;
}
