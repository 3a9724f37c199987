import { legsOf } from "../../../src/model/journey.js";
import type { Stairway } from "../../../src/planning/capacity/blocking.js";
import { conflicts } from "../../../src/planning/capacity/succession.js";
import { profileOf } from "../../../src/planning/timetable/profile.js";
import { KM, timeAxis } from "../journey-charts.js";
import type { Box, Chart, Colour, Layer, Point } from "../report.js";

/** Red is kept for conflicts. */
const COLOURS: readonly Colour[] = ["blue", "green", "orange", "purple", "sky", "yellow"];
/** More trains than this get no entries in the legend. */
const MOST_NAMED = 12;

export function colourOf(train: number): Colour {
  return COLOURS[train % COLOURS.length];
}

export interface StairwayChartOptions {
  /** Draws every train a second time, a cycle later. */
  readonly cycle?: number;
  /** Further layers for a train, by its index. Their x is in km along its own track. */
  readonly extra?: (train: number) => Layer[];
}

/** The time-distance diagram with blocking times and conflicts: one chart for each direction that has trains. */
export function stairwayCharts(
  title: string,
  stairways: readonly Stairway[],
  options: StairwayChartOptions = {},
): Chart[] {
  const { cycle, extra = () => [] } = options;
  const offsets = cycle === undefined ? [0] : [0, cycle];
  const clashes = conflicts(stairways, cycle);
  const legend = stairways.length > MOST_NAMED ? false : undefined;
  const directions = [...new Set(stairways.map(({ service }) => !!service.reversed))];
  return directions.map((reversed): Chart => {
    const trains = stairways.flatMap((stairway, i) =>
      !!stairway.service.reversed === reversed ? { ...stairway, i } : [],
    );
    const { track, journey } = trains[0].service.scenario;
    const layers = trains.flatMap(({ service, path, steps, i }): Layer[] => {
      const series = { name: service.name, colour: colourOf(i), legend } as const;
      const rows = legsOf(service.scenario.journey).flatMap((leg) => profileOf({ path }, leg, 0, 40));
      const boxes = offsets.flatMap((offset) =>
        steps.map(({ block, start, end }): Box => [block.entry / KM, start + offset, block.exit / KM, end + offset]),
      );
      const lines = offsets.map((offset) => rows.map((row): Point => [row.positionM / KM, row.timeS + offset]));
      return [{ ...series, boxes }, ...lines.map((line) => ({ ...series, line })), ...extra(i)];
    });
    const overlaps = clashes
      .filter(({ succession }) => !!stairways[succession.leader].service.reversed === reversed)
      .map(({ block, claimed, released }): Box => [block.entry / KM, claimed, block.exit / KM, released]);
    return {
      title: directions.length > 1 ? `${title}, ${reversed ? "against" : "along"} the line` : title,
      x: {
        label: "Position, km",
        landmarks: track.stops.map(({ position, name }) => ({ at: position / KM, label: name ?? "" })),
      },
      y: { ...timeAxis(journey), reverse: true },
      height: 560,
      layers:
        overlaps.length > 0 ? [...layers, { name: "Conflict", colour: "red", boxes: overlaps, solid: true }] : layers,
    };
  });
}
