import type { DayResult } from "../../../batch/day/runner.js";
import type { VariantSummary } from "../../../src/planning/day/summary.js";
import type { Lateness } from "../../../src/simulation/punctuality.js";
import { QUARTER_HOUR } from "../../../src/supply/load.js";
import type { Axis, Chart, Layer, Point } from "../report.js";

export function chartsOf({ base, variant, graceS }: DayResult): Chart[] {
  const layers = (of: (summary: VariantSummary, name: string, side: number) => Layer[]): Layer[] =>
    variant ? [...of(base, "Base", -1), ...of(variant, "Variant", 1)] : of(base, "Mean", 0);
  const time: Axis = base.clocked ? { label: "Time of day", clock: 0 } : { label: "Time, s" };
  const line: Axis = {
    label: "Kilometre post",
    landmarks: base.stations.map(({ name, positionM }) => ({ at: positionM / 1000, label: name })),
  };
  const y = { label: `Arrivals within ${graceS} s, %` };
  const length = (base.stations[base.stations.length - 1].positionM - base.stations[0].positionM) / 1000;
  const note = "Bars are 95% intervals.";
  const charts: Chart[] = [
    {
      title: "Punctuality by hour",
      note,
      x: time,
      y,
      layers: layers(({ hours }, name, side) => punctual(name, hours, ({ hour }) => 3600 * (hour + 0.5 + 0.04 * side))),
    },
    {
      title: "Punctuality by station",
      note,
      x: line,
      y,
      layers: layers(({ stations }, name, side) =>
        punctual(name, stations, ({ positionM }) => positionM / 1000 + 0.004 * length * side),
      ),
    },
    {
      title: "Delay by train",
      note: "The mean at the last stop, by the time of departure.",
      x: time,
      y: { label: "Delay, s", zero: true },
      layers: layers(({ trains }, name) => [{ name, dots: trains.map((train) => [train.departureS, train.delayS]) }]),
    },
  ];
  if (base.knockOn.length > 0 || variant?.knockOn.length)
    charts.push({
      title: "Time lost to other trains",
      note: "On a mean day, at each signal, start and turn-round.",
      x: line,
      y: { label: "Time lost, s", zero: true },
      layers: layers(({ knockOn }, name) => [{ name, dots: knockOn.map((at) => [at.positionM / 1000, at.lostS]) }]),
    });
  if (base.bill)
    charts.push({
      title: "Supplied power",
      note: "The mean of each quarter-hour, over the whole line.",
      x: time,
      y: { label: "Power, kW", zero: true },
      layers: layers(({ bill }, name) => [{ name, steps: true, line: stepsOf(bill?.quarterHours ?? []) }]),
    });
  return charts;
}

function punctual<Row extends Lateness>(name: string, rows: readonly Row[], at: (row: Row) => number): Layer[] {
  const share = (late: number): number => 100 * (1 - late);
  return [
    { name, whiskers: rows.map((row) => [at(row), share(row.lateShareInterval[1]), share(row.lateShareInterval[0])]) },
    { name, dots: rows.map((row) => [at(row), share(row.lateShare)]) },
  ];
}

/** A quarter-hour that is not listed has no load. */
function stepsOf(quarters: readonly { startS: number; kW: number }[]): Point[] {
  return quarters.flatMap(({ startS, kW }, i): Point[] => {
    const end = startS + QUARTER_HOUR;
    return quarters[i + 1]?.startS === end
      ? [[startS, kW]]
      : [
          [startS, kW],
          [end, 0],
        ];
  });
}
