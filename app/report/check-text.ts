import type { JourneySummary, TrackSummary, TrainSummary } from "../../src/formats/summary.js";
import { parseClockTime } from "../../src/formats/times.js";
import { describeTime } from "../../src/model/clock.js";
import type { CheckReport, SectionSlack } from "../files/check.js";
import { columns, percent } from "./columns.js";

const short = (value: number): number =>
  Math.abs(value) >= 1000 ? Number(value.toFixed(1)) : Number(value.toPrecision(4));
const counted = (count: number, what: string): string => `${count} ${what}${count === 1 ? "" : "s"}`;
const span = (low: number, high: number, unit: string): string =>
  `${short(low)}${low === high ? "" : ` to ${short(high)}`}${unit}`;
const joined = (...parts: (string | false | 0 | undefined)[]): string => parts.filter(Boolean).join(", ");

function block(title: string, lines: readonly string[]): string[] {
  const kept = lines.filter((line) => line !== "");
  return kept.length > 0 ? [title, ...kept.map((line) => `  ${line}`), ""] : [];
}

function trackLines(track: TrackSummary): string[] {
  const posts = track.fromPostM !== track.fromM || track.toPostM !== track.toM;
  return [
    joined(
      span(track.fromM, track.toM, " m"),
      posts && `from km ${track.fromPostM / 1000} to km ${track.toPostM / 1000}`,
      counted(track.stops, "stop"),
      track.signals && counted(track.signals, "signal"),
    ),
    joined(
      `${counted(track.speedLimits, "speed limit")} of ${span(track.lowestLimitKmh, track.highestLimitKmh, " km/h")}`,
      track.speedMarginKmh && `kept with a margin of ${track.speedMarginKmh} km/h`,
    ),
    track.gradients === 0
      ? "level"
      : joined(
          `${counted(track.gradients, "gradient")} of ${span(track.lowestGradientPermil, track.highestGradientPermil, "‰")}`,
          `${track.riseM < 0 ? "falling" : "rising"} ${short(Math.abs(track.riseM))} m in all`,
          track.averageGradient && "averaged over the train",
        ),
    joined(
      track.smallestRadiusM && `curves down to a radius of ${track.smallestRadiusM} m`,
      track.tunnels && counted(track.tunnels, "tunnel"),
    ),
    ...track.restrictions.map(
      (row) => `restricted to ${short(row.speedKmh)} km/h from ${span(row.fromM, row.toM, " m")}`,
    ),
    ...track.unpowered.map((row) => `no power from ${span(row.fromM, row.toM, " m")}`),
  ];
}

function trainLines(train: TrainSummary): string[] {
  const curve = train.decelerationCurveMps2;
  return [
    `${short(train.massT)} t and ${short(train.rotatingMassPercent)}% rotating mass, ${short(train.lengthM)} m long, up to ${short(train.topSpeedKmh)} km/h`,
    joined(
      `traction: ${short(train.tractionKN)} kN and ${short(train.tractionKW)} kW`,
      train.tractionCurvePoints && `the peaks of a curve of ${counted(train.tractionCurvePoints, "point")}`,
      train.maxAccelerationMps2 && `at most ${train.maxAccelerationMps2} m/s²`,
      `${short(train.tractionEfficiencyPercent)}% efficient`,
    ),
    joined(
      `braking: ${train.pneumaticBrakeKN === undefined ? "the same on every gradient" : `${short(train.pneumaticBrakeKN)} kN pneumatic`}`,
      train.maxDecelerationMps2 && `at most ${train.maxDecelerationMps2} m/s²`,
      curve && `${span(curve[0], curve[1], " m/s²")} by speed`,
      train.brakeBuildUpS && `${train.brakeBuildUpS} s to build up`,
    ),
    train.regenerativeBrakeKN > 0
      ? `regenerative brake: ${short(train.regenerativeBrakeKN)} kN and ${short(train.regenerativeBrakeKW)} kW, ${short(train.regenerationEfficiencyPercent)}% efficient`
      : "",
    `resistance: ${short(train.resistanceAtRestKN)} kN at rest, ${short(train.resistanceAtTopSpeedKN)} kN at top speed`,
  ];
}

function journeyLines({ clock, points }: JourneySummary): string[] {
  const timed = { clock: clock === undefined ? undefined : parseClockTime(clock)?.seconds };
  const time = (value?: number): string => (value === undefined ? "" : describeTime(timed, value));
  const hasPosts = points.some((point) => point.postM !== point.positionM);
  const rows = points.map(({ name, positionM, postM, stop, minSpeedKmh, maxSpeedKmh, ...point }) => [
    name ?? "",
    String(short(positionM)),
    hasPosts ? (postM / 1000).toFixed(3) : "",
    stop ? "stop" : "pass",
    time(point.earliestS),
    time(point.latestS),
    time(point.departureS),
    point.minDwellS ? String(short(point.minDwellS)) : "",
    minSpeedKmh === maxSpeedKmh
      ? String(minSpeedKmh ?? "")
      : joined(minSpeedKmh && `from ${minSpeedKmh}`, maxSpeedKmh && `up to ${maxSpeedKmh}`),
  ]);
  return table(
    ["Point", "Position, m", "Post, km", "Call", "Earliest", "Latest", "Departure", "Least dwell, s", "Speed, km/h"],
    rows,
  );
}

function sectionLines(sections: readonly SectionSlack[]): string[] {
  const rows = sections.map(({ from, to, fastestS, scheduledS, slackS }) => [
    `${from} to ${to}`,
    fastestS.toFixed(1),
    scheduledS?.toFixed(1) ?? "",
    slackS?.toFixed(1) ?? "",
    slackS === undefined ? "" : percent(slackS / fastestS, 1),
  ]);
  return rows.length > 0 ? table(["Section", "Fastest, s", "Scheduled, s", "Slack, s", "Slack"], rows) : [];
}

/** Without the columns that are empty. */
function table(header: readonly string[], rows: readonly string[][]): string[] {
  const filled = header.map((_, i) => rows.some((row) => row[i] !== ""));
  return columns([header, ...rows].map((row) => row.filter((_, i) => filled[i])));
}

export function checkLines({
  formats,
  track,
  train,
  journey,
  sections,
  ignored,
  warnings,
  problems,
}: CheckReport): string[] {
  return [
    ...(track ? block(`Track: ${track.name} (${formats.track})`, trackLines(track)) : []),
    ...(train ? block(`Train: ${train.name} (${formats.train})`, trainLines(train)) : []),
    ...(journey
      ? block(`Journey: ${journey.name}${formats.journey ? ` (${formats.journey})` : ""}`, journeyLines(journey))
      : []),
    ...block("Slack", sectionLines(sections)),
    ...block("Ignored", ignored),
    ...block("Warnings", warnings),
    problems.length === 0 ? "No problems." : `${counted(problems.length, "problem")}.`,
  ];
}
