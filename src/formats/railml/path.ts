import { roundPosition } from "../../model/direction.js";
import { listed, nameKey, quoted } from "../../model/names.js";
import { Heap } from "../../numerics/heap.js";
import { append } from "../../numerics/maps.js";
import { LIMITS, overLimit } from "../limits.js";
import type { Notes } from "../notes.js";
import { type Edge, type Link, type Network, opposite, type Sense } from "./network.js";

/** The part of an edge that a train runs over, from `from` to `to`, and where on the path that starts. */
export interface Part {
  readonly edge: Edge;
  readonly sense: Sense;
  readonly from: number;
  readonly to: number;
  readonly start: number;
  /** Over the switch that leads on to it. */
  readonly speed?: number;
}

/** Places of which a path must pass one. A place with no `at` is the whole of its edge. */
export interface Waypoint {
  readonly name: string;
  readonly places: readonly { readonly edge: Edge; readonly at?: number }[];
}

export function pathLength(path: readonly Part[]): number {
  const last = path[path.length - 1];
  return roundPosition(last.start + Math.abs(last.to - last.from));
}

function laid(parts: readonly Omit<Part, "start">[]): Part[] {
  let length = 0;
  return parts.map((part) => {
    const start = length;
    length = roundPosition(start + Math.abs(part.to - part.from));
    return { ...part, start };
  });
}

const endOf = (edge: Edge, sense: Sense): number => (sense === 1 ? edge.length : 0);

/** The same path from its far end. */
export function reversedPath(path: readonly Part[]): Part[] {
  return laid(
    path.toReversed().map(({ edge, sense, from, to }, i, all) => {
      const before = all[i - 1];
      const back = before?.edge.links.find(
        (link) => link.at === before.from && link.to.edge === edge && link.to.at === to,
      );
      return { edge, sense: opposite(sense), from: to, to: from, speed: back?.speed ?? before?.speed };
    }),
  );
}

/** The one path over every edge, if the network is a single line without branches. */
export function plainPath({ edges }: Network): Part[] | undefined {
  const all = [...edges.values()];
  const leaving = (edge: Edge, sense: Sense): Link[] => edge.links.filter((link) => link.sense === sense);
  const entered = new Set(all.flatMap(({ links }) => links.map(({ to }) => `${to.sense} ${to.edge.id}`)));
  for (const first of [1, -1] as const) {
    const origin = all.find((edge) => !entered.has(`${first} ${edge.id}`));
    const parts: Omit<Part, "start">[] = [];
    let [next, speed]: [Link["to"] | undefined, number?] = [
      origin && { edge: origin, sense: first, at: endOf(origin, opposite(first)) },
    ];
    while (next && parts.length < all.length) {
      const { edge, sense, at }: Link["to"] = next;
      const links = leaving(edge, sense);
      if (
        at !== endOf(edge, opposite(sense)) ||
        links.length > 1 ||
        links.some((link) => link.at !== endOf(edge, sense))
      )
        return undefined;
      parts.push({ edge, sense, from: at, to: endOf(edge, sense), speed });
      [next, speed] = [links[0]?.to, links[0]?.speed];
    }
    if (parts.length > 0 && new Set(parts.map(({ edge }) => edge)).size === all.length) return laid(parts);
  }
  return undefined;
}

/** Finds the waypoint of a track or an operational point, by its id or any of its names. */
export function waypointFinder(network: Network): (word: string) => Waypoint | undefined {
  const places = new Map<string | undefined, { edge: Edge; at: number }[]>();
  for (const edge of network.edges.values())
    for (const { kind, point, at } of edge.marks) if (kind === "point") append(places, point, { edge, at });
  const named = new Map(
    [...network.points.values()].reverse().flatMap((point) => point.names.map((name) => [nameKey(name), point])),
  );
  return (word) => {
    const edges = network.tracks.get(word);
    if (edges?.length) return { name: word, places: edges.map((edge) => ({ edge })) };
    const point = network.points.get(word) ?? named.get(nameKey(word));
    const found = point && places.get(point.id);
    return found && { name: point.names[0], places: found };
  };
}

/** How much longer a siding, or a track against its main direction, counts. */
const DETOUR = 10;
/** What a change of track over a switch counts, in metres, so that a path does not weave. */
const SWITCH = 50;

/** The metres that a run between two places of an edge counts beyond its length. */
export type Toll = (edge: Edge, from: number, to: number) => number;

interface Step {
  readonly edge: Edge;
  readonly sense: Sense;
  readonly at: number;
  /** How many waypoints lie behind. */
  readonly passed: number;
  readonly cost: number;
  readonly before?: Step;
  /** How it left the edge before. */
  readonly link?: Link;
}

/** The shortest path that passes the waypoints in turn and never reverses, by Dijkstra's method. It takes its first and last edges whole. */
export function pathThrough(waypoints: readonly Waypoint[], notes: Notes, toll?: Toll): Part[] {
  const heap = new Heap<Step>();
  const queue = { push: (step: Step): void => heap.push(step, step.cost), pop: (): Step | undefined => heap.pop() };
  for (const { edge, at } of waypoints[0].places)
    for (const sense of [1, -1] as const)
      queue.push({
        edge,
        sense,
        at: at ?? endOf(edge, opposite(sense)),
        passed: 1,
        cost: sense === (edge.mainSense ?? 1) ? 0 : 1e-3,
      });
  const seen = new Set<string>();
  let reached = 1;
  for (let step = queue.pop(); step; step = queue.pop()) {
    const { edge, sense, at, passed } = step;
    if (passed === waypoints.length) return partsOf(step);
    const key = `${passed} ${sense} ${at} ${edge.id}`;
    if (seen.has(key)) continue;
    if (seen.add(key).size > LIMITS.routeSteps)
      throw notes.error(overLimit(LIMITS.routeSteps, "steps in the search for a route"));
    reached = Math.max(reached, passed);
    const weight = edge.minor || edge.mainSense === opposite(sense) ? DETOUR : 1;
    const costTo = (place: number): number =>
      step.cost + weight * Math.abs(place - at) + (toll?.(edge, at, place) ?? 0);
    for (const place of waypoints[passed].places) {
      const target = place.at ?? at;
      if (place.edge === edge && sense * (target - at) >= 0)
        queue.push({ edge, sense, at: target, passed: passed + 1, cost: costTo(target), before: step });
    }
    for (const link of edge.links)
      if (link.sense === sense && sense * (link.at - at) >= 0)
        queue.push({
          ...link.to,
          passed,
          cost: costTo(link.at) + (link.speed || link.at !== endOf(edge, sense) ? SWITCH : 0),
          before: step,
          link,
        });
  }
  throw notes.error(
    `no route leads from ${quoted(waypoints[reached - 1].name)} on to ${quoted(waypoints[reached].name)} without reversing (on the way over ${listed(waypoints.map(({ name }) => name))})`,
  );
}

function partsOf(last: Step): Part[] {
  const parts: Omit<Part, "start">[] = [];
  let to = endOf(last.edge, last.sense);
  for (let step: Step | undefined = last; step; step = step.before) {
    const { edge, sense, at, link, before } = step;
    if (before && !link) continue;
    parts.push({ edge, sense, from: link ? at : endOf(edge, opposite(sense)), to, speed: link?.speed });
    to = link?.at ?? 0;
  }
  return laid(parts.reverse());
}
