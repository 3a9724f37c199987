// The master program. Each leg is a departure time and a blend of its runs, so the time of every mark is linear, and so
// is every rule. Each rule may be broken at a heavy price: there is always an answer, and it says what cannot be kept.
import { type Encounter, type Orders, type Separation, turnsOf } from "./encounters.js";
import type { Fleet, PlannedTrain } from "./fleet.js";
import type { Mark, PlannedLeg, Run } from "./legs.js";
import { type Answer, Program, type Term } from "./program.js";
import type { Range } from "./schedule.js";

/** A separation that the program holds: in the plan itself, or in the plan compressed to measure its occupation. */
export interface Watched extends Separation {
  readonly compressed: boolean;
}

export interface Question {
  readonly trains: readonly PlannedTrain[];
  readonly orders: Orders;
  /** Lets only these trains move, and holds the others at the times of a solution. */
  readonly focus?: { readonly movers: ReadonlySet<PlannedTrain>; readonly others: Solution };
  /** Encounters whose order the program chooses, with the range of each. */
  readonly open?: ReadonlyMap<Encounter, Range>;
  /** Makes the times at stops whole multiples of the rounding, or holds them at those of an earlier solution. */
  readonly rounding?: "choose" | Pick<Solution, "blends">;
}

export interface Blend {
  readonly departure: number;
  /** As the timetable shows it: with rounding, the train may be there a little sooner. */
  readonly arrival: number;
  readonly shares: readonly (readonly [Run, number])[];
  /** A new run helps if its weighted energy, with its times at the marks' prices, is less than this. */
  readonly worth: number;
}

/** A rule that a solution breaks. */
export type Breach = { readonly seconds: number } & (
  | { readonly separation: Separation }
  | { readonly train: PlannedTrain; readonly duty: number; readonly rule: string }
);

export interface Solution {
  readonly cost: number;
  readonly orders: Orders;
  readonly blends: ReadonlyMap<PlannedLeg, Blend>;
  /** By the id of a mark: its time, and what one second later would cost. */
  readonly times: Float64Array;
  readonly prices: Float64Array;
  readonly breaches: readonly Breach[];
  /** What the weight of buffer has added to every gap. */
  readonly extraBuffer: number;
  /** The compressed plan: its cycle, and each train's shift. */
  readonly occupation: number;
  readonly shifts: readonly number[];
}

type MarkTerm = readonly [mark: Mark, coefficient: number];
type WithoutSeconds<Each> = Each extends unknown ? Omit<Each, "seconds"> : never;

/** The weight of buffer rewards up to this many seconds. */
const MOST_EXTRA_BUFFER = 300;
/** Makes a train leave as soon as it may, where nothing else depends on it. */
const WAITING_SHARE = 1e-5;
/** A second of a broken rule costs this many times all the weights together. */
const BREACH_FACTOR = 1000;
/** Breaches of fewer seconds are the solver's rounding. */
const NO_BREACH = 0.02;

export class Formulation {
  readonly program = new Program();
  readonly orderVariables = new Map<Encounter, number>();
  private readonly legs = new Map<
    PlannedLeg,
    { departure: number; arrival: number; runs: Run[]; shares: number[]; row: number }
  >();
  private readonly markRows: (readonly [row: number, marks: readonly MarkTerm[]])[] = [];
  private readonly slacks: (readonly [variable: number, breach: WithoutSeconds<Breach>])[] = [];
  private readonly extraBuffer: number;
  private readonly occupation: number;
  private readonly shifts: readonly number[];
  private readonly scale: number;

  /** Without a cycle, `period` is a time so long that a rule which is put off by it binds nothing. */
  constructor(
    private readonly fleet: Fleet,
    private readonly question: Question,
    watched: Iterable<Watched>,
    private readonly period: number,
  ) {
    const { weights, services } = fleet.traffic;
    const { program } = this;
    const priority = Math.max(...services.map((service) => service.priority));
    this.scale = weights.energy + weights.delay * priority + weights.runningTime + weights.occupation + weights.buffer;
    this.extraBuffer = program.addVariable(-weights.buffer, 0, weights.buffer > 0 ? MOST_EXTRA_BUFFER : 0);
    this.occupation = program.addVariable(weights.occupation);
    this.shifts = fleet.trains.map(() => program.addVariable(0, -Infinity));
    for (const train of question.focus?.movers ?? question.trains) this.addTrain(train);
    for (const [encounter, [least, most]] of question.open ?? [])
      this.orderVariables.set(encounter, program.addVariable(0, least, most, true));
    this.addMeetingOrder();
    for (const separation of watched) this.addSeparation(separation);
  }

  read({ values, duals, cost }: Answer): Solution {
    const prices = new Float64Array(this.fleet.markCount);
    const times = (this.question.focus?.others.times ?? prices).slice();
    const blends = new Map<PlannedLeg, Blend>();
    for (const [leg, { departure, arrival, runs, shares, row }] of this.legs) {
      const used = runs.map((run, i) => [run, values[shares[i]]] as const).filter(([, share]) => share > 1e-9);
      blends.set(leg, { departure: values[departure], arrival: values[arrival], shares: used, worth: duals[row] });
      for (const { id } of leg.marks) times[id] = values[departure];
      for (const [run, share] of used) for (const { id, index } of leg.marks) times[id] += share * run.times[index];
    }
    for (const [row, marks] of this.markRows) for (const [{ id }, sign] of marks) prices[id] -= sign * duals[row];
    const orders = new Map(this.question.orders);
    for (const [encounter, variable] of this.orderVariables) orders.set(encounter, Math.round(values[variable]) + 0);
    const breaches = this.slacks.flatMap(([slack, breach]) =>
      values[slack] > NO_BREACH ? { ...breach, seconds: values[slack] } : [],
    );
    const [extraBuffer, occupation] = [values[this.extraBuffer], values[this.occupation]];
    return {
      cost,
      orders,
      blends,
      times,
      prices,
      breaches,
      extraBuffer,
      occupation,
      shifts: this.shifts.map((shift) => values[shift]),
    };
  }

  private addTrain(train: PlannedTrain): void {
    const { program } = this;
    const { weights, adjustment } = this.fleet.traffic;
    const { rounding } = this.question;
    let arrived: number | undefined;
    for (const leg of train.legs) {
      const first = leg.leg.firstIndex - 1;
      const last = first + leg.leg.points.length;
      const keep = (duty: number, rule: string, marks: MarkTerm[], terms: Term[], range: Range): void =>
        this.addRule(marks, terms, range, { train, duty, rule });
      const origin = train.duties[first];
      const departure = program.addVariable(WAITING_SHARE * this.scale, origin.departure[0]);
      const arrival = program.addVariable(0, -Infinity);
      const runs = leg.pinned ? [leg.pinned] : [...leg.runs];
      const shares = runs.map((run) => program.addVariable(weights.energy * run.energy));
      const row = program.addRow(
        shares.map((share) => [share, 1]),
        1,
        1,
      );
      this.legs.set(leg, { departure, arrival, runs, shares, row });

      keep(first, "departure", [], [[departure, 1]], [-Infinity, origin.departure[1]]);
      if (arrived === undefined) program.costs[departure] -= weights.runningTime;
      else {
        const dwell: Term[] = [
          [departure, 1],
          [arrived, -1],
        ];
        program.addRow(dwell, origin.dwell[0]);
        keep(first, "longest dwell", [], dwell, [-Infinity, origin.dwell[1]]);
      }
      this.addRow([[train.duties[last].mark, -1]], [[arrival, 1]], 0, adjustment?.rounding ?? 0);
      if (adjustment?.leastSupplement)
        keep(
          last,
          "least supplement",
          [],
          [
            [arrival, 1],
            [departure, -1],
          ],
          [leg.curve.fastest.time * (1 + adjustment.leastSupplement), Infinity],
        );
      for (let i = first + 1; i <= last; i++) {
        const { mark, dues, arrival: window } = train.duties[i];
        const [marks, terms]: [MarkTerm[], Term[]] = i === last ? [[], [[arrival, 1]]] : [[[mark, 1]], []];
        keep(i, "time", marks, terms, window);
        for (const { time, price } of dues)
          this.addRow(marks, [...terms, [program.addVariable(price), -1]], -Infinity, time);
      }
      for (const [variable, duty, event] of [
        [departure, first, "departure"],
        [arrival, last, "arrival"],
      ] as const) {
        const [least, most] = train.duties[duty][event];
        if (!rounding || !adjustment?.rounding || least === most || !train.duties[duty].point.stop) continue;
        const held = rounding === "choose" ? undefined : (rounding.blends.get(leg) as Blend)[event];
        const time = held ?? -(train.service.scenario.journey.clock ?? 0);
        const steps: Term[] =
          held === undefined ? [[program.addVariable(0, -Infinity, Infinity, true), -adjustment.rounding]] : [];
        if (held === undefined)
          program.addRow([[variable, 1], ...steps], time % adjustment.rounding, time % adjustment.rounding);
        else keep(duty, "rounding", [], [[variable, 1]], [held, held]);
      }
      arrived = arrival;
    }
    program.costs[arrived as number] += weights.runningTime;
  }

  /** Two opposing trains cross once: the one that is second on a section is second on all that lie ahead of it. */
  private addMeetingOrder(): void {
    let before: [Encounter, number] | undefined;
    for (const [encounter, variable] of this.orderVariables) {
      if (encounter.opposing && before?.[0].trains.every((train, i) => train === encounter.trains[i]))
        this.program.addRow(
          [
            [variable, 1],
            [before[1], -1],
          ],
          0,
        );
      before = [encounter, variable];
    }
  }

  private addSeparation(separation: Watched): void {
    const { encounter, side, clear, claim, gap, compressed } = separation;
    const marks: MarkTerm[] = [
      [claim, 1],
      [clear, -1],
    ];
    const [variable, order] = [this.orderVariables.get(encounter), this.question.orders.get(encounter)];
    const buffer: Term = [this.extraBuffer, -1];
    if (variable !== undefined) {
      const terms: Term[] = [buffer, [variable, side === 0 ? this.period : -this.period]];
      if (!compressed) this.addRule(marks, terms, [gap - side * this.period, Infinity], { separation });
    } else if (order !== undefined) {
      const turns = turnsOf(side, order);
      const [leader, follower] = [side, 1 - side].map((i) => this.shifts[encounter.trains[i].index]);
      if (compressed)
        this.addRule(
          marks,
          [
            [follower, 1],
            [leader, -1],
            [this.occupation, turns],
          ],
          [gap, Infinity],
          { separation },
        );
      else if (turns === 0 || this.fleet.traffic.cycle !== undefined)
        this.addRule(marks, [buffer], [gap - turns * this.period, Infinity], { separation });
    }
  }

  private addRule(marks: MarkTerm[], terms: Term[], [least, most]: Range, breach: WithoutSeconds<Breach>): void {
    // A timetable gives way before two trains do, so that a message can say which time cannot be kept.
    const price = BREACH_FACTOR * this.scale * ("separation" in breach ? 10 : 1);
    const slacks = [least > -Infinity ? 1 : 0, most < Infinity ? -1 : 0].flatMap((sign): Term[] => {
      if (sign === 0) return [];
      const slack = this.program.addVariable(price);
      this.slacks.push([slack, breach]);
      return [[slack, sign]];
    });
    if (slacks.length > 0) this.addRow(marks, [...terms, ...slacks], least, most);
  }

  private addRow(marks: readonly MarkTerm[], terms: readonly Term[], least: number, most: number): void {
    const all = [...terms];
    let held = 0;
    for (const [{ id, leg, index }, sign] of marks) {
      const variables = this.legs.get(leg);
      if (!variables) held += sign * (this.question.focus?.others.times[id] ?? 0);
      else
        all.push(
          [variables.departure, sign],
          ...variables.runs.map((run, i): Term => [variables.shares[i], sign * run.times[index]]),
        );
    }
    this.markRows.push([this.program.addRow(all, least - held, most - held), marks]);
  }
}
