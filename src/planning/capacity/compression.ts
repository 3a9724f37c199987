import type { Stairway } from "./blocking.js";
import { successions } from "./succession.js";

export interface Compression {
  /** The shortest cycle in which the trains can run in their order, s. */
  readonly occupation: number;
  /** What to add to each train's times to compress the timetable. */
  readonly shifts: readonly number[];
}

/** shift[to] ≥ shift[from] + lag − cycles · occupation */
interface Constraint {
  readonly from: number;
  readonly to: number;
  readonly lag: number;
  readonly cycles: number;
}

const SLACK = 1e-7;

/**
 * Pushes the stairways together, each as a whole and in their order, until the first train could run again.
 * None if no cycle would do, because a train waits too briefly to be overtaken.
 */
export function compress(stairways: readonly Stairway[], cycle?: number): Compression | undefined {
  const steps = stairways.flatMap((stairway) => stairway.steps);
  const first = steps.reduce((least, step) => Math.min(least, step.start), Infinity);
  // A timetable that does not repeat has the order of one that repeats after its last train has gone.
  const period = cycle ?? steps.reduce((span, step) => Math.max(span, step.end - first + 1), 0);
  const constraints = successions(stairways, period).map(({ leader, follower, cycles, buffer }) => {
    return { from: leader, to: follower, lag: cycles * period - buffer, cycles };
  });
  const origins = stairways.map(({ steps: [step] }) => first - step.start);
  return leastCycle(origins, constraints);
}

/** The shortest cycle under which shifts of at least `origins` can meet the constraints, or none if no cycle will do. */
export function leastCycle(origins: readonly number[], constraints: readonly Constraint[]): Compression | undefined {
  // Each loop of constraints that cannot be met raises the cycle to its own need, so no loop is met twice.
  for (let occupation = 0; ; ) {
    const shifts = [...origins];
    const loop = pushApart(shifts, constraints, occupation);
    if (!loop) return { occupation, shifts };
    const [lag, cycles] = (["lag", "cycles"] as const).map((key) => loop.reduce((sum, edge) => sum + edge[key], 0));
    if (cycles <= 0) return undefined;
    if (!(lag / cycles > occupation)) return { occupation, shifts };
    occupation = lag / cycles;
  }
}

/** Bellman and Ford's longest paths: raises the shifts to meet the constraints, or returns a loop that none can. */
function pushApart(shifts: number[], constraints: readonly Constraint[], occupation: number): Constraint[] | undefined {
  const pushedBy: Constraint[] = [];
  let moved = -1;
  for (let round = 0; round <= shifts.length; round++) {
    moved = -1;
    for (const constraint of constraints) {
      const needed = shifts[constraint.from] + constraint.lag - constraint.cycles * occupation;
      if (needed <= shifts[constraint.to] + SLACK) continue;
      moved = constraint.to;
      shifts[moved] = needed;
      pushedBy[moved] = constraint;
    }
    if (moved < 0) return undefined;
  }
  for (let i = 0; i < shifts.length; i++) moved = pushedBy[moved].from;
  const loop = [pushedBy[moved]];
  while (loop[loop.length - 1].from !== moved) loop.push(pushedBy[loop[loop.length - 1].from]);
  return loop;
}
