import { postAt } from "../../../src/model/direction.js";
import { legsOf } from "../../../src/model/journey.js";
import { type ProfileRow, profileOf } from "../../../src/planning/timetable/profile.js";
import type { Plan } from "../../../src/planning/traffic/plan.js";
import { blockingMargins } from "../../../src/signalling/blocking-times.js";
import { KM, speedChart, timeAxis } from "../journey-charts.js";
import type { Box, Chart, Layer, Point, Range } from "../report.js";
import { colourOf } from "../timetable/stairway-chart.js";

/** More trains than this get no entries in the legend, and only so many get a speed profile. */
const MOST_NAMED = 12;
/** Under moving block, the stretch that a train needs is drawn at about so many places. */
const BAND_POINTS = 400;

export function speedCharts(plan: Plan): Chart[] {
  return plan.traffic.services.slice(0, MOST_NAMED).map(({ name, scenario }, i) => {
    const chart = speedChart(scenario, [{ name, rows: rowsOf(plan, i, 150), colour: colourOf(i) }]);
    return { ...chart, title: `Speed of ${name}`, half: true, height: 280 };
  });
}

function rowsOf({ traffic, paths }: Plan, train: number, perLeg: number): ProfileRow[] {
  return legsOf(traffic.services[train].scenario.journey).flatMap((leg) =>
    profileOf({ path: paths[train] }, leg, 0, perLeg),
  );
}

/** Both directions in one diagram, by kilometre post, so that meetings show. */
export function diagramOf(plan: Plan): Chart {
  const { traffic, master, solution } = plan;
  const { signalling, services, cycle, movingBlock, singleTrack } = traffic;
  const { before, after } = blockingMargins(signalling);
  const layers = master.fleet.trains.flatMap(({ index, service, uses, holds: [{ claims, clears }] }): Layer[] => {
    const { track, journey } = service.scenario;
    const x = (position: number): number => postAt(track, position) / KM;
    const series = {
      name: service.name,
      colour: colourOf(index),
      legend: services.length > MOST_NAMED ? false : undefined,
    } as const;
    const due = journey.points.flatMap(({ position, latest }): Point[] =>
      latest === undefined ? [] : [[x(position), latest]],
    );
    const runs = (cycle === undefined ? [0] : [0, cycle]).flatMap((offset): Layer[] => {
      const boxes = uses.map(
        ({ entry, exit }, i): Box => [
          x(entry),
          solution.times[claims[i].id] - before + offset,
          x(exit),
          solution.times[clears[i].id] + after + offset,
        ],
      );
      const every = Math.ceil(boxes.length / BAND_POINTS);
      const band = boxes.filter((_, i) => i % every === 0).map(([at, from, , to]): Range => [at, from, to]);
      const line = rowsOf(plan, index, 60).map((row): Point => [x(row.positionM), row.timeS + offset]);
      return [movingBlock ? { ...series, band } : { ...series, boxes }, { ...series, line }];
    });
    return [...runs, { ...series, dots: due }];
  });
  const { track, journey } = services[0].scenario;
  const single = singleTrack.map(({ from, to }) => `${(from / KM).toFixed(1)} to ${(to / KM).toFixed(1)} km`);
  return {
    title: "Time-distance diagram with blocking times",
    note: `Dots are the times of the timetable. Blocking times may overlap only where trains use different tracks.${single.length > 0 ? ` Single track: ${single.join(", ")}.` : ""}`,
    x: {
      label: "Position, km",
      landmarks: track.stops.map(({ position, name }) => ({ at: postAt(track, position) / KM, label: name ?? "" })),
    },
    y: { ...timeAxis(journey), reverse: true },
    height: 600,
    layers,
  };
}
