import type { Line } from "./profiles.js";
import { stretchAt } from "./track.js";
import type { Train } from "./train.js";

/** The share of its fuel's energy that a diesel engine gives, where the train's file does not say. */
const ENGINE_EFFICIENCY = 0.4;
/** No transmission loses this much, so a lower traction efficiency counts from the fuel. */
const POOREST_TRANSMISSION = 0.5;

/** What drives a train whose head is at a position. One that does not say what it is can only cross unwired line on fuel. */
export function feedAt({ track, train: { powerSource } }: Line, position: number): "wire" | "fuel" | "none" {
  if (powerSource === "diesel") return "fuel";
  if (track.unelectrified && stretchAt(track.unelectrified, position))
    return powerSource === "electric" ? "none" : "fuel";
  if (track.unpowered && stretchAt(track.unpowered, position)) return powerSource === "both" ? "fuel" : "none";
  return "wire";
}

/** Whether the train would do so anywhere on the track. */
export function burnsFuel(line: Line): boolean {
  const { stops, unelectrified = [], unpowered = [] } = line.track;
  return [stops[0], ...unelectrified, ...unpowered].some(({ position }) => feedAt(line, position) === "fuel");
}

/** The energy of the fuel that is burnt for what the drive and the auxiliaries take. */
export function fuelFor({ engineEfficiency, tractionEfficiency }: Train, energy: number): number {
  return energy / (engineEfficiency ?? (tractionEfficiency < POOREST_TRANSMISSION ? 1 : ENGINE_EFFICIENCY));
}

/** Of a train from those of its engines or modes, if each says whether it is electric. */
export function powerSourceOf(electric: readonly (boolean | undefined)[]): Train["powerSource"] {
  if (electric.includes(false)) return electric.includes(true) ? "both" : "diesel";
  return electric.length > 0 && electric.every(Boolean) ? "electric" : undefined;
}

/** By a format's word for a kind of drive. A battery, hydrogen or the like is neither. */
export function isElectric(word = ""): boolean | undefined {
  return /diesel|steam/i.test(word) ? false : /^electric$/i.test(word.trim()) || undefined;
}
