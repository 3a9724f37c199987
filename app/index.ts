// The package's public interface. Whatever is exported here must keep working in every later release.
export { InfeasibleError, InputError } from "../src/model/errors.js";
export type { Journey, TimingPoint } from "../src/model/journey.js";
export type { Objective, Scenario } from "../src/model/scenario.js";
export type { Track } from "../src/model/track.js";
export type { Train } from "../src/model/train.js";
export type { Uncertainty } from "../src/model/uncertainty.js";
export { type FastestResult, fastest } from "../src/simulation/fastest.js";
export { loadScenario, loadUncertainty, type ScenarioFiles } from "./load.js";
