import { DAY } from "../model/clock.js";

export interface ClockTime {
  /** After midnight, or, with a date, since 1970. */
  readonly seconds: number;
  readonly dated: boolean;
  /** The offset from UTC that was written, in seconds. It is already taken off `seconds`. */
  readonly offset: number;
}

const CLOCK =
  /^(?:(\d{4}-\d\d-\d\d)[t ])?(\d{1,3})[:h]([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))? ?(½)? ?(?:([ap])\.?m\.?|z|([+-]\d\d):?(\d\d))?$/;

/** Reads 8:15, 08:15:30, 8h15, 08:15½, 8:15 pm, 25:10 or 2026-03-01T08:15:30+01:00. */
export function parseClockTime(text: string): ClockTime | undefined {
  const plain = text.normalize("NFKC").replace("1⁄2", "½").trim().toLowerCase();
  const match = CLOCK.exec(plain.replace(/^(\d{1,2})\.(\d\d)\.(\d\d)$/, "$1:$2:$3"));
  if (!match) return undefined;
  const [, date, hours, minutes, seconds = "0", half, meridiem, zoneHours = "0", zoneMinutes = "0"] = match;
  if (meridiem && Number(hours) > 12) return undefined;
  const hour = meridiem ? (Number(hours) % 12) + (meridiem === "p" ? 12 : 0) : Number(hours);
  const offset = Number(zoneHours) * 3600 + (zoneHours.startsWith("-") ? -60 : 60) * Number(zoneMinutes);
  const day = date ? Date.parse(date) / 1000 : 0;
  const time = hour * 3600 + Number(minutes) * 60 + Number(seconds.replace(",", ".")) + (half ? 30 : 0);
  return Number.isNaN(day) ? undefined : { seconds: day + time - offset, dated: date !== undefined, offset };
}

const DURATION = /^P(?=.*\d)(?:0+Y)?(?:0+M)?(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?)?$/i;

/** An ISO 8601 duration such as PT1M30S, in seconds. */
export function parseIsoDuration(text: string): number | undefined {
  const match = text.length < 40 ? DURATION.exec(text.trim()) : null;
  return match ? [DAY, 3600, 60, 1].reduce((sum, factor, i) => sum + factor * Number(match[i + 1] ?? 0), 0) : undefined;
}
