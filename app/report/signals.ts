import type { Scenario } from "../../src/model/scenario.js";
import { SIGNAL_POLICIES } from "../../src/planning/green-wave/compare.js";
import { clearingTimes, showsFrom } from "../../src/signalling/blocks.js";
import type { SignalStudy } from "../files/signals.js";
import { fixed, tableOf } from "./cells.js";
import { type Curve, describeScenario, KM, speedChart, timeChart } from "./journey-charts.js";
import type { Box, KeyFigure, Layer, Report } from "./report.js";

const POLICY_NAMES = { freeLine: "Free line", signalResponse: "Signal response", greenWave: "Green wave" };
const STYLES = {
  freeLine: { colour: "ink", dashed: true },
  signalResponse: { colour: "blue" },
  greenWave: { colour: "green" },
} as const;

export function signalsReport(scenario: Scenario, trainAhead: Scenario, study: SignalStudy): Report {
  const { policies, traces, ahead } = study;
  const curves = SIGNAL_POLICIES.map((key): Curve => ({ name: POLICY_NAMES[key], rows: traces[key], ...STYLES[key] }));
  const figure = (label: string, key: "stops" | "delayS" | "wheelKWh", unit: string, digits: number): KeyFigure => ({
    label: `${label} in the green wave`,
    value: fixed(policies.greenWave[key], digits) + unit,
    note: `against ${fixed(policies.signalResponse[key], digits)}${unit} by signal response`,
  });
  const digits = study.runs > 1 ? 2 : 0;
  const rows = [
    ...SIGNAL_POLICIES.map((key) => ({ ...policies[key], name: POLICY_NAMES[key] })),
    { ...study.saved, name: "Green wave saves" },
  ];
  const leader: Layer = {
    name: "Train ahead",
    colour: "grey",
    line: ahead.map((row) => [row.position / KM, row.time]),
  };
  return {
    title: `${scenario.journey.name}, behind ${trainAhead.journey.name}`,
    subtitle: `${describeScenario(scenario)} Signalling: ${study.signalling.name}.`,
    figures: [
      figure("Stops", "stops", "", digits),
      figure("Delay", "delayS", " s", 0),
      figure("Wheel energy", "wheelKWh", " kWh", 1),
    ],
    warnings: study.warnings,
    parts: [
      () => ({
        parts: [
          { ...speedChart(scenario, curves), note: "On the undisturbed train." },
          {
            ...timeChart(scenario.journey, curves, [...aspectLayers(scenario, trainAhead, study), leader]),
            height: 560,
            note: "The bars show each signal's aspect behind the train ahead.",
          },
        ],
      }),
      tableOf("Policies", rows, [
        [study.runs > 1 ? `Mean of ${study.runs} runs` : "Policy", (row) => row.name],
        ["Stops", (row) => fixed(row.stops, digits)],
        ["Restrictive aspects", (row) => fixed(row.restrictiveAspects, digits)],
        ["Wait, s", (row) => fixed(row.waitS)],
        ["Delay, s", (row) => fixed(row.delayS)],
        ["Wheel, kWh", (row) => fixed(row.wheelKWh)],
        ["Net, kWh", (row) => fixed(row.netKWh)],
      ]),
      "Advice is no safety function: the train runs under its signals and train protection.",
    ],
  };
}

function aspectLayers({ track, journey }: Scenario, trainAhead: Scenario, { signalling, ahead }: SignalStudy): Layer[] {
  const clearsAt = clearingTimes(trainAhead, signalling, ahead);
  const half = (journey.points[journey.points.length - 1].position - journey.points[0].position) / 300;
  const from = (signal: number, aspect: number): number => {
    const passed = ahead.find((row) => row.position > (track.signals?.[signal].position ?? 0))?.time ?? Infinity;
    return Math.max(passed, showsFrom(track, signalling, clearsAt, signal, aspect));
  };
  return signalling.aspects.slice(0, -1).map(({ name }, aspect) => ({
    name,
    colour: (["red", "yellow"] as const)[aspect] ?? "sky",
    solid: true,
    boxes: (track.signals ?? [])
      .map(
        ({ position }, i): Box => [
          (position - half) / KM,
          from(i, aspect),
          (position + half) / KM,
          from(i, aspect + 1),
        ],
      )
      .filter(([, start, , end]) => end > start),
  }));
}
