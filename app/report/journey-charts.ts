// Charts along a journey. Each takes further layers, whose x is in km.
import { type Journey, legsOf } from "../../src/model/journey.js";
import { limitProfile } from "../../src/model/profiles.js";
import type { Scenario } from "../../src/model/scenario.js";
import { KMH } from "../../src/model/units.js";
import type { Axis, Chart, Colour, Layer, Point, Range } from "./report.js";

export const KM = 1000;

/** The rows of `traceRun` and of the baseline's trajectory both fit. */
export interface Curve {
  readonly name: string;
  readonly rows: readonly { readonly positionM: number; readonly timeS: number; readonly speedKmh: number }[];
  readonly colour?: Colour;
  readonly dashed?: boolean;
}

export function describeScenario({ track, train }: Scenario): string {
  return `Track: ${track.name}. Train: ${train.name}.`;
}

export function distanceAxis({ points }: Journey): Axis {
  return {
    label: "Position, km",
    domain: [points[0].position / KM, points[points.length - 1].position / KM],
    landmarks: points
      .filter((point, i) => point.name || (i > 0 && i < points.length - 1))
      .map(({ position, name }) => ({ at: position / KM, label: name ?? "" })),
  };
}

export function timeAxis({ clock }: Pick<Journey, "clock">): Axis {
  return { label: clock === undefined ? "Time, s" : "Time", clock };
}

/** Speed over distance, under the limit that holds for the train's head. `under` is drawn below the curves. */
export function speedChart(scenario: Scenario, curves: readonly Curve[], under: readonly Layer[] = []): Chart {
  const limits = legsOf(scenario.journey).flatMap((leg) => {
    const { breaks, at } = limitProfile(scenario, leg);
    return [...breaks, leg.end].map((position): Point => [position / KM, at(position) / KMH]);
  });
  return {
    title: "Speed over distance",
    x: distanceAxis(scenario.journey),
    y: { label: "Speed, km/h", zero: true },
    layers: [
      { name: "Limit", line: limits, steps: true, colour: "grey" },
      ...under,
      ...curves.map((curve) => lineOf(curve, "speedKmh")),
    ],
  };
}

/** Time over distance, with the windows of the timing points. */
export function timeChart(journey: Journey, curves: readonly Curve[], under: readonly Layer[] = []): Chart {
  const windows = journey.points.flatMap(({ position, earliest, latest }): Range[] =>
    earliest === undefined || latest === undefined ? [] : [[position / KM, earliest, latest]],
  );
  const lone = (bound: "earliest" | "latest", other: "earliest" | "latest"): Point[] =>
    journey.points.flatMap(({ position, [bound]: time, [other]: paired }): Point[] =>
      time !== undefined && paired === undefined ? [[position / KM, time]] : [],
    );
  return {
    title: "Time over distance",
    x: distanceAxis(journey),
    y: timeAxis(journey),
    layers: [
      ...under,
      ...curves.map((curve) => lineOf(curve, "timeS")),
      { name: "Window", whiskers: windows, colour: "ink" },
      { name: "Earliest time", dots: lone("earliest", "latest"), colour: "grey" },
      { name: "Latest time", dots: lone("latest", "earliest"), colour: "ink" },
    ],
  };
}

function lineOf({ rows, ...series }: Curve, key: "speedKmh" | "timeS"): Layer {
  return { ...series, line: rows.map((row) => [row.positionM / KM, row[key]]) };
}
