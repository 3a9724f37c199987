// The ways in which railways write a post.
import { parseNumeral } from "../numerics/numerals.js";
import type { PostStyle } from "./track.js";
import { LENGTH, unitNamed } from "./unit-names.js";

const CHAINS_IN_A_MILE = 80;

/** The unit of a column in which 10.60 is 10 miles and 60 chains. */
export const MILES_AND_CHAINS = /^(m|mi|miles?) ?([.:/&+,-]|and)? ?(ch|chains?)$|^mm?\.cc?$/i;

const IMPERIAL =
  /^(-?)(?:(\d+) ?(?:m|mi|miles?)\.?)?[ ,]*(?:(\d+(?:\.\d+)?) ?(?:c|ch|chs|chains?)\.?)?[ ,]*(?:(\d+) ?(?:y|yds?|yards?)\.?)?$/;
const WITH_OFFSET = /^(km ?|pk ?|k|sta\.? ?)?(-?)(\d+(?:[.,]\d+)?) ?\+ ?(\d+)([.,]\d+)? ?(m|km|ft|')?$/;

/** Whether a text gives miles with chains or yards, as `10m 60ch` does. */
function isImperial(text: string): boolean {
  const match = IMPERIAL.exec(text);
  return match?.[2] !== undefined && (match[3] ?? match[4]) !== undefined;
}

/** How a column's posts are written, by its unit and its cells. `m` is plain metres, or not yet known. */
export function notationOf(unit: string | undefined, texts: readonly string[]): PostStyle | "m" {
  const sample = texts.slice(0, 1000).map((text) => text.toLowerCase());
  if (MILES_AND_CHAINS.test(unit ?? "") || sample.some(isImperial)) return "ch";
  const named = unitNamed(Object.keys(LENGTH), unit ?? "");
  if (named) return named === "yd" ? "ch" : (named as PostStyle | "m");
  const offsets = sample.flatMap((text) => WITH_OFFSET.exec(text) ?? []).length;
  const inFeet = (text: string): boolean => !text.includes("+") || /^(sta\.? ?)?-?\d+ ?\+ ?\d\d(\.\d+)?$/.test(text);
  return offsets > 0 && sample.every(inFeet) ? "ft" : "m";
}

/** A post such as `26.0+100`, as the post that it counts from and the distance past that, in metres. */
export interface OffsetPost {
  readonly base: number;
  readonly offset: number;
  /** How far the next post would usually be. An offset beyond it is an overlength. */
  readonly interval: number;
}

/** Reads `12+345` or `26.0+100` as kilometres and metres, and `123+45` in feet as hundreds of feet and feet. */
export function parseOffsetPost(text: string, notation: PostStyle | "m"): OffsetPost | undefined {
  const match = WITH_OFFSET.exec(text);
  if (!match) return undefined;
  const [, prefix = "", minus, whole, digits, decimals = "", unit = ""] = match;
  const [sign, base, offset] = [
    minus ? -1 : 1,
    ...[whole, digits + decimals].map((part) => Number(part.replace(",", "."))),
  ];
  const isWhole = /^\d+$/.test(whole);
  if (notation === "ft" || unit === "ft" || unit === "'") {
    const interval = 100 * LENGTH.ft;
    const fits = isWhole && digits.length === 2 && !/^[kp]/.test(prefix) && !unit.endsWith("m");
    return fits ? { base: sign * base * interval, offset: sign * offset * LENGTH.ft, interval } : undefined;
  }
  // Without km, 12+45 may count in hundreds of metres.
  const inKm = notation === "km" || prefix.startsWith("km") || !isWhole || digits.length >= 3;
  if (!inKm || notation === "mi" || notation === "ch") return undefined;
  const interval = /^\d+[.,]\d$/.test(whole) ? 100 : LENGTH.km;
  return { base: sign * base * LENGTH.km, offset: (isWhole ? sign : 1) * offset, interval };
}

/** A post in lower case that is more than a number and a unit, in metres: `12+345`, `km 12.3`, `10m 60ch` or `mp 10.75`. */
export function parsePost(text: string, notation: PostStyle | "m"): number | undefined {
  const withOffset = parseOffsetPost(text, notation);
  if (withOffset) return withOffset.base + withOffset.offset;
  const imperial = notation === "ch" || isImperial(text) ? IMPERIAL.exec(text) : null;
  if (imperial && /\d/.test(text)) {
    const [miles, chains, yards] = imperial.slice(2).map((part = "0") => Number(part));
    if (imperial[2] !== undefined && chains >= CHAINS_IN_A_MILE) return undefined;
    return (imperial[1] ? -1 : 1) * (miles * LENGTH.mi + chains * LENGTH.ch + yards * LENGTH.yd);
  }
  const [, word, number = ""] = /^(km|pk|mile|mp)\.? ?(.*)$/.exec(text) ?? [];
  const numeral = parseNumeral(number);
  return numeral && !numeral.unit ? numeral.value * (word.startsWith("m") ? LENGTH.mi : LENGTH.km) : undefined;
}

/** A post, given in metres, as a railway writes it: `km 12.3`, `10 mi 60 ch`, `mile 10.75` or `123+45 ft`. */
export function describePost(post: number, style: PostStyle = "km"): string {
  const [sign, size] = [post < 0 ? "-" : "", Math.abs(post)];
  const split = (amount: number, base: number): [number, number] => {
    const tenths = Math.round(10 * amount);
    return [Math.floor(tenths / (10 * base)), (tenths % (10 * base)) / 10];
  };
  if (style === "km") return `km ${Number((post / LENGTH.km).toFixed(4))}`;
  if (style === "mi") return `mile ${Number((post / LENGTH.mi).toFixed(4))}`;
  if (style === "ch") {
    const [miles, chains] = split((size / LENGTH.mi) * CHAINS_IN_A_MILE, CHAINS_IN_A_MILE);
    return `${sign}${miles} mi ${chains} ch`;
  }
  const [hundreds, feet] = split(size / LENGTH.ft, 100);
  return `${sign}${hundreds}+${feet < 10 ? "0" : ""}${feet} ft`;
}
