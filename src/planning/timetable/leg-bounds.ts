import { InfeasibleError } from "../../model/errors.js";
import { describePoint, type Leg } from "../../model/journey.js";
import { destinationOf, sum } from "./running.js";

/** A bound on a leg's running time, and what sets it. */
export interface Bound {
  readonly time: number;
  readonly cause: string;
}

export interface LegBounds {
  readonly leg: Leg;
  readonly lower: Bound;
  readonly upper: Bound;
}

const SLACK = 1e-6;

export function describeLeg(leg: Leg): string {
  return `${describePoint(leg.origin)} to ${describePoint(destinationOf(leg))}`;
}

export function seconds(time: number): string {
  return `${Number(time.toFixed(2))} s`;
}

/** The tightest of each kind, moved inwards to whole units. */
export function tightest(leg: Leg, lower: readonly Bound[], upper: readonly Bound[], unit?: number): LegBounds {
  const inUnits = ({ time, cause }: Bound, round: (count: number) => number): Bound => {
    const rounded = unit === undefined ? time : unit * round(time / unit);
    const moved = Math.abs(rounded - time) > SLACK;
    return moved ? { time: rounded, cause: `${cause}, in units of ${unit} s` } : { time, cause };
  };
  const highest = lower.reduce((a, b) => (b.time > a.time ? b : a));
  const lowest = upper.reduce((a, b) => (b.time < a.time ? b : a), { time: Infinity, cause: "no bound" });
  return {
    leg,
    lower: inUnits(highest, (count) => Math.ceil(count - SLACK)),
    upper: inUnits(lowest, (count) => Math.floor(count + SLACK)),
  };
}

/** Throws if the legs of some stretch cannot share its time, and names every bound that takes part. */
export function assertShareable(stretches: readonly { legs: readonly LegBounds[]; total: Bound }[]): void {
  const clashes = stretches.flatMap(({ legs, total }) => {
    const own = legs
      .filter(({ lower, upper }) => lower.time > upper.time + SLACK)
      .map(({ leg, lower, upper }) => {
        return `${describeLeg(leg)} needs at least ${seconds(lower.time)} (${lower.cause}), but may take at most ${seconds(upper.time)} (${upper.cause})`;
      });
    const [from, to] = [legs[0].leg.origin, destinationOf(legs[legs.length - 1].leg)].map(describePoint);
    const together = (side: "lower" | "upper", verb: string): string[] => [
      `${from} to ${to} has ${seconds(total.time)} to run (${total.cause}), but ${verb} ${seconds(sum(legs.map((each) => each[side].time)))}:`,
      ...legs.map((each) => `  ${describeLeg(each.leg)}: ${seconds(each[side].time)} (${each[side].cause})`),
    ];
    if (own.length > 0) return own;
    if (sum(legs.map(({ lower }) => lower.time)) > total.time + SLACK) return together("lower", "needs at least");
    return sum(legs.map(({ upper }) => upper.time)) < total.time - SLACK ? together("upper", "may take at most") : [];
  });
  if (clashes.length > 0) throw new InfeasibleError(`the bounds cannot all be met:\n${clashes.join("\n")}`);
}
