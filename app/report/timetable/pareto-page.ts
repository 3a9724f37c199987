import type { Scenario } from "../../../src/model/scenario.js";
import { DRIVING_STYLES } from "../../../src/planning/timetable/driving-styles.js";
import type { ParetoPoint, TradeOff } from "../../../src/planning/timetable/pareto.js";
import { percent } from "../columns.js";
import { speedChart } from "../journey-charts.js";
import type { Chart, Colour, Layer, Point, Report } from "../report.js";
import { HABIT_NAMES, paretoTable } from "./pareto-text.js";

const COLOURS = { lowerSpeed: "orange", coasting: "green", uniform: "purple" } as const;

export function paretoPage(scenario: Scenario, tradeOff: TradeOff): Report {
  const { objective, fastest, profiles } = tradeOff;
  const key = `${objective}KWh` as const;
  const points = tradeOff.points.toSorted((a, b) => a.timeS - b.timeS);
  const shown = points.find((point) => point.supplementPercent === profiles.supplementPercent) ?? points[0];
  const at = `${Number(shown.supplementPercent.toFixed(2))}%`;
  const curve = (name: string, colour: Colour, value: (point: ParetoPoint) => number | undefined): Layer[] => {
    const line = points.flatMap((point): Point[] => {
      const y = value(point);
      return y === undefined ? [] : [[point.timeS, y]];
    });
    if (line.length === 0) return [];
    return [{ name, colour, line }, ...(line.length <= 12 ? [{ name, colour, dots: line }] : [])];
  };
  const chart = (title: string, label: string, layers: Layer[], half = true): Chart[] =>
    layers.length === 0 ? [] : [{ title, half, x: { label: "Running time, s" }, y: { label, zero: half }, layers }];
  const inPercent = (value?: number): number | undefined => (value === undefined ? undefined : 100 * value);
  return {
    title: "Energy against running time",
    subtitle: `${scenario.train.name} on ${scenario.track.name}`,
    figures: [
      { label: "Fastest run", value: `${fastest[key].toFixed(1)} kWh`, note: `in ${fastest.timeS.toFixed(1)} s` },
      {
        label: `Optimum with ${at} more time`,
        value: `${shown[key].toFixed(1)} kWh`,
        note: `in ${shown.timeS.toFixed(1)} s`,
      },
      ...DRIVING_STYLES.flatMap((habit) => {
        const saving = shown.habits[habit]?.savingShare;
        const label = `Saved over ${HABIT_NAMES[habit].toLowerCase()}`;
        return saving === undefined ? [] : { label, value: percent(saving, 1), note: `at ${at}` };
      }),
    ],
    parts: [
      ...chart(
        "The trade-off",
        objective === "net" ? "Net energy, kWh" : "Energy at the wheel, kWh",
        [
          ...DRIVING_STYLES.flatMap((habit) =>
            curve(HABIT_NAMES[habit], COLOURS[habit], (point) => point.habits[habit]?.[key]),
          ),
          ...curve("Tables, under the distribution", "sky", (point) => point.tables?.[key]),
          ...curve("Optimum", "blue", (point) => point[key]),
        ],
        false,
      ),
      ...chart(
        "What one more second saves",
        "Price, kWh/s",
        curve("Optimum", "blue", (point) => point.priceKWhPerS),
      ),
      ...chart(
        "What the optimum saves over habit",
        "Saving, %",
        DRIVING_STYLES.flatMap((habit) =>
          curve(HABIT_NAMES[habit], COLOURS[habit], (point) => inPercent(point.habits[habit]?.savingShare)),
        ),
      ),
      ...chart(
        "Runs that are late",
        "Late, %",
        [
          ...curve("Full effort", "red", (point) => inPercent(point.lateShare)),
          ...curve("Tables", "sky", (point) => inPercent(point.tables?.lateShare)),
        ],
        false,
      ),
      {
        ...speedChart(scenario, [
          { name: "Fastest", rows: profiles.runs.fastest ?? [], colour: "ink", dashed: true },
          ...DRIVING_STYLES.map((habit) => ({
            name: HABIT_NAMES[habit],
            rows: profiles.runs[habit] ?? [],
            colour: COLOURS[habit],
          })),
          { name: "Optimum", rows: profiles.runs.optimum ?? [], colour: "blue" },
        ]),
        title: `Speed with ${at} more time`,
      },
      paretoTable(tradeOff),
    ],
  };
}
