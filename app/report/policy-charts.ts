import type { Optimum } from "../../src/baseline/optimum.js";
import { trajectory } from "../../src/baseline/trajectory.js";
import { KWH } from "../../src/model/units.js";
import type { Spread } from "./bands.js";
import type { PolicyRuns } from "./contenders.js";
import { histogram } from "./histogram.js";
import { type Curve, KM, speedChart, timeChart } from "./journey-charts.js";
import { altitudeChart, withRegimes } from "./line-charts.js";
import type { Chart, Layer, Point, Range } from "./report.js";

function baselineCurve(optimum: Optimum): Curve {
  const { points } = optimum.scenario.journey;
  const spacing = (points[points.length - 1].position - points[0].position) / 1000;
  return { name: "Baseline", rows: trajectory(optimum, spacing), colour: "ink", dashed: true };
}

/** The first driven with its band, against the baseline; then the others. */
export function runCharts(policies: readonly PolicyRuns[], band: readonly Spread[], optimum?: Optimum): Chart[] {
  const [first] = policies;
  const { scenario } = first.tables;
  const curves = policies.map(({ name, colour, nominal }): Curve => ({ name, colour, rows: nominal.rows }));
  const reference = optimum ? [baselineCurve(optimum)] : [];
  const bandOver = (range: (spread: Spread) => readonly [number, number]): Layer => ({
    name: `${first.name}, 90% of runs`,
    colour: first.colour,
    band: band.map((spread): Range => [spread.positionM / KM, ...range(spread)]),
  });
  const speed = speedChart(scenario, [curves[0], ...reference], [bandOver((spread) => spread.speedKmh)]);
  const time = timeChart(scenario, [curves[0], ...reference], [bandOver((spread) => spread.timeS)]);
  const charts = [
    {
      ...withRegimes(speed, first.nominal.regimes),
      height: 380,
      note: `The line and the strip of regimes are those of ${first.name} on the undisturbed train.`,
    },
    altitudeChart(scenario),
    { ...time, half: true },
  ];
  if (optimum) {
    const passages = new Map(scenario.journey.points.map(({ position }, i) => [position, optimum.passages[i]]));
    const behind = (position: number, at: number, leaving: boolean): number =>
      at - ((leaving ? passages.get(position)?.departure : undefined) ?? optimum.stateAt(position).time);
    const { rows } = first.nominal;
    const line = rows.map(({ positionM, timeS }, i): Point => {
      return [positionM / KM, behind(positionM, timeS, positionM === rows[i - 1]?.positionM)];
    });
    charts.push({
      title: "Time against the baseline",
      half: true,
      x: time.x,
      y: { label: "Behind the baseline, s", zero: true },
      layers: [
        bandOver(({ positionM, timeS: [low, high], leaving }) => [
          behind(positionM, low, leaving),
          behind(positionM, high, leaving),
        ]),
        { name: first.name, colour: first.colour, line },
      ],
    });
  }
  if (policies.length === 1) return charts;
  // Static replays the undisturbed run of its tables, and would hide it.
  const all = speedChart(
    scenario,
    curves.map((curve, i) => ({ ...curve, dashed: policies[i].policy === "static" })),
  );
  return [...charts, { ...all, title: "Speed of each policy", note: "On the undisturbed train." }];
}

/** Each has its own scale, since the policies lie much further apart than the runs of one. */
export function distributionCharts({ name, colour, runs, tables }: PolicyRuns, baselineKWh?: number): Chart[] {
  if (runs.length < 2) return [];
  const { points } = tables.scenario.journey;
  const due = points[points.length - 1].latest;
  const arrivals = runs.map(({ times }) => times[points.length - 1] - (due ?? 0));
  const energies = runs.map((run) => (tables.objective === "net" ? run.netEnergy : run.wheelEnergy) / KWH);
  return [
    histogram(
      `Arrival: ${name}`,
      due === undefined ? "Last arrival, s" : "Last arrival less the time due, s",
      { name, colour, values: arrivals, precision: 0.01 },
      due === undefined ? undefined : { at: 0, label: "Due" },
    ),
    histogram(
      `Energy: ${name}`,
      `${tables.objective === "net" ? "Net" : "Wheel"} energy, kWh`,
      { name, colour, values: energies, precision: 0.001 },
      baselineKWh === undefined ? undefined : { at: baselineKWh, label: "Baseline" },
    ),
  ];
}

export function learningCharts(policies: readonly PolicyRuns[]): Chart[] {
  const learnt = policies.filter(({ policy, tables }) => policy === "tables" && tables.training.curve.length > 0);
  if (learnt.length === 0) return [];
  const chart = (title: string, y: Chart["y"], key: "energyKWh" | "missedShare", scale: number): Chart => ({
    title,
    half: true,
    height: 240,
    x: { label: "Iteration", whole: true },
    y,
    layers: learnt.flatMap(({ name, colour, tables }): Layer[] => {
      const points = tables.training.curve.map((row): Point => [row.iteration, scale * row[key]]);
      return [
        { name, colour, line: points },
        { name, colour, dots: points },
      ];
    }),
  });
  return [
    chart("Learning curve: energy", { label: "Mean of the held-out runs, kWh" }, "energyKWh", 1),
    chart("Learning curve: punctuality", { label: "Held-out runs off time, %", zero: true }, "missedShare", 100),
  ];
}
