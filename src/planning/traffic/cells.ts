// The planner sees the line as a row of cells, each of which holds one train at a time on each of its tracks.
// Under fixed block they are the blocks. Under moving block they are so short that they cost next to no room.
import { positionAt, postAt } from "../../model/direction.js";
import { trackEnd } from "../../model/track.js";
import { blocksOf, clearingPoint } from "../../signalling/blocking-times.js";
import { usesOf } from "../capacity/blocking.js";
import { type Service, withJourney } from "../timetable/timetable.js";
import { type MovingBlock, type Traffic, USUAL_DECELERATION } from "./traffic.js";

/** How a train uses a cell, whatever its times. Positions are on its own track. */
export interface CellUse {
  /** Counted along the line. */
  readonly cell: number;
  /** Trains exclude each other in a cell if this is the same. */
  readonly track: string;
  readonly entry: number;
  readonly exit: number;
  /** The cell must be free when the head leaves here, or with a `deceleration`, when it could just stop here. */
  readonly claimAt: number;
  readonly deceleration?: number;
  /** It is free again when the head leaves here. */
  readonly clearAt: number;
}

type Use = Omit<CellUse, "track"> & { readonly platform?: string };

const SHORTEST_CELL = 10;
const MOST_CELLS = 2000;

/** The cells that a train uses, in its order of travel. `cellLength` replaces the usual one under moving block. */
export function cellUses(traffic: Traffic, service: Service, cellLength?: number): CellUse[] {
  const { movingBlock, singleTrack } = traffic;
  const uses = movingBlock ? movingUses(traffic, movingBlock, service, cellLength) : fixedUses(traffic, service);
  return uses.map(({ platform, ...use }) => {
    const [a, b] = [use.entry, use.exit].map((position) => postAt(service.scenario.track, position));
    const single = singleTrack.some(({ from, to }) => Math.max(a, b) > from && Math.min(a, b) < to);
    const own = `${service.reversed ? "against" : "along"} ${platform ?? ""}`;
    return { ...use, track: single && platform === undefined ? "single" : own };
  });
}

function fixedUses({ signalling, greenWave, clearBeyondStops }: Traffic, service: Service): Use[] {
  const { track, train, journey } = service.scenario;
  const count = blocksOf(track).length;
  const points = journey.points.filter((_, i) => !clearBeyondStops || i === 0 || i === journey.points.length - 1);
  const uses = usesOf(withJourney(service, { ...journey, points }), signalling);
  const deceleration = train.maxDeceleration ?? USUAL_DECELERATION;
  return uses.map(({ block: { index, entry, exit }, platform, claimAt, clearAt }) => {
    const claim = greenWave ? { claimAt } : { claimAt: entry, deceleration };
    return { cell: service.reversed ? count - 1 - index : index, entry, exit, platform, clearAt, ...claim };
  });
}

function movingUses(traffic: Traffic, rule: MovingBlock, service: Service, cellLength?: number): Use[] {
  const { track, train, journey } = service.scenario;
  const [start, end] = [journey.points[0].position, journey.points[journey.points.length - 1].position];
  const stations = rule.stations.map(({ from, to }) => {
    const [entry, exit] = [from, to].map((post) => positionAt(track, post)).sort((a, b) => a - b);
    const inside = ({ position }: { position: number }): boolean => position >= entry && position <= exit;
    const stop = journey.points.findLast((point) => point.stop && inside(point))?.position;
    return { entry, exit, stop, platform: service.platforms?.find(inside)?.name };
  });
  const edges = cellEdges(service, rule, cellLength);
  return edges.slice(1).flatMap((exit, i): Use | [] => {
    const entry = edges[i];
    const clearAt = clearingPoint(exit, train.length, traffic.signalling);
    if (entry >= end || clearAt < start) return [];
    const stops = stations.map((station) => (station.exit <= entry ? (station.stop ?? -Infinity) : -Infinity));
    return {
      cell: service.reversed ? edges.length - 2 - i : i,
      entry,
      exit,
      platform: stations.find((station) => entry >= station.entry && exit <= station.exit)?.platform,
      claimAt: Math.max(entry - rule.distance, start, ...stops),
      deceleration: rule.deceleration,
      clearAt,
    };
  });
}

/** Laid out by the posts, so that both directions get the same cells. */
function cellEdges({ scenario: { track } }: Service, { stations }: MovingBlock, cellLength?: number): number[] {
  const [low, high] = [track.stops[0].position, trackEnd(track)].map((end) => postAt(track, end)).sort((a, b) => a - b);
  const count = Math.ceil((high - low) / (cellLength ?? Math.max(SHORTEST_CELL, (high - low) / MOST_CELLS)));
  const bounds = stations.flatMap(({ from, to }) => [from, to]).filter((post) => post > low && post < high);
  const even = Array.from({ length: count - 1 }, (_, i) => Math.round(low + ((i + 1) * (high - low)) / count));
  return [...new Set([low, ...even, ...bounds, high].map((post) => positionAt(track, post)))].sort((a, b) => a - b);
}
