import { loadTraffic } from "#built/app/files/traffic.js";
import { makePlan } from "#built/src/planning/traffic/plan.js";
import { summarise } from "#built/src/planning/traffic/summary.js";
import { DEFAULT_WEIGHTS } from "#built/src/planning/traffic/traffic.js";
import { ROOT } from "../support/cli.js";
import { journeyOf, plainTrack, plainTrain } from "../support/scenarios.js";

export const examplePath = (name) => `${ROOT}examples/traffic/${name}.yaml`;
export const example = (name, options = {}) => loadTraffic(examplePath(name), options);
/** The plans of a test file share the first runs of each leg, as those of one study do. */
export function planner() {
  const curves = new Map();
  const plan = (traffic, options = {}) => makePlan(traffic, options, curves);
  return { curves, plan, planned: async (traffic, options = {}) => summarise(await plan(traffic, options)) };
}
export const callAt = (train, name) => train.calls.find((call) => call.name === name);

/** 6 km at 20 m/s, with a signal every kilometre. */
export const LINE = plainTrack(6000, { signals: [0, 1000, 2000, 3000, 4000, 5000].map((position) => ({ position })) });

/** A train of 100 m that accelerates and brakes at 0.5 m/s². */
export function serviceOf(name, points, { track = LINE, ...changes } = {}) {
  const scenario = { track, train: plainTrain({ length: 100 }), journey: journeyOf(...points) };
  return { name, scenario, delay: 0, aim: "delay-recovery", priority: 1, ...changes };
}

export function trafficOf(services, changes = {}) {
  return {
    name: "test",
    services,
    signalling: { setup: 10, sight: 5, release: 5, overlap: 0, approachBlocks: 1 },
    singleTrack: [],
    greenWave: true,
    clearBeyondStops: false,
    headway: 0,
    buffer: 0,
    weights: DEFAULT_WEIGHTS,
    ...changes,
  };
}
