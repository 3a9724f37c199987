import type { JourneySummary, TrackSummary, TrainSummary } from "../../src/formats/summary.js";
import { parseClockTime } from "../../src/formats/times.js";
import type { CheckReport } from "../files/check.js";
import { counted, fixed, percent, tableOf, timeOn } from "./cells.js";
import type { Part, ReportTable } from "./report.js";

const short = (value: number): number =>
  Math.abs(value) >= 1000 ? Number(value.toFixed(1)) : Number(value.toPrecision(4));
const span = (low: number, high: number, unit: string): string =>
  `${short(low)}${low === high ? "" : ` to ${short(high)}`}${unit}`;
const joined = (...parts: (string | false | 0 | undefined)[]): string => parts.filter(Boolean).join(", ");

function block(title: string, lines: readonly string[]): string[] {
  const kept = lines.filter((line) => line !== "");
  return kept.length > 0 ? [title, ...kept.map((line) => `  ${line}`), ""] : [];
}

function trackLines(track: TrackSummary): string[] {
  const stretch = (row: TrackSummary["unpowered"][number]): string => row.posts ?? span(row.fromM, row.toM, " m");
  const breaks = track.postBreaksM?.length;
  return [
    joined(
      span(track.fromM, track.toM, " m"),
      track.posts && `from ${track.posts}`,
      breaks && `${counted(breaks, "break")} in the posts`,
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
    ...track.restrictions.map((row) => `restricted to ${short(row.speedKmh)} km/h from ${stretch(row)}`),
    ...track.unpowered.map((row) => `no power from ${stretch(row)}`),
    ...(track.unelectrified ?? []).map((row) => `not electrified from ${stretch(row)}`),
    ...(track.powerLimits ?? []).map((row) => `at most ${short(row.powerKW)} kW from ${stretch(row)}`),
    ...(track.regenerationLimits ?? []).map(
      (row) => `${row.powerKW > 0 ? `at most ${short(row.powerKW)} kW of` : "no"} regeneration from ${stretch(row)}`,
    ),
    ...(track.adhesion ?? []).map((row) => `adhesion for ${short(row.decelerationMps2)} m/s² from ${stretch(row)}`),
    track.directional ? "the other direction has limits or signals of its own" : "",
  ];
}

function trainLines(train: TrainSummary): string[] {
  const curve = train.decelerationCurveMps2;
  return [
    `${short(train.massT)} t and ${short(train.rotatingMassPercent)}% rotating mass, ${short(train.lengthM)} m long, up to ${short(train.topSpeedKmh)} km/h`,
    joined(
      `traction: ${short(train.tractionKN)} kN and ${short(train.tractionKW)} kW`,
      train.tractionCurvePoints && `the peaks of a curve of ${counted(train.tractionCurvePoints, "point")}`,
      train.powerSource === "both" ? "electric and diesel" : train.powerSource,
      train.dieselKW && `${short(train.dieselKW)} kW on fuel`,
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
    train.auxiliaryKW ? `auxiliaries: ${short(train.auxiliaryKW)} kW` : "",
    `resistance: ${short(train.resistanceAtRestKN)} kN at rest, ${short(train.resistanceAtTopSpeedKN)} kN at top speed`,
  ];
}

function journeyTable(title: string, { clock, clockChanges, points }: JourneySummary): ReportTable {
  const clocks = { clock: clock === undefined ? undefined : parseClockTime(clock)?.seconds, clockChanges };
  const time = timeOn(clocks);
  const speeds = ({ minSpeedKmh: least, maxSpeedKmh: most }: (typeof points)[number]): string =>
    least === most ? String(least ?? "") : joined(least && `from ${least}`, most && `up to ${most}`);
  return tableOf(title, points, [
    ["Point", (point) => point.name],
    ["Position, m", (point) => String(short(point.positionM))],
    ["Post", (point) => point.post],
    ["Call", (point) => (point.stop ? "stop" : "pass")],
    ["Earliest", (point) => time(point.earliestS)],
    ["Latest", (point) => time(point.latestS)],
    ["Departure", (point) => time(point.departureS)],
    ["Least dwell, s", (point) => (point.minDwellS ? String(short(point.minDwellS)) : undefined)],
    ["Speed, km/h", (point) => speeds(point) || undefined],
  ]);
}

export function checkParts(report: CheckReport): Part[] {
  const { formats, track, train, journey, sections, ignored, problems } = report;
  const format = formats.journey ? ` (${formats.journey})` : "";
  return [
    ...(track ? block(`Track: ${track.name} (${formats.track})`, trackLines(track)) : []),
    ...(train ? block(`Train: ${train.name} (${formats.train})`, trainLines(train)) : []),
    ...(journey ? [journeyTable(`Journey: ${journey.name}${format}`, journey)] : []),
    tableOf("Slack", sections, [
      ["Section", ({ from, to }) => `${from} to ${to}`],
      ["Fastest, s", (section) => fixed(section.fastestS)],
      ["Scheduled, s", (section) => fixed(section.scheduledS)],
      ["Slack, s", (section) => fixed(section.slackS)],
      ["Slack", ({ slackS, fastestS }) => percent(slackS && slackS / fastestS, 1)],
    ]),
    ...block("Ignored", ignored),
    problems.length === 0 ? "No problems." : `${counted(problems.length, "problem")}.`,
  ];
}
