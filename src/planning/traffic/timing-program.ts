// Each leg is a departure time and a blend of its runs, so the time of every mark is linear, and so is every rule.
// A rule may be broken at a heavy price: there is always an answer, and it says what cannot be kept.
import type { Fleet } from "./fleet.js";
import type { LegRun, Mark, PlannedLeg } from "./legs.js";
import { type Answer, Program, type Term } from "./program.js";
import type { Range } from "./schedule.js";
import type { Blend, Rule, Solution } from "./solution.js";

/** A variable of the program, or the time of a mark. */
export type Time = number | Mark;
export type Sum = readonly (readonly [time: Time, coefficient: number])[];

interface LegVariables {
  readonly departure: number;
  readonly arrival: number;
  readonly shares: readonly (readonly [LegRun, variable: number])[];
  /** The row that makes the shares add up to one. */
  readonly row: number;
}

/** Makes a train leave as soon as it may, where nothing else depends on it. */
const WAITING_SHARE = 1e-5;
/** A second of a broken rule costs this many times all the weights together. */
const BREACH_FACTOR = 1000;
/** A timetable gives way before two trains do, so that a message can say which time cannot be kept. */
const SEPARATION_FACTOR = 10;
/** Breaches of fewer seconds are the solver's rounding. */
const NO_BREACH = 0.02;

export function difference(later: Time, earlier: Time): Sum {
  return [
    [later, 1],
    [earlier, -1],
  ];
}

export class TimingProgram extends Program {
  private readonly legs = new Map<PlannedLeg, LegVariables>();
  private readonly releases = new Map<Mark, number>();
  private readonly sums: (readonly [row: number, sum: Sum])[] = [];
  private readonly slacks: (readonly [variable: number, rule: Rule])[] = [];
  private readonly scale: number;

  /** `heldTimes` are those of the marks whose legs are not added. */
  constructor(
    private readonly fleet: Fleet,
    private readonly heldTimes: Float64Array = new Float64Array(fleet.markCount),
  ) {
    super();
    const { weights, services } = fleet.traffic;
    const priority = Math.max(...services.map((service) => service.priority));
    this.scale = weights.energy + weights.delay * priority + weights.runningTime + weights.occupation + weights.buffer;
  }

  addLeg(leg: PlannedLeg, soonestDeparture: number): LegVariables {
    const { energy } = this.fleet.traffic.weights;
    const departure = this.addVariable(WAITING_SHARE * this.scale, soonestDeparture);
    const arrival = this.addVariable(0, -Infinity);
    const shares = (leg.pinned ? [leg.pinned] : leg.runs).map(
      (run) => [run, this.addVariable(energy * run.energy)] as const,
    );
    const terms = shares.map(([, share]): Term => [share, 1]);
    const variables = { departure, arrival, shares, row: this.addRow(terms, 1, 1) };
    this.legs.set(leg, variables);
    return variables;
  }

  /** Makes a mark that belongs to no run a variable, which is as early as the rules allow. */
  addRelease(mark: Mark): void {
    this.releases.set(mark, this.addVariable(WAITING_SHARE * this.scale, -Infinity));
  }

  /** Keeps a sum in a range. Only with a `rule` may it leave that. */
  keep(sum: Sum, [least, most]: Range, rule?: Rule): void {
    if (least === -Infinity && most === Infinity) return;
    const terms: Term[] = [];
    let held = 0;
    for (const [given, coefficient] of sum) {
      const time = this.releases.get(given as Mark) ?? given;
      if (typeof time === "number") {
        terms.push([time, coefficient]);
        continue;
      }
      const variables = this.legs.get(time.leg);
      if (variables) terms.push([variables.departure, coefficient]);
      else held += coefficient * this.heldTimes[time.id];
      for (const [run, share] of variables?.shares ?? []) terms.push([share, coefficient * run.times[time.index]]);
    }
    if (rule && least > -Infinity) terms.push([this.addSlack(rule), 1]);
    if (rule && most < Infinity) terms.push([this.addSlack(rule), -1]);
    this.sums.push([this.addRow(terms, least - held, most - held), sum]);
  }

  read({ values, duals }: Answer): Pick<Solution, "blends" | "times" | "prices" | "breaches"> {
    const [times, prices] = [this.heldTimes.slice(), new Float64Array(this.fleet.markCount)];
    const blends = new Map<PlannedLeg, Blend>();
    for (const [leg, { departure, arrival, shares, row }] of this.legs) {
      const used = shares.map(([run, share]) => [run, values[share]] as const).filter(([, share]) => share > 1e-9);
      blends.set(leg, { departure: values[departure], arrival: values[arrival], shares: used, worth: duals[row] });
      for (const { id } of leg.marks) times[id] = values[departure];
      for (const [run, share] of used) for (const { id, index } of leg.marks) times[id] += share * run.times[index];
    }
    for (const [{ id }, variable] of this.releases) times[id] = values[variable];
    for (const [row, sum] of this.sums)
      for (const [time, coefficient] of sum) if (typeof time !== "number") prices[time.id] -= coefficient * duals[row];
    const broken = this.slacks.filter(([slack]) => values[slack] > NO_BREACH);
    return { blends, times, prices, breaches: broken.map(([slack, rule]) => ({ ...rule, seconds: values[slack] })) };
  }

  private addSlack(rule: Rule): number {
    const slack = this.addVariable(BREACH_FACTOR * this.scale * ("separation" in rule ? SEPARATION_FACTOR : 1));
    this.slacks.push([slack, rule]);
    return slack;
  }
}
