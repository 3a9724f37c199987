import { DAY } from "../../model/clock.js";
import { InfeasibleError } from "../../model/errors.js";
import { type Journey, startTime } from "../../model/journey.js";
import type { Scenario } from "../../model/scenario.js";
import { entry } from "../../numerics/maps.js";
import type { Layout, RoutePart } from "../../signalling/layout.js";
import type { Signalling } from "../../signalling/system.js";
import { shiftJourney } from "./train-path.js";

/** The times of a timing point by which delay is judged, with the key of a timetable file that keeps each. */
export const PUBLISHED_KEYS = { latest: "published", departure: "publishedDepartures" } as const;
export type PublishedEvent = keyof typeof PUBLISHED_KEYS;
export const PUBLISHED_EVENTS = Object.keys(PUBLISHED_KEYS) as readonly PublishedEvent[];

/** One train of a timetable. Its track is turned the way it runs. */
export interface Service {
  readonly name: string;
  readonly scenario: Scenario;
  /** Runs against the direction of the line. */
  readonly reversed?: boolean;
  /** In a network: the lines that make up its track. */
  readonly route?: readonly RoutePart[];
  /**
   * Where it leaves the main track. In the block that holds such a position, it meets only trains of that platform.
   * A dispatcher may change one that is `free`, which the timetable did not name.
   */
  readonly platforms?: readonly { readonly position: number; readonly name: string; readonly free?: boolean }[];
  /** Its rolling stock arrives as another train, and stays at the platform until this one leaves. */
  readonly turnRound?: {
    /** The name of the train that arrives. */
    readonly from: string;
    /** The least seconds from that train's arrival to this one's departure. */
    readonly minimum: number;
    /** In a cyclic timetable, the train that arrives is that of so many cycles earlier. */
    readonly cycles?: number;
  };
  /** Other trains that bring a portion of it, and so must have arrived before it leaves. */
  readonly portionsFrom?: readonly string[];
  /** The times at which it is due to arrive or leave, in seconds from its departure, where a plan has given it later ones. */
  readonly published?: readonly { readonly position: number; readonly event: PublishedEvent; readonly due: number }[];
}

/** Trains on one line or network, with all their journeys on one clock. */
export interface LineTimetable extends Layout {
  readonly name: string;
  readonly services: readonly Service[];
  readonly signalling: Signalling;
  /** Every train runs again after so many seconds. */
  readonly cycle?: number;
  /** The trips of a feed that could not be put on the track. */
  readonly leftOut?: readonly { readonly trip: string; readonly reason: string }[];
}

/** Two trains, by their index, that are one set of rolling stock. */
export interface TurnRound {
  readonly arriving: number;
  readonly departing: number;
  /** `departing` leaves no sooner than this after `arriving` has arrived, on their own journeys' clocks. */
  readonly gap: number;
  /** The seconds to add to the times of `departing`, where it is the train of a later cycle. `gap` allows for them. */
  readonly later: number;
}

/** When the train is due at the end of its journey. */
export function dueAtEnd({ scenario: { journey } }: Service): number | undefined {
  return journey.points[journey.points.length - 1].latest;
}

/** The journey with the times by which its delay is judged. */
export function publishedJourney({
  scenario: { journey },
  published,
}: Pick<Service, "scenario" | "published">): Journey {
  if (!published) return journey;
  const points = journey.points.map((point) => {
    const own = published.filter(({ position }) => position === point.position);
    return { ...point, ...Object.fromEntries(own.map(({ event, due }) => [event, startTime(journey) + due])) };
  });
  return { ...journey, points };
}

export function turnRoundsOf({ services, cycle = 0 }: Pick<LineTimetable, "services" | "cycle">): TurnRound[] {
  const indices = new Map(services.map(({ name }, i) => [name, i]));
  return services.flatMap(({ turnRound }, departing) => {
    const arriving = turnRound && indices.get(turnRound.from);
    if (!turnRound || arriving === undefined) return [];
    const later = (turnRound.cycles ?? 0) * cycle;
    return { arriving, departing, gap: turnRound.minimum - later, later };
  });
}

/** The pairs of trains, by their index, of which the first brings a portion of the second. */
export function portionsOf({ services }: Pick<LineTimetable, "services">): { arriving: number; departing: number }[] {
  const indices = new Map(services.map(({ name }, i) => [name, i]));
  return services.flatMap(({ portionsFrom = [] }, departing) =>
    portionsFrom.flatMap((name) => (indices.has(name) ? { arriving: indices.get(name) as number, departing } : [])),
  );
}

/** Trains that differ only in their clock. One table file, or one optimum, serves them all. */
export interface Pattern {
  /** That of the first train, on a clock on which it starts at time 0. */
  readonly scenario: Scenario;
  /** Indices of services. A time on a train's journey is its `startTime` plus that of the pattern. */
  readonly trains: readonly number[];
}

/** The patterns, in the order of their first trains. */
export function patternsOf(services: readonly Pick<Service, "scenario">[]): Pattern[] {
  const keyOf = patternKeys();
  const patterns = new Map<string, { scenario: Scenario; trains: number[] }>();
  for (const [i, { scenario }] of services.entries())
    entry(patterns, keyOf(scenario), () => ({ scenario: fromTimeZero(scenario), trains: [] })).trains.push(i);
  return [...patterns.values()];
}

/** Makes a function that gives two scenarios the same text if they differ only in their clock and name. */
export function patternKeys(): (scenario: Scenario) => string {
  // Thousands of trains share a few tracks, so each track is written out once.
  const [byObject, byText] = [new WeakMap<object, number>(), new Map<string, number>()];
  const numberOf = (part: object): number => {
    const number = byObject.get(part) ?? entry(byText, inKeyOrder(part), () => byText.size);
    byObject.set(part, number);
    return number;
  };
  return (scenario) =>
    `${numberOf(scenario.track)} ${numberOf(scenario.train)} ${inKeyOrder(fromTimeZero(scenario).journey.points)}`;
}

function inKeyOrder(data: object): string {
  return JSON.stringify(data, (_, value) =>
    value?.constructor === Object
      ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
      : value,
  );
}

/** The same run at the same time of day, on a clock on which it starts at time 0. */
export function fromTimeZero(scenario: Scenario): Scenario {
  const { journey } = scenario;
  const start = startTime(journey);
  const clock = journey.clock === undefined ? undefined : (journey.clock + start) % DAY;
  const epoch = journey.epoch === undefined ? undefined : journey.epoch + start;
  const clockChanges = journey.clockChanges?.map(({ time, shift }) => ({ time: time - start, shift }));
  return { ...scenario, journey: { ...shiftJourney(journey, -start), clock, epoch, clockChanges } };
}

export function withJourney(service: Service, journey: Journey): Service {
  return { ...service, scenario: { ...service.scenario, journey } };
}

/** Works on a train's scenario with its departure at time 0, once for all trains that differ only in that time. */
export function oncePerPattern<Result>(work: (scenario: Scenario) => Result): (service: Service) => Result {
  const done = new Map<string, Result>();
  const keyOf = patternKeys();
  return ({ scenario }) => entry(done, keyOf(scenario), () => work(fromTimeZero(scenario)));
}

/** Does the work, and puts the train's name before the message of an `InfeasibleError`. */
export function forTrain<Result>({ name }: Service, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw error instanceof InfeasibleError ? new InfeasibleError(`${name}: ${error.message}`) : error;
  }
}
