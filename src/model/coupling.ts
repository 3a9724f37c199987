import { curveAt, type Effort, effortAt, type SpeedCurve } from "../../core/model/drive.js";
import type { Train } from "./train.js";

/** The forces of unlike drives are added up at speeds this far apart, m/s. */
const SPEED_STEP = 0.25;

/**
 * Units as one train. Their masses and forces add up, and the lowest of each cap holds. The first gives what the model has
 * only one of, such as the vehicle and the ETCS data. Efficiency maps hold only if the units are all of one kind.
 */
export function coupled(units: readonly Train[]): Train {
  const [first] = units;
  if (units.length === 1) return first;
  const sum = (of: (unit: Train) => number | undefined): number =>
    units.reduce((all, unit) => all + (of(unit) ?? 0), 0);
  const least = (of: (unit: Train) => number | undefined): number | undefined => {
    const caps = units.flatMap((unit) => of(unit) ?? []);
    return caps.length > 0 ? Math.min(...caps) : undefined;
  };
  const alike = units.every((unit) => unit === first);
  const topSpeed = Math.min(...units.map((unit) => unit.topSpeed));
  const speeds = Array.from({ length: Math.ceil(topSpeed / SPEED_STEP) + 1 }, (_, i) => i * SPEED_STEP);
  const effort = (drive: "traction" | "regenerativeBrake"): Effort => {
    const { curve } = first[drive];
    const values = (alike ? (curve?.speeds ?? []) : speeds).map((speed, i) =>
      sum((unit) => (alike ? curve?.values[i] : effortAt(unit[drive], speed, 1, 1))),
    );
    return {
      maxForce: sum((unit) => unit[drive].maxForce),
      maxPower: sum((unit) => unit[drive].maxPower),
      curve: alike ? curve && { ...curve, values } : { speeds, values },
    };
  };
  const [traction, regenerativeBrake] = [effort("traction"), effort("regenerativeBrake")];
  const dragIn = ({ tunnelDrag }: Train, area: number): number | undefined =>
    tunnelDrag.find(({ crossSection }) => crossSection === area)?.coefficient;
  const train = {
    ...first,
    name: alike ? `${units.length} × ${first.name}` : units.map(({ name }) => name).join(" + "),
    mass: sum((unit) => unit.mass),
    length: sum((unit) => unit.length),
    traction,
    regenerativeBrake,
    pneumaticBrakeForce: sum((unit) => unit.pneumaticBrakeForce),
    resistance: {
      r0: sum((unit) => unit.resistance.r0),
      r1: sum((unit) => unit.resistance.r1),
      r2: sum((unit) => unit.resistance.r2),
    },
    tunnelDrag: first.tunnelDrag.map(({ crossSection, coefficient }) => ({
      crossSection,
      coefficient: sum((unit) => dragIn(unit, crossSection) ?? coefficient),
    })),
    auxiliaryPower: sum((unit) => unit.auxiliaryPower) || undefined,
    dieselPower: sum((unit) => unit.dieselPower) || undefined,
  };
  if (alike) return train;
  const curves = units.flatMap((unit) => unit.decelerationCurve ?? []);
  const lowest: SpeedCurve = {
    speeds,
    values: speeds.map((at) => Math.min(...curves.map((curve) => curveAt(curve, at)))),
  };
  const pulling = (unit: Train): number => effortAt(unit.traction, topSpeed / 2, 1, 1);
  const braking = (unit: Train): number => effortAt(unit.regenerativeBrake, topSpeed / 2, 1, 1);
  return {
    ...train,
    topSpeed,
    rotatingMassShare: sum((unit) => unit.mass * unit.rotatingMassShare) / train.mass,
    maxAcceleration: least((unit) => unit.maxAcceleration),
    maxDeceleration: least((unit) => unit.maxDeceleration),
    decelerationCurve: curves.length > 0 ? lowest : undefined,
    // Each drive does the share of the work that it has of the force.
    tractionEfficiency: sum(pulling) / sum((unit) => pulling(unit) / unit.tractionEfficiency),
    regenerationEfficiency: sum((unit) => braking(unit) * unit.regenerationEfficiency) / (sum(braking) || 1),
    tractionMap: undefined,
    regenerationMap: undefined,
  };
}
