import { byPosition, roundPosition } from "../../model/direction.js";
import type { PowerLimit, Stretch } from "../../model/track.js";
import { rowAt } from "../../numerics/search.js";
import type { Notes } from "../notes.js";
import type { XmlElement } from "../xml.js";
import { numberOf, placeOf } from "../xml-values.js";
import { type Conditions, inForce } from "./conditions.js";
import { characteristicOf, type Piece, type Segment, stretchBetween, stretchOf } from "./route.js";
import { childrenAt } from "./vocabulary.js";

const endOf = ({ position, length }: Stretch): number => roundPosition(position + length);

/** The limits on the power that a train draws. A power of 0 is an unpowered section. */
export function powerLimitsOf(segment: Segment, conditions: Conditions, notes: Notes): PowerLimit[] {
  const permanent = characteristicOf(segment, "CurrentLimitation", notes);
  const currents = [...permanent, ...temporary(segment, "TractionTotalCurrent", conditions, notes)];
  return powersOf(currents, segment, conditions, notes);
}

/** The limits on the power that a train feeds back. */
export function regenerationLimitsOf(segment: Segment, conditions: Conditions, notes: Notes): PowerLimit[] {
  const bans = ["SwitchOffRegenerativeBrakeArea", "DynamicBrakeForceInhibitionArea"].flatMap((name) =>
    childrenAt(segment.profile, "SP_Areas", name).map((area) => ({ ...stretchOf(segment, area, notes), power: 0 })),
  );
  return [...bans, ...temporaryPowersOf(segment, "RegenerationTotalCurrent", conditions, notes)];
}

/** The limits on power that the journey profile sets by the constraints of one name. */
export function temporaryPowersOf(segment: Segment, name: string, conditions: Conditions, notes: Notes): PowerLimit[] {
  return powersOf(temporary(segment, name, conditions, notes), segment, conditions, notes);
}

function temporary(segment: Segment, name: string, conditions: Conditions, notes: Notes): Piece[] {
  return inForce(segment, "TemporaryConstraints", conditions, notes).flatMap((constraint) =>
    childrenAt(constraint, name).map((element) => ({ ...stretchOf(segment, constraint, notes), element })),
  );
}

/** Each limit on the current, times the voltage there. */
function powersOf(currents: readonly Piece[], segment: Segment, conditions: Conditions, notes: Notes): PowerLimit[] {
  const rated = characteristicOf(segment, "RatedVoltage", notes);
  const volts = (element: XmlElement): number => numberOf(element, "voltageValue", notes);
  if (currents.length === 0) return [];

  const estimated = characteristicOf(segment, "EstimatedVoltage", notes);
  const announced = temporary(segment, "EstimatedVoltageConstraint", conditions, notes).filter(
    ({ element }) => element.attributes.voltageValue,
  );
  const voltageAt = (position: number): number | undefined => {
    const holding = announced.filter((piece) => piece.position <= position && position < endOf(piece));
    const piece = estimated[rowAt(estimated, position)] ?? rated[rowAt(rated, position)];
    const permanent = piece ? [piece.element, ...(piece.others ?? [])] : [];
    const elements = holding.length > 0 ? holding.map(({ element }) => element) : permanent;
    const values = new Set(elements.map(volts).filter((value) => value > 0));
    if (values.size > 1) notes.warn("where a limit on the current meets several voltages, the lowest is taken");
    return values.size > 0 ? [...values].reduce((a, b) => Math.min(a, b)) : undefined;
  };
  const cuts = [...rated, ...estimated, ...announced]
    .flatMap((piece) => [{ position: piece.position }, { position: endOf(piece) }])
    .sort(byPosition);

  return currents.flatMap(({ element, position, length }) => {
    const current = numberOf(element, "maxCurValue", notes);
    if (current < 0) notes.fail(`${placeOf(element, "maxCurValue")}: must not be negative`);
    if (current <= 0) return { position, length, power: 0 };
    const limits: PowerLimit[] = [];
    for (let [from, end] = [position, endOf({ position, length })]; from < end; ) {
      const to = Math.min(end, cuts[rowAt(cuts, from) + 1]?.position ?? end);
      const voltage = voltageAt(from);
      const unknown = `${placeOf(element)} limits the current where no voltage is given`;
      if (voltage !== undefined) limits.push({ ...stretchBetween(from, to), power: current * voltage });
      else if (element.name === "RegenerationTotalCurrent") notes.warn(`${unknown}, and is not applied`);
      else notes.unapplied("maxCurValue", unknown);
      from = to;
    }
    return limits;
  });
}

/** A RatedVoltage of 0, with no other beside it, marks line that has no supply. */
export function unelectrifiedOf(segment: Segment, notes: Notes): Stretch[] {
  return characteristicOf(segment, "RatedVoltage", notes).filter(({ element, others = [] }) =>
    [element, ...others].every((each) => numberOf(each, "voltageValue", notes) === 0),
  );
}

/** Sorts limits, and joins those of one power that meet. */
export function joinPowerLimits(limits: readonly PowerLimit[]): PowerLimit[] {
  const joined: PowerLimit[] = [];
  for (const limit of limits.toSorted(byPosition)) {
    const last = joined.at(-1);
    if (last?.power === limit.power && endOf(last) === limit.position)
      joined[joined.length - 1] = { ...stretchBetween(last.position, endOf(limit)), power: limit.power };
    else joined.push(limit);
  }
  return joined;
}
