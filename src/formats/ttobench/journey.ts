import { z } from "zod";
import { InputError } from "../../model/errors.js";
import type { Journey, TimingPoint } from "../../model/journey.js";
import { validate } from "../validate.js";
import { LENGTH, metadata, SPEED, TIME, unit } from "./quantities.js";

const time = z.number().nullable();
const speed = z.number().nonnegative().nullable();

const journeySchema = z.object({
  metadata,
  "timing points": z.object({
    units: z.object({
      position: unit(LENGTH),
      "lower time constraint": unit(TIME),
      "upper time constraint": unit(TIME),
      "lower speed constraint": unit(SPEED),
      "upper speed constraint": unit(SPEED),
    }),
    values: z.array(z.tuple([z.number(), time, time, speed, speed])).min(2),
  }),
});

export function readJourney(document: unknown, file: string): Journey {
  const { metadata: about, "timing points": table } = validate(journeySchema, document, file);
  const { units } = table;
  const scaled = (value: number | null, factor: number): number | undefined =>
    value === null ? undefined : value * factor;
  const points: TimingPoint[] = [];
  table.values.forEach((row, index) => {
    const refuse = (cause: string): InputError => new InputError(`${file}: timing points.values[${index}]: ${cause}`);
    const position = row[0] * units.position;
    const [earliest, latest] = [
      scaled(row[1], units["lower time constraint"]),
      scaled(row[2], units["upper time constraint"]),
    ];
    const [minSpeed, maxSpeed] = [
      scaled(row[3], units["lower speed constraint"]),
      scaled(row[4], units["upper speed constraint"]),
    ];
    if ((earliest ?? -Infinity) > (latest ?? Infinity)) throw refuse("the earliest time is after the latest");
    if ((minSpeed ?? 0) > (maxSpeed ?? Infinity)) throw refuse("the lowest speed is above the highest");
    const stop = maxSpeed === 0;
    const speeds = stop ? {} : { minSpeed, maxSpeed };
    const previous = points.at(-1);
    if (!previous) {
      if (!stop && (minSpeed === undefined || minSpeed !== maxSpeed))
        throw refuse("the first point must fix one speed");
      points.push({ position, stop, departure: earliest ?? latest ?? 0, ...speeds });
    } else if (position > previous.position) {
      points.push({ position, stop, earliest, latest, ...speeds });
    } else if (position < previous.position) {
      throw refuse("positions must not fall");
    } else if (
      !stop ||
      !previous.stop ||
      previous.minDwell !== undefined ||
      index === 1 ||
      index === table.values.length - 1
    ) {
      throw refuse("this leg has no length; only the arrival and departure of an intermediate stop share a position");
    } else {
      const minDwell = Math.max(0, (earliest ?? -Infinity) - (previous.latest ?? Infinity));
      points[points.length - 1] = { ...previous, departure: earliest, minDwell };
    }
  });
  return { name: about?.id ?? "journey", points };
}
