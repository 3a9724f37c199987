import { csvText } from "../../../src/formats/csv.js";
import { describeClock, describeTime } from "../../../src/model/clock.js";
import { postAt } from "../../../src/model/direction.js";
import type { Track } from "../../../src/model/track.js";
import { KMH } from "../../../src/model/units.js";
import type { Allocation, Split } from "../../../src/planning/timetable/allocate.js";
import type { Table } from "../report.js";
import { fixed, linesOf, share, tableOf } from "./tables.js";

export function splitsOf(allocation: Allocation): (Split & { name: string; savingShare?: number })[] {
  const { even, present } = allocation;
  return [
    { ...allocation, name: "Best split" },
    { ...even, name: "Even split" },
    ...(present ? [{ ...present, name: "Present timetable" }] : []),
  ];
}

export function allocateTables(allocation: Allocation): Table[] {
  const { legs, journey, objective } = allocation;
  return [
    tableOf("Legs", legs, [
      ["Leg", (leg) => `${leg.from} to ${leg.to}`],
      ["Departs", (leg) => describeTime(journey, leg.departureS)],
      ["Arrives", (leg) => describeTime(journey, leg.arrivalS)],
      ["Runs, s", (leg) => fixed(leg.runningTimeS)],
      ["Supplement", (leg) => `${fixed(leg.supplementS)} s, ${fixed(leg.supplementPercent)}%`],
      ["kWh", (leg) => fixed(leg[`${objective}KWh`], 2)],
      ["kWh/s", (leg) => fixed(leg.priceKWhPerS, 4)],
      ["Cruises, km/h", (leg) => fixed(leg.cruisingSpeedKmh)],
      ["Held by", (leg) => leg.heldBy],
    ]),
    tableOf("Compared", splitsOf(allocation), [
      ["Timetable", (split) => split.name],
      ["Runs, s", (split) => fixed(split.timeS)],
      ["Wheel, kWh", (split) => fixed(split.wheelKWh, 2)],
      ["Net, kWh", (split) => fixed(split.netKWh, 2)],
      ["The best saves", (split) => share(split.savingShare)],
      ["Late, full effort", (split) => share(split.lateShare)],
    ]),
  ];
}

export function allocateLines(allocation: Allocation): string[] {
  const { timeS, fastestS } = allocation;
  const over = `${fixed(timeS - fastestS)} s (${share(timeS / fastestS - 1)})`;
  return [`${fixed(timeS)} s of running, ${over} over the fastest.`, ...linesOf(allocateTables(allocation))];
}

/** A timetable that `--journey` reads again. Positions are the track's own posts. */
export function timetableCsv(track: Track, { journey }: Allocation): string {
  const { clock, points } = journey;
  const time = (seconds?: number): string | number | undefined =>
    seconds === undefined || clock === undefined ? seconds : describeClock(clock + seconds, 3);
  const unit = clock === undefined ? " (s)" : "";
  const bounded = points.some(({ minSpeed, maxSpeed }) => (minSpeed ?? maxSpeed) !== undefined);
  const kmh = (speed?: number): number | undefined => speed && speed / KMH;
  return csvText(
    [
      "station",
      "position (m)",
      "stop",
      `arrival${unit}`,
      `departure${unit}`,
      ...(bounded ? ["min speed (km/h)", "max speed (km/h)"] : []),
    ],
    points.map((point) => [
      point.name,
      postAt(track, point.position),
      point.stop ? "stop" : "pass",
      time(point.latest),
      time(point.departure),
      ...(bounded ? [kmh(point.minSpeed), kmh(point.maxSpeed)] : []),
    ]),
  );
}
