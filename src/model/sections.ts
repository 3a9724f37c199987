import type { Section } from "../../core/model/dynamics.js";
import { GRIP } from "../../core/tuning.js";
import { rowAt } from "../numerics/search.js";
import type { Leg } from "./journey.js";
import { feedAt } from "./power-source.js";
import { type Line, limitProfile, type Profile, rowsOver, slopeProfile } from "./profiles.js";
import { curveSlope, type Stretch, stretchAt, type Track, trackEnd } from "./track.js";
import { GRAVITY } from "./units.js";

/** A transition curve is cut into pieces no longer than this, each with its mean resistance. */
const TRANSITION_PIECE = 100;

/** Cuts a leg wherever a limit, gradient, curve, tunnel, power supply or timing point does, and at `breaks`. */
export function cutSections(line: Line, leg: Leg, breaks: readonly number[] = []): Section[] {
  const [limits, slopes] = [limitProfile(line, leg), slopeProfile(line, leg)];
  const inside = [
    limits.breaks,
    slopes.breaks,
    trackBreaks(line, leg),
    stoppingBreaks(line, leg),
    leg.points.map((point) => point.position),
    breaks,
  ]
    .flat()
    .filter((position) => position > leg.start && position < leg.end);
  const edges = Float64Array.from(new Set([leg.start, leg.end, ...inside])).sort();
  return Array.from(edges.subarray(1), (end, i) => sectionBetween(line, limits, slopes, edges[i], end));
}

/** With build-up the deceleration fades towards a stop, and only short pieces there let every solver agree on its time. */
function stoppingBreaks({ train }: Line, leg: Leg): number[] {
  if (!train.buildUp || !leg.points[leg.points.length - 1].stop) return [];
  return Array.from({ length: 20 }, (_, i) => leg.end - 5 * 1.25 ** i);
}

function trackBreaks({ track, train }: Line, leg: Leg): number[] {
  const near = <Row extends { position: number }>(rows: readonly Row[]): Row[] => rowsOver(rows, leg.start, leg.end);
  return [
    ...near(track.deviations ?? []).map((row) => row.position),
    ...near(track.curves).flatMap(({ position, startCurvature, endCurvature }) => {
      if (startCurvature === endCurvature) return position;
      const length = curveEnd(track, rowAt(track.curves, position)) - position;
      const pieces = Math.ceil(length / TRANSITION_PIECE);
      return Array.from({ length: pieces }, (_, i) => position + (i * length) / pieces);
    }),
    ...[
      ...near(track.tunnels),
      ...near(track.unpowered ?? []),
      ...near(track.unelectrified ?? []),
      ...(track.powerLimits ?? []),
      ...(track.regenerationLimits ?? []),
    ].flatMap((row) => [row.position, row.position + row.length]),
    ...(track.adhesion ?? []).flatMap((row) => [row.position, row.position + row.length + train.length]),
  ];
}

function sectionBetween(line: Line, limits: Profile, slopes: Profile, start: number, end: number): Section {
  const { track, train } = line;
  const middle = (start + end) / 2;
  const feed = feedAt(line, middle);
  const tunnel = stretchAt(track.tunnels, middle);
  return {
    start,
    end,
    speedLimit: limits.at(middle),
    lineForce: train.mass * GRAVITY * (slopes.at(middle) + meanCurveSlope(track, start, end)),
    tunnelDrag: (tunnel && train.tunnelDrag.find((row) => row.crossSection === tunnel.crossSection)?.coefficient) ?? 0,
    powered: feed !== "none",
    factors: track.deviations?.[rowAt(track.deviations, middle)]?.factors,
    powerLimit: feed === "fuel" ? (train.dieselPower ?? Infinity) : wirePowerAt(line, middle),
    regenerationLimit: regenerationLimitAt(line, middle),
    forceLimit: forceLimitAt(line, middle),
  };
}

/** Whether two sections differ in nothing but their place and their line force. */
export function areAlike(a: Section, b: Section): boolean {
  return (
    a.speedLimit === b.speedLimit &&
    a.tunnelDrag === b.tunnelDrag &&
    a.powered === b.powered &&
    a.powerLimit === b.powerLimit &&
    a.regenerationLimit === b.regenerationLimit &&
    a.forceLimit === b.forceLimit
  );
}

/** The least value of the stretches that hold a position, or end less than `reach` before it. */
function leastAt<Row extends Stretch>(
  rows: readonly Row[] | undefined,
  at: number,
  value: (row: Row) => number,
  reach = 0,
): number {
  let least = Infinity;
  for (const row of rows ?? [])
    if (row.position <= at && at < row.position + row.length + reach) least = Math.min(least, value(row));
  return least;
}

/** At the wheel, under the supply's limits. */
function wirePowerAt({ track, train }: Line, head: number): number {
  const drawn = leastAt(track.powerLimits, head, ({ power }) => power);
  return Math.max(1, drawn - (train.auxiliaryPower ?? 0)) * train.tractionEfficiency;
}

/** At the wheel. The train's own auxiliaries take their share before the supply does. */
export function regenerationLimitAt(line: Line, head: number): number {
  const { track, train } = line;
  const fed = feedAt(line, head) === "wire" ? leastAt(track.regenerationLimits, head, ({ power }) => power) : 0;
  return fed && (fed + (train.auxiliaryPower ?? 0)) / train.regenerationEfficiency;
}

export function forceLimitAt({ track, train }: Line, head: number): number {
  return (
    GRIP.plannedShare * leastAt(track.adhesion, head, ({ deceleration }) => deceleration, train.length) * train.mass
  );
}

function curveEnd(track: Track, index: number): number {
  return track.curves[index + 1]?.position ?? trackEnd(track);
}

function meanCurveSlope(track: Track, start: number, end: number): number {
  const index = rowAt(track.curves, (start + end) / 2);
  if (index < 0) return 0;
  const { position, startCurvature, endCurvature } = track.curves[index];
  const change = (endCurvature - startCurvature) / (curveEnd(track, index) - position);
  // Midpoints, since Röckl's formula jumps at a radius of 300 m and bends where the turn changes side.
  const samples = change === 0 ? 1 : 8;
  let sum = 0;
  for (let i = 0.5; i < samples; i++) {
    sum += curveSlope(startCurvature + change * (start + ((end - start) * i) / samples - position));
  }
  return sum / samples;
}
