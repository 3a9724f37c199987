import type { Place } from "../model/places.js";

/** What may be said of a scenario beside its files. */
export interface ScenarioOptions {
  readonly from?: Place;
  readonly to?: Place;
  readonly reverse?: boolean;

  /** Makes a timetable: each leg gets its fastest time and this much more. */
  readonly supplementPercent?: number;
  /** Makes a timetable: the legs share this time, without dwells, in proportion to their fastest times. */
  readonly runningTimeS?: number;
  /** The clock time of the start, such as `08:15`, for a journey that has no clock. */
  readonly departure?: string;
  /** The minimum dwell, where a spreadsheet, a GTFS trip or a timetable that is made gives none. */
  readonly dwellS?: number;
  /** How far either side of its time a train may arrive or pass, where a spreadsheet or a GTFS trip does not say. */
  readonly toleranceS?: number;

  readonly serviceDecelerationMps2?: number;
  readonly brakeBuildUpS?: number;
  /** Takes the service deceleration and the build-up time from the train's ETCS data. */
  readonly etcsBraking?: boolean;
  readonly speedMarginKmh?: number;
  readonly restrictions?: readonly { readonly from: Place; readonly to: Place; readonly speedKmh: number }[];
  readonly unpowered?: readonly { readonly from: Place; readonly to: Place }[];
  readonly averageGradient?: boolean;

  /** Which of several in a file: a GTFS trip, a railtoolkit path or train, the sheets of a workbook. */
  readonly trip?: string;
  readonly pathId?: string;
  readonly trainId?: string;
  readonly sheets?: readonly string[];
}

/** The range of each number, with its flag. */
const RANGES = {
  supplementPercent: ["--supplement", 0, 10_000],
  runningTimeS: ["--running-time", 0.1, 1e7],
  dwellS: ["--dwell", 0, 86_400],
  toleranceS: ["--tolerance", 0, 86_400],
  serviceDecelerationMps2: ["--service-deceleration", 0.01, 5],
  brakeBuildUpS: ["--brake-build-up", 0, 120],
  speedMarginKmh: ["--speed-margin", 0, 100],
} as const;

export function optionProblems(options: ScenarioOptions): string[] {
  const problems = Object.entries(RANGES).flatMap(([key, [flag, least, most]]) => {
    const value = options[key as keyof typeof RANGES];
    return value === undefined || (typeof value === "number" && value >= least && value <= most)
      ? []
      : `${flag}: ${value} is not a number from ${least} to ${most}`;
  });
  if (options.supplementPercent !== undefined && options.runningTimeS !== undefined)
    problems.push("--supplement and --running-time each make a timetable; give one");
  if (options.restrictions?.some(({ speedKmh }) => !(speedKmh >= 1)))
    problems.push("--restriction: the speed must be at least 1 km/h");
  return problems;
}
