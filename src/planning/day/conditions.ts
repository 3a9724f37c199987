// What befalls the trains of a day beyond the uncertainty model: incidents, and delays as they were observed.
import type { Journey } from "../../model/journey.js";
import { legsOf } from "../../model/journey.js";
import { nameKey } from "../../model/names.js";
import type { Advice, Policy } from "../../model/policy.js";
import { append, entry } from "../../numerics/maps.js";
import type { Troubles } from "../../run/signals.js";
import { type Span, stretchesOn } from "../../signalling/layout.js";
import type { PolicyMaker } from "../../simulation/trials.js";
import type { Closure } from "../traffic/movements.js";
import type { Trip } from "../traffic/trips.js";

/** Times are seconds after midnight. It happens on this share of the days. */
export type Incident = { readonly probability: number } & (
  | {
      readonly kind: "blocked";
      readonly spans: readonly Span[];
      readonly platform?: string;
      readonly start: number;
      readonly end: number;
    }
  | {
      readonly kind: "restriction";
      readonly spans: readonly Span[];
      readonly speed: number;
      readonly start: number;
      readonly end: number;
    }
  | { readonly kind: "failure"; readonly train: string; readonly position: number; readonly seconds: number }
);

/** An incident as the trips of a railway meet it, by their index. */
export interface Effects {
  readonly closure?: Closure;
  /** A closure is among them only for a trip that runs alone, with no interlocking. */
  readonly troubles: ReadonlyMap<number, Partial<Troubles>>;
  /** A failure at a stop: the leg that starts late. */
  readonly stand?: { readonly trip: number; readonly leg: number; readonly seconds: number };
}

export function effectsOf(incident: Incident, trips: readonly Trip[], resources: readonly string[]): Effects {
  const troubles = new Map<number, Partial<Troubles>>();
  if (incident.kind === "failure") {
    const { train, position, seconds } = incident;
    const trip = trips.findIndex(({ service }) => service.name === train);
    const { line } = trips[trip];
    // It gets as far as its next stop or signal. With none left before its end, it stands at the last.
    const [legs, next] = [line.course.legs, line.signalFrom(position, 0)];
    const [found, last] = [legs.findIndex(({ leg }) => leg.start >= position), legs[legs.length - 1].leg];
    const signal = found < 0 ? Math.min(next, line.signalFrom(last.end, 0) - 1) : next;
    const atSignal = found < 0 ? line.signalAt(signal) > last.start : line.signalAt(signal) < legs[found].leg.start;
    if (atSignal) return { troubles: troubles.set(trip, { failures: [{ signal, seconds }] }) };
    return { troubles, stand: { trip, leg: found < 0 ? legs.length - 1 : found, seconds } };
  }
  const names = new Set<string>();
  const known = new Map<unknown, Map<string, ReturnType<Trip["line"]["ceilingsOf"]>>>();
  trips.forEach(({ service, line, offset, needs, choices }, i) => {
    const stretches = stretchesOn(service, incident.spans);
    if (incident.kind === "restriction") {
      const restrictions = stretches.map(({ entry: from, exit }) => {
        const make = (): ReturnType<typeof line.ceilingsOf> => line.ceilingsOf(from, exit, incident.speed);
        const ceilings = entry(
          entry(known, line, () => new Map()),
          `${from} ${exit}`,
          make,
        );
        return { entry: from, from: incident.start - offset, to: incident.end - offset, ceilings };
      });
      if (restrictions.length > 0) troubles.set(i, { restrictions });
      return;
    }
    const isOn = (need: Trip["needs"][number]): boolean =>
      need.resource === incident.platform ||
      stretches.some(({ entry, exit }) => need.entry < exit && need.exit > entry);
    const closed = needs.filter(isOn).map(({ signal }) => signal);
    for (const { platforms } of choices) {
      const each = [...platforms.values()].map((own) => own.filter(isOn));
      if (each.every((own) => own.length > 0)) closed.push(each[0][0].signal);
      for (const need of each.flat()) names.add(need.resource);
    }
    for (const need of needs.filter(isOn)) names.add(need.resource);
    const times = { from: incident.start - offset, to: incident.end - offset };
    if (closed.length > 0) troubles.set(i, { closures: closed.map((signal) => ({ signal, ...times })) });
  });
  if (incident.kind === "restriction") return { troubles };
  const numbers = resources.flatMap((name, i) => (names.has(name) ? i : []));
  return { closure: { resources: numbers, from: incident.start, to: incident.end }, troubles };
}

/** One departure of a past day. Its times count from the planned departure, and a train that starts has no arrival. */
export interface Observation {
  readonly train: string;
  readonly station: string;
  readonly hour: number;
  readonly arrival?: number;
  readonly departure: number;
}

/** With fewer observations than this, a train takes those of its hour, and an hour those of its whole station. */
const FEWEST = 5;

/** Makes a function that gives, for each leg of a train, the observed losses in leaving for it, if there are any. */
export function lossesFrom(
  observations: readonly Observation[],
): (train: string, start: number, journey: Journey) => (readonly number[] | undefined)[] {
  const keysOf = (starts: boolean, station: string, train: string, hour: number): string[] =>
    [`train ${nameKey(train)}`, `hour ${hour % 24}`, ""].map((level) => `${starts} ${nameKey(station)} ${level}`);
  const [groups, pools] = [new Map<string, Observation[]>(), new Map<string, number[]>()];
  for (const each of observations)
    for (const key of keysOf(each.arrival === undefined, each.station, each.train, each.hour))
      append(groups, key, each);
  return (train, start, journey) =>
    legsOf(journey).map(({ origin: { name = "", departure = 0, minDwell = 0 } }, leg) => {
      const keys = keysOf(leg === 0, name, train, Math.floor((start + departure) / 3600));
      const key = keys.find((each, level) => (groups.get(each)?.length ?? 0) >= (level === 2 ? 1 : FEWEST));
      // What a late arrival explains is no loss at this station.
      const lossOf = ({ arrival = -Infinity, departure }: Observation): number =>
        departure - Math.max(0, arrival + minDwell);
      return key === undefined ? key : entry(pools, `${minDwell} ${key}`, () => (groups.get(key) ?? []).map(lossOf));
    });
}

/** An observed dwell may be shorter than the least that the tables know, and the ideal train then leaves all the same. */
export function leavingAtOnce(makePolicy: PolicyMaker): PolicyMaker {
  return (disturbance) => {
    const made = makePolicy(disturbance);
    if ("drive" in made) return made;
    const select: Policy["select"] = (position, speed, time) => {
      const advice = made.select(position, speed, time);
      return speed === 0 && !(advice.regime === "MT" && advice.targetSpeed > 0) ? LEAVE : advice;
    };
    return { select };
  };
}

const LEAVE: Advice = { regime: "MT", targetSpeed: Infinity };
