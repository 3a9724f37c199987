import { byPosition, joinStretches, roundPosition } from "../../model/direction.js";
import { quoted } from "../../model/names.js";
import type { Stop, Track } from "../../model/track.js";
import { KMH } from "../../model/units.js";
import type { Notes } from "../notes.js";
import { cleanName, stem } from "../text.js";
import { elementsAt, findAll, type XmlElement } from "../xml.js";
import { callsAlong, restrictionsAlong } from "./journey.js";
import {
  attribute,
  flag,
  journeyProfileIn,
  keyword,
  numberOf,
  placeOf,
  positionOf,
  routeOf,
  type Segment,
  stretchOf,
  timingPointsOf,
} from "./route.js";

/** SFERA gives a tunnel's category and the model needs an area, m². The first two are those of TTOBench's trains. */
const CROSS_SECTIONS = { SingleTrack: 24, DoubleTrack: 40, "Wide-crossSection": 80 };
const MINOR_SIGNALS = /^(advance|distantOrRepeater|laneChange|standAloneIndicator|lxProtectionSignal)$/;
const READ =
  /^(SP_Zone|StaticSpeedProfile|Gradient|GradientAverage|Curves|CurrentLimitation|TimingPoint|Signal|Tunnel|TAF_TAP_Location)$/;

/** The journey profile, which orders the segments, comes from the journey's file if that has one. */
export function readSferaTrack(root: XmlElement, journeyRoot: XmlElement | undefined, notes: Notes): Track {
  const profiles = findAll(root, "SegmentProfile");
  if (profiles.length === 0) throw notes.error("this XML holds no SFERA SegmentProfile, so it describes no track");
  const route = routeOf(
    profiles,
    (journeyRoot && findAll(journeyRoot, "JourneyProfile")[0]) ?? journeyProfileIn(root, notes),
    notes,
  );
  if (route.length === 0) throw notes.error("the journey profile lists no segments");
  for (const { id, profile } of route) {
    if (elementsAt(profile, "SP_Characteristics", "StaticSpeedProfile").length === 0)
      notes.fail(`the segment ${quoted(id)} has no StaticSpeedProfile, so its speed limits are not known`);
    for (const group of profile.children)
      for (const { name } of /^SP_(Points|Areas|Characteristics)$/.test(group.name) ? group.children : [group])
        if (!READ.test(name)) notes.ignore(`the element ${name}`);
  }
  notes.settle();

  const calls = callsAlong(route, notes);
  const along = <Row>(names: string[], read: (element: XmlElement | undefined, sign: number) => Row): (Row & Piece)[] =>
    route.flatMap((segment) =>
      piecesOf(segment, names, notes).map(({ element, position, length }) =>
        Object.assign({ position, length }, read(element, segment.reversed ? -1 : 1)),
      ),
    );
  const limits = along(["StaticSpeedProfile"], (element) => ({
    speed: element ? numberOf(element, "SSP_Speed", notes) * KMH : 0,
    headOnly: (element && flag(element, "SSP_Front", notes)) || undefined,
  }));
  const gradients = along(["Gradient", "GradientAverage"], (element, sign) => ({
    slope: element ? sign * slopeOf(element, notes) + 0 : 0,
  }));
  const curves = along(["Curves"], (element) => ({ radius: element ? numberOf(element, "curveRadius", notes) : 0 }));
  const dead = along(["CurrentLimitation"], (element) => ({
    dead: element && numberOf(element, "maxCurValue", notes) === 0,
  })).filter((piece) => piece.dead);
  const restrictions = restrictionsAlong(route, calls, notes).sort(byPosition);
  const signals = route.flatMap((segment) => signalsOf(segment, notes)).sort(byPosition);
  const places =
    calls.length >= 2
      ? calls.map(({ post = 0, names, stop }) => ({ position: post, name: names[0], stop }))
      : route
          .flatMap((segment) => [...timingPointsOf(segment, notes).values()])
          .map((place) => ({ ...place, stop: true }));
  const last = route[route.length - 1];
  const track: Track = {
    name: stem(notes.file),
    stops: stopsOf(places, roundPosition(last.start + last.length)),
    speedLimits: changes(limits, (a, b) => a.speed === b.speed && a.headOnly === b.headOnly).map(
      ({ position, speed, headOnly }) => ({ position, speed, headOnly }),
    ),
    gradients: changes(gradients, (a, b) => a.slope === b.slope).map(({ position, slope }) => ({ position, slope })),
    curves: changes(curves, (a, b) => a.radius === b.radius).map(({ position, radius }) => {
      const curvature = radius === 0 ? 0 : 1 / radius;
      return { position, startCurvature: curvature, endCurvature: curvature };
    }),
    tunnels: route.flatMap((segment) => tunnelsOf(segment, notes)).sort(byPosition),
    restrictions: restrictions.length > 0 ? restrictions : undefined,
    unpowered: dead.length > 0 ? joinStretches(dead) : undefined,
    signals: signals.length > 0 ? signals : undefined,
  };
  if (track.speedLimits.length === 0) notes.fail("the segments have no length");
  notes.settle();
  return track;
}

interface Piece {
  readonly position: number;
  readonly length: number;
}

/** A characteristic as pieces in the direction of travel. A segment that lacks it is one piece with no element. */
function piecesOf(segment: Segment, names: readonly string[], notes: Notes): (Piece & { element?: XmlElement })[] {
  const [profile, ...others] = names.flatMap((name) => elementsAt(segment.profile, "SP_Characteristics", name));
  if (others.length > 0)
    notes.warn(`the segment ${quoted(segment.id)} has several of ${profile.name}, and the first is used`);
  const starts = profile?.children.filter(({ name }) => name.endsWith("Start")) ?? [];
  if (profile && starts.length !== 1) notes.fail(`${placeOf(profile)}: needs one start element`);
  const later = (profile?.children ?? [])
    .filter(({ name }) => name.endsWith("Change"))
    .map((element) => ({
      element,
      location: Math.min(segment.length, Math.max(0, numberOf(element, "location", notes))),
    }))
    .sort((a, b) => a.location - b.location);
  const rows = [{ element: starts.at(0), location: 0 }, ...later];
  const pieces = rows.flatMap(({ element, location }, i) => {
    const end = rows[i + 1]?.location ?? segment.length;
    return end > location
      ? {
          element,
          position: positionOf(segment, segment.reversed ? end : location),
          length: roundPosition(end - location),
        }
      : [];
  });
  return segment.reversed ? pieces.reverse() : pieces;
}

function changes<Row>(rows: readonly Row[], same: (a: Row, b: Row) => boolean): Row[] {
  return rows.filter((row, i) => i === 0 || !same(row, rows[i - 1]));
}

function slopeOf(element: XmlElement, notes: Notes): number {
  const value = numberOf(element, "gradientValue", notes) / 1000;
  const direction = keyword(element, "gradientDirection", ["Uphill", "Downhill"], notes);
  if (value < 0 && direction === "Uphill") notes.fail(`${placeOf(element)}: a negative gradient is said to be uphill`);
  if (value > 0 && !direction) notes.warn("gradients without a gradientDirection are taken as uphill");
  return direction === "Downhill" ? -Math.abs(value) : value;
}

/** The stopping points, and the first and last timing points whatever their kind. With fewer than two, the route's ends. */
function stopsOf(places: readonly (Stop & { stop: boolean })[], end: number): Stop[] {
  const sorted = changes(places.toSorted(byPosition), (a, b) => a.position === b.position);
  const stops = sorted
    .filter((place, i) => place.stop || i === 0 || i === sorted.length - 1)
    .map(({ position, name }) => ({ position, name }));
  return stops.length >= 2 ? stops : [{ position: 0 }, { position: end }];
}

function tunnelsOf(segment: Segment, notes: Notes): Track["tunnels"] {
  return elementsAt(segment.profile, "SP_Areas", "Tunnel").map((tunnel) => {
    const categories = Object.keys(CROSS_SECTIONS) as (keyof typeof CROSS_SECTIONS)[];
    const category = keyword(tunnel, "tunnelCategory", categories, notes) ?? "SingleTrack";
    notes.warn(`${category} tunnels are taken to have ${CROSS_SECTIONS[category]} m²`);
    return { ...stretchOf(segment, tunnel, notes), crossSection: CROSS_SECTIONS[category] };
  });
}

/** Signals face the nominal direction only. */
function signalsOf(segment: Segment, notes: Notes): Stop[] {
  return (segment.reversed ? [] : elementsAt(segment.profile, "SP_Points", "Signal")).flatMap((signal) => {
    const functions = elementsAt(signal, "SignalFunction");
    const [id] = elementsAt(signal, "Signal_ID");
    if (!id || (functions.length > 0 && functions.every(({ text }) => MINOR_SIGNALS.test(text)))) return [];
    const name =
      attribute(elementsAt(signal, "SignalPhysicalCharacteristics")[0], "visualIdentifier") ??
      attribute(id, "signal_ID_Physical");
    return { position: positionOf(segment, numberOf(id, "location", notes)), name: cleanName(name) };
  });
}
