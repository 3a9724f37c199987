import type { TrainFigures } from "../../../src/planning/traffic/simulation.js";
import type { TrafficResult, TrafficStudy } from "../../../src/planning/traffic/study.js";
import { type Column, counted, fixed, percent, tableOf, timeOn } from "../cells.js";
import type { Report, ReportTable } from "../report.js";
import { diagramOf, speedCharts } from "./charts.js";

export function trafficReport({ result, plan }: TrafficStudy): Report {
  const { services, movingBlock } = plan.traffic;
  return {
    title: result.name,
    subtitle: `${counted(services.length, "train")} planned together under ${movingBlock ? "moving" : "fixed"} block.`,
    figures: [
      { label: "Conflicts", value: String(result.conflicts.length), note: "by an independent check" },
      { label: "Delay", value: `${result.delayS.toFixed(0)} s`, note: "of all trains, at their ends" },
      { label: "Energy", value: `${result.wheelKWh.toFixed(1)} kWh`, note: "at the wheel" },
    ],
    parts: [
      ...verdictOf(result),
      () => ({ parts: [diagramOf(plan)] }),
      trainsTable(result),
      ...simulationTables(result),
      () => ({ parts: speedCharts(plan) }),
      callsTable(result),
    ],
  };
}

/** The plan in a few sentences. */
function verdictOf(result: TrafficResult): string[] {
  const { conflicts, meetings, leastBufferS, occupationS, interference, timeLimitReached } = result;
  const time = timeOn({ clock: result.clockS }, 0);
  const lines = conflicts.map(
    ({ trains, kind, timeS, positionM }) =>
      `CONFLICT of ${kind}: ${trains.join(" and ")}, at ${positionM.toFixed(0)} m, ${time(timeS)}.`,
  );
  if (conflicts.length === 0) lines.push("The independent check finds no conflict.");
  if (timeLimitReached) lines.push("The time limit was reached: this is the best valid plan found by then.");
  if (leastBufferS !== undefined) lines.push(`The least buffer between two trains is ${fixed(leastBufferS)} s.`);
  if (occupationS !== undefined)
    lines.push(`Pushed together, the trains occupy the line for ${fixed(occupationS, 0)} s.`);
  if (interference) {
    const { runs, shareInterval, noise } = interference;
    const how = noise === "wiener" ? "under the timing noise" : "on their tables";
    lines.push(
      `Planned for a buffer of ${fixed(result.bufferS)} s, trains interfere in ${percent(interference.share)} of ${runs} runs ${how} (${shareInterval.map((end) => percent(end)).join(" to ")}).`,
    );
  }
  return [...lines, ...meetings.map(({ trains, kind, at }) => `${trains[0]} ${kind} ${trains[1]} at ${at}.`)];
}

function trainsTable(result: TrafficResult): ReportTable {
  const time = timeOn({ clock: result.clockS }, 0);
  const all = { ...result, name: "All", departureS: undefined, arrivalS: undefined };
  return tableOf(
    "Trains",
    [...result.trains, all],
    [
      ["Train", (train) => train.name],
      ["Leaves", (train) => time(train.departureS)],
      ["Arrives", (train) => time(train.arrivalS)],
      ["Delay, s", (train) => fixed(train.delayS)],
      ["Wheel, kWh", (train) => fixed(train.wheelKWh)],
      ["Net, kWh", (train) => fixed(train.netKWh)],
    ],
  );
}

function callsTable(result: TrafficResult): ReportTable {
  const time = timeOn({ clock: result.clockS }, 0);
  const rows = result.trains.flatMap(({ name, calls }) => calls.map((call) => ({ ...call, train: name })));
  return tableOf("Times", rows, [
    ["Train", (call) => call.train],
    ["At", (call) => call.name],
    ["Due", (call) => time(call.dueS)],
    ["Arrives", (call) => time(call.arrivalS)],
    ["Leaves", (call) => time(call.departureS)],
    ["Passes at, km/h", (call) => fixed(call.speedKmh, 0)],
    ["Delay, s", (call) => (call.delayS ? fixed(call.delayS) : undefined)],
  ]);
}

function simulationTables({ simulation }: TrafficResult): ReportTable[] {
  if (!simulation) return [];
  const { runs, punctualWithinS, together, alone } = simulation;
  const rows = [
    { ...together, name: "Planned together" },
    { ...alone, name: "Planned alone" },
  ];
  const byTrain = together.trains.flatMap((train, i) => [
    { ...train, name: `${train.name}, together` },
    { ...alone.trains[i], name: `${train.name}, alone` },
  ]);
  const columns: Column<TrainFigures & { name: string }>[] = [
    ["Trains", (row) => row.name],
    ["Delay, s", (row) => fixed(row.delayS)],
    ["Knock-on, s", (row) => fixed(row.knockOnDelayS)],
    ["Unplanned stops", (row) => fixed(row.unplannedStops, 2)],
    ["Checked", (row) => percent(row.checkedShare, 0)],
    ["Punctual", (row) => percent(row.punctualShare, 0)],
    ["Stalled", (row) => (row.stalledShare > 0 ? percent(row.stalledShare) : undefined)],
    ["Wheel, kWh", (row) => fixed(row.wheelKWh)],
    ["Net, kWh", (row) => fixed(row.netKWh)],
  ];
  const note = `Means of ${runs} runs. Checked: slowed by a signal. Punctual: at most ${punctualWithinS} s late at the end.`;
  return [tableOf("Simulated on tables, obeying signals", [...rows, ...byTrain], columns, note)];
}
