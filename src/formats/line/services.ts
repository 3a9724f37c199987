import { DAY } from "../../model/clock.js";
import { positionAt, postAt } from "../../model/direction.js";
import { startTime } from "../../model/journey.js";
import { quoted } from "../../model/names.js";
import { locate, stopFinder } from "../../model/places.js";
import type { Scenario } from "../../model/scenario.js";
import type { Track } from "../../model/track.js";
import { KMH } from "../../model/units.js";
import { PUBLISHED_EVENTS, PUBLISHED_KEYS, type Service, withJourney } from "../../planning/timetable/timetable.js";
import { shiftJourney } from "../../planning/timetable/train-path.js";
import type { FeedTrip } from "../gtfs/feed.js";
import type { Notes } from "../notes.js";
import type { ScenarioOptions } from "../options.js";
import { parseClockTime } from "../times.js";
import type { Call, PlacedCall, Timetable } from "../timetable.js";
import type { ServiceEntry } from "./schema.js";

/** A train with what its files say of it. */
export interface ListedTrain {
  readonly service: Service;
  /** Its keys in the timetable file. Every run of a clock-face pattern has the same. */
  readonly entry: ServiceEntry;
  /** The file of its rolling stock. */
  readonly stock: string;
  /** Its own scenario options, with those that hold for all. */
  readonly options: ScenarioOptions;
  /** When it leaves, if that is written as a time of day. It may pass 24 hours. */
  readonly leaves?: number;
  readonly trip?: FeedTrip;
  /** The whole trips of which it runs a part. */
  readonly portions?: readonly FeedTrip[];
  /** Its line as the files give it, or its route through a network. */
  readonly line: Track;
  /** Where a network has every track: the train over these, by station. None if no route leads over them. */
  readonly over?: (tracks: Readonly<Record<string, string>>) => Promise<{ service: Service; line: Track } | undefined>;
}

/** Seconds, or a time of day that may pass 24 hours. */
export function readTime(text: string, place: string, notes: Notes): { seconds: number; daily: boolean } {
  const clock = parseClockTime(text);
  if (clock) return { seconds: (clock.seconds + clock.offset) % (clock.dated ? DAY : Infinity), daily: true };
  if (/^\s*-?\d{1,7}(\.\d+)?\s*$/.test(text)) return { seconds: Number(text), daily: false };
  throw notes.error(`${place}: ${quoted(text)} is neither a clock time such as 08:15:30 nor a number of seconds`);
}

/** The calls that an entry lists itself. */
export function callsOf({ name, calls = [] }: ServiceEntry, line: Track, notes: Notes): Timetable {
  const kinds = new Set<boolean>();
  const read = calls.map((call, i): Call => {
    const place = `calls[${i}]`;
    const written = [call.arrival, call.departure, call.pass, call.earliest, call.latest];
    const [arrival, departure, pass, earliest, latest] = written.map((text) => {
      if (text === undefined) return undefined;
      const { seconds, daily } = readTime(text, place, notes);
      kinds.add(daily);
      return seconds;
    });
    const stop = pass === undefined && call.stop !== false;
    if (!stop && (call.stop || (arrival ?? departure ?? call.dwellS) !== undefined))
      notes.fail(`${place}: a train that passes has no arrival, departure or dwell`);
    const [minSpeed, maxSpeed] = [call.minSpeedKmh, call.maxSpeedKmh].map((speed) => speed && speed * KMH);
    if (stop && (minSpeed ?? maxSpeed) !== undefined) notes.fail(`${place}: a train that stops has no passing speed`);
    return {
      place,
      names: stopFinder(line)(call.at).flatMap((stop) => stop.name ?? []),
      post: postAt(line, locate(line, call.at, `${notes.file}: ${place}.at`)),
      stop,
      earliest,
      latest,
      minSpeed,
      maxSpeed,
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
  calls: readonly PlacedCall[],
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

/** The published times of an entry, in seconds from its departure. A clock time is the nearest such time. */
export function publishedOf(entry: ServiceEntry, { track, journey }: Scenario, notes: Notes): Service["published"] {
  const published = PUBLISHED_EVENTS.flatMap((event) => {
    const key = PUBLISHED_KEYS[event];
    return Object.entries(entry[key] ?? {}).map(([place, text]) => {
      const position = locate(track, place, `${notes.file}: ${key}`);
      const index = journey.points.findIndex((point) => point.position === position);
      const planned = index === 0 && event === "departure" ? startTime(journey) : journey.points[index]?.[event];
      if (planned === undefined)
        throw notes.error(
          `${key}: the train has no ${event === "latest" ? "arrival" : event} time at ${quoted(place)}`,
        );
      const { seconds, daily } = readTime(text, key, notes);
      const time = daily ? seconds - (journey.clock ?? 0) : seconds;
      return {
        position,
        event,
        due: time + (daily ? DAY * Math.round((planned - time) / DAY) : 0) - startTime(journey),
      };
    });
  });
  return published.length > 0 ? published : undefined;
}

/** One spelling for each platform, since two spellings would be two tracks and hide a conflict. */
export function platformName(written: string): string {
  const name = written.normalize("NFKC").toLowerCase().replace(/\s+/g, "");
  // A spreadsheet may have formatted it as a number.
  return /^\d+([.,]0+|([.,]\d+)?e\+\d+)?$/.test(name) ? String(Number(name.replace(",", "."))) : name;
}

/** The service with its whole journey moved, so that it starts at a clock time or a number of seconds. */
export function departingAt(service: Service, departure: string, notes: Notes): Service {
  const { seconds, daily } = readTime(departure, "departure", notes);
  const { journey } = service.scenario;
  const moved = shiftJourney(journey, (daily ? 0 : seconds) - startTime(journey));
  return withJourney(service, { name: moved.name, points: moved.points, clock: daily ? seconds % DAY : undefined });
}
