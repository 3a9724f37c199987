import { quoted } from "../../model/names.js";
import type { Restriction } from "../../model/track.js";
import { KMH } from "../../model/units.js";
import type { Notes } from "../notes.js";
import { cleanName, stem } from "../text.js";
import { parseIsoDuration } from "../times.js";
import type { Call, Timetable } from "../timetable.js";
import { elementsAt, findAll, type XmlElement } from "../xml.js";
import {
  attribute,
  flag,
  instantOf,
  journeyProfileIn,
  keyword,
  numberOf,
  type Place,
  placeOf,
  routeOf,
  type Segment,
  stretchOf,
  timingPointsOf,
} from "./route.js";

/** The segment profiles come from the track's file if that has any. With none at all, the points are placed by their ids. */
export function readSferaJourney(root: XmlElement, trackRoot: XmlElement | undefined, notes: Notes): Timetable {
  const journey = journeyProfileIn(root, notes);
  if (!journey) throw notes.error("this XML holds no SFERA JourneyProfile");
  const profiles = findAll(trackRoot ?? root, "SegmentProfile");
  const route = profiles.length > 0 ? routeOf(profiles, journey, notes) : undefined;
  if (!route && findAll(journey, "AdditionalSpeedRestriction").length > 0)
    throw notes.error(
      "the journey profile has speed restrictions, which cannot be placed without its segment profiles",
    );
  const calls = route
    ? callsAlong(route, notes)
    : findAll(journey, "TimingPointConstraints").map((point) => callOf(point, undefined, notes));
  if (
    findAll(journey, "TimingPointConstraints").some(
      ({ attributes }) => attributes.TP_PlannedLatestArrivalTime && !attributes.TP_latestArrivalTime,
    )
  )
    notes.warn("where TP_latestArrivalTime is not given, the planned time is used");
  const restrictions = route && !trackRoot ? restrictionsAlong(route, calls, notes) : undefined;
  notes.settle();
  const name = cleanName(
    findAll(journey, "teltsi_OperationalTrainNumber")[0]?.text ?? findAll(journey, "OperationalTrainNumber")[0]?.text,
  );
  return { name: name ?? stem(notes.file), calls, clock: "dated", restrictions };
}

export function callsAlong(route: readonly Segment[], notes: Notes): Call[] {
  const places = route.map((segment) => timingPointsOf(segment, notes));
  return route
    .flatMap(({ id, reference }, i) =>
      elementsAt(reference, "TimingPointConstraints").map((point) => {
        const place = places[i].get(idOf(point)) ?? places[i - 1]?.get(idOf(point)) ?? places[i + 1]?.get(idOf(point));
        if (!place)
          notes.fail(`${placeOf(point)}: the segment ${quoted(id)} has no timing point ${quoted(idOf(point))}`);
        return { id: idOf(point), call: callOf(point, place, notes) };
      }),
    )
    .map(({ id, call }, i, all) => {
      // A point on the border of two segments is listed in both, and not always at quite the same place.
      const twin = all[i - 1]?.id === id && Math.abs((all[i - 1].call.post ?? 0) - (call.post ?? 0)) < SAME_POINT;
      return twin ? { ...call, post: all[i - 1].call.post } : call;
    });
}

/** Metres. */
const SAME_POINT = 100;

function idOf(point: XmlElement): string {
  return attribute(elementsAt(point, "TimingPointReference", "TP_ID_Reference")[0], "TP_ID") ?? "";
}

function callOf(point: XmlElement, place: Place | undefined, notes: Notes): Call {
  // Before version 3.00 the departure was part of StoppingPointInformation.
  const details =
    elementsAt(point, "StoppingPointDepartureDetails")[0] ?? elementsAt(point, "StoppingPointInformation")[0];
  const latest = (
    instantOf(point, "TP_latestArrivalTime", notes) ?? instantOf(point, "TP_PlannedLatestArrivalTime", notes)
  )?.seconds;
  const window = durationOf(point, "arrivalWindow", notes);
  const kind = keyword(point, "TP_StopSkipPass", ["Stopping_Point", "Passing_Point", "Skipped_Stopping_Point"], notes);
  return {
    place: `line ${point.line}`,
    names: [place?.name ?? idOf(point)],
    post: place?.position,
    stop: kind === undefined || kind === "Stopping_Point",
    latest,
    earliest: latest === undefined || window === undefined ? undefined : latest - window,
    departure: (instantOf(details, "departureTime", notes) ?? instantOf(details, "plannedDepartureTime", notes))
      ?.seconds,
    dwell: details && durationOf(details, "minimumDwellTime", notes),
  };
}

function durationOf(element: XmlElement, name: string, notes: Notes): number | undefined {
  const text = attribute(element, name);
  if (text === undefined) return undefined;
  const seconds = /^\d{1,6}$/.test(text) ? Number(text) : parseIsoDuration(text);
  if (seconds === undefined) notes.fail(`${placeOf(element, name)}: ${quoted(text)} is not a duration such as PT1M30S`);
  return seconds;
}

/** The additional speed restrictions that are in force at any time of the journey. */
export function restrictionsAlong(route: readonly Segment[], calls: readonly Call[], notes: Notes): Restriction[] {
  const times = Float64Array.from(calls.flatMap((call) => [call.latest ?? [], call.departure ?? []].flat())).sort();
  return route.flatMap((segment) =>
    elementsAt(segment.reference, "TemporaryConstraints").flatMap((constraint) => {
      const [restriction] = elementsAt(constraint, "AdditionalSpeedRestriction");
      const [from, until] = ["startTime", "endTime"].map((name) => instantOf(constraint, name, notes)?.seconds);
      if (!restriction)
        notes.ignore(`temporary constraints of the type ${quoted(attribute(constraint, "temporaryConstraintType"))}`);
      else if ((from ?? -Infinity) > times[times.length - 1] || (until ?? Infinity) < times[0])
        notes.ignore(`${placeOf(constraint)}, which is not in force during the journey`);
      else if (attribute(restriction, "ASR_Speed") === undefined)
        notes.warn(`${placeOf(restriction)} gives no ASR_Speed, and is ignored`);
      else {
        const headOnly = flag(restriction, "ASR_Front", notes) || undefined;
        return {
          ...stretchOf(segment, constraint, notes),
          speed: numberOf(restriction, "ASR_Speed", notes) * KMH,
          headOnly,
        };
      }
      return [];
    }),
  );
}
