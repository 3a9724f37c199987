// The package's public interface. Whatever is exported here must keep working in every later release.

export type { Regime } from "../src/model/dynamics.js";
export { InfeasibleError, InputError } from "../src/model/errors.js";
export type { Journey, TimingPoint } from "../src/model/journey.js";
export type { Advice } from "../src/model/policy.js";
export type { Objective, Scenario } from "../src/model/scenario.js";
export type { Track } from "../src/model/track.js";
export type { Train } from "../src/model/train.js";
export type { Uncertainty } from "../src/model/uncertainty.js";
export { Selector } from "../src/selector/selector.js";
export { type FastestResult, fastest } from "../src/simulation/fastest.js";
export { type SimulateOptions, simulate } from "../src/simulation/monte-carlo.js";
export type { PointSummary, Summary } from "../src/simulation/summary.js";
export { type TraceOptions, type TraceRow, traceRun } from "../src/simulation/trace.js";
export { decodeTables } from "../src/tables/decode.js";
export { type Inspection, inspect } from "../src/tables/inspect.js";
export type { Tables } from "../src/tables/tables.js";
export { type LearnOptions, type LearnResult, learn } from "../training/learn.js";
export { loadScenario, loadUncertainty, type ScenarioFiles } from "./load.js";
export { loadTables } from "./tables-file.js";
