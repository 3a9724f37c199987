import * as z from "zod";
import { byPosition, joinStretches, postAt, roundPosition } from "../../model/direction.js";
import { describePosition } from "../../model/journey.js";
import { joinStops } from "../../model/places.js";
import type { Gradient, PowerLimit, SpeedLimit, Stop, Stretch, Track } from "../../model/track.js";
import { ACCELERATION, AREA, LENGTH, POWER, SHARE, SLOPE, SPEED } from "../../model/unit-names.js";
import { LIMITS, overLimit } from "../limits.js";
import type { Notes } from "../notes.js";
import { cleanName, stem } from "../text.js";
import { readWith, unused } from "../tidy.js";
import { amount, metadata, metres, names, numberOrInfinity, positive, quantity, si, unit } from "./quantities.js";

const position = unit(LENGTH);
const velocity = unit(SPEED);
const at = z.number();
const radius = numberOrInfinity(z.number());
const places = z.object({ unit: position, values: z.array(at), names });
const headOnly = z
  .array(z.int().nonnegative())
  .optional()
  .describe("The rows, counted from 0, whose limit ends when the head of the train has left it");

const slopes = z.object({
  units: z.object({ position, slope: unit(SLOPE) }),
  values: z.array(z.tuple([at, z.number()])),
});
const factors = z
  .array(z.tuple([amount, positive]))
  .min(1)
  .max(LIMITS.curvePoints)
  .describe("Each factor holds up to the next row");
const stretches = z.object({ units: z.object({ position, length: position }), values: z.array(z.tuple([at, amount])) });
const speedLimits = z.object({
  units: z.object({ position, velocity }),
  values: z.array(z.tuple([at, positive])).min(1),
  "head only": headOnly,
});
const restrictions = z.object({
  units: z.object({ position, length: position, velocity }),
  values: z
    .array(z.tuple([at, amount, positive]))
    .max(LIMITS.restrictions, overLimit(LIMITS.restrictions, "speed restrictions")),
  "head only": headOnly,
});
const posts = z.object({
  unit: position,
  "at position 0": at,
  direction: z.enum(["rising", "falling"]),
  notation: z.enum(["km", "mi", "ch", "ft"]).optional().describe("How posts are written in output"),
  runs: z
    .array(z.tuple([at, at, z.number().refine((rate) => rate !== 0, "must not be 0")]))
    .min(1)
    .optional()
    .describe(
      "Where posts jump, each unbroken run: the continuous post at its start, the post marked there, and its growth per unit of length",
    ),
});

const powers = z.object({
  units: z.object({ position, length: position, power: unit(POWER) }),
  values: z.array(z.tuple([at, amount, amount])),
});

export const trackSchema = z.object({
  metadata,
  altitude: unused,
  "ETCS braking data": z
    .object({
      M_NVAVADH: quantity(SHARE, amount.max(1)),
      Kt_int: quantity(SHARE, positive),
      Kv_int: z.object({ units: z.object({ velocity }), values: factors }),
      Kr_int: z.object({ units: z.object({ length: position }), values: factors }),
    })
    .partial()
    .optional(),
  stops: places
    .extend({
      values: z
        .array(at)
        .min(2)
        .max(2 * LIMITS.timingPoints, overLimit(LIMITS.timingPoints, "stops")),
    })
    .describe("The first starts the track and the last ends it"),
  "speed limits": speedLimits,
  gradients: slopes.optional(),
  "steepest gradients": slopes.optional().describe("For ETCS, where the gradients are averages"),
  curvatures: z
    .object({
      units: z.object({ position, "radius at start": position, "radius at end": position }),
      values: z.array(z.tuple([at, radius, radius])),
    })
    .optional(),
  tunnels: z
    .object({
      units: z.object({ position, length: position, "cross section": unit(AREA) }),
      values: z.array(z.tuple([at, amount, positive])),
    })
    .optional(),
  signals: places.optional(),
  "temporary speed restrictions": restrictions.optional(),
  "reverse direction": z
    .object({
      "speed limits": speedLimits,
      "temporary speed restrictions": restrictions,
      signals: places,
      "unpowered sections": stretches,
      "regeneration limits": powers,
    })
    .partial()
    .optional()
    .describe("What holds instead for a train that runs the other way, at the same positions"),
  "power limits": powers.optional().describe("The most power that a train may draw from the supply"),
  "regeneration limits": powers.optional().describe("The most power that a train may feed back, or 0 for a ban"),
  "low adhesion": z
    .object({
      units: z.object({ position, length: position, deceleration: unit(ACCELERATION) }),
      values: z.array(z.tuple([at, amount, positive])),
    })
    .optional()
    .describe("The most force that the rail takes, over the train's mass"),
  "unpowered sections": stretches.optional(),
  "unelectrified sections": stretches.optional().describe("Line that has no supply at all"),
  "speed margin": quantity(SPEED).optional().describe("How far the train keeps below every limit"),
  "average gradient": z
    .boolean()
    .optional()
    .describe("With false, the train is a point mass, and feels the gradient at its head"),
  "kilometre posts": posts.optional().describe("The line's own posts, by which flags and spreadsheets name places"),
  unfolded: z.boolean().optional().describe("This is the path of one train that reverses or goes round a ring"),
});

export type TrackFile = z.input<typeof trackSchema>;

export function readTrack(document: unknown, notes: Notes): Track {
  const file = readWith(trackSchema, document, notes);
  const etcs = file["ETCS braking data"];
  const { curvatures, tunnels, "steepest gradients": steepest } = file;
  const { "reverse direction": reverse, "low adhesion": adhesion } = file;
  const stops = readStops(file.stops, notes);
  const track: Track = {
    name: cleanName(file.metadata?.id) ?? stem(notes.file),
    stops,
    speedLimits: readLimits(file["speed limits"], notes),
    gradients: readSlopes("gradients", file.gradients, notes),
    steepestGradients: steepest && readSlopes("steepest gradients", steepest, notes),
    curves: inOrder(
      "curvatures",
      notes,
      curvatures?.values.map(([start, first, last]) => ({
        position: metres(start, curvatures.units.position),
        startCurvature: curvature(first, LENGTH[curvatures.units["radius at start"]]),
        endCurvature: curvature(last, LENGTH[curvatures.units["radius at end"]]),
      })),
    ),
    tunnels: inOrder(
      "tunnels",
      notes,
      tunnels?.values.map((row) => ({ ...stretchOf(row, tunnels.units), crossSection: row[2] })),
    ),
    signals: readSignals(file.signals, notes),
    restrictions: readRestrictions(file["temporary speed restrictions"]),
    opposite: reverse && {
      speedLimits: reverse["speed limits"] && readLimits(reverse["speed limits"], notes),
      restrictions: readRestrictions(reverse["temporary speed restrictions"]),
      signals: readSignals(reverse.signals, notes),
      unpowered: readStretches(reverse["unpowered sections"]),
      regenerationLimits: readPowers(reverse["regeneration limits"]),
    },
    powerLimits: readPowers(file["power limits"]),
    regenerationLimits: readPowers(file["regeneration limits"]),
    adhesion: adhesion?.values
      .map((row) => ({
        ...stretchOf(row, adhesion.units),
        deceleration: row[2] * ACCELERATION[adhesion.units.deceleration],
      }))
      .sort(byPosition),
    unpowered: readStretches(file["unpowered sections"]),
    unelectrified: readStretches(file["unelectrified sections"]),
    speedMargin: si(SPEED, file["speed margin"]),
    etcs: etcs && {
      adhesionWeight: si(SHARE, etcs.M_NVAVADH),
      timeFactor: si(SHARE, etcs.Kt_int),
      speedFactors: etcs.Kv_int && readFactors(etcs.Kv_int.values, SPEED[etcs.Kv_int.units.velocity]),
      lengthFactors: etcs.Kr_int && readFactors(etcs.Kr_int.values, LENGTH[etcs.Kr_int.units.length]),
    },
    averageGradient: file["average gradient"],
    posts: readPosts(file["kilometre posts"], stops),
    unfolded: file.unfolded,
  };
  track.tunnels.forEach((tunnel, i) => {
    if (roundPosition(tunnel.position + tunnel.length) > track.tunnels[i + 1]?.position)
      notes.fail(`tunnels: the one at ${describePosition(tunnel.position)} overlaps the next`);
  });
  notes.settle();
  return track;
}

function readPowers(table?: z.output<typeof powers>): PowerLimit[] | undefined {
  return table?.values
    .map((row) => ({ ...stretchOf(row, table.units), power: row[2] * POWER[table.units.power] }))
    .sort(byPosition);
}

function stretchOf(row: readonly number[], units: Record<keyof Stretch, keyof typeof LENGTH>): Stretch {
  return { position: metres(row[0], units.position), length: metres(row[1], units.length) };
}

function readStretches(field: z.output<typeof stretches> | undefined): Stretch[] | undefined {
  return field && joinStretches(field.values.map((row) => stretchOf(row, field.units)));
}

function readSlopes(name: string, field: z.output<typeof slopes> | undefined, notes: Notes): Gradient[] {
  const rows = field?.values.map(([start, slope]) => ({
    position: metres(start, field.units.position),
    slope: slope * SLOPE[field.units.slope],
  }));
  return inOrder(name, notes, rows);
}

function readFactors(rows: z.output<typeof factors>, unitSize: number): [number, number][] {
  return rows.map(([from, factor]): [number, number] => [from * unitSize, factor]).sort((a, b) => a[0] - b[0]);
}

function readLimits({ units, values, ...field }: z.output<typeof speedLimits>, notes: Notes): SpeedLimit[] {
  const rows = values.map(([start, speed]) => ({
    position: metres(start, units.position),
    speed: speed * SPEED[units.velocity],
  }));
  return inOrder("speed limits", notes, withHeadOnly(field["head only"], rows));
}

function readRestrictions(field: z.output<typeof restrictions> | undefined): Track["restrictions"] {
  if (!field) return undefined;
  const rows = field.values.map((row) => ({
    ...stretchOf(row, field.units),
    speed: row[2] * SPEED[field.units.velocity],
  }));
  return withHeadOnly(field["head only"], rows).sort(byPosition);
}

function readSignals(field: z.output<typeof places> | undefined, notes: Notes): Track["signals"] {
  return field && inOrder("signals", notes, readPlaces("signals", field, notes));
}

function readPosts(field: z.output<typeof posts> | undefined, stops: readonly Stop[]): Track["posts"] {
  if (!field) return undefined;
  const { unit, notation: style } = field;
  const line = {
    origin: metres(field["at position 0"], unit),
    direction: field.direction === "rising" ? 1 : -1,
  } as const;
  const runs = field.runs?.map(([start, post, rate]) => ({
    position: metres(start, unit),
    post: metres(post, unit),
    rate,
  }));
  const ends = [stops[0], stops[stops.length - 1]].map(({ position }) => postAt({ posts: line }, position));
  return { ...line, style, runs: runs?.sort(byPosition), end: runs && Math.max(...ends) };
}

/** A radius of 0 stands for straight track, as in most tools. */
function curvature(value: number | "infinity", factor: number): number {
  return value === "infinity" || value === 0 ? 0 : 1 / (value * factor);
}

function withHeadOnly<Row>(indices: readonly number[] | undefined, rows: Row[]): Row[] {
  const chosen = new Set(indices);
  return rows.map((row, i) => (chosen.has(i) ? { ...row, headOnly: true } : row));
}

function readPlaces(field: string, { unit, values, names }: z.output<typeof places>, notes: Notes): Stop[] {
  if (names && names.length !== values.length)
    notes.fail(`${field}: ${names.length} names for ${values.length} values`);
  return values.map((value, i) => ({ position: metres(value, unit), name: cleanName(names?.[i]) }));
}

function readStops(field: z.output<typeof places>, notes: Notes): Stop[] {
  if (field.values.some((value, i) => value > field.values[i + 1]))
    notes.warn("stops: they are out of order, and were sorted by position");
  const stops = readPlaces("stops", field, notes).sort(byPosition);
  const twice = stops.find(
    ({ position, name }, i) =>
      position === stops[i + 1]?.position && !(name && stops[i + 1].name && name !== stops[i + 1].name),
  );
  if (twice) notes.fail(`stops: two are at ${describePosition(twice.position)}, so the leg between them has no length`);
  const joined = joinStops(stops);
  if (!twice && joined.length < 2) notes.fail("stops: all are at one place, so the track has no length");
  return joined;
}

/** Sorts rows and drops repeats. Two different rows at one position are a problem. */
function inOrder<Row extends { position: number }>(field: string, notes: Notes, rows: Row[] = []): Row[] {
  if (rows.some((row, i) => i > 0 && row.position < rows[i - 1].position))
    notes.warn(
      `${field}: the rows are out of order, and were sorted by position; positions measure length, so posts that jump do not belong here`,
    );
  return rows.sort(byPosition).filter((row, i) => {
    if (i === 0 || row.position !== rows[i - 1].position) return true;
    if (JSON.stringify(row) !== JSON.stringify(rows[i - 1]))
      notes.fail(`${field}: two different rows are at ${describePosition(row.position)}`);
    return false;
  });
}
