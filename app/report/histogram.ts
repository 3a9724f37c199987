import { roundStep } from "./axis.js";
import type { Box, Chart, Colour, Landmark } from "./report.js";

const BINS = 30;

export interface Observations {
  readonly name: string;
  readonly colour: Colour;
  readonly values: readonly number[];
  /** The narrowest bin that is worth telling apart. */
  readonly precision: number;
}

/** Bars of a round width whose heights add up to 100%. The landmark is shown if it is near enough. */
export function histogram(title: string, label: string, sample: Observations, landmark?: Landmark): Chart {
  const { name, colour, values, precision } = sample;
  const [least, most] = values.reduce(
    ([a, b], value) => [Math.min(a, value), Math.max(b, value)],
    [Infinity, -Infinity],
  );
  const width = roundStep(Math.max((most - least) / BINS, precision));
  const counts = new Map<number, number>();
  for (const bin of values.map((value) => Math.floor(value / width))) counts.set(bin, (counts.get(bin) ?? 0) + 1);
  const boxes = [...counts]
    .sort(([a], [b]) => a - b)
    .map(([bin, count]): Box => [bin * width, 0, (bin + 1) * width, (100 * count) / values.length]);
  const room = Math.max(2, (BINS / 2 - (most - least) / width) / 2) * width;
  const near = landmark && Math.max(least - landmark.at, landmark.at - most) < BINS * width ? [landmark] : [];
  const ends = [least, most, ...near.map(({ at }) => at)];
  return {
    title,
    half: true,
    height: 190,
    x: { label, landmarks: near, domain: [Math.min(...ends) - room, Math.max(...ends) + room] },
    y: { label: "Runs, %", zero: true },
    layers: [{ name, colour, boxes, bars: true, legend: false }],
  };
}
