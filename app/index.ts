// The package's public interface. Whatever is exported here must keep working in every later release.

export type { DayResult } from "../batch/day/runner.js";
export { type BaselineOptions, type BaselineResult, baseline } from "../src/baseline/baseline.js";
export { ConvergenceError } from "../src/baseline/refinement.js";
export { type ValidateOptions, type Validation, validate } from "../src/baseline/validation.js";
export { type Calibration, calibrate } from "../src/calibration/calibrate.js";
export type { ScenarioOptions } from "../src/formats/options.js";
export { describeTime, parseTime } from "../src/model/clock.js";
export type { Regime } from "../src/model/dynamics.js";
export { InfeasibleError, InputError } from "../src/model/errors.js";
export type { Journey, TimingPoint } from "../src/model/journey.js";
export type { Advice } from "../src/model/policy.js";
export type { Objective, Scenario } from "../src/model/scenario.js";
export type { Track } from "../src/model/track.js";
export type { Train } from "../src/model/train.js";
export type { Uncertainty } from "../src/model/uncertainty.js";
export type { Vehicle } from "../src/model/vehicle.js";
export { Advisor } from "../src/onboard/advisory/advisor.js";
export type { Change } from "../src/onboard/advisory/change.js";
export type { FullAdvice, Outlook } from "../src/onboard/advisory/full-advice.js";
export type { Command } from "../src/onboard/control/autopilot.js";
export { Controller } from "../src/onboard/control/controller.js";
export { Selector } from "../src/onboard/core/selector.js";
export type { Values } from "../src/onboard/core/values.js";
export { type EnvelopeStudy, type EnvelopeStudyOptions, envelope } from "../src/planning/capacity/envelope-study.js";
export { type HeadwayOptions, type HeadwayStudy, headway } from "../src/planning/capacity/headway.js";
export { type Allocation, allocate } from "../src/planning/timetable/allocate.js";
export type { AllocateOptions } from "../src/planning/timetable/allocation-problem.js";
export type { Learner } from "../src/planning/timetable/learner.js";
export { type ParetoOptions, pareto, type TradeOff } from "../src/planning/timetable/pareto.js";
export type { LineTimetable } from "../src/planning/timetable/timetable.js";
export type { TrafficResult } from "../src/planning/traffic/study.js";
export type { Traffic } from "../src/planning/traffic/traffic.js";
export { type FastestResult, fastest } from "../src/run/fastest.js";
export type { SignallingSystem } from "../src/signalling/system.js";
export { type SimulateOptions, simulate } from "../src/simulation/monte-carlo.js";
export type { PunctualityRule } from "../src/simulation/punctuality.js";
export type { PointSummary, Summary } from "../src/simulation/summary.js";
export { type TraceOptions, type TraceRow, traceRun } from "../src/simulation/trace.js";
export { decodeTables } from "../src/tables/decode.js";
export { type Inspection, inspect } from "../src/tables/inspect.js";
export type { Tables } from "../src/tables/tables.js";
export { type LearnOptions, type LearnResult, learn } from "../training/learn.js";
export { type LogOptions, loadLogs } from "./files/calibration.js";
export { type CheckReport, checkScenario } from "./files/check.js";
export { saveScenario } from "./files/convert.js";
export { type DayOptions, simulateDay } from "./files/day.js";
export { type JobOptions, type JobResult, runJob } from "./files/job.js";
export { loadScenario, loadUncertainty, loadVehicle, type ScenarioFiles } from "./files/load.js";
export { planTraffic, type TrafficOptions } from "./files/plan-traffic.js";
export { compareSignalPolicies, loadSignalling, type SignalOptions, type SignalStudy } from "./files/signals.js";
export { runStudy, type StudyOptions, type StudyResult } from "./files/study.js";
export { loadTables } from "./files/tables-file.js";
export { loadTimetable, type TimetableOptions } from "./files/timetable.js";
export { loadTraffic } from "./files/traffic.js";
export { loadTrips, type Trip, type Trips } from "./files/trips.js";
export type { Contender } from "./report/contenders.js";
export type { PolicyReportOptions } from "./report/policy-report.js";
export type { ServeOptions, Server } from "./service/server.js";

/**
 * Starts the advice service on a folder of table files, and returns the server once it listens. It throws an `InputError`
 * for a bad folder or option. The web framework is loaded only when this is called.
 */
export const serve: typeof import("./service/server.js").serve = async (...given) =>
  (await import("./service/server.js")).serve(...given);

/**
 * Writes a page that sets policies side by side on the same draws, and returns the summary of each. It throws an
 * `InputError` for a bad option or path. The plotting library is loaded only when this is called.
 */
export const writePolicyReport: typeof import("./report/policy-report.js").writePolicyReport = async (...given) =>
  (await import("./report/policy-report.js")).writePolicyReport(...given);
