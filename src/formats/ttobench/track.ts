import { z } from "zod";
import { InputError } from "../../model/errors.js";
import type { Track } from "../../model/track.js";
import { validate } from "../validate.js";
import { AREA, LENGTH, metadata, risingRows, SLOPE, SPEED, unit } from "./quantities.js";

const position = unit(LENGTH);
const radius = z.union([z.literal("infinity").transform(() => Infinity), z.number()]);

const trackSchema = z.object({
  metadata,
  stops: z.object({ unit: position, values: z.array(z.number()).min(2) }),
  "speed limits": z.object({
    units: z.object({ position, velocity: unit(SPEED) }),
    values: risingRows(z.tuple([z.number(), z.number().positive()])).min(1),
  }),
  gradients: z
    .object({
      units: z.object({ position, slope: unit(SLOPE) }),
      values: risingRows(z.tuple([z.number(), z.number()])),
    })
    .optional(),
  signals: z.object({ unit: position, values: z.array(z.number()), names: z.array(z.string()).optional() }).optional(),
  curvatures: z
    .object({
      units: z.object({ position, "radius at start": unit(LENGTH), "radius at end": unit(LENGTH) }),
      values: risingRows(z.tuple([z.number(), radius, radius])),
    })
    .optional(),
  tunnels: z
    .object({
      units: z.object({ position, length: unit(LENGTH), "cross section": unit(AREA) }),
      values: risingRows(z.tuple([z.number(), z.number().nonnegative(), z.number().positive()])),
    })
    .optional(),
});

export function readTrack(document: unknown, file: string): Track {
  const {
    metadata: about,
    stops,
    "speed limits": limits,
    gradients,
    curvatures,
    tunnels,
    signals,
  } = validate(trackSchema, document, file);
  const repeated = stops.values.findIndex((value, i) => i > 0 && value <= stops.values[i - 1]);
  if (repeated > 0) throw new InputError(`${file}: stops.values[${repeated}]: stops must rise; this leg has no length`);
  return {
    name: about?.id ?? "track",
    stops: stops.values.map((value) => ({ position: value * stops.unit })),
    signals: signals?.values
      .map((value, i) => ({ position: value * signals.unit, name: signals.names?.[i] }))
      .sort((a, b) => a.position - b.position),
    speedLimits: limits.values.map(([at, speed]) => ({
      position: at * limits.units.position,
      speed: speed * limits.units.velocity,
    })),
    gradients:
      gradients?.values.map(([at, slope]) => ({
        position: at * gradients.units.position,
        slope: slope * gradients.units.slope,
      })) ?? [],
    curves:
      curvatures?.values.map(([at, first, last]) => ({
        position: at * curvatures.units.position,
        startCurvature: 1 / (first * curvatures.units["radius at start"]),
        endCurvature: 1 / (last * curvatures.units["radius at end"]),
      })) ?? [],
    tunnels:
      tunnels?.values.map(([at, length, crossSection]) => ({
        position: at * tunnels.units.position,
        length: length * tunnels.units.length,
        crossSection,
      })) ?? [],
  };
}
