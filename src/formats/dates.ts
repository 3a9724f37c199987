import { DateTime, IANAZone } from "luxon";

export function isTimeZone(name: string): boolean {
  return IANAZone.isValidZone(name);
}

/** How far the clocks of a zone are ahead of UTC at an instant. Both are in seconds, the instant since 1970 UTC. */
export function utcOffsetAt(instant: number, zone: string): number {
  return 60 * IANAZone.create(zone).offset(1000 * instant);
}

const DATE_FORMATS = [
  "d.M.yyyy",
  "d/M/yyyy",
  "M/d/yyyy",
  "d-M-yyyy",
  "M-d-yyyy",
  "yyyy/M/d",
  "d MMM yyyy",
  "d MMMM yyyy",
  "d-MMM-yyyy",
  "MMM d, yyyy",
  "MMMM d, yyyy",
];
const lastRead: { text?: string; date?: string } = {};

/** 29.03.2026, 29/03/2026 or 29 Mar 2026 as 2026-03-29. Returns nothing for 03/04/2026, which may be either of two days. */
export function isoDateOf(text: string): string | undefined {
  if (text !== lastRead.text) {
    const days = new Set(
      DATE_FORMATS.flatMap(
        (format) => DateTime.fromFormat(text, format, { zone: "UTC", locale: "en-US" }).toISODate() ?? [],
      ),
    );
    Object.assign(lastRead, { text, date: days.size === 1 ? [...days][0] : undefined });
  }
  return lastRead.date;
}

/**
 * The instant from which the times of a service day count, which is noon less 12 hours. The date is 2026-03-29 or
 * 20260329. Returns nothing if there is no such date or zone.
 */
export function serviceDayStart(date: string, zone = "UTC"): number | undefined {
  if (!/^\d{4}-?\d\d-?\d\d$/.test(date)) return undefined;
  const noon = DateTime.fromISO(date, { zone }).set({ hour: 12 });
  return noon.isValid ? noon.toSeconds() - 12 * 3600 : undefined;
}

/**
 * The instants at which the clocks of a zone show a date and time, given as seconds since 1970 on those clocks. There are
 * none in the hour that is skipped in spring, and two in the hour that is repeated in autumn.
 */
export function instantsOf(shown: number, zone: string): number[] {
  const clock = DateTime.fromSeconds(shown, { zone: "UTC" });
  const local = clock.setZone(zone, { keepLocalTime: true });
  if (local.hour !== clock.hour || local.minute !== clock.minute) return [];
  return local
    .getPossibleOffsets()
    .map((time) => time.toSeconds())
    .sort((a, b) => a - b);
}
