import { quoted } from "../../model/names.js";
import type { Notes } from "../notes.js";
import { cleanName } from "../text.js";
import { elementsAt, type XmlElement } from "../xml.js";
import { attribute, optionalNumber, placeOf } from "../xml-values.js";
import type { OperationalPoint } from "./network.js";

// What both versions of railML write alike.

export const idOf = (element: XmlElement | undefined): string => attribute(element, "id") ?? "";

/** The elements at a path below any of several. */
export function allAt(parents: readonly XmlElement[], ...path: string[]): XmlElement[] {
  return parents.flatMap((parent) => elementsAt(parent, ...path));
}

export function refsAt(element: XmlElement | undefined, ...path: string[]): string[] {
  return elementsAt(element, ...path).flatMap((child) => attribute(child, "ref") ?? []);
}

export function byId(elements: readonly XmlElement[], notes: Notes): Map<string, XmlElement> {
  const found = new Map<string, XmlElement>();
  for (const element of elements) {
    if (found.has(idOf(element))) notes.fail(`${placeOf(element, "id")}: ${quoted(idOf(element))} is used twice`);
    found.set(idOf(element), element);
  }
  return found;
}

/** What an attribute refers to. It is a problem if that is not in the file. */
export function referred<Value>(
  known: ReadonlyMap<string, Value>,
  element: XmlElement,
  name: string,
  notes: Notes,
): Value | undefined {
  const id = attribute(element, name);
  const value = known.get(id ?? "");
  if (value === undefined)
    notes.fail(`${placeOf(element, name)}: ${id === undefined ? "missing" : `${quoted(id)} is not in the file`}`);
  return value;
}

/** By their sequence numbers, if each has one, and else as they stand. */
export function inSequence(elements: readonly XmlElement[], name: string, notes: Notes): XmlElement[] {
  const rows = elements.map((element) => ({ element, number: optionalNumber(element, name, notes) ?? Number.NaN }));
  if (rows.every(({ number }) => !Number.isNaN(number))) rows.sort((a, b) => a.number - b.number);
  return rows.map(({ element }) => element);
}

/** Version 2 has a name as an attribute, and version 3 as elements. */
export function nameOf(element: XmlElement | undefined): string | undefined {
  return cleanName(attribute(element, "name") ?? attribute(elementsAt(element, "name")[0], "name"));
}

const TECHNICAL = /^(junction|crossover|block|blockPost|blockSignal|borderPoint)$/;

export function operationalPointsOf(documents: readonly XmlElement[]): Map<string, OperationalPoint> {
  const points = [
    ...allAt(documents, "infrastructure", "operationControlPoints", "ocp"),
    ...allAt(documents, "infrastructure", "functionalInfrastructure", "operationalPoints", "operationalPoint"),
  ].map((point): [string, OperationalPoint] => {
    const names = [
      nameOf(point),
      ...["code", "abbrevation", "description"].map((name) => attribute(point, name)),
      ...point.children.map((child) => (/name$/i.test(child.name) ? attribute(child, "name") : undefined)),
      ...elementsAt(point, "designator").map((designator) => attribute(designator, "entry")),
      idOf(point),
    ].flatMap((name) => cleanName(name) ?? []);
    const types = [...elementsAt(point, "propOperational"), ...elementsAt(point, "opOperations", "opOperation")].map(
      (operation) => attribute(operation, "operationalType") ?? "",
    );
    const technical = types.length > 0 && types.every((type) => TECHNICAL.test(type));
    return [idOf(point), { id: idOf(point), names: [...new Set(names)], technical }];
  });
  return new Map(points);
}
