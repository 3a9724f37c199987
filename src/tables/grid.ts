import { protectionAt, type Stage } from "../model/stages.js";
import { speedOf } from "../model/units.js";

/** The highest speed of the tables at each stage boundary: the protection curve as the train leaves it. */
export function topSpeeds(stages: readonly Stage[]): Float64Array {
  const entries = stages.map((stage) => protectionAt(stage, stage.start));
  return Float64Array.from([...entries, stages[stages.length - 1].exitKinetic], speedOf);
}

export function boundaries(stages: readonly Stage[]): Float64Array {
  return Float64Array.from([...stages.map((stage) => stage.start), stages[stages.length - 1].end]);
}
