import { ambiguity, parseNumeral } from "../numerics/numerals.js";
import { positionAt, postAt, roundPosition } from "./direction.js";
import { InputError } from "./errors.js";
import { describePosition } from "./journey.js";
import { listed, nameKey, quoted } from "./names.js";
import { type Stop, type Track, trackEnd } from "./track.js";
import { factorOf, LENGTH } from "./unit-names.js";

/** A stop's name, or a position on the track's own posts: metres, or text with a unit such as `12.5 km`. */
export type Place = string | number;

/** Looks a track's stops up by name. */
export function stopFinder(track: Track): (name: string) => Stop[] {
  const byKey = new Map<string, Stop[]>();
  for (const stop of track.stops) {
    const key = nameKey(stop.name ?? "");
    if (!byKey.has(key)) byKey.set(key, []);
    if (stop.name) byKey.get(key)?.push(stop);
  }
  return (name) => {
    const found = byKey.get(nameKey(name)) ?? [];
    return found.some((stop) => stop.name === name) ? found.filter((stop) => stop.name === name) : found;
  };
}

export function describeStops({ stops }: Track): string {
  const names = stops.flatMap((stop) => stop.name ?? []);
  return names.length > 0 ? `its stops are ${listed(names)}` : "it names no stops";
}

export function describeExtent(track: Track, alongPosts = true): string {
  const ends = [track.stops[0].position, trackEnd(track)];
  return ends.map((end) => describePosition(alongPosts ? postAt(track, end) : end)).join(" to ");
}

/** The position of a place that a flag names. */
export function locate(track: Track, place: Place, flag: string): number {
  const stops = typeof place === "string" ? stopFinder(track)(place) : [];
  if (stops.length > 1)
    throw new InputError(`${flag}: the track has ${stops.length} stops named ${quoted(place)}; give a position`);
  if (stops.length === 1) return stops[0].position;
  const numeral = parseNumeral(String(place));
  const factor = numeral && factorOf(LENGTH, numeral.unit || "m");
  if (!numeral || !factor)
    throw new InputError(
      `${flag}: ${quoted(place)} is neither a position nor a stop of the track; ${describeStops(track)}`,
    );
  if (numeral.ambiguous && numeral.mark === "," && factor === 1)
    throw new InputError(`${flag}: ${quoted(place)} ${ambiguity(numeral)}`);
  const post = roundPosition(numeral.value * factor);
  const position = positionAt(track, post);
  if (position < track.stops[0].position || position > trackEnd(track))
    throw new InputError(`${flag}: ${describePosition(post)} is off the track (${describeExtent(track)})`);
  return position;
}
