import { KMH } from "./units.js";

/** The units of one kind of quantity, each with its factor to SI. */
export type Units = Readonly<Record<string, number>>;

export const LENGTH = { m: 1, km: 1000, mi: 1609.344, ft: 0.3048, yd: 0.9144, ch: 20.1168 };
export const SPEED = { "km/h": KMH, "m/s": 1, mph: 0.44704 };
export const TIME = { s: 1, min: 60, h: 3600 };
export const MASS = { kg: 1, t: 1000 };
export const FORCE = { N: 1, daN: 10, kN: 1000 };
export const POWER = { W: 1, kW: 1000, MW: 1e6 };
export const ACCELERATION = { "m/s^2": 1 };
export const SHARE = { "%": 0.01, "-": 1 };
export const SLOPE = { permil: 0.001, "%": 0.01, "m/m": 1 };
export const AREA = { "m^2": 1 };
export const FORCE_PER_SPEED = {
  "kN/(km/h)": 1000 / KMH,
  "daN/(km/h)": 10 / KMH,
  "N/(km/h)": 1 / KMH,
  "kN/(m/s)": 1000,
  "N/(m/s)": 1,
};
export const FORCE_PER_SPEED_SQUARED = {
  "kN/(km/h)^2": 1000 / KMH ** 2,
  "daN/(km/h)^2": 10 / KMH ** 2,
  "N/(km/h)^2": 1 / KMH ** 2,
  "kN/(m/s)^2": 1000,
  "N/(m/s)^2": 1,
};

const OTHER_SPELLINGS: Record<string, string> = {
  m: "metre metres meter meters",
  km: "kilometre kilometres kilometer kilometers",
  mi: "mile miles",
  ft: "feet foot",
  yd: "yards yard yds",
  ch: "chain chains",
  "km/h": "kmh kph kmph km/hr",
  "m/s": "mps ms",
  s: "sec secs second seconds",
  min: "mins minute minutes",
  h: "hour hours",
  t: "tonne tonnes",
  "%": "percent pct",
  permil: "‰ permille promille mm/m m/km o/oo 0/00 ppt",
};
const SPELLINGS = new Map(
  Object.entries(OTHER_SPELLINGS).flatMap(([name, others]) => others.split(" ").map((other) => [other, name])),
);

function unitKey(text: string): string {
  const key = text
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[\s^_]|\.$/g, "");
  return SPELLINGS.get(key) ?? key;
}

/** The one of `names` that `text` spells, in any case and spacing. */
export function unitNamed(names: readonly string[], text: string): string | undefined {
  const key = unitKey(text);
  return names.find((name) => unitKey(name) === key);
}

export function factorOf(units: Units, text: string): number | undefined {
  const name = Object.hasOwn(units, text) ? text : unitNamed(Object.keys(units), text);
  return name === undefined ? undefined : units[name];
}
