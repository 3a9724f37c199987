// What the time-distance diagrams of a timetable and of a traffic plan share.
import type { Scenario } from "../../../src/model/scenario.js";
import { extentOf } from "../chart-data.js";
import { KM, postAxis, timeAxis } from "../journey-charts.js";
import type { Chart, Colour, Landmark, Layer } from "../report.js";

/** Red is kept for conflicts. */
const COLOURS: readonly Colour[] = ["blue", "green", "orange", "purple", "sky"];
/** In pixels. A diagram grows with its runs, so that each has room for its name. */
const HEIGHT = { least: 580, run: 18 };

export function colourOf(train: number): Colour {
  return COLOURS[train % COLOURS.length];
}

/** A train is named on its line, since colours repeat. */
export function trainSeries(name: string, train: number): { name: string; colour: Colour; legend: false } {
  return { name, colour: colourOf(train), legend: false };
}

/** The layers' x is the position on the scenario's track, in km. Posts rise to the right, whichever way that runs. */
export function diagram(title: string, { track, journey }: Scenario, layers: Layer[], places?: Landmark[]): Chart {
  const stops = track.stops.map(({ position, name }) => ({ at: position / KM, label: name ?? "" }));
  const chart = {
    title,
    x: { ...postAxis(track, places ?? stops), reverse: track.posts?.direction === -1 },
    y: { ...timeAxis(journey), reverse: true },
    height: Math.max(HEIGHT.least, HEIGHT.run * layers.filter((layer) => layer.named).length),
    layers,
  };
  return { ...chart, x: { ...chart.x, domain: extentOf(chart, "x") } };
}
