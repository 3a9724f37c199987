import type { LowAdhesion } from "../../../core/model/dynamics.js";
import { nameKey } from "../../model/names.js";
import { GRAVITY } from "../../model/units.js";
import type { Notes } from "../notes.js";
import { attribute, keyword } from "../xml-values.js";
import { type Conditions, inForce } from "./conditions.js";
import { type Segment, stretchOf } from "./route.js";
import { childrenAt } from "./vocabulary.js";

/** Our own figures. The schema names the categories, and leaves their values to SUBSET-126 and EN 15595. */
const COEFFICIENTS = {
  "Dry Rail": Infinity,
  "Dry Rail (Medium)": 0.1,
  "Dry Rail (Low)": 0.08,
  "Low Adhesion": 0.05,
  "Very Low Adhesion": 0.03,
  "Extremely Low Adhesion": 0.02,
};
const CATEGORIES = Object.keys(COEFFICIENTS) as (keyof typeof COEFFICIENTS)[];

export function lowAdhesionOf(segment: Segment, conditions: Conditions, notes: Notes): LowAdhesion[] {
  return inForce(segment, "TemporaryConstraints", conditions, notes).flatMap((constraint) => {
    const [adhesion] = childrenAt(constraint, "LowAdhesion");
    if (!adhesion && nameKey(attribute(constraint, "temporaryConstraintType") ?? "") !== "lowadhesion") return [];
    const coefficient = COEFFICIENTS[keyword(adhesion, "lowAdhesionCategory", CATEGORIES, notes) ?? "Low Adhesion"];
    if (coefficient === Infinity || notes.waives("LowAdhesion")) return [];
    return { ...stretchOf(segment, constraint, notes), deceleration: coefficient * GRAVITY };
  });
}
