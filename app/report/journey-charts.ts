// Charts along a journey. Each takes further layers, whose x is in km.
import { positionAt } from "../../src/model/direction.js";
import { type Journey, legsOf } from "../../src/model/journey.js";
import { describePost, markedPostAt } from "../../src/model/posts.js";
import { limitProfile } from "../../src/model/profiles.js";
import type { Scenario } from "../../src/model/scenario.js";
import type { Track } from "../../src/model/track.js";
import { LENGTH } from "../../src/model/unit-names.js";
import { KMH } from "../../src/model/units.js";
import type { Axis, Chart, Colour, Landmark, Layer, Point, Range } from "./report.js";

export const KM = 1000;
/** A smaller jump of the posts, in m, is too small to see on an axis. */
const LEAST_JUMP = 50;

/** The rows of `traceRun` and of the baseline's trajectory both fit. */
export interface Curve {
  readonly name: string;
  readonly rows: readonly { readonly positionM: number; readonly timeS: number; readonly speedKmh: number }[];
  readonly colour?: Colour;
  readonly dashed?: boolean;
}

const POST_UNITS = {
  km: { label: "Position, km", metres: KM },
  mi: { label: "Milepost, mi", metres: LENGTH.mi },
  ch: { label: "Milepost, mi", metres: LENGTH.mi },
  ft: { label: "Post, ft", metres: LENGTH.ft },
};

/** An axis on which x is the track's position in km. It shows the line's own posts, and marks where they jump. */
export function postAxis(track: Track, landmarks: readonly Landmark[]): Axis {
  if (!track.posts) return { label: "Position, km", landmarks };
  const { label, metres } = POST_UNITS[track.posts.style ?? "km"];
  const jumps = (track.posts.runs ?? []).slice(1).flatMap((run) => {
    const position = positionAt(track, run.position);
    const posts = [-1e-3, 1e-3].map((side) => markedPostAt(track, position + side));
    const text = posts.map((post) => describePost(post, track.posts?.style)).join(" = ");
    return Math.abs(posts[1] - posts[0]) > LEAST_JUMP ? { at: position / KM, label: text } : [];
  });
  return {
    label,
    shown: (km) => markedPostAt(track, km * KM) / metres,
    landmarks: [...landmarks, ...jumps],
  };
}

export function distanceAxis({ track, journey: { points } }: Pick<Scenario, "track" | "journey">): Axis {
  const landmarks = points
    .filter((point, i) => point.name || (i > 0 && i < points.length - 1))
    .map(({ position, name }) => ({ at: position / KM, label: name ?? "" }));
  return { ...postAxis(track, landmarks), domain: [points[0].position / KM, points[points.length - 1].position / KM] };
}

export function timeAxis({ clock, clockChanges }: Pick<Journey, "clock" | "clockChanges">): Axis {
  if (clock === undefined) return { label: "Time, s" };
  const shown = (time: number): number => time + (clockChanges?.findLast((change) => change.time <= time)?.shift ?? 0);
  return { label: "Time", clock, shown: clockChanges && shown };
}

/** Speed over distance, under the limit that holds for the train's head. `under` is drawn below the curves. */
export function speedChart(scenario: Scenario, curves: readonly Curve[], under: readonly Layer[] = []): Chart {
  const limits = legsOf(scenario.journey).flatMap((leg) => {
    const { breaks, at } = limitProfile(scenario, leg);
    return [...breaks, leg.end].map((position): Point => [position / KM, at(position) / KMH]);
  });
  const { track, train } = scenario;
  const x = distanceAxis(scenario);
  const [start, end] = x.domain ?? [-Infinity, Infinity];
  const highest = limits.reduce((most, [, speed]) => Math.max(most, speed), 0);
  const supervised = (track.supervisedCurves ?? []).map(
    ({ places, speeds }): Layer => ({
      name: `ETCS ${train.supervision} speed`,
      colour: "red",
      dashed: true,
      line: places
        .map((place, i): Point => [place / KM, speeds[i] / KMH])
        .filter(([km, speed]) => km >= start && km <= end && speed <= highest),
    }),
  );
  return {
    title: "Speed over distance",
    x,
    y: { label: "Speed, km/h", zero: true },
    layers: [
      { name: "Limit", line: limits, steps: true, colour: "grey" },
      ...supervised,
      ...under,
      ...curves.map((curve) => lineOf(curve, "speedKmh")),
    ],
  };
}

/** Time over distance, with the windows of the timing points. */
export function timeChart(scenario: Scenario, curves: readonly Curve[], under: readonly Layer[] = []): Chart {
  const { journey } = scenario;
  const windows = journey.points.flatMap(({ position, earliest, latest }): Range[] =>
    earliest === undefined || latest === undefined ? [] : [[position / KM, earliest, latest]],
  );
  const lone = (bound: "earliest" | "latest", other: "earliest" | "latest"): Point[] =>
    journey.points.flatMap(({ position, [bound]: time, [other]: paired }): Point[] =>
      time !== undefined && paired === undefined ? [[position / KM, time]] : [],
    );
  return {
    title: "Time over distance",
    x: distanceAxis(scenario),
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
