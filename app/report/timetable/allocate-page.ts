import type { Scenario } from "../../../src/model/scenario.js";
import type { AllocatedLeg, Allocation } from "../../../src/planning/timetable/allocate.js";
import { distanceAxis, KM, speedChart } from "../journey-charts.js";
import type { Chart, Point, Report } from "../report.js";
import { allocateTables, splitsOf } from "./allocate-text.js";
import { share } from "./tables.js";

const COLOURS = ["blue", "orange", "green"] as const;

export function allocatePage(scenario: Scenario, allocation: Allocation): Report {
  const { objective, profiles, journey } = allocation;
  const rows = [profiles.best, profiles.even, profiles.present];
  const splits = splitsOf(allocation).map((split, i) => ({ ...split, colour: COLOURS[i], rows: rows[i] ?? [] }));
  const drawn = splits.toReversed();
  const byLeg = (title: string, label: string, value: (leg: AllocatedLeg) => number | undefined): Chart => ({
    title,
    x: distanceAxis(journey),
    y: { label, zero: true },
    height: 260,
    layers: drawn.map(({ name, colour, legs }) => ({
      name,
      colour,
      line: legs.flatMap((leg) =>
        [leg.fromM, leg.toM].map((position): Point => [position / KM, value(leg) ?? Number.NaN]),
      ),
    })),
  });
  return {
    title: "Running time shared among the legs",
    subtitle: `${scenario.train.name} on ${scenario.track.name}`,
    figures: splits.map((split) => ({
      label: split.name,
      value: `${split[`${objective}KWh`].toFixed(1)} kWh`,
      note:
        split.savingShare === undefined
          ? `in ${split.timeS.toFixed(1)} s`
          : `the best saves ${share(split.savingShare)}`,
    })),
    parts: [
      ...allocation.warnings.map((warning) => `Warning: ${warning}.`),
      {
        ...speedChart(
          scenario,
          drawn.map(({ name, colour, rows }) => ({ name, colour, rows })),
        ),
        title: "Speed before and after",
      },
      byLeg("Supplement on each leg", "Supplement, %", (leg) => leg.supplementPercent),
      {
        ...byLeg("What one more second saves", "Price, kWh/s", (leg) => leg.priceKWhPerS),
        note: "In the best split this is the same on every leg, but for bounds, fixed times and rounding.",
      },
      ...allocateTables(allocation),
    ],
  };
}
