// What the master program is asked, and what it answers.
import type { Encounter, Orders, Separation } from "./encounters.js";
import type { PlannedTrain } from "./fleet.js";
import type { LegRun, PlannedLeg } from "./legs.js";
import type { Range } from "./schedule.js";

/** A separation that the program holds: in the plan itself, or in the plan compressed to measure its occupation. */
export interface HeldSeparation extends Separation {
  readonly compressed: boolean;
}

export interface Subproblem {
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
  readonly shares: readonly (readonly [LegRun, number])[];
  /** A new run helps if its weighted energy, with its times at the marks' prices, is less than this. */
  readonly worth: number;
}

/** A rule that may be broken: a separation, or what one timing point asks of a train. */
export type Rule =
  { readonly separation: Separation } | { readonly train: PlannedTrain; readonly call: number; readonly name: string };

export type Breach = Rule & { readonly seconds: number };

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
