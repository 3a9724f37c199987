import { InputError } from "./errors.js";
import { type Journey, startTime } from "./journey.js";

export const DAY = 86_400;

const CLOCK_TIME = /^(\d{1,2}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?$/;
const SECONDS = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

/** Seconds after midnight as 08:15:30, with up to `digits` decimals. */
export function describeClock(seconds: number, digits = 1): string {
  const scale = 10 ** digits;
  const ticks = ((Math.round(seconds * scale) % (DAY * scale)) + DAY * scale) % (DAY * scale);
  const whole = Math.floor(ticks / scale);
  const parts = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60, whole % 60];
  const fraction = ((ticks % scale) / scale)
    .toFixed(digits)
    .slice(1)
    .replace(/\.?0*$/, "");
  return parts.map((part) => String(part).padStart(2, "0")).join(":") + fraction;
}

/** A journey time as a person reads it: `08:15:30` if the journey has a clock, else `930 s`. */
export function describeTime(
  { clock, clockChanges }: Pick<Journey, "clock" | "clockChanges">,
  time: number,
  digits = 1,
): string {
  if (clock === undefined || !Number.isFinite(time)) return `${Number(time.toFixed(digits))} s`;
  return describeClock(clock + time + (clockChanges?.findLast((change) => change.time <= time)?.shift ?? 0), digits);
}

/**
 * A journey time from `930` or `08:15:30`. A clock time is taken on the day that puts it nearest to the journey.
 * Throws an `InputError` for other text, and for a clock time on a journey that has no clock.
 */
export function parseTime(journey: Journey, text: string): number {
  const trimmed = text.trim();
  if (SECONDS.test(trimmed) && Number.isFinite(Number(trimmed))) return Number(trimmed);
  const match = CLOCK_TIME.exec(trimmed);
  if (!match) throw new InputError(`"${text}" is neither a number of seconds nor a clock time such as 08:15:30`);
  if (journey.clock === undefined) {
    throw new InputError(`"${text}" is a clock time, but the journey has none: give seconds`);
  }
  const time = Number(match[1]) * 3600 + Number(match[2]) * 60 + Number(match[3] ?? 0) - journey.clock;
  const start = startTime(journey);
  const end = journey.points.reduce((last, point) => Math.max(last, point.latest ?? point.earliest ?? last), start);
  const middle = (start + end) / 2;
  // Across a clock change, the time is read on the clocks that bring it nearest to the journey.
  const readings = [0, ...(journey.clockChanges ?? []).map(({ shift }) => shift)].map(
    (shift) => time - shift + DAY * Math.round((middle - time + shift) / DAY),
  );
  const shown = readings.filter(
    (reading) => describeTime(journey, reading, 0) === describeClock(time + (journey.clock ?? 0), 0),
  );
  return shown.sort((a, b) => Math.abs(a - middle) - Math.abs(b - middle))[0] ?? readings[0];
}
