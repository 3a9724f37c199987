// A network, whatever files it comes from. A train's route through it is still a line, so nothing that plans or drives
// one train needs to know of it.
import { roundPosition } from "../../model/direction.js";
import { InputError } from "../../model/errors.js";
import { listed, nameKey, quoted } from "../../model/names.js";
import { joinStops, stopFinder } from "../../model/places.js";
import type { Track } from "../../model/track.js";
import type { Train } from "../../model/train.js";
import { factorOf, LENGTH } from "../../model/unit-names.js";
import { attempt } from "../../numerics/attempt.js";
import { entry } from "../../numerics/maps.js";
import { parseNumeral } from "../../numerics/numerals.js";
import { type RoutePart, type Span, senseOf, spansUnder, stretchesOn } from "../../signalling/layout.js";
import type { Ground } from "../line/feed.js";
import { isBlockPlatform } from "../line/turn-rounds.js";
import { Notes } from "../notes.js";
import type { Between, ScenarioOptions } from "../options.js";
import type { Edge } from "../railml/network.js";
import { type Part, pathLength, pathThrough, type Toll, type Waypoint } from "../railml/path.js";
import type { Trip } from "../railml/trips.js";
import type { Places } from "../traffic/layout.js";
import { tollFor, type Wire, wiresAlong } from "./wires.js";

/** What each kind of file says of its network. */
export interface Topology {
  /** Each edge is one pair of rails. Otherwise it is a piece of a line, with a track for each direction. */
  readonly single: boolean;
  readonly edges: readonly Edge[];
  /** Each place under all its names, the first of which is shown. */
  readonly places: readonly (Waypoint & { readonly names: readonly string[] })[];
  /** The line that an edge is part of, and the post on it of a place on the edge. */
  postOf(edge: Edge, at: number): { line: string; post: number };
  /** The edges of each track that a call may name, where those are not its own. */
  readonly tracks?: ReadonlyMap<string, readonly Edge[]>;
  /** A railML `trip` chooses its stopping places and speeds. */
  trackAlong(path: readonly Part[], notes: Notes, trip?: Trip): Track;
  /** The places at which another track crosses an edge. */
  crossingsOn?(edge: Edge): number[];
  /** The switches and crossings between two parts of a path. */
  between(before: Part, after: Part): string[];
}

export interface Route {
  readonly track: Track;
  readonly parts: readonly RoutePart[];
  readonly wires: readonly Wire[];
}

/** What bears on a train's route beside its calls. */
export interface Choice {
  /** It keeps to these where it can. */
  readonly lines?: readonly string[];
  readonly trip?: Trip;
  readonly train?: Train;
  /** By place, for those whose calls name no platform, and those that it only passes. */
  readonly platforms?: Readonly<Record<string, string>>;
}

/** A call by its names. On a network of single rails, its platform may name the track. */
export interface Wanted {
  readonly names: readonly string[];
  readonly platform?: string;
  /** The tracks that it takes from there. */
  readonly onward?: readonly string[];
}

/** Two routes fit equally if their lengths differ by less than this share. */
const EQUAL = 0.02;
/** A way over another track of a station runs beside the shortest if it is less than so many metres longer. */
const PARALLEL = 1000;

export class Network implements Places {
  private readonly byName = new Map<string, Waypoint>();
  private readonly routes = new Map<string, Route>();
  private readonly stretches = new Map<string, Span[]>();
  private readonly pieces = new WeakMap<RoutePart, Part>();

  constructor(
    readonly name: string,
    private readonly topology: Topology,
  ) {
    for (const place of topology.places.toReversed())
      for (const name of place.names) this.byName.set(nameKey(name), place);
  }

  get single(): boolean {
    return this.topology.single;
  }

  /** A place by its name, or as `line@position`. */
  find(name: string): Waypoint | undefined {
    const mark = name.lastIndexOf("@");
    const numeral = mark > 0 ? parseNumeral(name.slice(mark + 1).trim()) : undefined;
    const factor = numeral && factorOf(LENGTH, numeral.unit || "m");
    if (!numeral || !factor) return this.byName.get(nameKey(name));
    const places = this.edgesOf(name.slice(0, mark)).flatMap((edge) => {
      const [first, last] = [0, edge.length].map((at) => this.topology.postOf(edge, at).post);
      const at = roundPosition((numeral.value * factor - first) * Math.sign(last - first));
      return at >= 0 && at <= edge.length ? { edge, at } : [];
    });
    return places.length > 0 ? { name, places } : undefined;
  }

  /** The shortest route over the calls that name a place of the network. */
  route(calls: readonly Wanted[], notes: Notes, { platforms = {}, ...choice }: Choice = {}): Route {
    const named = new Map(Object.entries(this.single ? platforms : {}).map(([at, name]) => [this.find(at), name]));
    named.delete(undefined);
    const wanted = calls.map((call) => ({ ...call, platform: call.platform ?? named.get(this.placeOf(call)) }));
    const route = this.routeOver(wanted, notes, choice);
    for (const call of calls) named.delete(this.placeOf(call));
    if (named.size === 0) return route;
    const find = stopFinder(route.track);
    const at = (place?: Waypoint): number | undefined => place && find(place.name)[0]?.position;
    for (const [place, platform] of named) {
      const next = wanted.findIndex((call) => (at(this.placeOf(call)) ?? -Infinity) > (at(place) ?? Infinity));
      if (place && next > 0) wanted.splice(next, 0, { names: [place.name], platform });
    }
    return wanted.length > calls.length ? this.routeOver(wanted, notes, choice) : route;
  }

  /** The tracks that a place has, where the network has every track. */
  tracksAt(place: string): string[] {
    return [...new Set(this.byName.get(nameKey(place))?.places.map(({ edge }) => edge.id))];
  }

  /** Warns of a platform that is none of the tracks that a route takes, where a station has several. */
  warnOfPlatform({ track, parts }: Route, position: number, platform: string, notes: Notes): void {
    const station = track.stops.find((stop) => stop.position === position)?.name ?? "";
    const [own, taken] = [this.tracksAt(station), parts.map((part) => (this.pieces.get(part) as Part).edge)];
    if (this.single && own.length > 1 && !isBlockPlatform(platform) && !taken.some((edge) => this.isOf(edge, platform)))
      notes.warn(`${station} has no track ${quoted(platform)}, so it takes one of ${listed(own)}`);
  }

  private isOf(edge: Edge, platform: string): boolean {
    return nameKey(edge.id) === nameKey(platform) || Boolean(this.topology.tracks?.get(platform)?.includes(edge));
  }

  private placeOf({ names }: Wanted): Waypoint | undefined {
    return names.map((name) => this.find(name)).find(Boolean);
  }

  private routeOver(calls: readonly Wanted[], notes: Notes, { lines = [], trip, train }: Choice): Route {
    const { tracks } = this.topology;
    const places = calls.map((call) => this.placeOf(call));
    const last = places.findLastIndex(Boolean);
    const waypoints = calls.flatMap(({ platform = "", onward = [] }, i): Waypoint[] => {
      const found = places[i];
      if (!found) return [];
      const onTrack = found.places.filter(({ edge }) => this.single && this.isOf(edge, platform));
      const over = onward.map((name) => ({ name, places: (tracks?.get(name) ?? []).map((edge) => ({ edge })) }));
      return [
        onTrack.length > 0 ? { name: found.name, places: onTrack } : found,
        ...over.filter((track) => i < last && track.places.length > 0),
      ];
    });
    if (new Set(waypoints.filter(isPoint).map(({ name }) => name)).size < 2) {
      const unknown = calls.find(({ names }) => names.length > 0 && !names.some((name) => this.find(name)));
      throw notes.error(
        unknown
          ? this.unknown(unknown.names[0])
          : "a route through a network needs two of its places: give calls, or --from and --to",
      );
    }
    const electric = train?.powerSource === "electric" ? train : undefined;
    const key = JSON.stringify([
      electric && (electric.modes?.map(({ voltage }) => voltage) ?? []),
      waypoints.map(({ name, places }) => [name, places.map(({ edge }) => edge.id)]),
      lines,
      trip?.speedProfiles,
      trip?.visits.map(({ call, stoppingPlace }) => [call.stop, stoppingPlace]),
    ]);
    return entry(this.routes, key, () =>
      this.laid(
        this.pathOver(waypoints, lines, notes, electric && tollFor(electric)),
        waypoints.filter(isPoint),
        notes,
        trip,
      ),
    );
  }

  /** The switches and crossings from the end of one route's part on to the start of another's. */
  crossesBetween(before: RoutePart, after: RoutePart): string[] {
    const [from, to] = [before, after].map((part) => this.pieces.get(part) as Part);
    const linked = from.edge.links.some(
      (link) => link.at === from.to && link.sense === from.sense && link.to.edge === to.edge && link.to.at === to.from,
    );
    return linked ? this.topology.between(from, to) : [];
  }

  /** For the trips of a feed, which ask the same of it many times. */
  ground(): Ground {
    const lengths = new Map<string, number>();
    const lengthOver = (...calls: Wanted[]): number => {
      const waypoints = calls.flatMap((call) => this.placeOf(call) ?? []);
      return entry(lengths, JSON.stringify(waypoints.map(({ name }) => name)), () => {
        const path = attempt(() => pathThrough(waypoints, new Notes(this.name)), InputError);
        return path ? spread(placesAlong(path, waypoints)) : Infinity;
      });
    };
    return {
      allNamed: true,
      anyNamed: true,
      knows: (call) => this.placeOf(call) !== undefined,
      distance: lengthOver,
      // A train that would have to go a long way round to keep its direction reverses instead.
      reverses: (before, at, after) =>
        lengthOver(before, at, after) > (1 + EQUAL) * (lengthOver(before, at) + lengthOver(at, after)),
    };
  }

  /** Why a name is no place. */
  unknown(name: string): string {
    const names = this.topology.places.map((place) => place.name);
    return `no route reaches ${quoted(name)}, since the network has no such place; it has ${listed(names)}`;
  }

  at(place: string, key: string): Span[] {
    return this.placeNamed(place, key).places.map(({ edge, at = 0 }) => {
      const { line, post } = this.topology.postOf(edge, at);
      return { line, from: post, to: post };
    });
  }

  between(from: string, to: string, key: string, oneWay?: boolean): Span[] {
    return entry(this.stretches, JSON.stringify([from, to, oneWay]), () => this.spansBetween(from, to, key, oneWay));
  }

  private spansBetween(from: string, to: string, key: string, oneWay?: boolean): Span[] {
    const ends = [from, to].map((place) => this.placeNamed(place, key));
    if (ends[0] === ends[1]) return [];
    // On a network of single rails, each direction may have a way of its own.
    const spans = (this.single && !oneWay ? [ends, ends.toReversed()] : [ends]).flatMap((way) => {
      const calls = way.map(({ name }) => ({ names: [name] }));
      const shortest = this.route(calls, new Notes(key));
      const extentOf = ({ track }: Route): number[] => way.map(({ name }) => stopFinder(track)(name)[0].position);
      // It holds for every track of the stations on the way, unless that is reached by a long way round.
      const others = (this.single ? shortest.track.stops : []).flatMap(({ name = "" }) =>
        this.tracksAt(name).flatMap(
          (track) =>
            attempt(() => this.route(calls, new Notes(key), { platforms: { [name]: track } }), InputError) ?? [],
        ),
      );
      const near = others.filter((route) => spread(extentOf(route)) < spread(extentOf(shortest)) + PARALLEL);
      return [...new Set([shortest, ...near])].flatMap((route) => {
        const [entry, exit] = extentOf(route).sort((a, b) => a - b);
        return route.parts.flatMap((part) =>
          spansUnder({ scenario: route, route: [part] }, entry, exit).map((span) =>
            oneWay ? { ...span, sense: senseOf(part) } : span,
          ),
        );
      });
    });
    return [...new Map(spans.map((span) => [JSON.stringify(span), span])).values()];
  }

  station(place: string, key: string): string {
    if (this.single) throw new InputError(`${key}: the network's own tracks and switches say this`);
    return this.placeNamed(place, key).name;
  }

  /** The options with each stretch between two places of the network where it lies on a route, if it does. */
  optionsOn<Options extends ScenarioOptions>({ track, parts }: Route, options: Options): Options {
    if (options.reverse) throw new InputError("--reverse: a network has no direction; give --from and --to");
    const placed = <Row extends Between>(flag: string, rows?: readonly Row[]): Row[] | undefined =>
      rows?.flatMap((row) => {
        const [from, to] = [String(row.from), String(row.to)];
        if (![from, to].every((place) => this.find(place)) && [from, to].some(isPosition)) return row;
        const stretches = stretchesOn({ scenario: { track }, route: parts }, this.between(from, to, flag));
        const distinct = new Map(stretches.map((each) => [`${each.entry} ${each.exit}`, each]));
        return [...distinct.values()].map(({ entry, exit }) => ({ ...row, from: entry, to: exit }));
      });
    const [restrictions, unpowered] = [
      placed("--restriction", options.restrictions),
      placed("--unpowered", options.unpowered),
    ];
    return { ...options, restrictions, unpowered };
  }

  private placeNamed(place: string, key: string): Waypoint {
    const found = this.find(place);
    if (found) return found;
    const hint = "in a network, write a position with its line, as in main@2.5km";
    throw new InputError(`${key}: ${isPosition(place) ? hint : this.unknown(place)}`);
  }

  private edgesOf(line: string): Edge[] {
    const { edges, postOf } = this.topology;
    return edges.filter((edge) => nameKey(postOf(edge, 0).line) === nameKey(line));
  }

  private pathOver(waypoints: readonly Waypoint[], lines: readonly string[], notes: Notes, toll?: Toll): Part[] {
    const { edges, single, postOf } = this.topology;
    const named = new Set(
      lines.flatMap((line) => {
        if (this.edgesOf(line).length > 0) return this.edgesOf(line);
        const all = [...new Set(edges.map((edge) => postOf(edge, 0).line))];
        throw notes.error(`there is no line ${quoted(line)} among ${listed(all)}`);
      }),
    );
    const others = lines.length > 0 ? edges.filter((edge) => !named.has(edge)) : [];
    const search = (avoided: readonly Edge[]): Part[] => {
      const minor = avoided.map((edge) => edge.minor);
      for (const edge of avoided) edge.minor = true;
      try {
        return trimmed(pathThrough(waypoints, notes, lines.length > 0 ? undefined : toll), waypoints);
      } finally {
        for (const [i, edge] of avoided.entries()) edge.minor = minor[i];
      }
    };
    const path = search(others);
    const run = (parts: readonly Part[]): number => Math.abs(spread(placesAlong(parts, waypoints)));
    // Parallel tracks always fit equally, and either will do.
    for (const { edge } of single ? [] : path.filter((part) => !named.has(part.edge))) {
      const other = search([...others, edge]);
      const [own] = path.filter((part) => !other.some((each) => each.edge === part.edge));
      const [rival] = other.filter((part) => !path.some((each) => each.edge === part.edge));
      const lengthOf = (parts: Part[], rest: Part[]): number =>
        parts.reduce((sum, part) => sum + (rest.some((each) => each.edge === part.edge) ? 0 : part.edge.length), 0);
      if (!own || !rival || Math.abs(run(other) - run(path)) > EQUAL * lengthOf(path, other)) continue;
      const [first, second] = [own, rival].map((part) => quoted(postOf(part.edge, 0).line));
      throw notes.error(
        `two routes fit equally from ${quoted(waypoints[0].name)} to ${quoted(waypoints[waypoints.length - 1].name)}, over the lines ${first} and ${second}; ` +
          'list a place that the train passes, or name its line with --path or "lines"',
      );
    }
    return path;
  }

  private laid(path: readonly Part[], waypoints: readonly Waypoint[], notes: Notes, trip?: Trip): Route {
    const { single, postOf, between, crossingsOn } = this.topology;
    const along = this.topology.trackAlong(path, notes, trip);
    const [find, positions] = [stopFinder(along), placesAlong(path, waypoints)];
    const called = waypoints.flatMap(({ name }, i) => (find(name).length > 0 ? [] : { position: positions[i], name }));
    const stops = joinStops([...along.stops, ...called, { position: 0 }, { position: pathLength(path) }]);
    const pieces = path.flatMap((part) => cutAt(part, crossingsOn?.(part.edge) ?? []));
    const parts = pieces.map((part, i): RoutePart => {
      const [{ line, post: from }, { post: to }] = [part.from, part.to].map((at) => postOf(part.edge, at));
      const crosses = i > 0 ? between(pieces[i - 1], part) : [];
      const laid = {
        line,
        from,
        to,
        start: part.start,
        ...(single && { single }),
        ...(crosses.length > 0 && { crosses }),
      };
      this.pieces.set(laid, part);
      return laid;
    });
    // The posts of several lines would repeat, so a route counts from its own start.
    return {
      track: { ...along, name: this.name, stops, posts: undefined, opposite: undefined, unfolded: undefined },
      parts,
      wires: wiresAlong(path),
    };
  }
}

/** As opposed to a name. */
export function isPosition(place: string): boolean {
  const numeral = parseNumeral(place.trim().toLowerCase());
  return numeral !== undefined && factorOf(LENGTH, numeral.unit || "m") !== undefined;
}

/** As opposed to a whole track. */
const isPoint = ({ places }: Waypoint): boolean => places[0].at !== undefined;

/** A part in pieces that end at these places of its edge. None has no length. */
function cutAt(part: Part, places: readonly number[]): Part[] {
  const { from, to, sense, start } = part;
  const within = places.filter((at) => (at - from) * (at - to) < 0).sort((a, b) => sense * (a - b));
  const ends = [...new Set([from, ...within, to])];
  return ends.slice(1).map((end, i) => {
    return { ...part, from: ends[i], to: end, start: roundPosition(start + Math.abs(ends[i] - from)) };
  });
}

const spread = (positions: readonly number[]): number => positions[positions.length - 1] - positions[0];

/** Where a path first passes each waypoint in turn. */
function placesAlong(path: readonly Part[], waypoints: readonly Waypoint[]): number[] {
  let reached = 0;
  return waypoints.filter(isPoint).map(({ places }) => {
    const positions = path.flatMap(({ edge, from, to, start }) =>
      places.flatMap(({ edge: own, at = from }) =>
        own === edge && (at - from) * (at - to) <= 0 ? roundPosition(start + Math.abs(at - from)) : [],
      ),
    );
    reached = Math.min(...positions.filter((position) => position >= reached));
    return reached;
  });
}

/** Without the edges that a path only touches with its ends. */
function trimmed(path: readonly Part[], waypoints: readonly Waypoint[]): Part[] {
  const positions = placesAlong(path, waypoints);
  const kept = path.filter(
    ({ start, from, to }) =>
      roundPosition(start + Math.abs(to - from)) > positions[0] && start < positions[positions.length - 1],
  );
  return kept.map((part) => ({ ...part, start: roundPosition(part.start - kept[0].start) }));
}
