import { describeTime } from "../../src/model/clock.js";
import type { PlanSummary } from "../../src/traffic/summary.js";
import type { Table } from "../report/report.js";
import { fixed, linesOf, tableOf } from "../timetable/tables.js";

export function trafficTables(study: PlanSummary): Table[] {
  const time = (seconds?: number): string | undefined =>
    seconds === undefined ? undefined : describeTime({ clock: study.clockS }, seconds, 0);
  return [
    tableOf("Trains", study.trains, [
      ["Train", (train) => train.name],
      ["Leaves", (train) => time(train.departureS)],
      ["Arrives", (train) => time(train.arrivalS)],
      ["Delay, s", (train) => fixed(train.delayS)],
      ["Wheel, kWh", (train) => fixed(train.wheelKWh)],
      ["Net, kWh", (train) => fixed(train.netKWh)],
    ]),
  ];
}

export function trafficLines(study: PlanSummary): string[] {
  return [study.name, ...linesOf(trafficTables(study))];
}
