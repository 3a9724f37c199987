// Small changes to a timetable that are worth trying, and what two variants come to, in words.
import { append } from "../../numerics/maps.js";
import { sum } from "../timetable/running.js";
import type { Estimate, Totals, VariantSummary } from "./summary.js";
import type { Variant } from "./variant.js";

/** Some trains run so many seconds later. They keep their tables. */
export interface Shift {
  readonly change: string;
  readonly trains: readonly string[];
  readonly shiftS: number;
}

/** What a shift does to a day, on the same draws. */
export interface Suggestion extends Shift {
  readonly delayS: Estimate;
  readonly lateShare: Estimate;
  readonly netKWh: Estimate;
  /** The whole interval of its change in delay is below 0. */
  readonly helps: boolean;
}

const STEPS = [60, 120];

/**
 * The trains that hold others most leave earlier, and those that are held most leave later: alone, or with all trains of
 * their pattern. The most promising come first.
 */
export function shiftsToTry({ trains }: Variant, summary: VariantSummary, count: number): Shift[] {
  const patterns = new Map<number, number[]>();
  trains.forEach(({ pattern }, i) => void append(patterns, pattern, i));
  const families = [...patterns.values()].filter(({ length }) => length > 1 && length < trains.length);
  return [...families, ...trains.map((_, i) => [i])]
    .flatMap((group) => {
      const names = group.map((i) => trains[i].name);
      const who = names.length === 1 ? names[0] : `${names[0]} and the ${names.length - 1} like it`;
      const [holds, held] = (["causedS", "knockOnDelayS"] as const).map((key) =>
        sum(group.map((i) => summary.trains[i][key])),
      );
      return STEPS.flatMap((step, k) =>
        [-step, step].map((shiftS) => ({
          // A larger step is a larger change, and so needs more to be said for it.
          promise: (shiftS < 0 ? holds : held) / (1 + k),
          shift: { change: `Run ${who} ${step / 60} min ${shiftS < 0 ? "earlier" : "later"}`, trains: names, shiftS },
        })),
      );
    })
    .filter(({ promise }) => promise > 0.05)
    .sort((a, b) => b.promise - a.promise)
    .slice(0, count)
    .map(({ shift }) => shift);
}

export function shifted(variant: Variant, { trains, shiftS }: Shift): Variant {
  const moved = new Set(trains);
  return {
    ...variant,
    trains: variant.trains.map((train) => (moved.has(train.name) ? { ...train, start: train.start + shiftS } : train)),
  };
}

/** A day's figure that differs by less is the same: times are written to a hundredth, and energy is shown to one. */
const ROUNDING = { lateShare: 1e-6, delayS: 0.05, netKWh: 0.005, energyCost: 0.005 } as const;

/** -1 or 1 if the days show that a difference is below or above 0. With one day, its own sign. */
export function signOf(day: Totals["day"], figure: keyof typeof ROUNDING): number {
  const estimate = day[figure];
  const [low, high] = estimate?.interval ?? [estimate?.mean ?? 0, estimate?.mean ?? 0];
  return high < -ROUNDING[figure] ? -1 : low > ROUNDING[figure] ? 1 : 0;
}

export function verdictOf({ day }: Totals, days: number): string {
  const aspects = [
    [signOf(day, "lateShare"), "is more punctual", "is less punctual"],
    [signOf(day, "delayS"), "has less delay", "has more delay"],
    day.energyCost
      ? ([signOf(day, "energyCost"), "pays less for energy", "pays more for energy"] as const)
      : ([signOf(day, "netKWh"), "uses less energy", "uses more energy"] as const),
  ] as const;
  const [gains, losses] = [-1, 1].map((side) =>
    new Intl.ListFormat("en-GB").format(
      aspects.flatMap(([sign, ...words]) => (sign === side ? words[(side + 1) / 2] : [])),
    ),
  );
  const [these, show] = days === 1 ? ["this one day", "shows"] : ["these days", "show"];
  if (!gains && !losses) return `Neither is better: ${these} ${show} no difference in punctuality, delay or energy.`;
  if (gains && losses) return `Neither is better in every way: the variant ${gains}, but ${losses}.`;
  return `The variant is ${gains ? "better" : "worse"}${days === 1 ? ` on ${these}` : ""}: it ${gains || losses}.`;
}
