import { DAY } from "../../model/clock.js";
import { positionAt, postAt } from "../../model/direction.js";
import { startTime } from "../../model/journey.js";
import { listed, quoted } from "../../model/names.js";
import { locate, stopFinder } from "../../model/places.js";
import type { Track } from "../../model/track.js";
import { type Service, withJourney } from "../../planning/timetable/timetable.js";
import { shiftJourney } from "../../planning/timetable/train-path.js";
import type { Notes } from "../notes.js";
import { parseClockTime } from "../times.js";
import type { ServiceEntry } from "./schema.js";
import type { PlatformCall, SheetTrain } from "./sheet.js";

function readTime(text: string, place: string, notes: Notes): { seconds: number; daily: boolean } {
  const clock = parseClockTime(text);
  if (clock) return { seconds: (clock.seconds + clock.offset) % DAY, daily: true };
  if (/^\s*-?\d{1,7}(\.\d+)?\s*$/.test(text)) return { seconds: Number(text), daily: false };
  throw notes.error(`${place}: ${quoted(text)} is neither a clock time such as 08:15:30 nor a number of seconds`);
}

/** The calls that an entry lists itself. */
export function callsOf({ name, calls = [] }: ServiceEntry, line: Track, notes: Notes): SheetTrain["timetable"] {
  const kinds = new Set<boolean>();
  const read = calls.map((call, i): PlatformCall => {
    const place = `calls[${i}]`;
    const [arrival, departure, pass] = [call.arrival, call.departure, call.pass].map((text) => {
      if (text === undefined) return undefined;
      const { seconds, daily } = readTime(text, place, notes);
      kinds.add(daily);
      return seconds;
    });
    if (pass !== undefined && (arrival ?? departure ?? call.dwellS) !== undefined)
      notes.fail(`${place}: a train that passes has no arrival, departure or dwell`);
    return {
      place,
      names: stopFinder(line)(call.at).flatMap((stop) => stop.name ?? []),
      post: postAt(line, locate(line, call.at, `${notes.file}: ${place}.at`)),
      stop: pass === undefined,
      arrival: arrival ?? pass,
      departure,
      dwell: call.dwellS,
      platform: call.platform,
    };
  });
  if (kinds.size > 1) notes.fail("calls: write the times all as clock times or all as seconds");
  notes.settle();
  return { name, calls: read, clock: kinds.has(true) ? "daily" : "none" };
}

/** The platforms that a train's calls and its entry name, on its own track. "main" is the main track. */
export function platformsOf(
  entry: ServiceEntry,
  calls: readonly (PlatformCall & { post: number })[],
  track: Track,
  notes: Notes,
): Service["platforms"] {
  const called = calls.flatMap(({ post, platform }) =>
    platform === undefined ? [] : { position: positionAt(track, post), name: platform },
  );
  const named = Object.entries(entry.platforms ?? {}).map(([place, name]) => {
    return { position: locate(track, place, `${notes.file}: platforms`), name };
  });
  return [...called, ...named]
    .map(({ position, name }) => ({ position, name: platformName(name) }))
    .filter(({ name }) => name !== "main");
}

/** One spelling for each platform, since two spellings would be two tracks and hide a conflict. */
function platformName(written: string): string {
  const name = written.normalize("NFKC").toLowerCase().replace(/\s+/g, "");
  return /^\d+(\.0+)?$/.test(name) ? String(Number(name)) : name;
}

/** The service with its whole journey moved, so that it starts at a clock time or a number of seconds. */
export function departingAt(service: Service, departure: string, notes: Notes): Service {
  const { seconds, daily } = readTime(departure, "departure", notes);
  const { journey } = service.scenario;
  const moved = shiftJourney(journey, (daily ? 0 : seconds) - startTime(journey));
  return withJourney(service, { ...moved, clock: daily ? seconds : undefined });
}

/**
 * Counts every journey's times from the first departure: the one after the longest pause of the day.
 * `departure` is the clock time of that one, for trains that have no clock times.
 */
export function onOneClock(services: readonly Service[], notes: Notes, departure?: string): Service[] {
  const unclocked = services.filter(({ scenario }) => scenario.journey.clock === undefined);
  if (departure !== undefined) {
    if (unclocked.length < services.length) throw notes.error("--departure: the trains have clock times of their own");
    const { seconds, daily } = readTime(departure, "--departure", notes);
    if (!daily) throw notes.error(`--departure: ${quoted(departure)} is not a time such as 08:15`);
    const first = Math.min(...services.map(({ scenario }) => startTime(scenario.journey)));
    const clock = (((seconds - first) % DAY) + DAY) % DAY;
    return services.map((service) => withJourney(service, { ...service.scenario.journey, clock }));
  }
  if (unclocked.length === services.length) return [...services];
  if (unclocked.length > 0)
    throw notes.error(
      `other trains have clock times, so give them to ${listed(unclocked.map(({ name }) => name))} too`,
    );
  const departures = services.map(({ scenario: { journey } }) => ((journey.clock ?? 0) + startTime(journey)) % DAY);
  const sorted = departures.toSorted((a, b) => a - b);
  const pauses = sorted.map((time, i) => time - (sorted[i - 1] ?? sorted[sorted.length - 1] - DAY));
  const clock = sorted[pauses.indexOf(Math.max(...pauses))];
  return services.map((service, i) => {
    const { journey } = service.scenario;
    const moved = shiftJourney(journey, ((departures[i] - clock + DAY) % DAY) - startTime(journey));
    return withJourney(service, { ...moved, clock });
  });
}
