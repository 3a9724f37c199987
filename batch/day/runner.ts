import { InfeasibleError } from "../../src/model/errors.js";
import type { Objective } from "../../src/model/scenario.js";
import type { Uncertainty } from "../../src/model/uncertainty.js";
import { type Suggestion, shifted, shiftsToTry, signOf, verdictOf } from "../../src/planning/day/changes.js";
import type { DayRecord, Wanted } from "../../src/planning/day/day.js";
import {
  type Estimate,
  type Figures,
  type Totals,
  TotalsTally,
  type VariantSummary,
  VariantTally,
} from "../../src/planning/day/summary.js";
import type { Variant } from "../../src/planning/day/variant.js";
import { patternKeys } from "../../src/planning/timetable/timetable.js";
import type { PunctualityRule } from "../../src/simulation/punctuality.js";
import { RUNS_IN_BLOCK } from "../../src/simulation/sampling.js";
import { warn } from "../../src/warnings.js";
import { shortCheck } from "../../training/check.js";
import { warnOfTables } from "../../training/warnings.js";
import { pack } from "../queue/messages.js";
import type { TaskQueue } from "../queue/task-queue.js";
import type { DAY_TASKS, DaySetup } from "./tasks.js";

export interface DayRules extends PunctualityRule {
  readonly days: number;
  readonly daysPerYear: number;
  readonly seed: number;
  readonly objective: Objective;
  readonly uncertainty: Uncertainty;
}

export interface DayResult extends DayRules {
  readonly base: VariantSummary;
  readonly variant?: VariantSummary;
  /** The variant less the base, day by day on the same draws. */
  readonly difference?: Totals;
  /** What that comes to, in words. */
  readonly verdict?: string;
  /** The base's days of median and of 95th-percentile delay, counted from 1. */
  readonly typicalDay: number;
  readonly badDay: number;
  /** Changes to the base's timetable, with the one that saves most delay first. */
  readonly suggestions?: readonly Suggestion[];
}

/** A task holds about so many runs of trains, and at least one day. */
const RUNS_IN_TASK = 500;
/** That of `learn`. */
const RISK = 0.001;

/** Learns the tables of a day and drives it, through a task queue. */
export class DayRunner {
  private readonly keyOf = patternKeys();
  private readonly learnt = new Map<string, Uint8Array>();

  constructor(
    private readonly queue: TaskQueue<typeof DAY_TASKS>,
    private readonly rules: DayRules,
    private readonly onProgress: (message: string) => void,
  ) {}

  /** The variant with tables for every pattern that has none. Times that cannot be met are relaxed for the tables alone. */
  async withTables(variant: Variant): Promise<Variant> {
    const { uncertainty, objective, seed } = this.rules;
    const options = { method: "adp", objective, risk: RISK, seed, relax: true } as const;
    const patterns = [...variant.patterns];
    const [misses, doubts]: [string[], [string, readonly string[]][]] = [[], []];
    await this.queue.each(patterns.keys(), async (i) => {
      const { scenario, tables } = patterns[i];
      const [key, { name }] = [this.keyOf(scenario), scenario.journey];
      if (!tables && !this.learnt.has(key)) {
        this.onProgress(`Learning pattern ${i + 1} of ${patterns.length}`);
        const learnt = await this.queue
          .run("tables", { scenario, uncertainty, options, checkRuns: shortCheck(scenario) })
          .catch((error) => {
            throw error instanceof InfeasibleError ? new InfeasibleError(`${name}: ${error.message}`) : error;
          });
        const { bytes, shortS, warnings } = learnt;
        // Tables for a time that is out of reach are bound to miss their risk, so that is said only once.
        if (shortS > 0) misses[i] = `${name} and the trains like it miss a time by ${shortS.toFixed(1)} s at best`;
        else doubts[i] = [name, warnings];
        this.learnt.set(key, bytes);
      }
      patterns[i] = { scenario, tables: tables ?? this.learnt.get(key) };
    });
    misses.forEach(warn);
    warnOfTables(doubts.filter(Boolean));
    return { ...variant, patterns };
  }

  /** `onDay` is given the records of each day, with their events. `suggest` is the number of changes to try. */
  async drive(
    variants: readonly Variant[],
    { onDay, suggest }: { onDay?: (day: number, records: readonly DayRecord[]) => void; suggest?: number } = {},
  ): Promise<DayResult> {
    const { days, daysPerYear } = this.rules;
    const [tallies, differences] = [variants.map((variant) => new VariantTally(variant)), new TotalsTally()];
    const [delays, kept] = [new Float64Array(days), [] as Figures[]];
    await this.eachDay(variants, { events: onDay !== undefined }, "Simulated", (day, records) => {
      const [base, other] = records.map((record, i) => tallies[i].add(record));
      if (other) differences.add(other, base);
      if (suggest) kept.push(base);
      delays[day] = base.delayS ?? 0;
      onDay?.(day + 1, records);
    });
    const ranked = Uint32Array.from(delays.keys()).sort((a, b) => delays[a] - delays[b] || a - b);
    const [typicalDay, badDay] = [0.5, 0.95].map((share) => ranked[Math.ceil(share * days) - 1] + 1);
    const [base, variant] = tallies.map((tally) => tally.summary(daysPerYear));
    for (const { trains } of variant ? [base, variant] : [base]) {
      const stalled = trains.filter(({ stalledShare }) => stalledShare > 0).length;
      const some = stalled === 1 ? "1 train" : `${stalled} trains`;
      if (stalled > 0) warn(`${some} stalled on some days, or stood behind one that did: they count as late`);
    }
    const charge = (summary: VariantSummary): number => summary.year.demandCharge?.mean ?? 0;
    const difference = variant && differences.totals(daysPerYear, charge(variant) - charge(base));
    const suggestions = suggest ? await this.tryShifts(variants[0], base, kept, suggest) : undefined;
    const verdict = difference && verdictOf(difference, days);
    return { ...this.rules, base, variant, difference, verdict, typicalDay, badDay, suggestions };
  }

  /** One day again, counted from 1, with the trace of every train. */
  async trace(variants: readonly Variant[], day: number): Promise<DayRecord[]> {
    const task = { setup: this.setupOf(variants), seed: this.rules.seed, wanted: { traces: true } };
    return (await this.queue.run("days", { ...task, days: [day - 1, day] })).map(([record]) => record);
  }

  private async tryShifts(
    base: Variant,
    summary: VariantSummary,
    figures: readonly Figures[],
    count: number,
  ): Promise<Suggestion[]> {
    const shifts = shiftsToTry(base, summary, count);
    const tried: Suggestion[] = [];
    for (const [i, shift] of shifts.entries()) {
      const variant = shifted(base, shift);
      const [tally, differences] = [new VariantTally(variant), new TotalsTally()];
      await this.eachDay([variant], {}, `Change ${i + 1} of ${shifts.length}: simulated`, (day, [record]) =>
        differences.add(tally.add(record), figures[day]),
      );
      const { delayS, lateShare, netKWh } = differences.totals(1).day as Record<keyof Figures, Estimate>;
      tried.push({ ...shift, delayS, lateShare, netKWh, helps: signOf({ delayS }, "delayS") < 0 });
    }
    return tried.sort((a, b) => a.delayS.mean - b.delayS.mean);
  }

  private setupOf(variants: readonly Variant[]): Uint8Array {
    const { uncertainty, graceS, count } = this.rules;
    return pack({ variants, uncertainty, rule: { graceS, count } } satisfies DaySetup);
  }

  /** Days are taken in order, so no result depends on how many threads or workers there are. */
  private async eachDay(
    variants: readonly Variant[],
    wanted: Wanted,
    doing: string,
    take: (day: number, records: readonly DayRecord[]) => void,
  ): Promise<void> {
    const [{ days, seed }, setup] = [this.rules, this.setupOf(variants)];
    const runs = variants.reduce((sum, { trains }) => sum + trains.length, 0);
    let size = RUNS_IN_BLOCK;
    while (size > 1 && size * runs > RUNS_IN_TASK) size /= 2;
    const arrived = new Map<number, DayRecord[][]>();
    let done = 0;
    const firsts = Array.from({ length: Math.ceil(days / size) }, (_, i) => i * size);
    await this.queue.each(firsts, async (first) => {
      arrived.set(
        first,
        await this.queue.run("days", { setup, seed, wanted, days: [first, Math.min(first + size, days)] }),
      );
      for (let next = arrived.get(done); next; next = arrived.get(done)) {
        arrived.delete(done);
        for (let day = 0; day < next[0].length; day++)
          take(
            done++,
            next.map((records) => records[day]),
          );
        this.onProgress(`${doing} ${done} of ${days} days`);
      }
    });
  }
}
