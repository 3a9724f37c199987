import { type Cell, csvText } from "../../../src/formats/csv.js";
import { DRIVING_STYLES, type DrivingStyle } from "../../../src/planning/timetable/driving-styles.js";
import type { ParetoPoint, TradeOff } from "../../../src/planning/timetable/pareto.js";
import type { Table } from "../report.js";
import { type Column, fixed, linesOf, share, tableOf } from "./tables.js";

export const HABIT_NAMES: Record<DrivingStyle, string> = {
  lowerSpeed: "Lower top speed",
  coasting: "Coasting alone",
  uniform: "Uniform slowing",
};

export function paretoTable({ objective, points }: TradeOff): Table {
  const key = `${objective}KWh` as const;
  return tableOf(
    "Least energy against running time",
    points,
    [
      ["Supplement", (point) => `${Number(point.supplementPercent.toFixed(2))}%`],
      ["Time, s", (point) => fixed(point.timeS)],
      ["Wheel, kWh", (point) => fixed(point.wheelKWh, 2)],
      ["Net, kWh", (point) => fixed(point.netKWh, 2)],
      ["kWh/s", (point) => fixed(point.priceKWhPerS, 4)],
      ...DRIVING_STYLES.map(
        (habit): Column<ParetoPoint> => [HABIT_NAMES[habit], (point) => fixed(point.habits[habit]?.[key], 2)],
      ),
      ["Late, full effort", (point) => share(point.lateShare)],
      ["Late, tables", (point) => share(point.tables?.lateShare)],
      ["Tables, kWh", (point) => fixed(point.tables?.[key], 2)],
    ],
    `Habits are in ${objective === "net" ? "net kWh" : "kWh at the wheel"}; a blank means that the train would stall.`,
  );
}

export function paretoLines(tradeOff: TradeOff): string[] {
  const { timeS, wheelKWh, netKWh } = tradeOff.fastest;
  return [
    `The fastest run takes ${timeS.toFixed(1)} s, ${wheelKWh.toFixed(2)} kWh at the wheel and ${netKWh.toFixed(2)} kWh net.`,
    ...linesOf([paretoTable(tradeOff)]),
  ];
}

export function paretoCsv({ points }: TradeOff): string {
  const keys = [
    "supplementPercent",
    "supplementS",
    "timeS",
    "wheelKWh",
    "netKWh",
    "priceKWhPerS",
    "lateShare",
  ] as const;
  const others = [...DRIVING_STYLES, "tables"] as const;
  const energies = (point: ParetoPoint): Cell[] =>
    others.flatMap((name) => {
      const run = name === "tables" ? point.tables : point.habits[name];
      return [run?.wheelKWh, run?.netKWh];
    });
  return csvText(
    [...keys, ...others.flatMap((name) => [`${name}WheelKWh`, `${name}NetKWh`]), "tablesLateShare"],
    points.map((point) => [...keys.map((key) => point[key]), ...energies(point), point.tables?.lateShare]),
  );
}
