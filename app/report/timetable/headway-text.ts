import { csvText } from "../../../src/formats/csv.js";
import { describeClock, describeTime } from "../../../src/model/clock.js";
import type { HeadwayStudy } from "../../../src/planning/capacity/headway.js";
import type { Table } from "../report.js";
import { fixed, linesOf, share, tableOf } from "./tables.js";

function cycleName(cycles: number): string {
  if (cycles === 0) return "";
  return Math.abs(cycles) === 1
    ? ` (${cycles > 0 ? "next" : "last"} cycle)`
    : ` (cycle ${cycles > 0 ? "+" : ""}${cycles})`;
}

export function headwayTables({ headways, conflicts, overtakings = [], simulation, clockS }: HeadwayStudy): Table[] {
  const time = (seconds: number): string => describeTime({ clock: clockS }, seconds);
  const pairOf = ({ leader, follower, cycles }: (typeof headways)[number]): string =>
    `${leader}, then ${follower}${cycleName(cycles)}`;
  const reliable = `Free in ${Number((100 * (1 - (simulation?.risk ?? 0))).toFixed(3))}%, s`;
  const against = (value: number, without: number): string => `${fixed(value)} (${fixed(without)})`;
  return [
    tableOf("Headways", headways, [
      ["Trains", pairOf],
      ["Over, km", (pair) => `${fixed(pair.fromM / 1000)}–${fixed(pair.toM / 1000)}`],
      ["Scheduled, s", (pair) => fixed(pair.scheduledS)],
      ["Minimum, s", (pair) => fixed(pair.minimumS)],
      ["Buffer, s", (pair) => fixed(pair.bufferS)],
      [reliable, (pair) => fixed(pair.reliableHeadwayS)],
      ["In conflict", (pair) => share(pair.conflictShare)],
      ["Critical block", (pair) => pair.criticalBlock],
    ]),
    tableOf("Conflicts", conflicts, [
      ["Trains", ({ leader, follower }) => `${leader}, then ${follower}`],
      ["Block", (conflict) => conflict.block],
      ["Claimed", (conflict) => time(conflict.claimedS)],
      ["Released", (conflict) => time(conflict.releasedS)],
      ["Overlap, s", (conflict) => fixed(conflict.overlapS)],
    ]),
    tableOf(
      "With an overtaking",
      overtakings,
      [
        ["Trains", ({ overtaken, by }) => `${by} passes ${overtaken}`],
        ["Headway, s", (row) => against(row.headwayS, row.headwayWithoutS)],
        ["Arrival to passing, s", (row) => fixed(row.arrivalHeadwayS)],
        ["Passing to departure, s", (row) => fixed(row.departureHeadwayS)],
        ["Dwell, s", (row) => against(row.dwellS, row.dwellWithoutS)],
        ["Occupation, s", (row) => against(row.occupationS, row.occupationWithoutS)],
      ],
      "In brackets: without the overtaking. Each pair is taken alone.",
    ),
  ].filter(({ rows }) => rows.length > 0);
}

export function headwayLines(study: HeadwayStudy): string[] {
  const { conflicts, occupationS, occupationShare, cycleS, simulation } = study;
  const ofCycle = cycleS === undefined ? "" : `, ${share(occupationShare, 1)} of the cycle of ${cycleS} s`;
  return [
    conflicts.length === 0
      ? "No conflicts."
      : `Conflicts in ${conflicts.length} ${conflicts.length === 1 ? "block" : "blocks"}.`,
    occupationS === undefined
      ? "The timetable cannot be compressed: a train waits too briefly to be overtaken."
      : `Compressed, the trains occupy the line for ${fixed(occupationS)} s${ofCycle}.`,
    ...(simulation ? [`${share(simulation.conflictShare)} of ${simulation.runs} simulated runs have a conflict.`] : []),
    ...linesOf(headwayTables(study)),
  ];
}

export function blockingCsv({ trains, clockS }: HeadwayStudy): string {
  const keys = [
    "block",
    "platform",
    "fromM",
    "toM",
    "startS",
    "endS",
    "setupS",
    "sightS",
    "approachS",
    "runningS",
    "clearingS",
    "releaseS",
  ] as const;
  const clocks = (...times: number[]): string[] =>
    clockS === undefined ? [] : times.map((time) => describeClock(clockS + time));
  return csvText(
    ["train", ...keys, ...(clockS === undefined ? [] : ["start", "end"])],
    trains.flatMap(({ name, blocks }) =>
      blocks.map((row) => [name, ...keys.map((key) => row[key]), ...clocks(row.startS, row.endS)]),
    ),
  );
}
