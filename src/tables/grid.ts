import { exitOf, protectionAt, type Stage } from "../model/speed-envelope.js";
import { speedOf } from "../model/units.js";

/** The highest speed of the tables at each stage boundary: the protection curve as the train leaves it. */
export function topSpeeds(stages: readonly Stage[]): Float64Array {
  const entries = stages.map((stage) => protectionAt(stage, stage.start));
  return Float64Array.from([...entries, exitOf(stages[stages.length - 1])], speedOf);
}

export function boundaries(stages: readonly Stage[]): Float64Array {
  return Float64Array.from([...stages.map((stage) => stage.start), stages[stages.length - 1].end]);
}
