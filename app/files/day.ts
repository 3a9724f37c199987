import { isDeepStrictEqual } from "node:util";
import { type DayResult, type DayRules, DayRunner } from "../../batch/day/runner.js";
import type { DAY_TASKS } from "../../batch/day/tasks.js";
import { type QueueOptions, withQueue } from "../../batch/queue/open.js";
import { overLimit } from "../../src/formats/limits.js";
import type { ScenarioOptions } from "../../src/formats/options.js";
import { cleanName } from "../../src/formats/text.js";
import { type Places, placesOn } from "../../src/formats/traffic/layout.js";
import { eventsCsv, joinedCsv, type Logged, traceCsv } from "../../src/formats/traffic/log-csv.js";
import { InputError } from "../../src/model/errors.js";
import { listed, quoted } from "../../src/model/names.js";
import { choiceOption, numberOption, wholeOption } from "../../src/model/options.js";
import type { Objective } from "../../src/model/scenario.js";
import { isCertain } from "../../src/model/uncertainty.js";
import type { DayRecord } from "../../src/planning/day/day.js";
import {
  DISPATCHING,
  type Dispatching,
  DRIVING,
  type Driving,
  MOST_DAYS,
  MOST_EVENTS,
  MOST_SUGGESTIONS,
  USUAL_DAYS,
  USUAL_RULE,
} from "../../src/planning/day/options.js";
import { type Variant, variantOf, warnOfShortBlocks } from "../../src/planning/day/variant.js";
import { sum } from "../../src/planning/timetable/running.js";
import type { Service } from "../../src/planning/timetable/timetable.js";
import type { TrainTrace } from "../../src/planning/traffic/log.js";
import type { Traffic } from "../../src/planning/traffic/traffic.js";
import { longestOf } from "../../src/signalling/layout.js";
import { Judge, type PunctualityRule, ruleOf } from "../../src/simulation/punctuality.js";
import { encodeTables } from "../../src/tables/encode.js";
import { warn } from "../../src/warnings.js";
import { loadIncidents, loadObservations } from "./conditions.js";
import { writeWhole } from "./io.js";
import { loadUncertainty } from "./load.js";
import { loadSupply } from "./supply.js";
import { readTraffic, type TrafficInputs } from "./traffic.js";
import { tablesOfPatterns } from "./trips.js";

/** What the second variant does otherwise. */
export interface Versus {
  readonly timetable?: string;
  readonly track?: string | readonly string[];
  readonly train?: string;
  /** On top of the first variant's. */
  readonly restrictions?: ScenarioOptions["restrictions"];
  readonly policy?: Driving;
  readonly supply?: string;
  readonly dispatch?: Dispatching;
  /** In place of the first variant's. */
  readonly incidents?: string;
}

export interface DayOptions extends TrafficInputs, QueueOptions, Partial<PunctualityRule> {
  readonly days?: number;
  readonly daysPerYear?: number;
  readonly seed?: number;
  readonly objective?: Objective;
  readonly policy?: Driving;
  /** The folder of a job, whose tables are used where they fit. */
  readonly tables?: string;
  readonly dispatch?: Dispatching;
  /** A file of timed incidents, and a CSV of observed times. */
  readonly incidents?: string;
  readonly observed?: string;
  /** CSV files to write: the events of every day, and the trace of `traceDay`, which is by default the first. */
  readonly events?: string;
  readonly trace?: string;
  readonly traceDay?: number;
  /** How many small changes to the timetable to try. */
  readonly suggest?: number;
  readonly versus?: Versus;
  readonly onProgress?: (message: string) => void;
}

/**
 * Runs all trains of a timetable together, day after day, and returns what `day --json` prints. Throws an `InputError`
 * for bad input, and an `InfeasibleError` if a train cannot be driven.
 */
export async function simulateDay(file: string | Traffic, options: DayOptions = {}): Promise<DayResult> {
  return (await studyDay(file, options)).result;
}

export interface DayStudy {
  readonly result: DayResult;
  /** That of the base, and of the variant if there is one. */
  readonly timetables: readonly Traffic[];
  /** With `drawn`: the base's typical and bad day, and the train along whose route to draw them. */
  readonly shown?: { readonly along: Service; readonly days: readonly (readonly TrainTrace[])[] };
}

/** As `simulateDay`, with what a page needs. */
export async function studyDay(
  file: string | Traffic,
  options: DayOptions,
  drawn?: { along?: string },
): Promise<DayStudy> {
  const { versus = {}, onProgress = () => {} } = options;
  const rules = {
    days: wholeOption("days", options.days ?? USUAL_DAYS, 1, MOST_DAYS),
    daysPerYear: numberOption("daysPerYear", options.daysPerYear ?? 365, 1, 366),
    seed: wholeOption("seed", options.seed ?? 1, 0),
    objective: choiceOption("objective", options.objective ?? "wheel", ["wheel", "net"]),
    ...ruleOf(options, USUAL_RULE),
    uncertainty: await loadUncertainty(options.uncertainty ?? "symmetric"),
  };
  const { departureDelay, dwellDelay } = rules.uncertainty;
  const traceDay = wholeOption("traceDay", options.traceDay ?? 1, 1, rules.days);
  const suggest = wholeOption("suggest", options.suggest ?? 0, 0, MOST_SUGGESTIONS);
  if (options.traceDay !== undefined && options.trace === undefined) warn("--trace-day has no effect without --trace");
  if (!departureDelay && !dwellDelay && options.observed === undefined && !isCertain(rules.uncertainty))
    warn("no start and no dwell overruns: give --uncertainty a file with departureDelay and dwellDelay");

  const base = await placedTraffic(file, options);
  const { policy, supply, dispatch, incidents } = options;
  const setups = [{ ...base, policy, supply, dispatch, incidents }];
  if (Object.values(versus).some((value) => value !== undefined)) {
    if (versus.supply !== undefined && options.supply === undefined)
      throw new InputError("--versus-supply needs a supply to be compared with: give --supply");
    setups.push({
      ...(await loadOther(file, options, base)),
      policy: versus.policy ?? policy,
      supply: versus.supply ?? supply,
      dispatch: versus.dispatch ?? dispatch,
      incidents: versus.incidents ?? incidents,
    });
  }
  const timetables = setups.map(({ traffic }) => traffic);
  const along = drawn && trainToDraw(base.traffic, drawn.along);
  const points = sum(
    timetables.flatMap(({ services }) => services.map(({ scenario }) => scenario.journey.points.length)),
  );
  if (options.events !== undefined && rules.days * points > MOST_EVENTS)
    throw new InputError(`--events: ${overLimit(MOST_EVENTS, "rows")}; simulate fewer days`);
  const observations =
    options.observed === undefined ? undefined : await loadObservations(options.observed, base.traffic);
  const variants: { variant: Variant; advised: boolean }[] = [];
  for (const { traffic, places, policy = "tables", supply, dispatch = "dispatcher", incidents } of setups) {
    const variant: Variant = {
      ...variantOf(traffic, supply === undefined ? undefined : await loadSupply(supply, traffic)),
      dispatching: choiceOption("dispatch", dispatch, DISPATCHING),
      incidents: incidents === undefined ? undefined : await loadIncidents(incidents, traffic, places),
      observations,
    };
    // A journey with no arrival time is refused here, before any tables are learnt.
    for (const { scenario } of variant.patterns) new Judge(scenario.journey, USUAL_RULE);
    unmodelled(traffic).forEach(warn);
    warnOfShortBlocks(variant);
    const advised = choiceOption("policy", policy, DRIVING) === "tables";
    const fromJob = advised && options.tables !== undefined;
    variants.push({ variant: fromJob ? await withJobTables(variant, options.tables, rules) : variant, advised });
  }
  if (options.tables !== undefined && !variants.some(({ advised }) => advised))
    warn("--tables has no effect, since the trains run at full effort");
  if (new Set(variants.map(({ variant }) => variant.supply?.tariff?.currency).filter(Boolean)).size > 1)
    throw new InputError("the two tariffs are in different currencies");

  return withQueue<typeof DAY_TASKS, DayStudy>(options, async (queue) => {
    const runner = new DayRunner(queue, rules, onProgress);
    const ready: Variant[] = [];
    for (const { variant, advised } of variants) ready.push(advised ? await runner.withTables(variant) : variant);
    const logged = (day: number, i: number): Logged => {
      return { services: timetables[i].services, fromStart: true, lead: { variant: ["base", "variant"][i], day } };
    };
    const events: string[] = [];
    const onDay = (day: number, records: readonly DayRecord[]): void =>
      void events.push(...records.map((record, i) => eventsCsv(logged(day, i), record.events ?? [])));
    const result = await runner.drive(ready, { suggest, onDay: options.events === undefined ? undefined : onDay });
    if (options.events !== undefined) await writeWhole(options.events, joinedCsv(events));
    if (options.trace !== undefined) {
      const records = await runner.trace(ready, traceDay);
      await writeWhole(
        options.trace,
        joinedCsv(records.map(({ traces = [] }, i) => traceCsv(logged(traceDay, i), traces))),
      );
    }
    const days: (readonly TrainTrace[])[] = [];
    for (const day of along ? new Set([result.typicalDay, result.badDay]) : [])
      days.push((await runner.trace(ready.slice(0, 1), day))[0].traces ?? []);
    return { result, timetables, shown: along && { along, days } };
  });
}

/** A timetable, with what finds the places of its line or network. One that is loaded has lost its network. */
interface Placed {
  readonly traffic: Traffic;
  readonly places?: Places;
}

async function placedTraffic(file: string | Traffic, options: DayOptions): Promise<Placed> {
  if (typeof file === "string") {
    const { timetable, places } = await readTraffic(file, options, { totals: true });
    return { traffic: timetable, places };
  }
  const [{ route, scenario }] = file.services;
  return { traffic: file, places: route ? undefined : placesOn(scenario.track) };
}

function trainToDraw({ services }: Traffic, name?: string): Service {
  if (name === undefined) return longestOf(services);
  const found = services.find((service) => service.name === cleanName(name));
  if (found) return found;
  throw new InputError(`--along: there is no train ${quoted(name)} among ${listed(services.map((each) => each.name))}`);
}

/** The variant with the tables that a job's folder has for its patterns. */
async function withJobTables(variant: Variant, folder: string, { uncertainty, objective }: DayRules): Promise<Variant> {
  const wanted = variant.patterns.map(({ scenario }) => ({ scenario, trains: [] }));
  const found = await tablesOfPatterns(wanted, folder);
  const missing = found.filter((tables) => !tables).length;
  if (missing > 0) warn(`${folder} has no tables for ${missing} of ${found.length} patterns, so they are learnt now`);
  if (found.some((tables) => tables && !isDeepStrictEqual(asData(tables.uncertainty), asData(uncertainty))))
    warn(`the tables in ${folder} were learnt under another uncertainty model than the one that is simulated`);
  if (missing > 0 && found.some((tables) => tables && tables.objective !== objective))
    warn(`the tables in ${folder} have another objective than those that are learnt now: give --objective`);
  return {
    ...variant,
    patterns: wanted.map(({ scenario }, i) => ({ scenario, tables: found[i] && encodeTables(found[i]) })),
  };
}

/** Without the keys that are undefined. */
function asData(value: object): unknown {
  return JSON.parse(JSON.stringify(value));
}

async function loadOther(file: string | Traffic, options: DayOptions, placed: Placed): Promise<Placed> {
  const base = placed.traffic;
  const { timetable, track, train, restrictions } = options.versus ?? {};
  if ((timetable ?? track ?? train ?? restrictions) === undefined) return placed;
  if (timetable === undefined && typeof file !== "string")
    throw new InputError("versus: another track, train or restriction needs the timetable's path, to read it again");
  const changes = {
    track: track ?? options.track,
    train: train ?? options.train,
    restrictions: restrictions ? [...(options.restrictions ?? []), ...restrictions] : options.restrictions,
  };
  const { traffic: other, places } = await placedTraffic(timetable ?? file, { ...options, ...changes });
  const before = new Map(base.services.map((service) => [service.name, service.scenario]));
  const fresh = other.services.filter(({ name }) => !before.has(name)).length;
  if (fresh > 0) warn(`${fresh} trains of the variant have no namesake in the base, and so have draws of their own`);
  if (timetable !== undefined) return { traffic: other, places };
  // Times that come from a supplement would move with the fastest run, and hide the very delay that is asked about.
  const services = other.services.map((service) => {
    const { scenario } = service;
    const { journey } = before.get(service.name) ?? scenario;
    const [was, is] = [journey, scenario.journey].map(({ points }) => points.map(({ position }) => position).join());
    if (was === is) return { ...service, scenario: { ...scenario, journey } };
    warn("the variant's stops lie elsewhere, so its times are worked out afresh, and may differ from the base's");
    return service;
  });
  const trains = (all: Traffic): string =>
    JSON.stringify([...new Set(all.services.map((each) => each.scenario.train))]);
  if (train !== undefined && trains(other) === trains(base))
    warn("--versus-train changes nothing: it is only for trains that name no rolling stock of their own");
  return { traffic: { ...other, services }, places };
}

/** What a timetable says that a simulated day does not follow. */
function unmodelled({ services, adjustment, headway }: Traffic): string[] {
  const notes = [
    services.some(({ scenario }) => scenario.journey.clockChanges?.length) &&
      "the clocks change on this day, but its hours and its tariff go by the clocks as they are at its start",
    adjustment && "adjust has no effect here: the trains run to the times as they stand",
    headway > 0 && "headwayS has no effect here: only the signals keep trains apart",
  ];
  return notes.filter((note) => typeof note === "string");
}
