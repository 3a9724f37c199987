import { ambiguity, parseNumeral } from "../numerics/numerals.js";
import { byPosition, roundPosition } from "./direction.js";
import { InputError } from "./errors.js";
import { describePosition } from "./journey.js";
import { listed, nameKey, quoted } from "./names.js";
import { describePost, parsePost } from "./post-notation.js";
import { describePlace, positionsOfPost } from "./posts.js";
import { type Stop, type Track, trackEnd } from "./track.js";
import { factorOf, LENGTH } from "./unit-names.js";

/** A stop's name, or a position on the track's own posts: metres, or text such as `12.5 km` or `10m 60ch`. */
export type Place = string | number;

export function namesOf({ name, aliases = [] }: Stop): string[] {
  return name ? [name, ...aliases] : [];
}

/** One stop for each position, with every name that it is given. */
export function joinStops(rows: readonly Stop[]): Stop[] {
  const named = new Map<number, Set<string>>();
  for (const row of rows) named.set(row.position, new Set([...(named.get(row.position) ?? []), ...namesOf(row)]));
  return Array.from(named, ([position, [name, ...aliases]]) =>
    aliases.length > 0 ? { position, name, aliases } : { position, name },
  ).sort(byPosition);
}

/** Looks a track's stops up by name. */
export function stopFinder(track: Track): (name: string) => Stop[] {
  const byKey = new Map<string, Stop[]>();
  for (const stop of track.stops)
    for (const key of new Set(namesOf(stop).map(nameKey))) byKey.set(key, [...(byKey.get(key) ?? []), stop]);
  return (name) => {
    const found = byKey.get(nameKey(name)) ?? [];
    const exact = found.filter((stop) => namesOf(stop).includes(name));
    return exact.length > 0 ? exact : found;
  };
}

export function describeStops({ stops }: Track): string {
  const names = stops.flatMap(namesOf);
  return names.length > 0 ? `its stops are ${listed(names)}` : "it names no stops";
}

export function describeExtent(track: Track, alongPosts = true): string {
  const ends = [track.stops[0].position, trackEnd(track)];
  return ends.map((end) => (alongPosts ? describePlace(track, end) : describePosition(end))).join(" to ");
}

/** The position of a place that a flag names. */
export function locate(track: Track, place: Place, flag: string): number {
  const stops = typeof place === "string" ? stopFinder(track)(place) : [];
  if (stops.length > 1)
    throw new InputError(`${flag}: the track has ${stops.length} stops named ${quoted(place)}; give a position`);
  if (stops.length === 1) return stops[0].position;
  const post = postOf(track, place, flag);
  const positions = positionsOfPost(track, post).filter((at) => at >= track.stops[0].position && at <= trackEnd(track));
  if (positions.length !== 1) throw new InputError(`${flag}: ${describeMisplaced(track, post, positions.length)}`);
  return positions[0];
}

/** Why a post that is marked `count` times on the track names no one place. */
export function describeMisplaced(track: Track, post: number, count: number): string {
  const written = track.posts ? describePost(post, track.posts.style) : describePosition(post);
  if (count > 1) return `${written} is on the track ${count} times; name a stop, or a post that is there once`;
  return `${written} is off the track (${describeExtent(track)}${track.posts?.runs ? ", with jumps" : ""})`;
}

function postOf(track: Track, place: Place, flag: string): number {
  const text = String(place).trim().toLowerCase();
  const written = parsePost(text, track.posts?.style === "ft" ? "ft" : "m");
  if (written !== undefined) return roundPosition(written);
  const numeral = parseNumeral(text);
  const factor = numeral && factorOf(LENGTH, numeral.unit || "m");
  if (!numeral || !factor)
    throw new InputError(
      `${flag}: ${quoted(place)} is neither a position nor a stop of the track; ${describeStops(track)}`,
    );
  if (numeral.ambiguous && numeral.mark === "," && factor === 1)
    throw new InputError(`${flag}: ${quoted(place)} ${ambiguity(numeral)}`);
  return roundPosition(numeral.value * factor);
}
