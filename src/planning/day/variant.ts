import { InputError } from "../../model/errors.js";
import { startTime } from "../../model/journey.js";
import type { Scenario } from "../../model/scenario.js";
import { minTimePolicy } from "../../run/min-time.js";
import { SignalledLine } from "../../run/signalled-line.js";
import { FREE_LINE } from "../../signalling/blocks.js";
import { systemOf } from "../../signalling/system.js";
import { driveSignalled } from "../../simulation/sampler.js";
import type { Supply } from "../../supply/supply.js";
import { warn } from "../../warnings.js";
import { shortBlocksWarning } from "../green-wave/compare.js";
import { patternsOf } from "../timetable/timetable.js";
import type { Traffic, TrafficService } from "../traffic/traffic.js";
import type { Incident, Observation } from "./conditions.js";
import type { Dispatching } from "./options.js";

/** One way to run a day. It is plain data, and holds each pattern's track once, so that it travels light. */
export interface Variant {
  readonly rules: Omit<Traffic, "services">;
  /** Each on a clock on which it starts at time 0. Without tables, its trains run as fast as they can. */
  readonly patterns: readonly { readonly scenario: Scenario; readonly tables?: Uint8Array }[];
  readonly trains: readonly DayTrain[];
  /** Whether the timetable has clock times. If not, its time 0 counts as midnight. */
  readonly clocked: boolean;
  readonly supply?: Supply;
  /** By default a dispatcher is at work. */
  readonly dispatching?: Dispatching;
  readonly incidents?: readonly Incident[];
  readonly observations?: readonly Observation[];
}

export interface DayTrain extends Omit<TrafficService, "scenario"> {
  readonly pattern: number;
  /** Its departure by the timetable, in seconds after midnight. */
  readonly start: number;
}

/** A variant that has no tables yet. Throws an `InputError` for a timetable that repeats without end. */
export function variantOf({ services, leftOut: _, ...rules }: Traffic, supply?: Supply): Variant {
  if (rules.cycle !== undefined)
    throw new InputError(`the timetable repeats every ${rules.cycle} s: say when the day ends, with --until`);
  const patterns = patternsOf(services);
  const { clock } = services[0].scenario.journey;
  const trains: DayTrain[] = [];
  patterns.forEach((each, pattern) => {
    for (const i of each.trains) {
      const { scenario, ...service } = services[i];
      trains[i] = { ...service, pattern, start: (clock ?? 0) + startTime(scenario.journey) };
    }
  });
  return {
    rules,
    patterns: patterns.map(({ scenario }) => ({ scenario })),
    trains,
    clocked: clock !== undefined,
    supply,
  };
}

/** A train that even clear signals slow is late with no other to blame, so the result alone would not say why. */
export function warnOfShortBlocks({ rules, patterns }: Variant): void {
  for (const { scenario } of rules.movingBlock ? [] : patterns) {
    const line = new SignalledLine(scenario, systemOf(rules.signalling));
    const { overruledAt } = driveSignalled(line, { makePolicy: () => minTimePolicy(line.course) }, FREE_LINE);
    if (overruledAt === undefined) continue;
    warn(`${scenario.journey.name}: ${shortBlocksWarning(scenario.track, overruledAt)}`);
    return;
  }
}
