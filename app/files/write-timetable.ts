import { dirname, join, relative, sep } from "node:path";
import { placeText, timetableSheet, writtenSignalling, writtenTimes } from "../../src/formats/line/write.js";
import { optionsOf } from "../../src/formats/options.js";
import type { TrafficEntry, TrafficFile } from "../../src/formats/traffic/schema.js";
import { postAt } from "../../src/model/direction.js";
import type { Restriction, Track } from "../../src/model/track.js";
import { KMH } from "../../src/model/units.js";
import { isVehicleName } from "../../src/model/vehicle.js";
import type { Service } from "../../src/planning/timetable/timetable.js";
import { type ReadTimetable, TIMETABLE_FILE } from "./timetable.js";

export function pathFrom(folder: string, path: string): string {
  return relative(folder, path).split(sep).join("/");
}

/**
 * The path and the text of a folder's timetable: the one that was read, with the journeys of `services`. It lists every
 * run, holds the options that were given, and names the files of the track and the rolling stock where they are.
 */
export function timetableFile(read: ReadTimetable, services: readonly Service[], folder: string): [string, string] {
  const { timetable, document, zero } = read;
  const trains = services.map((service, i): TrafficEntry => {
    const { stock, options, line } = read.trains[i];
    const { aim, priority, maxDwellS, delayS, units, journey, ...entry }: TrafficEntry = read.trains[i].entry;
    // Calls alone do not say which of several tracks a train takes, nor which formations of railML it has.
    const lines = service.route?.[0].single
      ? [...new Set(service.route.flatMap(({ line }) => line ?? []))]
      : entry.lines;
    const trip = journey ? undefined : entry.trip;
    const { pathId: _, vehicle, ...own } = optionsOf(options, "track", "train");
    return {
      name: service.name,
      train: pathFrom(folder, stock),
      ...own,
      vehicle: vehicle === undefined || isVehicleName(vehicle) ? vehicle : pathFrom(folder, vehicle),
      restrictions: restrictionsBeyond(line, service.scenario.track),
      ...{ aim, priority, maxDwellS, delayS, units, lines, trip },
      coupledWith: entry.coupledWith?.map((unit) => ({
        ...unit,
        train: pathFrom(folder, unit.train),
      })),
      ...writtenTimes(service, zero),
    };
  });
  const written: TrafficFile = {
    ...document,
    ...{
      train: undefined,
      timetable: undefined,
      until: undefined,
      routes: undefined,
      turnRoundS: undefined,
    },
    name: timetable.name,
    track:
      typeof read.trackFile === "string"
        ? pathFrom(folder, read.trackFile)
        : read.trackFile.map((line) => pathFrom(folder, line)),
    pathId: read.trains[0].options.pathId,
    date: read.date,
    cycleS: timetable.cycle,
    serviceDay: zero === undefined ? undefined : true,
    signalling: { ...document.signalling, ...writtenSignalling(timetable.signalling, document.signalling) },
    trains,
  };
  // Each call stands on one line.
  const text = JSON.stringify(written, null, 2).replace(/\{\n {10}"at":.*?\n {8}\}/gs, (call) =>
    call.replace(/\n\s*/g, " "),
  );
  return [join(folder, TIMETABLE_FILE), `${text}\n`];
}

/** The times of `services` as a spreadsheet that will be saved as `file`. */
export function timetableCsv({ trains, zero }: ReadTimetable, services: readonly Service[], file: string): string {
  return timetableSheet(
    services,
    trains.map(({ stock }) => pathFrom(dirname(file), stock)),
    zero,
  );
}

/** Those that options or a journey's file have added to the line's own. */
function restrictionsBeyond(line: Track, track: Track): TrafficEntry["restrictions"] {
  const keyOf = (on: Track, { position, length, speed }: Restriction): string =>
    String([Math.round(postAt(on, position + length / 2)), Math.round(length), speed]);
  const own = new Set(line.restrictions?.map((row) => keyOf(line, row)));
  const added = (track.restrictions ?? []).filter((row) => !own.has(keyOf(track, row)));
  if (added.length === 0) return undefined;
  return added.map(({ position, length, speed }) => {
    const speedKmh = Number((speed / KMH).toFixed(6));
    return { from: placeText(track, position), to: placeText(track, position + length), speedKmh };
  });
}
