// A survey may give a gradient or curve every few metres, and tables need no stage for each. Sections that differ only in
// their line force are merged, with its mean, so that the work against the line is exact at every stage boundary.
import type { Section } from "../../core/model/dynamics.js";
import { kineticOf } from "../../core/model/kinetic.js";
import { areAlike } from "./sections.js";
import type { Track } from "./track.js";

/** A track with no more rows of gradients and curves than this keeps a stage for each. */
const MOST_EXACT_ROWS = 5000;
/** Within a stage, kinetic energy is off by at most this share of that at the limit, which is 0.5% of the speed. */
const RUNNING_ERROR = 0.01;
/** On a braking curve it is off by at most this, J/kg, which is 1 cm of height. */
const BRAKING_ERROR = 0.1;

export function isDenselySurveyed({ gradients, curves }: Track): boolean {
  return gradients.length + curves.length > MOST_EXACT_ROWS;
}

/** What bounds a merged section. */
export interface MergeBounds {
  /** It starts no sooner than this. */
  readonly earliestStart: number;
  /** The speed envelope where it ends. */
  readonly envelopeAtEnd: number;
  readonly inertia: number;
}

/** Takes the last of `sections` off the list, merged with as many before it as the bounds allow. */
export function popMerged(sections: Section[], { earliestStart, envelopeAtEnd, inertia }: MergeBounds): Section {
  const last = sections[sections.length - 1];
  const limit = kineticOf(last.speedLimit);
  const tolerance = inertia * (envelopeAtEnd < limit ? BRAKING_ERROR : RUNNING_ERROR * limit);
  // Distances and work count back from the end.
  const distances = [last.end - last.start];
  const works = [last.lineForce * distances[0]];
  let [count, lineForce] = [1, last.lineForce];
  for (let i = sections.length - 2; i >= 0 && sections[i].start >= earliestStart && areAlike(sections[i], last); i--) {
    const { start, end } = sections[i];
    const work = works[works.length - 1] + sections[i].lineForce * (end - start);
    const mean = work / (last.end - start);
    if (works.every((part, k) => Math.abs(part - mean * distances[k]) <= tolerance))
      [count, lineForce] = [works.length + 1, mean];
    distances.push(last.end - start);
    works.push(work);
  }
  const [first] = sections.splice(-count);
  return { ...last, start: first.start, lineForce };
}
