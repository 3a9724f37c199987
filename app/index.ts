// The package's public interface. Whatever is exported here must keep working in every later release.

export { Advisor } from "../src/advice/advisor.js";
export type { Change } from "../src/advice/change.js";
export type { FullAdvice, Outlook } from "../src/advice/full-advice.js";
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
export { Selector } from "../src/selector/selector.js";
export type { SignallingSystem } from "../src/signals/system.js";
export { type FastestResult, fastest } from "../src/simulation/fastest.js";
export { type SimulateOptions, simulate } from "../src/simulation/monte-carlo.js";
export type { PointSummary, Summary } from "../src/simulation/summary.js";
export { type TraceOptions, type TraceRow, traceRun } from "../src/simulation/trace.js";
export { decodeTables } from "../src/tables/decode.js";
export { type Inspection, inspect } from "../src/tables/inspect.js";
export type { Tables } from "../src/tables/tables.js";
export { type Allocation, allocate } from "../src/timetable/allocate.js";
export type { AllocateOptions } from "../src/timetable/allocation-problem.js";
export { type EnvelopeStudy, type EnvelopeStudyOptions, envelope } from "../src/timetable/envelope-study.js";
export { type HeadwayOptions, type HeadwayStudy, headway } from "../src/timetable/headway.js";
export type { Learner } from "../src/timetable/learner.js";
export { type ParetoOptions, pareto, type TradeOff } from "../src/timetable/pareto.js";
export type { LineTimetable } from "../src/timetable/timetable.js";
export type { TrafficResult } from "../src/traffic/study.js";
export type { Traffic } from "../src/traffic/traffic.js";
export { type LearnOptions, type LearnResult, learn } from "../training/learn.js";
export { loadLogs } from "./calibration.js";
export { type CheckReport, checkScenario } from "./check.js";
export { saveScenario } from "./convert.js";
export { type JobOptions, type JobResult, runJob } from "./job/job.js";
export { loadScenario, loadUncertainty, type ScenarioFiles } from "./load.js";
export type { PolicyReportOptions } from "./report/policy-report.js";
export type { Contender } from "./report/study.js";
export type { ServeOptions, Server } from "./service/server.js";
export { compareSignalPolicies, loadSignalling, type SignalOptions, type SignalStudy } from "./signals.js";
export { runStudy, type StudyOptions, type StudyResult } from "./study/study.js";
export { loadTables } from "./tables-file.js";
export { loadTimetable, type TimetableOptions } from "./timetable/load.js";
export { loadTraffic } from "./traffic/load.js";
export { planTraffic, type TrafficOptions } from "./traffic/plan.js";

/** Starts the advice service. The web framework is loaded only when this is called. */
export const serve: typeof import("./service/server.js").serve = async (...given) =>
  (await import("./service/server.js")).serve(...given);

/** Sets policies side by side in one page. The plotting library is loaded only when this is called. */
export const writePolicyReport: typeof import("./report/policy-report.js").writePolicyReport = async (...given) =>
  (await import("./report/policy-report.js")).writePolicyReport(...given);
