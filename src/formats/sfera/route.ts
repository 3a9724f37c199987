import { roundPosition } from "../../model/direction.js";
import { nameKey, quoted } from "../../model/names.js";
import type { Stretch } from "../../model/track.js";
import { parseNumeral } from "../../numerics/numerals.js";
import { LIMITS, overLimit } from "../limits.js";
import type { Notes } from "../notes.js";
import { cleanName } from "../text.js";
import { type ClockTime, parseClockTime } from "../times.js";
import { elementsAt, findAll, type XmlElement } from "../xml.js";

/** A segment profile where the journey runs over it. */
export interface Segment {
  readonly id: string;
  readonly profile: XmlElement;
  /** The journey profile's reference to it. */
  readonly reference?: XmlElement;
  readonly start: number;
  readonly length: number;
  readonly reversed: boolean;
}

export function attribute(element: XmlElement | undefined, name: string): string | undefined {
  return element?.attributes[name]?.trim() || undefined;
}

/** A keyword, whatever its case. One that is not among `known` is a problem. */
export function keyword<Word extends string>(
  element: XmlElement,
  name: string,
  known: readonly Word[],
  notes: Notes,
): Word | undefined {
  const text = attribute(element, name);
  if (text === undefined || known.includes(text as Word)) return text as Word | undefined;
  const word = known.find((candidate) => nameKey(candidate) === nameKey(text));
  if (!word) notes.fail(`${placeOf(element, name)}: ${quoted(text)} is not one of ${known.join(", ")}`);
  return word;
}

export function flag(element: XmlElement, name: string, notes: Notes): boolean {
  return ["true", "1"].includes(keyword(element, name, ["true", "false", "1", "0"], notes) ?? "");
}

export function placeOf(element: XmlElement, name?: string): string {
  return `line ${element.line}: ${element.name}${name ? `@${name}` : ""}`;
}

export function numberOf(element: XmlElement, name: string, notes: Notes): number {
  const text = attribute(element, name);
  if (text !== undefined && /^-?\d{1,15}(\.\d+)?$/.test(text)) return Number(text);
  const numeral = text === undefined ? undefined : parseNumeral(text);
  if (numeral && !numeral.unit && !(numeral.ambiguous && numeral.mark === ",")) return numeral.value;
  notes.fail(`${placeOf(element, name)}: ${text === undefined ? "missing" : `${quoted(text)} is not a plain number`}`);
  return 0;
}

export function instantOf(element: XmlElement | undefined, name: string, notes: Notes): ClockTime | undefined {
  const text = attribute(element, name);
  if (!element || text === undefined) return undefined;
  const time = parseClockTime(text);
  if (!time?.dated)
    notes.fail(`${placeOf(element, name)}: ${quoted(text)} is not an instant such as 2026-03-01T08:15:00Z`);
  return time;
}

export function journeyProfileIn(root: XmlElement, notes: Notes): XmlElement | undefined {
  const profiles = findAll(root, "JourneyProfile");
  if (profiles.length > 1) notes.warn(`the first of ${profiles.length} journey profiles is used`);
  if (profiles[0] && elementsAt(profiles[0], "SegmentProfileReference").length === 0)
    throw notes.error(
      `the journey profile lists no segments; its status is ${quoted(attribute(profiles[0], "JP_Status") ?? "not given")}`,
    );
  return profiles[0];
}

/** The segments end to end: in the journey profile's order, or without one in that of the file. */
export function routeOf(profiles: readonly XmlElement[], journey: XmlElement | undefined, notes: Notes): Segment[] {
  const idOf = (element: XmlElement): string => attribute(element, "SP_ID") ?? "";
  const byId = new Map(profiles.map((profile) => [idOf(profile), profile]));
  if (!journey && byId.size > 1)
    notes.warn("with no journey profile, the segments are joined in the order of the file");
  const references = journey && elementsAt(journey, "SegmentProfileReference");
  const sizeOf = (element: XmlElement): number => element.children.reduce((size, child) => size + sizeOf(child), 1);
  const used = new Set<XmlElement>();
  let [start, repeated] = [0, 0];
  const route = (references ?? [...byId.values()]).flatMap((element) => {
    const id = idOf(element);
    const profile = byId.get(id);
    if (!profile || nameKey(attribute(profile, "SP_Status") ?? "") === "invalid") {
      notes.fail(`the segment profile ${quoted(id)} is ${profile ? "marked invalid" : "missing"}`);
      return [];
    }
    if (used.has(profile)) repeated += sizeOf(profile);
    used.add(profile);
    if (repeated > LIMITS.repeatedElements)
      throw notes.error(overLimit(LIMITS.repeatedElements, "elements in segments that are run again"));
    const length = numberOf(profile, "SP_Length", notes);
    if (length < 0) notes.fail(`${placeOf(profile, "SP_Length")}: must not be negative`);
    const reversed = keyword(element, "SP_Direction", ["Nominal", "Reverse"], notes) === "Reverse";
    const segment = { id, profile, reference: references && element, start, length, reversed };
    start = roundPosition(start + length);
    return segment;
  });
  notes.settle();
  return route;
}

/** The position on the route of a location in a segment. */
export function positionOf({ start, length, reversed }: Segment, location: number): number {
  return roundPosition(start + (reversed ? length - location : location));
}

/** Where an area or a constraint lies. An end that it does not give is that of the segment. */
export function stretchOf(segment: Segment, area: XmlElement, notes: Notes): Stretch {
  const qualifier = keyword(area, "startEndQualifier", ["Starts", "Ends", "StartsEnds", "WholeSP"], notes);
  const location = (name: string, end: string, otherwise: number): number => {
    const given = qualifier ? qualifier.includes(end) : attribute(area, name) !== undefined;
    return given ? Math.min(segment.length, Math.max(0, numberOf(area, name, notes))) : otherwise;
  };
  const ends = [location("startLocation", "Starts", 0), location("endLocation", "Ends", segment.length)].map((at) =>
    positionOf(segment, at),
  );
  return { position: Math.min(...ends), length: roundPosition(Math.abs(ends[1] - ends[0])) };
}

export interface Place {
  readonly position: number;
  readonly name?: string;
}

/** A segment's timing points by their ids. */
export function timingPointsOf(segment: Segment, notes: Notes): Map<string, Place> {
  const code = (element: XmlElement): string | undefined => findAll(element, "teltsi_LocationPrimaryCode")[0]?.text;
  const locations = new Map(
    elementsAt(segment.profile, "SP_Areas", "TAF_TAP_Location").map((area) => [
      code(area),
      findAll(area, "teltsi_PrimaryLocationName")[0]?.text,
    ]),
  );
  return new Map(
    elementsAt(segment.profile, "SP_Points", "TimingPoint").map((point) => {
      const id = attribute(point, "TP_ID") ?? "";
      const name = attribute(elementsAt(point, "TP_Name")[0], "name") ?? (code(point) && locations.get(code(point)));
      return [id, { position: positionOf(segment, numberOf(point, "location", notes)), name: cleanName(name ?? id) }];
    }),
  );
}
