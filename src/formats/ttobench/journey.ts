import * as z from "zod";
import { DAY } from "../../model/clock.js";
import type { Journey, TimingPoint } from "../../model/journey.js";
import { quoted } from "../../model/names.js";
import { LENGTH, SPEED, TIME } from "../../model/unit-names.js";
import { LIMITS } from "../limits.js";
import type { Notes } from "../notes.js";
import { cleanName, stem } from "../text.js";
import { readWith } from "../tidy.js";
import { parseClockTime } from "../times.js";
import { amount, metadata, metres, names, unit } from "./quantities.js";

const time = z.number().nullable();
const speed = amount.nullable();

export const journeySchema = z.object({
  metadata,
  clock: z.string().optional().describe("The time of day of time 0, such as 08:15:00"),
  instant: z.string().optional().describe("The date and time of time 0, such as 2026-03-29T07:15:00Z"),
  "clock changes": z
    .object({ unit: unit(TIME), values: z.array(z.tuple([z.number(), z.number()])) })
    .optional()
    .describe("From each time on, how much more the clocks show than at the start"),
  "timing points": z.object({
    units: z.object({
      position: unit(LENGTH),
      "lower time constraint": unit(TIME),
      "upper time constraint": unit(TIME),
      "lower speed constraint": unit(SPEED),
      "upper speed constraint": unit(SPEED),
    }),
    values: z
      .array(z.tuple([z.number(), time, time, speed, speed]))
      .min(2)
      .max(2 * LIMITS.timingPoints),
    names,
  }),
  "minimum dwells": z
    .object({
      units: z.object({ position: unit(LENGTH), time: unit(TIME) }),
      values: z.array(z.tuple([z.number(), amount])),
    })
    .optional()
    .describe("Where the minimum dwell is not the earliest departure less the latest arrival"),
});

export type JourneyFile = z.input<typeof journeySchema>;

/** The positions are as written: they all rise, or they all fall. */
export function readJourney(document: unknown, notes: Notes): Journey {
  const file = readWith(journeySchema, document, notes);
  const points = readPoints(file["timing points"], notes);
  const dwells = file["minimum dwells"];
  const stops = new Map(points.flatMap(({ position, stop }, i) => (stop ? [[position, i]] : [])));
  dwells?.values.forEach(([position, dwell], row) => {
    const i = stops.get(metres(position, dwells.units.position));
    if (i === undefined) notes.fail(`minimum dwells.values[${row}]: the journey has no stop at ${position}`);
    else points[i] = { ...points[i], minDwell: dwell * TIME[dwells.units.time] };
  });
  const clock = file.clock === undefined ? undefined : parseClockTime(file.clock);
  if (file.clock !== undefined && !clock) notes.fail(`clock: ${quoted(file.clock)} is not a time such as 08:15:00`);
  const instant = file.instant === undefined ? undefined : parseClockTime(file.instant);
  if (file.instant !== undefined && !instant?.dated)
    notes.fail(`instant: ${quoted(file.instant)} is not a date and time such as 2026-03-29T07:15:00Z`);
  notes.settle();
  const [shown, changes] = [clock ?? instant, file["clock changes"]];
  return {
    name: cleanName(file.metadata?.id) ?? stem(notes.file),
    points,
    clock: shown && (((shown.seconds + shown.offset) % DAY) + DAY) % DAY,
    epoch: (instant ?? (clock?.dated ? clock : undefined))?.seconds,
    clockChanges: changes?.values.map(([time, shift]) => ({
      time: time * TIME[changes.unit],
      shift: shift * TIME[changes.unit],
    })),
  };
}

function readPoints(
  { units, values, names }: z.output<typeof journeySchema>["timing points"],
  notes: Notes,
): TimingPoint[] {
  if (names && names.length !== values.length)
    notes.fail(`timing points: ${names.length} names for ${values.length} values`);
  const scaled = (value: number | null, factor: number): number | undefined =>
    value === null ? undefined : value * factor;
  const direction = values[values.length - 1][0] < values[0][0] ? -1 : 1;
  const points: TimingPoint[] = [];
  values.forEach((row, index) => {
    const fail = (cause: string): void => notes.fail(`timing points.values[${index}]: ${cause}`);
    const place = { position: metres(row[0], units.position), name: cleanName(names?.[index]) };
    const earliest = scaled(row[1], TIME[units["lower time constraint"]]);
    const latest = scaled(row[2], TIME[units["upper time constraint"]]);
    const minSpeed = scaled(row[3], SPEED[units["lower speed constraint"]]);
    const maxSpeed = scaled(row[4], SPEED[units["upper speed constraint"]]);
    if ((earliest ?? -Infinity) > (latest ?? Infinity)) fail("the earliest time is after the latest");
    if ((minSpeed ?? 0) > (maxSpeed ?? Infinity)) fail("the lowest speed is above the highest");
    const stop = maxSpeed === 0;
    const speeds = stop ? {} : { minSpeed, maxSpeed };
    const previous = points.at(-1);
    if (!previous) {
      if (!stop && (minSpeed === undefined || minSpeed !== maxSpeed)) fail("the first point must fix one speed");
      points.push({ ...place, stop, departure: earliest ?? latest ?? 0, ...speeds });
    } else if (direction * (place.position - previous.position) > 0) {
      points.push({ ...place, stop, earliest, latest, ...speeds });
    } else if (place.position !== previous.position) {
      fail("this position is out of order");
    } else if (
      !stop ||
      !previous.stop ||
      previous.minDwell !== undefined ||
      index === 1 ||
      index === values.length - 1
    ) {
      fail("this leg has no length; only the arrival and departure of an intermediate stop share a position");
    } else {
      if (latest !== undefined) notes.ignore("the latest time of a departure");
      const minDwell = Math.max(0, (earliest ?? -Infinity) - (previous.latest ?? Infinity));
      points[points.length - 1] = { ...previous, name: previous.name ?? place.name, departure: earliest, minDwell };
    }
  });
  return points;
}
