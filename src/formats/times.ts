import { DAY } from "../model/clock.js";
import { isoDateOf, serviceDayStart } from "./dates.js";

export interface ClockTime {
  /** After midnight, or, with a date, since 1970. */
  readonly seconds: number;
  readonly dated: boolean;
  /** The offset from UTC that was written, in seconds. It is already taken off `seconds`. */
  readonly offset: number;
  /** Whether an offset, or Z, was written. */
  readonly zoned: boolean;
}

const CLOCK =
  /^(?:(\d{4}-\d\d-\d\d)[t ])?(\d{1,3})[:h]([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))? ?(½)? ?(?:([ap])\.?m\.?|(z|utc)|([+-]\d\d)(?::?(\d\d))?)?$/;

/** Reads 8:15, 08:15:30, 8h15, 08:15½, 8:15 pm, 25:10 or 2026-03-01T08:15:30+01:00. */
export function parseClockTime(text: string): ClockTime | undefined {
  const plain = text.normalize("NFKC").replace("1⁄2", "½").trim().toLowerCase();
  const match = CLOCK.exec(isoDated(plain).replace(/^(\d{1,2})\.(\d\d)\.(\d\d)$/, "$1:$2:$3"));
  if (!match) return undefined;
  const [, date, hours, minutes, seconds = "0", half, meridiem, utc, zoneHours = "", zoneMinutes = "0"] = match;
  if (meridiem && Number(hours) > 12) return undefined;
  const hour = meridiem ? (Number(hours) % 12) + (meridiem === "p" ? 12 : 0) : Number(hours);
  const offset = Number(zoneHours) * 3600 + (zoneHours.startsWith("-") ? -60 : 60) * Number(zoneMinutes);
  const day = date ? parseDate(date) : 0;
  const time = hour * 3600 + Number(minutes) * 60 + Number(seconds.replace(",", ".")) + (half ? 30 : 0);
  const zoned = !!(utc ?? zoneHours);
  // A range such as 08:15-20 is no offset.
  if (day === undefined || Math.abs(offset) > 14 * 3600 || (zoneHours && !date && match[9] === undefined))
    return undefined;
  return { seconds: day + time - offset, dated: date !== undefined, offset, zoned };
}

const LEADING_DATE = /^(\d\d?[./ -](\d\d?|[a-z]{3,9})[./ -]\d{4}|[a-z]{3,9} \d\d?, \d{4}|\d{4}\/\d\d\/\d\d),?/i;

/** Writes a leading date as 2026-03-29, if it can mean only one day. */
function isoDated(text: string): string {
  return text.replace(LEADING_DATE, (all, date: string) => isoDateOf(date) ?? all);
}

const lastDate: { text?: string; midnight?: number } = {};

/** The midnight that starts a day, in seconds since 1970, as though it were in UTC. */
export function parseDate(text: string): number | undefined {
  // Rows mostly share their date, and a log has very many.
  if (text !== lastDate.text) {
    lastDate.text = text;
    lastDate.midnight = serviceDayStart(isoDated(text.trim()).replace(/[T ]00:00(:00(\.0+)?)?$/, ""));
  }
  return lastDate.midnight;
}

const DURATION = /^P(?=.*\d)(?:0+Y)?(?:0+M)?(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?)?$/i;

/** An ISO 8601 duration such as PT1M30S, in seconds. */
export function parseIsoDuration(text: string): number | undefined {
  const match = text.length < 40 ? DURATION.exec(text.trim()) : null;
  return match ? [DAY, 3600, 60, 1].reduce((sum, factor, i) => sum + factor * Number(match[i + 1] ?? 0), 0) : undefined;
}
