import { describeTime, parseTime } from "../../model/clock.js";
import { InputError } from "../../model/errors.js";
import { describePoint, legsOf, startTime } from "../../model/journey.js";
import { nameKey, quoted } from "../../model/names.js";
import { numberOption } from "../../model/options.js";
import { locate, type Place } from "../../model/places.js";
import type { Objective, Scenario } from "../../model/scenario.js";
import type { Uncertainty } from "../../model/uncertainty.js";
import type { MonteCarloOptions } from "./full-effort.js";
import { type Bound, describeLeg, type LegBounds, tightest } from "./leg-bounds.js";
import type { LegCurve } from "./leg-curve.js";
import { destinationOf, presentRunningTimes, sum, withPoints } from "./running.js";

/** Without `supplementPercent` or `runningTimeS`, the journey keeps its last arrival. */
export interface AllocateOptions extends MonteCarloOptions {
  readonly supplementPercent?: number;
  /** In all, without dwells. */
  readonly runningTimeS?: number;
  readonly objective?: Objective;
  /** Bounds on every leg. */
  readonly minSupplementPercent?: number;
  readonly maxSupplementPercent?: number;
  /** How far each leg's running time may be from that of the journey's timetable. */
  readonly withinS?: number;
  /** Bounds on the running time of the leg that ends at a stop. */
  readonly legs?: readonly { readonly to: Place; readonly minS?: number; readonly maxS?: number }[];
  /** Stops that get this arrival, in seconds or as a clock time, or else keep their arrival and departure. */
  readonly fixed?: readonly { readonly at: Place; readonly arrival?: number | string }[];
  /** The dwell at stops to which the journey gives none. */
  readonly dwellS?: number;
  /** Every time is a whole number of these after the first departure. */
  readonly unitS?: number;
  /** The legs then keep what time they need for the late share of the whole journey, under full effort, to be within `risk`. */
  readonly uncertainty?: Uncertainty;
  readonly risk?: number;
}

/** The legs from `first` up to `end`, between two fixed times. */
export interface Stretch {
  readonly first: number;
  readonly end: number;
  readonly total: Bound;
}

const LONGEST = 1e7;

function legEndingAt({ track, journey }: Scenario, place: Place, flag: string): number {
  const ends = legsOf(journey).map(destinationOf);
  const named = ends.findIndex(({ name }) => name !== undefined && nameKey(name) === nameKey(String(place)));
  const position = named >= 0 ? ends[named].position : locate(track, place, flag);
  const index = ends.findIndex((end) => Math.abs(end.position - position) <= 0.5);
  if (index < 0) throw new InputError(`${flag}: no leg of the journey ends at ${quoted(place)}`);
  return index;
}

export function riskOf({ risk = 0.001 }: AllocateOptions): number {
  return numberOption("risk", risk, 1e-9, 0.5);
}

/** The least and most running time of each leg, with what the risk asks of it. Throws an `InputError` for a bad option. */
export function boundsOf(
  scenario: Scenario,
  curves: readonly LegCurve[],
  options: AllocateOptions,
  reserves: readonly number[] = [],
): LegBounds[] {
  const { minSupplementPercent: least, maxSupplementPercent: most, withinS } = options;
  const risk = riskOf(options);
  const present = presentRunningTimes(scenario.journey);
  const own = (options.legs ?? []).map((bound) => ({ ...bound, index: legEndingAt(scenario, bound.to, "--leg") }));
  return curves.map(({ leg, fastest }, i) => {
    const [lower, upper]: Bound[][] = [[{ time: fastest.time, cause: "the fastest run" }], []];
    const supplemented = (name: string, percent: number): Bound => {
      const time = fastest.time * (1 + numberOption(name, percent, 0, 10_000) / 100);
      return { time, cause: `a supplement of ${percent}%` };
    };
    if (least !== undefined) lower.push(supplemented("minSupplementPercent", least));
    if (most !== undefined) upper.push(supplemented("maxSupplementPercent", most));
    if (withinS !== undefined) {
      const [time, reach] = [present[i], numberOption("withinS", withinS, 0, LONGEST)];
      if (time === undefined) throw new InputError(`--within: the journey has no times for ${describeLeg(leg)}`);
      lower.push({ time: time - reach, cause: `${reach} s under its present time` });
      upper.push({ time: time + reach, cause: `${reach} s over its present time` });
    }
    for (const { minS, maxS } of own.filter(({ index }) => index === i)) {
      if (minS !== undefined) lower.push({ time: numberOption("minS", minS, 0, LONGEST), cause: "its own bound" });
      if (maxS !== undefined) upper.push({ time: numberOption("maxS", maxS, 0, LONGEST), cause: "its own bound" });
    }
    if (i < reserves.length) lower.push({ time: reserves[i], cause: `a risk of ${risk}` });
    return tightest(leg, lower, upper, options.unitS);
  });
}

/** The scenario with the dwell of the options at every stop on the way that has none. */
export function withDwells(scenario: Scenario, { dwellS = 0 }: AllocateOptions): Scenario {
  const dwell = numberOption("dwellS", dwellS, 0, 86_400);
  const dwelling = scenario.journey.points.map((point, i, { length }) =>
    point.stop && i > 0 && i < length - 1 ? { ...point, minDwell: point.minDwell || dwell } : point,
  );
  return withPoints(scenario, dwelling);
}

/** The dwell at the end of each leg, and the stretches between fixed times with the running time of each. */
export function scheduleOf(
  scenario: Scenario,
  curves: readonly LegCurve[],
  options: AllocateOptions,
): { dwells: number[]; stretches: Stretch[] } {
  const { journey } = scenario;
  const { unitS: unit } = options;
  const [start, last] = [startTime(journey), curves.length - 1];
  const ends = curves.map(({ leg }) => destinationOf(leg));
  const dwells = ends.map(({ minDwell }, i) => {
    const dwell = i === last ? 0 : (minDwell ?? 0);
    return unit === undefined ? dwell : unit * Math.ceil(dwell / unit - 1e-9) + 0;
  });
  const arrivals = new Map<number, number>();
  for (const { at, arrival } of options.fixed ?? []) {
    const i = legEndingAt(scenario, at, "--fix");
    const time = arrival === undefined ? ends[i].latest : parseTime(journey, String(arrival));
    if (time === undefined)
      throw new InputError(`--fix: the journey has no arrival at ${describePoint(ends[i])} to keep`);
    if (arrivals.has(i)) throw new InputError(`--fix: ${describePoint(ends[i])} is fixed twice`);
    const kept = arrival === undefined ? ends[i].departure : undefined;
    if (kept !== undefined && i < last) dwells[i] = Math.max(kept - time, ends[i].minDwell ?? 0);
    for (const event of [time, time + dwells[i]]) {
      if (unit === undefined || Math.abs((event - start) / unit - Math.round((event - start) / unit)) < 1e-6) continue;
      throw new InputError(
        `--fix: ${describeTime(journey, event)} at ${describePoint(ends[i])} is not a whole number of ${unit} s after the departure`,
      );
    }
    arrivals.set(i, time);
  }
  const total = totalOf(curves, options, ends[last].latest, start + sum(dwells), arrivals.has(last));
  if (total) arrivals.set(last, start + sum(dwells) + total.time);

  let [first, departure] = [0, start];
  const stretches = [...arrivals]
    .sort(([a], [b]) => a - b)
    .map(([i, arrival]): Stretch => {
      const time = arrival - departure - sum(dwells.slice(first, i));
      const between = `from ${describeTime(journey, departure)} to ${describeTime(journey, arrival)}, less dwells`;
      const cause = total && arrivals.size === 1 ? total.cause : between;
      const stretch = { first, end: i + 1, total: { time, cause } };
      [first, departure] = [i + 1, arrival + dwells[i]];
      return stretch;
    });
  return { dwells, stretches };
}

/** The running time in all, unless the last stop is fixed. A supplement goes to the nearest unit; a time is never exceeded. */
function totalOf(
  curves: readonly LegCurve[],
  { supplementPercent, runningTimeS, unitS: unit }: AllocateOptions,
  due: number | undefined,
  standing: number,
  lastIsFixed: boolean,
): Bound | undefined {
  if ([supplementPercent !== undefined, runningTimeS !== undefined, lastIsFixed].filter(Boolean).length > 1)
    throw new InputError("--supplement, --running-time and --fix at the last stop each set the total time; give one");
  if (lastIsFixed) return undefined;
  if (supplementPercent !== undefined) {
    const stretch = 1 + numberOption("supplementPercent", supplementPercent, 0, 10_000) / 100;
    const time = stretch * sum(curves.map(({ fastest }) => fastest.time));
    return { time: unit ? unit * Math.round(time / unit) : time, cause: `a supplement of ${supplementPercent}%` };
  }
  if (runningTimeS === undefined && due === undefined)
    throw new InputError(
      "there is no time to share: give --supplement, --running-time or a journey with a last arrival",
    );
  const time =
    runningTimeS === undefined ? (due ?? 0) - standing : numberOption("runningTimeS", runningTimeS, 0, LONGEST);
  const cause = runningTimeS === undefined ? "the journey's last arrival, less dwells" : "the running time given";
  return { time: unit ? unit * Math.floor(time / unit + 1e-9) : time, cause };
}
