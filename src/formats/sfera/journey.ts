import { byPosition } from "../../model/direction.js";
import type { PowerLimit } from "../../model/track.js";
import type { Notes } from "../notes.js";
import type { ScenarioOptions } from "../options.js";
import { stem } from "../text.js";
import type { Call, Timetable } from "../timetable.js";
import { findAll, type XmlElement } from "../xml.js";
import { placeOf } from "../xml-values.js";
import { lowAdhesionOf } from "./adhesion.js";
import { callOf, callsAlong, withoutOutdatedAims } from "./calls.js";
import { conditionsOf } from "./conditions.js";
import { journeyProfileIn, referencesOf, trainNumberOf } from "./profiles.js";
import { routeOf } from "./route.js";
import { aspectsAlong, signalSpeeds, unpoweredBySignals } from "./signals.js";
import { temporarySpeedsAlong } from "./speeds.js";
import { temporaryPowersOf } from "./supply.js";
import { accountFor, accountForEnvelope, childrenAt } from "./vocabulary.js";

/** The segment profiles come from the track's file if that has any. With none at all, the points are placed by their ids. */
export function readSferaJourney(
  root: XmlElement,
  trackRoot: XmlElement | undefined,
  options: ScenarioOptions & { readonly moving?: boolean },
  notes: Notes,
): Timetable {
  const journey = journeyProfileIn(root, options.trip, notes);
  if (!journey) throw notes.error("this XML holds no SFERA JourneyProfile");
  accountForEnvelope(root, notes);
  accountFor([journey], notes);
  const profiles = findAll(trackRoot ?? root, "SegmentProfile");
  const name = trainNumberOf(journey) ?? stem(notes.file);
  const parts = (...path: string[]): XmlElement[] =>
    referencesOf(journey).flatMap((reference) => childrenAt(reference, ...path));
  // A run that is under way can obey a hold, but none can be planned with one.
  const withHolds = (calls: readonly Call[]): Call[] =>
    calls.map((call) => {
      if (!call.fit?.held || (options.moving && !notes.waives("trainHold"))) return call;
      notes.unapplied("trainHold", `${call.place}: trainHold holds the train until further notice`);
      return { ...call, fit: { ...call.fit, held: false } };
    });
  if (profiles.length === 0) {
    const constraints = [
      ...parts("TemporaryConstraints").filter(
        ({ children, attributes }) =>
          /^(ASR|Low_Adhesion)$/.test(attributes.temporaryConstraintType ?? "") ||
          children.some((child) => RESTRICTING.test(child.name)),
      ),
      ...parts("TemporarySignalConstraints"),
      ...parts("TrainCharacteristicsRef").filter(({ attributes }) => attributes.trainMaxSpeed),
    ];
    for (const constraint of constraints)
      notes.unapplied(
        constraint.name,
        `${placeOf(constraint)} holds speed restrictions or the like, which cannot be placed without the segment profiles`,
      );
    for (const limit of parts("TemporaryConstraints", "RegenerationTotalCurrent"))
      notes.warn(`${placeOf(limit)} cannot be placed without the segment profiles, and is not applied`);
    const calls = withHolds(parts("TimingPointConstraints").map((point) => callOf(point, notes)));
    notes.settle();
    return { name, calls: withoutOutdatedAims(calls, notes), clock: "dated" };
  }

  const route = routeOf(profiles, journey, notes);
  const calls = withHolds(callsAlong(route, notes));
  if (trackRoot) {
    notes.settle();
    return { name, calls, clock: "dated" };
  }
  notes.warn("the track has its own file, so the segment profiles only place the journey and its restrictions");
  const conditions = conditionsOf(route, calls, [root], options.trainCategories ?? [], notes);
  const aspects = aspectsAlong(route, conditions, notes);
  const restrictions = [
    ...temporarySpeedsAlong(route, conditions, notes),
    ...signalSpeeds(aspects, route, notes).flatMap(({ temporary, ...speed }) => (temporary ? speed : [])),
  ].sort(byPosition);
  const powers = (name: string): PowerLimit[] =>
    notes.waives(name) ? [] : route.flatMap((segment) => temporaryPowersOf(segment, name, conditions, notes));
  const drawn = powers("TractionTotalCurrent");
  const signals = notes.waives("PowerConstraint") ? [] : aspects.filter(({ temporary }) => temporary);
  const stretches = {
    restrictions,
    unpowered: [...drawn.filter(({ power }) => power === 0), ...unpoweredBySignals(signals, notes)],
    powerLimits: drawn.filter(({ power }) => power > 0),
    regenerationLimits: powers("RegenerationTotalCurrent"),
    adhesion: route.flatMap((segment) => lowAdhesionOf(segment, conditions, notes)),
  };
  notes.settle();
  return { name, calls, clock: "dated", stretches };
}

const RESTRICTING = /^(AdditionalSpeedRestriction|LowAdhesion|TractionTotalCurrent|AdvisedSpeed)$/;
