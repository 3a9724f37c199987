// A timetable as the files that its readers take.
import { describeClock } from "../../model/clock.js";
import { startTime, type TimingPoint } from "../../model/journey.js";
import { stopFinder } from "../../model/places.js";
import { markedPostAt } from "../../model/posts.js";
import type { Track } from "../../model/track.js";
import { KMH } from "../../model/units.js";
import type { PublishedEvent, Service } from "../../planning/timetable/timetable.js";
import { partAt } from "../../signalling/layout.js";
import { type Signalling, signallingOf } from "../../signalling/system.js";
import { csvText } from "../csv.js";
import type { SignallingEntry } from "../signalling.js";
import type { ServiceEntry } from "./schema.js";

type WrittenCall = NonNullable<ServiceEntry["calls"]>[number];

const tidy = (value: number): number => Number(value.toFixed(6));
const inKmh = (speed?: number): number | undefined => speed && tidy(speed / KMH);

/** A time of the timetable, in seconds or on a service day whose time 0 is at `zero`. */
export function timeText(time: number | undefined, zero?: number): string | undefined {
  if (time === undefined || zero === undefined)
    return time === undefined ? time : time.toFixed(3).replace(/\.?0+$/, "");
  const seconds = Math.round((zero + time) * 1000) / 1000;
  const clock = describeClock(seconds, 3);
  return seconds < 0 ? clock : String(Math.floor(seconds / 3600)).padStart(2, "0") + clock.slice(2);
}

/** The name of the stop at a position, if that names it alone, and otherwise its post. */
export function placeText(track: Track, position: number): string {
  const name = track.stops.find((stop) => stop.position === position)?.name;
  return name && stopFinder(track)(name).length === 1 ? name : `${markedPostAt(track, position)} m`;
}

/** The times, the platforms and the turn-round of a train, as keys of a timetable file. */
export function writtenTimes(
  service: Service,
  zero?: number,
): Pick<
  ServiceEntry,
  "calls" | "platforms" | "turnsFrom" | "turnRoundS" | "portionsFrom" | "published" | "publishedDepartures"
> {
  const {
    scenario: { track, journey },
    platforms = [],
    turnRound,
    portionsFrom,
    published = [],
  } = service;
  const text = (time?: number): string | undefined => timeText(time, zero);
  /** Where every track is known, a call on the way names its own, so that the train keeps to its loop. */
  const trackOf = ({ position }: TimingPoint, i: number): string | undefined => {
    const { single, line } = partAt(service, position);
    return single && i > 0 && i < journey.points.length - 1 ? line : undefined;
  };
  const callOf = (point: TimingPoint, i: number): WrittenCall => {
    const { stop, earliest, latest, departure } = point;
    const at = placeText(track, point.position);
    const speeds = stop ? {} : { minSpeedKmh: inKmh(point.minSpeed), maxSpeedKmh: inKmh(point.maxSpeed) };
    if (i === 0) return { at, [stop ? "departure" : "pass"]: text(startTime(journey)), ...speeds };
    const waits = stop && i < journey.points.length - 1;
    const window = { earliest: text(earliest), latest: text(latest) };
    if (!stop) return { at, stop, ...window, ...speeds };
    // The reader would take an arrival for the earliest departure too, where none is given.
    const plain = earliest === undefined && (!waits || (departure ?? -Infinity) >= (latest ?? Infinity));
    const leaving = waits && { departure: text(departure), dwellS: tidy(point.minDwell ?? 0) };
    return { at, ...(plain ? { arrival: text(latest) } : window), ...leaving };
  };
  const publishedAs = (wanted: PublishedEvent): Record<string, string> | undefined => {
    const rows = published.filter(({ event }) => event === wanted);
    const cells = rows.map(({ position, due }) => [placeText(track, position), `${text(startTime(journey) + due)}`]);
    return rows.length > 0 ? Object.fromEntries(cells) : undefined;
  };
  return {
    turnsFrom: turnRound?.from,
    turnRoundS: turnRound?.minimum || undefined,
    platforms:
      platforms.length > 0
        ? Object.fromEntries(platforms.map(({ position, name }) => [placeText(track, position), name]))
        : undefined,
    portionsFrom: portionsFrom && [...portionsFrom],
    published: publishedAs("latest"),
    publishedDepartures: publishedAs("departure"),
    calls: journey.points.map((point, i) => ({ ...callOf(point, i), platform: trackOf(point, i) })),
  };
}

/** The keys that give this signalling again. A default is left out, unless `stated` has it. */
export function writtenSignalling(signalling: Signalling, stated: SignallingEntry = {}): SignallingEntry {
  const defaults = signallingOf();
  const own = (
    key: "setup" | "sight" | "release" | "overlap" | "approachBlocks",
    given?: number,
  ): number | undefined => (given === undefined && signalling[key] === defaults[key] ? undefined : signalling[key]);
  return {
    name: signalling.name,
    setupS: own("setup", stated.setupS),
    sightS: own("sight", stated.sightS),
    releaseS: own("release", stated.releaseS),
    overlapM: own("overlap"),
    approachBlocks: own("approachBlocks"),
    aspects: signalling.aspects?.map(({ name, speed }) => ({ name, speedKmh: inKmh(speed) })),
    approachDistanceM: signalling.approachDistance,
    sightDistanceM: signalling.sightDistance,
    blockLengthM: signalling.blockLength,
  };
}

/** The stops of all trains as one spreadsheet. `stocks` has the rolling-stock file of each. */
export function timetableSheet(services: readonly Service[], stocks: readonly string[], zero?: number): string {
  const unit = zero === undefined ? " (s)" : "";
  const rows = services.flatMap(({ name, scenario: { track, journey }, platforms, turnRound }, train) =>
    journey.points.map((point, i) => [
      name,
      i === 0 ? stocks[train] : undefined,
      i === 0 ? turnRound?.from : undefined,
      point.name,
      markedPostAt(track, point.position),
      point.stop ? "stop" : "pass",
      ...[point.latest, i === 0 ? startTime(journey) : point.departure].map((time) => timeText(time, zero)),
      point.minDwell,
      platforms?.find(({ position }) => position === point.position)?.name,
      inKmh(point.minSpeed),
      inKmh(point.maxSpeed),
    ]),
  );
  const times = [`arrival${unit}`, `departure${unit}`, "dwell (s)"];
  const header = ["train", "stock", "turns from", "station", "position (m)", "stop", ...times, "platform"];
  return csvText([...header, "min speed (km/h)", "max speed (km/h)"], rows);
}

/** A name that is safe as that of a file on any system. */
export function fileName(name: string): string {
  const plain = name
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .replace(/[^A-Za-z0-9]+/g, "-");
  return plain.slice(0, 60).replace(/^-|-$/g, "") || "train";
}
