import { byPosition, joinStretches, roundPosition } from "../../model/direction.js";
import { listed, quoted } from "../../model/names.js";
import type { Gradient, Restriction, Signal, SpeedLimit, Stop, Track, Tunnel } from "../../model/track.js";
import type { Notes } from "../notes.js";
import type { ScenarioOptions } from "../options.js";
import type { Step } from "../survey.js";
import { stem } from "../text.js";
import type { Call } from "../timetable.js";
import { changes, lowestLimits, mirrored, unlessEmpty } from "../track-lists.js";
import { findAll, type XmlElement } from "../xml.js";
import { keyword, numberOf, optionalNumber, placeOf } from "../xml-values.js";
import { lowAdhesionOf } from "./adhesion.js";
import { callsAlong, timingPointsOf } from "./calls.js";
import { type Conditions, conditionsOf, timeInForce } from "./conditions.js";
import { writeOnBoard } from "./on-board.js";
import { describeSegment, journeyProfileIn } from "./profiles.js";
import { characteristicOf, reversedRoute, routeEnd, routeOf, type Segment, stretchOf } from "./route.js";
import { type Aspect, aspectsAlong, mainSignalsOf, signalSpeeds, unpoweredBySignals } from "./signals.js";
import { permanentSpeedsOf, temporarySpeedsAlong } from "./speeds.js";
import { joinPowerLimits, powerLimitsOf, regenerationLimitsOf, unelectrifiedOf } from "./supply.js";
import { accountFor, accountForEnvelope, childrenAt } from "./vocabulary.js";

/** The area, in m², of a tunnel that gives only its category. The first two are those of TTOBench's trains. */
const CROSS_SECTIONS = { SingleTrack: 24, DoubleTrack: 40, "Wide-crossSection": 80 };

/** The journey profile, which orders the segments, comes from the journey's file if that has one. */
export function readSferaTrack(
  root: XmlElement,
  journeyRoot: XmlElement | undefined,
  options: ScenarioOptions,
  notes: Notes,
): Track {
  const profiles = findAll(root, "SegmentProfile");
  if (profiles.length === 0) throw notes.error("this XML holds no SFERA SegmentProfile, so it describes no track");
  const given = journeyRoot && journeyProfileIn(journeyRoot, options.trip, notes);
  const journey = given ?? journeyProfileIn(root, undefined, notes);
  const route = routeOf(profiles, journey, notes);
  const used = new Set(route.map(({ profile }) => profile));
  accountForEnvelope(root, notes);
  accountFor([...used, ...(journey && !given ? [journey] : [])], notes);
  for (const profile of profiles)
    if (!used.has(profile)) notes.ignore(`the segment profile ${describeSegment(profile)}, which is not on the route`);
  if (given && journeyRoot !== root && findAll(root, "JourneyProfile").length > 0)
    notes.ignore("the journey profile, for which that of the journey's file stands");

  const calls = callsAlong(route, notes);
  const roots = [...new Set([root, journeyRoot ?? root])];
  const conditions = conditionsOf(route, calls, roots, options.trainCategories ?? [], notes);
  for (const profile of conditions.span ? used : [])
    if (timeInForce(profile, conditions, notes, ["dateStartApplication", "dateEndApplication"]) !== "all")
      notes.warn(`the segment profile ${describeSegment(profile)} is not in force all through the journey`);
  const aspects = aspectsAlong(route, conditions, notes);
  const { speedLimits, restrictions, signals } = speedsAndSignals(route, aspects, conditions, notes);
  const supply = joinPowerLimits(route.flatMap((segment) => powerLimitsOf(segment, conditions, notes)));
  const unpowered = [...supply.filter(({ power }) => power === 0), ...unpoweredBySignals(aspects, notes)];

  /** Each segment gives the first of these characteristics that it has. */
  const along = (names: readonly string[], read: (element: XmlElement, segment: Segment) => number): Step[] => {
    const steps = route.flatMap((segment) => {
      const pieces = characteristicOf(segment, names.find((name) => has(segment, name)) ?? names[0], notes);
      if (pieces.length === 0 && segment.length > 0) return { position: segment.start, value: 0 };
      return pieces.map(({ position, element }) => ({ position, value: read(element, segment) }));
    });
    return changes(steps, (a, b) => a.value === b.value);
  };
  const slopes = (...names: string[]): Gradient[] =>
    along(names, (element, { reversed }) => (reversed ? -1 : 1) * slopeOf(element, notes) + 0).map(
      ({ position, value }) => ({ position, slope: value }),
    );
  warnOfLevelSegments(route, notes);
  const trains = roots.flatMap((each) => findAll(each, "TrainCharacteristics"));
  const track: Track = {
    name: stem(notes.file),
    stops: stopsOf(route, given ? calls : calls.map((call) => atItsOffset(call, notes)), notes),
    speedLimits,
    gradients: slopes("Gradient", "GradientSteepest"),
    steepestGradients: route.some((segment) => has(segment, "GradientSteepest"))
      ? slopes("GradientSteepest", "Gradient")
      : undefined,
    curves: along(["Curves"], (element) => numberOf(element, "curveRadius", notes)).map(({ position, value }) => {
      const curvature = value === 0 ? 0 : 1 / value;
      return { position, startCurvature: curvature, endCurvature: curvature };
    }),
    tunnels: route.flatMap((segment) => tunnelsOf(segment, notes)).sort(byPosition),
    restrictions: unlessEmpty(restrictions),
    unpowered: unlessEmpty(joinStretches(unpowered)),
    unelectrified: unlessEmpty(joinStretches(route.flatMap((segment) => unelectrifiedOf(segment, notes)))),
    powerLimits: unlessEmpty(supply.filter(({ power }) => power > 0)),
    regenerationLimits: unlessEmpty(
      joinPowerLimits(route.flatMap((segment) => regenerationLimitsOf(segment, conditions, notes))),
    ),
    adhesion: unlessEmpty(route.flatMap((segment) => lowAdhesionOf(segment, conditions, notes))),
    signals: unlessEmpty(signals),
    opposite: given ? undefined : oppositeOf(route, conditions, notes),
    sfera: journey && {
      profiles: writeOnBoard({ journey, profiles: [...used, ...trains] }),
      trainCategories: options.trainCategories ?? [],
      waive: options.waive ?? [],
    },
  };
  if (routeEnd(route) === 0) notes.fail("the segments have no length");
  notes.settle();
  return track;
}

function speedsAndSignals(
  route: readonly Segment[],
  aspects: readonly Aspect[],
  conditions: Conditions,
  notes: Notes,
): { speedLimits: SpeedLimit[]; restrictions: Restriction[]; signals: Signal[] } {
  const limits = route.flatMap((segment) => permanentSpeedsOf(segment, conditions, notes));
  const restrictions = temporarySpeedsAlong(route, conditions, notes);
  for (const { temporary, ...speed } of signalSpeeds(aspects, route, notes))
    (temporary ? restrictions : limits).push(speed);
  const signals = route.flatMap((segment) => mainSignalsOf(segment, notes)).sort(byPosition);
  return {
    speedLimits: lowestLimits(limits),
    restrictions: restrictions.sort(byPosition),
    signals: changes(signals, (a, b) => a.position === b.position),
  };
}

/** Signals, and the speeds that they set, for a journey of another format that runs the other way. */
function oppositeOf(route: readonly Segment[], conditions: Conditions, notes: Notes): Track["opposite"] {
  if (!route.some(({ profile }) => childrenAt(profile, "SP_Points", "Signal").length > 0)) return undefined;
  const back = reversedRoute(route);
  const { speedLimits, signals } = speedsAndSignals(back, aspectsAlong(back, conditions, notes), conditions, notes);
  return mirrored({ speedLimits, signals }, routeEnd(route));
}

function slopeOf(element: XmlElement, notes: Notes): number {
  const value = numberOf(element, "gradientValue", notes) / 1000;
  const direction = keyword(element, "gradientDirection", ["Uphill", "Downhill"], notes);
  if (value < 0 && direction === "Uphill") notes.fail(`${placeOf(element)}: a negative gradient is said to be uphill`);
  if (value > 0 && !direction) notes.warn("gradients without a gradientDirection are taken as uphill");
  return direction === "Downhill" ? -Math.abs(value) : value;
}

function has({ profile }: Segment, characteristic: string): boolean {
  return childrenAt(profile, "SP_Characteristics", characteristic).length > 0;
}

/** A line with no gradients at all is plainly level. One that gives only some is not. */
function warnOfLevelSegments(route: readonly Segment[], notes: Notes): void {
  const level = route.filter((segment) => !has(segment, "Gradient") && !has(segment, "GradientSteepest"));
  if (level.length > 0 && level.length < route.length)
    notes.warn(`segments with no Gradient are taken as level: ${listed(level.map(({ id }) => quoted(id)))}`);
}

/** Where the profile is not also the journey, no timing point carries what moves a stop. */
function atItsOffset(call: Call, notes: Notes): Call {
  const { offset = 0, alignment, markers } = call.fit ?? {};
  if (call.stop && (alignment || markers))
    notes.unapplied(
      alignment ? "TP_alignment" : "StoppingPointApplicability",
      `${call.place}: this stop is placed by the train's length, which needs the file as the journey too`,
    );
  return { ...call, post: roundPosition((call.post ?? 0) + offset) };
}

/** The stopping points, and the first and last timing points whatever their kind. With fewer than two, the route's ends. */
function stopsOf(route: readonly Segment[], calls: readonly Call[], notes: Notes): Stop[] {
  const places: (Stop & { stop: boolean })[] =
    calls.length >= 2
      ? calls.map(({ post = 0, names, stop }) => ({ position: post, name: names[0], stop }))
      : route.flatMap((segment) => timingPointsOf(segment, notes)).map((place) => ({ ...place, stop: true }));
  const sorted = changes(
    places.toSorted((a, b) => byPosition(a, b) || Number(b.stop) - Number(a.stop)),
    (a, b) => a.position === b.position,
  );
  const stops = sorted
    .filter((place, i) => place.stop || i === 0 || i === sorted.length - 1)
    .map(({ position, name }) => ({ position, name }));
  return stops.length >= 2 ? stops : [{ position: 0 }, { position: routeEnd(route) }];
}

function tunnelsOf(segment: Segment, notes: Notes): Tunnel[] {
  return childrenAt(segment.profile, "SP_Areas", "Tunnel").map((tunnel) => {
    const categories = Object.keys(CROSS_SECTIONS) as (keyof typeof CROSS_SECTIONS)[];
    const category = keyword(tunnel, "tunnelCategory", categories, notes) ?? "SingleTrack";
    const area = optionalNumber(tunnel, "tunnelFactor", notes);
    if (area === undefined) notes.warn(`${category} tunnels are taken to have ${CROSS_SECTIONS[category]} m²`);
    else if (area <= 0) notes.fail(`${placeOf(tunnel, "tunnelFactor")}: an area must be positive`);
    return { ...stretchOf(segment, tunnel, notes), crossSection: area ?? CROSS_SECTIONS[category] };
  });
}
