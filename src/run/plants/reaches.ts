import type { Stage } from "../../../core/model/speed-envelope.js";
import { areAlike } from "../../model/sections.js";
import { entry } from "../../numerics/maps.js";
import type { Course } from "../course.js";

/** So many steps before a timing point are taken singly. */
const APPROACH = 8;
/** Below this speed, in m/s, time is too sensitive for steps to be joined. */
export const SLOW = 10;

/** A stride takes in sections of up to so many steps together, such as those in which a long train comes onto a slope. */
const SHORT = 3;
const MOST_JOINED = 12;

/** By step: where the same forces end, where the same line does, and where a stride must. Each is the index of the first step beyond. */
export interface Reaches {
  readonly pieces: Int32Array;
  readonly sections: Int32Array;
  readonly strides: Int32Array;
}

const known = new WeakMap<Course, Reaches[]>();

export function reachesOf(course: Course): Reaches[] {
  return entry(known, course, () => course.legs.map(({ steps, breaks }) => reachesAlong(steps, new Set(breaks))));
}

function reachesAlong(steps: readonly Stage[], breaks: ReadonlySet<number>): Reaches {
  const [pieces, sections, strides] = [0, 0, 0].map(() => new Int32Array(steps.length));
  for (let i = steps.length - 1, point = i; i >= 0; i--) {
    const [step, next] = [steps[i], steps[i + 1]];
    if (step.point >= 0) point = i;
    // A short braking for a lower limit would be over before anyone had asked.
    const open = point - i > APPROACH && areAlike(step, next) && steps[i + 2].speedLimit >= next.speedLimit;
    const alike = open && step.lineForce === next.lineForce;
    const joins = open && sections[i + 1] - i <= SHORT + 1 && strides[i + 1] - i <= MOST_JOINED;
    sections[i] = alike ? sections[i + 1] : i + 1;
    strides[i] = alike || joins ? strides[i + 1] : i + 1;
    pieces[i] = alike && !breaks.has(step.end) ? pieces[i + 1] : i + 1;
  }
  return { pieces, sections, strides };
}
