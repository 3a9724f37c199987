import { roundPosition } from "../../model/direction.js";
import { quoted } from "../../model/names.js";
import { KMH } from "../../model/units.js";
import { append } from "../../numerics/maps.js";
import { LIMITS, overLimit } from "../limits.js";
import type { Notes } from "../notes.js";
import { cleanName } from "../text.js";
import { elementsAt, type XmlElement } from "../xml.js";
import { attribute, flag, keyword, numberOf, optionalNumber, placeOf } from "../xml-values.js";
import { allAt, byId, idOf, inSequence, nameOf, operationalPointsOf, refsAt } from "./elements.js";
import type { Spot } from "./locations-3.js";
import {
  CONDITIONS,
  type Edge,
  type Network,
  newEdge,
  opposite,
  type Range,
  type Sense,
  TUNNEL_AREA,
} from "./network.js";
import { Speeds } from "./speeds-2.js";

/** A track as it is being read. Its `pos` need not start at 0. */
interface Reading {
  readonly track: XmlElement;
  readonly edge: Edge;
  placeOf(element: XmlElement): number;
}

/** A place at which a track can be left, by a train that runs in this sense. */
interface Exit extends Spot {
  readonly sense: Sense;
  readonly speed?: number;
}

/** The tracks of railML 2, for a train of these categories. */
export function readNetwork2(documents: readonly XmlElement[], categories: readonly string[], notes: Notes): Network {
  const infrastructure = allAt(documents, "infrastructure");
  const readings = [...byId(allAt(infrastructure, "tracks", "track"), notes).values()].map((track) =>
    readingOf(track, notes),
  );
  notes.settle();
  const groups = byId(allAt(infrastructure, "infraAttrGroups", "infraAttributes"), notes);
  const speeds = new Speeds(infrastructure, groups, categories, notes);
  const platformEdges = readings.flatMap(({ track }) =>
    elementsAt(track, "trackElements", "platformEdges", "platformEdge"),
  );
  const platforms = new Map(platformEdges.map((edge) => [idOf(edge), attribute(edge, "ocpRef")]));
  for (const reading of readings) {
    const refs = [
      attribute(reading.track, "infraAttrGroupRef"),
      ...refsAt(reading.track, "infraAttrGroupRefs", "infraAttrGroupRef"),
    ];
    const own = refs.flatMap((ref) => {
      if (ref !== undefined && !groups.has(ref))
        notes.unapplied(
          "infraAttrGroupRef",
          `${placeOf(reading.track)} has the group ${quoted(ref)}, which may hold its speed, but is not in the file`,
        );
      return groups.get(ref ?? "") ?? [];
    });
    addSpeeds(reading, own, speeds, notes);
    addGeometry(reading, own, notes);
    addMarks(reading, platforms, notes);
  }
  speeds.account();
  connect(readings, notes);
  return {
    edges: new Map(readings.map(({ edge }) => [edge.id, edge])),
    tracks: new Map(readings.map(({ edge }) => [edge.id, [edge]])),
    points: operationalPointsOf(documents),
    lines: allAt(infrastructure, "trackGroups", "line").map((line) => ({
      id: idOf(line),
      name: nameOf(line),
      via: inSequence(elementsAt(line, "trackRef"), "sequence", notes).flatMap((ref) => attribute(ref, "ref") ?? []),
    })),
  };
}

function senseOf(element: XmlElement, name: string, notes: Notes): Sense | undefined {
  const word = keyword(element, name, ["up", "down", "both", "none", "unknown"], notes);
  return word === "up" ? 1 : word === "down" ? -1 : undefined;
}

function readingOf(track: XmlElement, notes: Notes): Reading {
  const [begin, end] = ["trackBegin", "trackEnd"].map((name) => elementsAt(track, "trackTopology", name)[0]);
  if (!begin || !end) throw notes.error(`${placeOf(track)}: needs a trackBegin and a trackEnd`);
  const origin = numberOf(begin, "pos", notes);
  const edge = newEdge(idOf(track), roundPosition(numberOf(end, "pos", notes) - origin));
  if (edge.length < 0) notes.fail(`${placeOf(end, "pos")}: lies before that of the trackBegin`);
  edge.minor = attribute(track, "type") === "sidingTrack";
  edge.mainSense = senseOf(track, "mainDir", notes);
  const place = (element: XmlElement): number => {
    const at = roundPosition(numberOf(element, "pos", notes) - origin);
    if (at < -1 || at > edge.length + 1)
      notes.warn(`${placeOf(element, "pos")} is off its track, and is taken at its end`);
    return Math.min(edge.length, Math.max(0, at));
  };
  const jumps = elementsAt(track, "trackTopology", "mileageChanges", "mileageChange").sort(
    (a, b) => place(a) - place(b),
  );
  const posts = [begin, ...jumps, end].flatMap((element) => {
    const [before, after] = ["absPosIn", "absPos"].map((name) => optionalNumber(element, name, notes));
    const values = element === begin ? [after] : element === end ? [before ?? after] : [before, after];
    return values.map((post) => ({ at: place(element), post: post ?? Number.NaN }));
  });
  if (posts.every(({ post }) => !Number.isNaN(post))) for (const post of posts) edge.posts.push(post);
  return { track, edge, placeOf: place };
}

/** Each of some changes with the part of the track over which it holds: up to the next one, going in this sense. */
function spansOf(
  reading: Reading,
  changes: readonly XmlElement[],
  sense: Sense,
): { element: XmlElement; from: number; to: number }[] {
  const rows = changes
    .map((element) => ({ element, at: reading.placeOf(element) }))
    .sort((a, b) => sense * (a.at - b.at));
  let until = sense === 1 ? reading.edge.length : 0;
  const spans = rows.toReversed().map(({ element, at }, i, all) => {
    if (i > 0 && all[i - 1].at !== at) until = all[i - 1].at;
    return { element, from: Math.min(at, until), to: Math.max(at, until) };
  });
  return spans.reverse();
}

function addSpeeds(reading: Reading, groups: readonly XmlElement[], speeds: Speeds, notes: Notes): void {
  const { track, edge } = reading;
  const defaults = speeds.ofGroups(groups);
  const series = new Map<string, XmlElement[]>();
  for (const change of elementsAt(track, "trackElements", "speedChanges", "speedChange")) {
    if (flag(change, "mandatoryStop", notes))
      notes.unapplied("mandatoryStop", `${placeOf(change, "mandatoryStop")} stops the train`);
    const key = `${senseOf(change, "dir", notes)} ${speeds.profileOf(change)?.id}`;
    append(series, key, change);
  }
  const covered = new Map<Sense, number>();
  for (const changes of series.values()) {
    const [sense, profile] = [senseOf(changes[0], "dir", notes), speeds.profileOf(changes[0])];
    const earlier = profile ? [] : defaults.filter((speed) => !speed.profile).map(({ value }) => value);
    spansOf(reading, changes, sense ?? 1).forEach(({ element, from, to }, i, all) => {
      // An end ends a profile. Among the basic speeds it lifts the last, so that the one before holds again.
      const speed = speeds.of(element);
      if (speed < Infinity) earlier.push(speed);
      else if (i > 0) earlier.pop();
      const value = speed === Infinity && profile ? Infinity : (earlier.at(-1) ?? Infinity);
      const headOnly = (sense && attribute(all[i + 1]?.element, "trainRelation") === "headOfTrain") || undefined;
      edge.ranges.push({ kind: "speed", from, to, value, sense, runsOn: sense ?? 1, profile, headOnly });
      for (const way of i > 0 || profile?.lowers ? [] : sense ? [sense] : ([1, -1] as const))
        covered.set(
          way,
          sense === -1
            ? Math.max(to, covered.get(way) ?? 0)
            : way === 1
              ? Math.min(from, covered.get(way) ?? Infinity)
              : edge.length,
        );
    });
  }
  // The speed of a track's group holds up to its first change.
  for (const { value, profile } of defaults)
    for (const sense of [1, -1] as const) {
      const [from, to] = sense === 1 ? [0, covered.get(1) ?? edge.length] : [covered.get(-1) ?? 0, edge.length];
      edge.ranges.push({ kind: "speed", from, to, value, sense, runsOn: sense, profile });
    }
}

function addGeometry(reading: Reading, groups: readonly XmlElement[], notes: Notes): void {
  const { track, edge } = reading;
  const listed = (name: string): XmlElement[] => elementsAt(track, "trackElements", `${name}s`, name);
  const addChanges = (name: string, kind: Range["kind"], read: (change: XmlElement) => number): void => {
    const rising = listed(name).filter((change) => senseOf(change, "dir", notes) !== -1);
    const sense = rising.length > 0 ? 1 : -1;
    const spans = spansOf(reading, sense === 1 ? rising : listed(name), sense);
    if (spans.length < listed(name).length)
      notes.ignore(`${name} with dir="down", where the track has it for "up" too`);
    else if (spans.length > 0 && sense === -1)
      notes.warn(`a ${name} with dir="down" is taken as a train sees it that runs down`);
    spans.forEach(({ element, from, to }, i) => {
      const value = (name === "electrificationChange" ? 1 : sense) * read(element);
      const next = spans[i + 1];
      if (next?.from === from && next.to === to && read(next.element) !== read(element))
        notes.warn(`${placeOf(element)} and another at the same place differ, and the later is used`);
      if (next?.from !== from || next.to !== to) edge.ranges.push({ kind, from, to, value, runsOn: sense });
    });
  };
  addChanges("gradientChange", "gradient", (change) => numberOf(change, "slope", notes) / 1000);
  addChanges("radiusChange", "curvature", (change) => {
    const radius = numberOf(change, "radius", notes);
    return radius === 0 ? 0 : 1 / radius;
  });
  addChanges("electrificationChange", "unpowered", (change) => Number(flag(change, "isolatedSection", notes)));
  const unwired = (element: XmlElement): number => Number(attribute(element, "type") === "none");
  addChanges("electrificationChange", "unelectrified", unwired);
  if (allAt(groups, "electrification").some(unwired)) {
    const to = listed("electrificationChange").reduce(
      (first, change) => Math.min(first, reading.placeOf(change)),
      edge.length,
    );
    edge.ranges.push({ kind: "unelectrified", from: 0, to, value: 1 });
  }

  // Such a stretch runs up the track, whichever trains its `dir` says that it is for, and may reach on beyond it.
  const stretch = (element: XmlElement): Pick<Range, "from" | "to" | "overhangs"> => {
    const at = reading.placeOf(element);
    const end = at + numberOf(element, "length", notes);
    return { from: Math.min(at, end), to: Math.max(at, end), overhangs: true };
  };
  for (const tunnel of listed("tunnel")) {
    const area = optionalNumber(tunnel, "crossSection", notes);
    if (!area) notes.warn(`a tunnel with no crossSection is taken to have ${TUNNEL_AREA} m²`);
    edge.ranges.push({ kind: "tunnel", ...stretch(tunnel), value: area || TUNNEL_AREA });
  }
  for (const condition of listed("trackCondition")) {
    const type = attribute(condition, "type") ?? "";
    const kind = CONDITIONS.get(type);
    if (kind) edge.ranges.push({ kind, ...stretch(condition), value: 1, sense: senseOf(condition, "dir", notes) });
    else notes.warn(`a trackCondition of the type ${quoted(type)} is not applied`);
  }
}

function addMarks(reading: Reading, platforms: ReadonlyMap<string, string | undefined>, notes: Notes): void {
  const { track, edge } = reading;
  const mark = (element: XmlElement): { id: string; at: number } => ({
    id: idOf(element),
    at: reading.placeOf(element),
  });
  for (const section of elementsAt(track, "trackTopology", "crossSections", "crossSection"))
    edge.marks.push({ kind: "point", ...mark(section), point: attribute(section, "ocpRef") });
  for (const end of ["trackBegin", "trackEnd"].flatMap((name) => elementsAt(track, "trackTopology", name)))
    for (const node of elementsAt(end, "macroscopicNode"))
      edge.marks.push({ kind: "point", ...mark(end), point: attribute(node, "ocpRef") });
  for (const signal of elementsAt(track, "ocsElements", "signals", "signal"))
    if (/^(main|combined)$/.test(attribute(signal, "type") ?? "")) {
      const name = nameOf(signal) ?? cleanName(attribute(signal, "code"));
      edge.marks.push({ kind: "signal", ...mark(signal), sense: senseOf(signal, "dir", notes), name });
    }
  for (const post of elementsAt(track, "ocsElements", "stopPosts", "stopPost")) {
    if ((attribute(post, "trainRelation") ?? "headOfTrain") !== "headOfTrain")
      notes.unapplied("trainRelation", `${placeOf(post, "trainRelation")} puts a stop elsewhere than at the head`);
    const point = attribute(post, "ocpRef") ?? platforms.get(attribute(post, "platformEdgeRef") ?? "");
    edge.marks.push({ kind: "stopping place", ...mark(post), sense: senseOf(post, "dir", notes), point });
  }
}

function connect(readings: readonly Reading[], notes: Notes): void {
  const exits = new Map<string, Exit & { element: XmlElement }>();
  const nodes = new Map<string | undefined, Exit[]>();
  const crossings: (Spot & { fork: XmlElement })[] = [];
  for (const reading of readings) {
    const { track, edge } = reading;
    for (const [name, at, sense] of [
      ["trackBegin", 0, -1],
      ["trackEnd", edge.length, 1],
    ] as const) {
      for (const element of elementsAt(track, "trackTopology", name, "connection"))
        exits.set(idOf(element), { element, edge, at, sense });
      for (const node of elementsAt(track, "trackTopology", name, "macroscopicNode")) {
        const count = append(nodes, attribute(node, "ocpRef"), { edge, at, sense });
        if (count > LIMITS.tracksAtNode) throw notes.error(overLimit(LIMITS.tracksAtNode, "tracks at one node"));
      }
    }
    for (const { children } of elementsAt(track, "trackTopology", "connections"))
      for (const fork of children) {
        if (fork.name === "crossing") crossings.push({ fork, edge, at: reading.placeOf(fork) });
        for (const element of elementsAt(fork, "connection")) {
          const orientation = attribute(element, "orientation");
          if (isDiamond(fork) || !isPassable(element) || !/^(outgoing|incoming)$/.test(orientation ?? "")) {
            if (!isDiamond(fork))
              notes.warn(`${placeOf(element)} is not passable, or neither incoming nor outgoing, so no route takes it`);
            exits.set(idOf(element), { element, edge, at: Number.NaN, sense: 1 });
            continue;
          }
          const speed = optionalNumber(element, "maxSpeed", notes);
          const sense = orientation === "outgoing" ? 1 : -1;
          exits.set(idOf(element), { element, edge, at: reading.placeOf(fork), sense, speed: speed && speed * KMH });
        }
      }
  }
  const link = (from: Exit, to: Exit): void => {
    const speed = Math.min(from.speed ?? Infinity, to.speed ?? Infinity);
    if (Number.isNaN(from.at + to.at)) return;
    from.edge.links.push({
      at: from.at,
      sense: from.sense,
      to: { ...to, sense: opposite(to.sense) },
      speed: speed < Infinity ? speed : undefined,
    });
  };
  for (const exit of exits.values()) {
    // A file that holds part of a network refers to tracks beyond it.
    const other = exits.get(attribute(exit.element, "ref") ?? "");
    if (!other) {
      notes.ignore("connections to tracks that are not in the file");
      continue;
    }
    link(exit, other);
    if (attribute(other.element, "ref") !== idOf(exit.element)) link(other, exit);
  }
  for (const meeting of nodes.values()) for (const a of meeting) for (const b of meeting) if (a !== b) link(a, b);

  const owners = new Map(crossings.flatMap((each) => elementsAt(each.fork, "connection").map((own) => [own, each])));
  for (const { fork, edge, at } of crossings) {
    const connections = elementsAt(fork, "connection");
    const others = connections.flatMap((element) => exits.get(attribute(element, "ref") ?? "") ?? []);
    // The other track either ends here from both sides, or runs through with a crossing of its own.
    const [id] = [fork, ...others.flatMap(({ element }) => owners.get(element)?.fork ?? [])].map(idOf).sort();
    for (const spot of [{ edge, at }, ...others.map((other) => owners.get(other.element) ?? other)])
      spot.edge.marks.push({ kind: "crossing", id, at: spot.at });
    if (isDiamond(fork) && connections.every(isPassable))
      for (const a of others) for (const b of others) if (a !== b) link(a, b);
  }
}

const isPassable = (connection: XmlElement): boolean => attribute(connection, "passable") !== "false";

/** A crossing without slips, over which no train changes from one track to the other. */
function isDiamond(fork: XmlElement): boolean {
  const square = elementsAt(fork, "connection").some((each) => attribute(each, "orientation") === "rightAngled");
  return fork.name === "crossing" && (square || attribute(fork, "type") === "simpleCrossing");
}
