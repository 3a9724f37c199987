// One simulated day: every train on its tables, under the signals that the others set.

import { type Journey, legsOf } from "../../model/journey.js";
import type { Uncertainty } from "../../model/uncertainty.js";
import { KWH } from "../../model/units.js";
import { entry } from "../../numerics/maps.js";
import { rowAt } from "../../numerics/search.js";
import { AT_REST } from "../../run/run.js";
import type { SignalledResult } from "../../run/signals.js";
import { FREE_LINE } from "../../signalling/blocks.js";
import { partAt, partsOf, postOn, type Routed, senseOf } from "../../signalling/layout.js";
import { Draws, type sample } from "../../simulation/draws.js";
import { isLate, Judge, type PunctualityRule } from "../../simulation/punctuality.js";
import type { Random } from "../../simulation/random.js";
import { type Control, driveSignalled, type SampledTrain, sampledTrain } from "../../simulation/sampler.js";
import { type Bill, billOf } from "../../supply/bill.js";
import { demandOf, meterOn, SupplyLoad } from "../../supply/load.js";
import { decodeTables } from "../../tables/decode.js";
import { publishedJourney } from "../timetable/timetable.js";
import { shiftPath } from "../timetable/train-path.js";
import type { Occupation } from "../traffic/interlocking.js";
import type { TrainEvents, TrainTrace } from "../traffic/log.js";
import { CLOSED, type TripResult } from "../traffic/movements.js";
import { describeOn, placeName } from "../traffic/places.js";
import { Railway } from "../traffic/railway.js";
import { type Effects, effectsOf, leavingAtOnce, lossesFrom } from "./conditions.js";
import { type Hold, holdsOf } from "./knock-on.js";
import { timetabledPath } from "./timetabled-path.js";
import type { Variant } from "./variant.js";

/** One train on one day. Delays are at its last point. A train that does not arrive is late, and has no other figure. */
export interface TrainDay {
  late: number;
  counted: number;
  stalled: number;
  delayS: number;
  knockOnDelayS: number;
  /** The time that other trains lost waiting for it. */
  causedS: number;
  unplannedStops: number;
  wheelKWh: number;
  netKWh: number;
  /** Only for a vehicle. */
  stopErrorM?: number;
}

/** The arrivals at one station or in one hour. Those that never happen are late, and add no delay. */
export interface ArrivalsDay {
  readonly name: string;
  /** Its kilometre post, or its hour. */
  readonly order: number;
  late: number;
  counted: number;
  made: number;
  delayS: number;
  knockOnDelayS: number;
}

export interface PlaceDay {
  readonly name: string;
  readonly kind: Hold["kind"];
  /** The stops on either side of it. */
  readonly stretch: readonly string[];
  readonly positionM: number;
  holds: number;
  lostS: number;
}

export interface DayRecord {
  readonly trains: readonly TrainDay[];
  readonly stations: readonly ArrivalsDay[];
  readonly hours: readonly ArrivalsDay[];
  readonly places: readonly PlaceDay[];
  readonly bill?: Bill;
  /** By train, where they are asked for. */
  readonly events?: readonly TrainEvents[];
  readonly traces?: readonly TrainTrace[];
}

export interface Wanted {
  readonly events?: boolean;
  readonly traces?: boolean;
}

/** As in `simulate`, in m. */
const LONGEST_STEP = 25;
/** A train counts as held if it loses more seconds than this. */
const HELD = 1;
/** A trace has a state about every so many seconds, and wherever a train starts or stops. */
const TRACE_STEP = 4;

export class Day {
  readonly trains: readonly SampledTrain[];
  /** The trains and the incidents. Sample them before each run. */
  readonly drawn: Parameters<typeof sample>[0];
  private readonly effects: readonly Effects[];
  /** By incident: it happens if this is below its probability. */
  private chances: readonly number[] = [];
  private readonly railway: Railway;
  /** By train. */
  private readonly judges: readonly { journey: Journey; judge: Judge; arrivals: Judge }[];

  constructor(
    private readonly variant: Variant,
    uncertainty: Uncertainty,
    private readonly rule: PunctualityRule,
    streamOf: (train: string) => string = (train) => train,
  ) {
    const { rules, patterns, trains, incidents = [], observations } = variant;
    const services = trains.map((train) => ({ ...train, scenario: patterns[train.pattern].scenario }));
    const timetabled = patterns.map(({ scenario }) => timetabledPath(scenario));
    const paths = trains.map(({ pattern, start }) => shiftPath(timetabled[pattern], start));
    const scenarios = services.map(({ scenario }) => scenario);
    const options = { offsets: trains.map(({ start }) => start), longestStep: LONGEST_STEP, choosesPlatforms: true };
    this.railway = new Railway({ traffic: { ...rules, services }, paths }, scenarios, uncertainty, options);
    const tables = patterns.map(({ tables: bytes }) => bytes && decodeTables(bytes));
    const sampled = new Map<number, SampledTrain>();
    const lossesOf = observations && lossesFrom(observations);
    this.trains = trains.map(({ name, pattern, delay, start }, i) => {
      const { journey, train } = scenarios[i];
      const { course } = this.railway.trips[i].line;
      const { makePolicy } = entry(sampled, pattern, () => sampledTrain(course, tables[pattern], uncertainty, name));
      return {
        makePolicy: lossesOf ? leavingAtOnce(makePolicy) : makePolicy,
        strides: true,
        stream: streamOf(name),
        disturbance: new Draws(uncertainty, journey, train.vehicle, lossesOf?.(name, start, journey)),
        delay,
      };
    });
    const known = new Map<Journey, Day["judges"][number]>();
    this.judges = services.map(publishedJourney).map((journey) =>
      entry(known, journey, () => {
        return {
          journey,
          judge: new Judge(journey, rule),
          arrivals: new Judge(journey, { ...rule, count: "arrivals" }),
        };
      }),
    );
    this.effects = incidents.map((incident) => effectsOf(incident, this.railway.trips, this.railway.resources));
    const drawRun = (random: Random): void => {
      this.chances = incidents.map(() => random.uniform());
    };
    this.drawn = [...this.trains, { disturbance: { drawRun }, stream: "incidents" }];
  }

  /** The day that was last drawn. */
  run(wanted: Wanted = {}): DayRecord {
    const { trains, patterns, supply, dispatching, incidents = [] } = this.variant;
    const { trips, resources } = this.railway;
    const effects = this.effects.filter((_, i) => (this.chances[i] ?? 0) < incidents[i].probability);
    const controls = this.controlsUnder(effects);
    const first = trains.reduce(
      (time, { start }, i) => Math.min(time, start + this.trains[i].disturbance.delayBefore(0)),
      Infinity,
    );
    const load = supply && new SupplyLoad(supply, first);
    const [states, log] = [trains.map((): [number, number, number][] => []), [] as Occupation[]];
    const meters = trains.map(({ start }, i) => ({
      record: load && meterOn(trips[i].line.scenario, (demand) => load.add(demand, start)),
    }));
    const results = this.railway.run(
      meters.map(({ record }, i) => ({ ...controls[i], record: wanted.traces ? tracing(states[i], record) : record })),
      {
        dispatched: dispatching !== "timetable",
        isAdvised: (i) => patterns[trains[i].pattern].tables !== undefined,
        closures: effects.flatMap(({ closure }) => closure ?? []),
        log: wanted.traces ? log : undefined,
      },
    );
    if (load) this.addTurnRounds(load, results);
    const holds = trains.map((): TrainTrace["holds"][number][] => []);
    for (const { trip, resource, from, to } of log)
      holds[trip].push({ resource: resources[resource], from: from - trains[trip].start, to: to - trains[trip].start });
    return {
      ...this.judge(results, (i) => driveSignalled(trips[i].line, controls[i], FREE_LINE)),
      bill: load && billOf(load),
      events: wanted.events ? results.map((result, i) => eventsOf(trips[i].line.scenario.journey, result)) : undefined,
      traces: wanted.traces ? states.map((own, i) => ({ states: own, holds: holds[i] })) : undefined,
    };
  }

  /** All trains meet the weather of the one that has the draws of `simulate`, or else of the first. */
  private controlsUnder(effects: readonly Effects[]): Control[] {
    const { trains, railway } = this;
    const source = Math.max(
      0,
      trains.findIndex(({ stream }) => stream === "simulate"),
    );
    const way = (i: number): number => senseOf(partsOf(railway.trips[i].service)[0]);
    return trains.map((train, i) => {
      const { failed } = train.disturbance;
      train.disturbance.shareWeather(trains[source].disturbance, way(i) * way(source));
      failed.fill(0);
      for (const { stand } of effects) if (stand?.trip === i) failed[stand.leg] += stand.seconds;
      const own = effects.flatMap(({ troubles }) => troubles.get(i) ?? []);
      if (own.length === 0) return train;
      const failures = own.flatMap((each) => each.failures ?? []);
      const restrictions = own.flatMap((each) => each.restrictions ?? []);
      return { ...train, troubles: { failures, restrictions, closures: own.flatMap((each) => each.closures ?? []) } };
    });
  }

  /** Stock that waits to turn round keeps its auxiliaries on. */
  private addTurnRounds(load: SupplyLoad, results: readonly (TripResult | undefined)[]): void {
    const { trips } = this.railway;
    trips.forEach(({ line, offset, turnsFrom }, i) => {
      const [arrived, left] = [turnsFrom && results[turnsFrom.trip]?.times.at(-1), results[i]?.departures[0]];
      if (!turnsFrom || arrived === undefined || left === undefined) return;
      const [from, to] = [arrived + trips[turnsFrom.trip].offset, left + offset];
      load.add(demandOf(line.scenario, line.steps[0].start, from, to));
    });
  }

  private judge(
    results: readonly (TripResult | undefined)[],
    driveAlone: (train: number) => SignalledResult,
  ): DayRecord {
    const [stations, hours] = [new Map<string, ArrivalsDay>(), new Map<string, ArrivalsDay>()];
    const places = new Map<string, PlaceDay>();
    const caused = results.map(() => 0);
    const trains = results.map((given, i): TrainDay => {
      const result = hasArrived(given) ? given : undefined;
      const [trip, { start, delay }] = [this.railway.trips[i], this.variant.trains[i]];
      const { journey, judge, arrivals } = this.judges[i];
      const { track } = trip.line.scenario;
      const [disturbance, times] = [this.trains[i].disturbance, given?.times ?? journey.points.map(() => Infinity)];
      const touched = result && wasTouched(result, delay + disturbance.delayBefore(0));
      const alone = touched ? driveAlone(i) : undefined;
      for (const hold of result && alone ? holdsOf(trip, result, alone) : []) {
        if (hold.cause !== CLOSED) caused[hold.cause] += hold.seconds;
        const where = this.placeOf(i, hold);
        const place = entry(places, `${where.name} ${where.positionM}`, () => ({
          ...where,
          kind: hold.kind,
          holds: 0,
          lostS: 0,
        }));
        place.holds += Number(hold.seconds > HELD);
        place.lostS += hold.seconds;
      }
      const [delays, ownDelays] = [times, alone?.times ?? times].map((each) => arrivals.delays(each));
      let [delayS, knockOnDelayS] = [0, 0];
      arrivals.points.forEach((index, k) => {
        const point = journey.points[index];
        const made = delays[k] < Infinity;
        delayS = made ? Math.max(0, delays[k]) : 0;
        knockOnDelayS = Math.max(0, delayS - Math.max(0, ownDelays[k]));
        const hour = Math.floor((start + (point.latest ?? 0)) / 3600);
        for (const row of [
          rowOf(stations, placeName(track, point), postOf(trip.service, point.position)),
          rowOf(hours, `${String(hour).padStart(2, "0")}:00`, hour),
        ]) {
          row.late += Number(isLate(delays[k], this.rule));
          row.counted++;
          row.made += Number(made);
          row.delayS += delayS;
          row.knockOnDelayS += knockOnDelayS;
        }
      });
      return {
        late: judge.late(times),
        counted: judge.counted,
        stalled: Number(!result),
        delayS,
        knockOnDelayS,
        causedS: 0,
        unplannedStops: result?.passages.filter(({ stopped }) => stopped).length ?? 0,
        wheelKWh: (result?.wheelEnergy ?? 0) / KWH,
        netKWh: (result?.netEnergy ?? 0) / KWH,
        stopErrorM: given?.handling?.stopError,
      };
    });
    return {
      trains: trains.map((train, i) => ({ ...train, causedS: caused[i] })),
      stations: [...stations.values()],
      hours: [...hours.values()],
      places: [...places.values()],
    };
  }

  private placeOf(train: number, { kind, position }: Hold): Pick<PlaceDay, "name" | "positionM" | "stretch"> {
    const { line, service } = this.railway.trips[train];
    const { track } = line.scenario;
    const { signals = [] } = track;
    const stops = track.stops.filter(({ name }) => name || !service.route);
    const before = Math.min(Math.max(0, rowAt(stops, position)), stops.length - 2);
    const [from, to] = [before, before + 1].map((i) => placeName(track, stops[i]));
    const place = (name: string, at = position): ReturnType<Day["placeOf"]> => ({
      name,
      positionM: postOf(service, at),
      stretch: [from, to],
    });
    if (kind === "turn-round") return place(`Turning round at ${from}`);
    if (kind === "start") return place(`Leaving ${from} for ${to}`);
    // Moving block has no signals to name.
    if (this.variant.rules.movingBlock)
      return place(`Following, ${from} to ${to}`, 0.5 * (stops[before].position + stops[before + 1].position));
    const name = signals[rowAt(signals, position)]?.name ?? `at ${describeOn(service, position)}`;
    return place(`Signal ${name}, ${from} to ${to}`);
  }
}

function postOf(service: Routed, position: number): number {
  return postOn(partAt(service, position), position);
}

function tracing(states: [number, number, number][], meter: Control["record"]): Control["record"] {
  return (motion, ...rest) => {
    meter?.(motion, ...rest);
    const { time, position, speed } = motion;
    const [last = -Infinity, , before = 0] = states.at(-1) ?? [];
    if (time > last && (time >= last + TRACE_STEP || speed < AT_REST || before < AT_REST))
      states.push([time, position, speed]);
  };
}

function eventsOf(journey: Journey, result?: TripResult): TrainEvents {
  const legs = new Map(legsOf(journey).map(({ firstIndex }, leg) => [firstIndex - 1, leg]));
  return {
    arrivals: journey.points.map((_, i) => result?.times[i] ?? Infinity),
    departures: journey.points.map((_, i) => result?.departures[legs.get(i) ?? -1] ?? Infinity),
    platforms: journey.points.map(({ position }) => result?.platforms.get(position)),
  };
}

function hasArrived(result?: TripResult): boolean {
  return result !== undefined && result.stalledAt === undefined;
}

/** If no warning checked it and it left when it was `ready`, its run alone would be the same. */
function wasTouched({ overruledAt, warned, times, passages, paced }: TripResult, ready: number): boolean {
  return (
    (warned && overruledAt !== undefined) || paced.size > 0 || times[0] > ready || passages.some(({ wait }) => wait > 0)
  );
}

function rowOf(rows: Map<string, ArrivalsDay>, name: string, order: number): ArrivalsDay {
  return entry(rows, name, () => ({ name, order, late: 0, counted: 0, made: 0, delayS: 0, knockOnDelayS: 0 }));
}
