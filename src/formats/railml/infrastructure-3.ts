import { quoted } from "../../model/names.js";
import { KMH } from "../../model/units.js";
import type { Notes } from "../notes.js";
import { elementsAt, type XmlElement } from "../xml.js";
import { attribute, flag, keyword, numberOf, optionalNumber, placeOf } from "../xml-values.js";
import { allAt, byId, idOf, nameOf, operationalPointsOf, refsAt } from "./elements.js";
import { Locations, type Span } from "./locations-3.js";
import { CONDITIONS, type Edge, type Network, type Range, type SpeedProfile, TUNNEL_AREA } from "./network.js";

/** The functional elements of a name in their list, as `listed("speeds", "speedSection")`. */
type Listed = (list: string, name: string) => XmlElement[];
/** Lays a value over a thing's locations. */
type Lay = (thing: XmlElement, range: (span: Span) => Omit<Range, "from" | "to">) => void;

/** The topology of railML 3, with what lies on it. */
export function readNetwork3(documents: readonly XmlElement[], notes: Notes): Network {
  const locations = new Locations(documents, notes);
  const listed: Listed = (list, name) => allAt(documents, "infrastructure", "functionalInfrastructure", list, name);
  const lay: Lay = (thing, range) => {
    const spans = locations.spansOf(thing);
    if (spans.length === 0) notes.unapplied(thing.name, `${placeOf(thing)} has no linear location on the topology`);
    for (const span of spans) span.edge.ranges.push({ from: span.from, to: span.to, ...range(span) });
  };
  addSpeeds(documents, listed, lay, notes);
  addGeometry(documents, listed, lay, notes);
  addSupply(documents, listed, lay, notes);
  addMarks(listed, locations, notes);
  connect(documents, listed, locations, notes);

  const tracks = new Map<string, Edge[]>([...locations.edges].map(([id, edge]) => [id, [edge]]));
  for (const track of listed("tracks", "track")) {
    const spans = locations.spansOf(track);
    const main = keyword(track, "mainDirection", ["normal", "reverse", "both", "none"], notes);
    for (const { edge, along } of spans) {
      edge.minor = attribute(track, "type") === "sidingTrack";
      if (main === "normal" || main === "reverse") edge.mainSense = (main === "normal") === (along === 1) ? 1 : -1;
    }
    tracks.set(
      idOf(track),
      spans.map(({ edge }) => edge),
    );
  }
  const lines = listed("lines", "line").map((line) => {
    const speed = optionalNumber(elementsAt(line, "linePerformance")[0], "maxSpeed", notes);
    if (speed !== undefined)
      for (const { edge, from, to } of locations.spansOf(line))
        edge.ranges.push({ kind: "speed", from, to, value: speed * KMH, profile: LINE_SPEED });
    return { id: idOf(line), name: nameOf(line), via: [...refsAt(line, "beginsInOP"), ...refsAt(line, "endsInOP")] };
  });
  return { edges: locations.edges, tracks, lines, points: operationalPointsOf(documents) };
}

const LINE_SPEED: SpeedProfile = { id: "", lowers: true };

function addSpeeds(documents: readonly XmlElement[], listed: Listed, lay: Lay, notes: Notes): void {
  const profiles = new Map(
    [...byId(allAt(documents, "common", "speedProfiles", "speedProfile"), notes)].map(([id, profile]) => [
      id,
      { id, name: nameOf(profile), lowers: attribute(profile, "influence") === "decreasing" },
    ]),
  );
  for (const section of listed("speeds", "speedSection")) {
    if (attribute(section, "maxSpeed") === "end") continue;
    const [value, temporary] = [numberOf(section, "maxSpeed", notes) * KMH, flag(section, "isTemporary", notes)];
    const refs = refsAt(section, "validForSpeedProfile");
    for (const profile of refs.length > 0 ? refs.map((ref) => profiles.get(ref)) : [undefined])
      lay(section, ({ sense }) => ({ kind: "speed", value, sense, profile, temporary }));
  }
}

function addGeometry(documents: readonly XmlElement[], listed: Listed, lay: Lay, notes: Notes): void {
  const curves = (name: string): XmlElement[] => allAt(documents, "infrastructure", "geometry", `${name}s`, name);
  for (const curve of curves("gradientCurve")) {
    const gradient = optionalNumber(curve, "gradient", notes);
    const change = optionalNumber(curve, "deltaGradient", notes) ?? 0;
    // An arc that only rounds off a change of gradient has none of its own.
    if (gradient === undefined && attribute(curve, "curveType") === "arc")
      lay(curve, () => ({ kind: "gradient", value: 0, transition: true }));
    else
      lay(curve, ({ along }) => ({
        kind: "gradient",
        value: (along * (numberOf(curve, "gradient", notes) + change / 2)) / 1000,
      }));
  }
  for (const curve of curves("horizontalCurve")) {
    const type = attribute(curve, "curveType") ?? "arc";
    const radius = type === "arc" ? numberOf(curve, "radius", notes) : 0;
    const transition = type !== "arc" && type !== "straight";
    lay(curve, ({ along }) => ({ kind: "curvature", value: radius === 0 ? 0 : along / radius, transition }));
  }
  for (const crossing of listed("overCrossings", "overCrossing")) {
    if (attribute(crossing, "constructionType") !== "tunnel") continue;
    notes.warn(`a tunnel is taken to have ${TUNNEL_AREA} m²`);
    if (elementsAt(crossing, "linearLocation").length + elementsAt(crossing, "areaLocation").length === 0)
      notes.warn(`${placeOf(crossing)} is a tunnel with no linear location, and is not applied`);
    else lay(crossing, () => ({ kind: "tunnel", value: TUNNEL_AREA }));
  }
}

function addSupply(documents: readonly XmlElement[], listed: Listed, lay: Lay, notes: Notes): void {
  const systems = byId(allAt(documents, "common", "electrificationSystems", "electrificationSystem"), notes);
  for (const section of listed("electrifications", "electrificationSection")) {
    if (flag(section, "isInsulatedSection", notes)) lay(section, () => ({ kind: "unpowered", value: 1 }));
    if (attribute(section, "contactLineType") === "none") lay(section, () => ({ kind: "unelectrified", value: 1 }));
    const banned = (wire: XmlElement): boolean =>
      attribute(wire, "allowsRegenerativeBraking") !== undefined && !flag(wire, "allowsRegenerativeBraking", notes);
    if (elementsAt(section, "energyCatenary").some(banned)) lay(section, () => ({ kind: "no regeneration", value: 1 }));
    for (const limit of elementsAt(section, "energyCatenary", "maxTrainCurrent")) {
      if (attribute(limit, "operationType") === "standstill" || attribute(limit, "maxCurrent") === undefined) continue;
      const voltage = optionalNumber(systems.get(refsAt(section, "electrificationSystemRef")[0]), "voltage", notes);
      const current = numberOf(limit, "maxCurrent", notes);
      if (!voltage) notes.unapplied(limit.name, `${placeOf(limit)} limits the current where no voltage is given`);
      else if (current <= 0) lay(section, () => ({ kind: "unpowered", value: 1 }));
      else lay(section, () => ({ kind: "power", value: voltage * current }));
    }
  }
  for (const area of listed("restrictionAreas", "restrictionArea")) {
    const type = attribute(area, "type") ?? "";
    const kind = CONDITIONS.get(type);
    if (kind) lay(area, ({ sense }) => ({ kind, value: 1, sense }));
    else notes.warn(`a restrictionArea of the type ${quoted(type)} is not applied`);
  }
}

function addMarks(listed: Listed, locations: Locations, notes: Notes): void {
  const owners = new Map<string, string>();
  for (const point of listed("operationalPoints", "operationalPoint")) {
    const id = idOf(point);
    for (const name of ["ownsStoppingPlace", "ownsInfrastructureElement"])
      for (const ref of refsAt(point, "opEquipment", name)) owners.set(ref, id);
    let spots = locations.spotsOf(point);
    if (spots.length === 0) {
      const whole = elementsAt(point, "spotLocation").flatMap((location) => locations.edgesOf(location));
      const spans = [...locations.spansOf(point), ...whole.map((edge) => ({ edge, from: 0, to: edge.length }))];
      spots = spans.map(({ edge, from, to }) => ({ edge, at: (from + to) / 2 }));
      if (spots.length > 0)
        notes.warn("an operationalPoint with no exact place is put in the middle of its first track on the route");
    }
    for (const { edge, at } of spots) edge.marks.push({ kind: "point", id, at, point: id });
  }
  for (const place of listed("stoppingPlaces", "stoppingPlace")) {
    if ((attribute(place, "trainRelation") ?? "headOfTrain") !== "headOfTrain")
      notes.unapplied("trainRelation", `${placeOf(place, "trainRelation")} puts a stop elsewhere than at the head`);
    const spots = locations.spotsOf(place);
    if (spots.length === 0) notes.unapplied(place.name, `${placeOf(place)} has no spot location on the topology`);
    for (const { edge, at, sense } of spots)
      edge.marks.push({ kind: "stopping place", id: idOf(place), at, sense, point: owners.get(idOf(place)) });
  }
  for (const signal of listed("signalsIS", "signalIS")) {
    const [movement] = elementsAt(signal, "isTrainMovementSignal");
    if (!movement || /distant|repeater|shunting/.test(attribute(movement, "type") ?? "")) continue;
    if (elementsAt(signal, "isAnnouncementSignal").length > 0) continue;
    for (const { edge, at, sense } of locations.spotsOf(signal))
      edge.marks.push({ kind: "signal", id: idOf(signal), at, sense, name: nameOf(signal) });
  }
}

function connect(documents: readonly XmlElement[], listed: Listed, locations: Locations, notes: Notes): void {
  const branches = new Map<string | undefined, { branch: XmlElement; on?: string }>();
  for (const fork of [...listed("switchesIS", "switchIS"), ...listed("crossings", "crossing")])
    for (const branch of fork.children.filter(({ name }) => name.endsWith("Branch")))
      branches.set(attribute(branch, "netRelationRef"), {
        branch,
        on: attribute(elementsAt(fork, "spotLocation")[0], "netElementRef"),
      });
  const slips = listed("switchesIS", "switchIS").filter((fork) =>
    /SwitchCrossing$/.test(attribute(fork, "type") ?? ""),
  );
  const crossings = [...listed("crossings", "crossing"), ...slips].map((crossing) => ({
    id: idOf(crossing),
    spots: locations.spotsOf(crossing),
    relations: crossing.children.map((branch) => attribute(branch, "netRelationRef")),
  }));
  for (const { id, spots } of crossings)
    for (const { edge, at } of spots) edge.marks.push({ kind: "crossing", id, at });
  for (const relation of allAt(documents, "infrastructure", "topology", "netRelations", "netRelation")) {
    const [a, b] = ["A", "B"].map((side) => ({
      edge: locations.edges.get(refsAt(relation, `element${side}`)[0]),
      atEnd: keyword(relation, `positionOn${side}`, ["0", "1"], notes) === "1",
    }));
    // A crossing is often placed on only one of the elements that end at it.
    const ends = [a, b].flatMap(({ edge, atEnd }) => (edge ? { edge, at: atEnd ? edge.length : 0 } : []));
    for (const { id, spots, relations } of crossings)
      if (
        relations.includes(idOf(relation)) ||
        spots.some((spot) => ends.some(({ edge, at }) => spot.edge === edge && spot.at === at))
      )
        for (const { edge, at } of ends) edge.marks.push({ kind: "crossing", id, at });
    const navigability = keyword(relation, "navigability", ["AB", "BA", "Both", "None"], notes) ?? "Both";
    const { branch, on } = branches.get(idOf(relation)) ?? {};
    const [branching, joining] = ["branchingSpeed", "joiningSpeed"].map((name) => optionalNumber(branch, name, notes));
    for (const [from, to, way] of [
      [a, b, "AB"],
      [b, a, "BA"],
    ] as const) {
      if (!from.edge || !to.edge || (navigability !== "Both" && navigability !== way)) continue;
      const speeds =
        on === from.edge.id
          ? [branching ?? joining]
          : on === to.edge.id
            ? [joining ?? branching]
            : [branching, joining];
      const speed = Math.min(...speeds.map((value) => value || Infinity)) * KMH;
      from.edge.links.push({
        at: from.atEnd ? from.edge.length : 0,
        sense: from.atEnd ? 1 : -1,
        to: { edge: to.edge, at: to.atEnd ? to.edge.length : 0, sense: to.atEnd ? -1 : 1 },
        speed: speed < Infinity ? speed : undefined,
      });
    }
  }
}
