import * as z from "zod";
import type { Effort, SpeedCurve } from "../../../core/model/drive.js";
import { beyondConversion, convertedBrake, wholePercent } from "../../model/conversion-model.js";
import { BRAKE_POSITIONS, type EmergencyBrake, type EtcsBrake, POWER_SOURCES, type Train } from "../../model/train.js";
import {
  ACCELERATION,
  AREA,
  FORCE,
  FORCE_PER_SPEED,
  FORCE_PER_SPEED_SQUARED,
  LENGTH,
  MASS,
  POWER,
  SHARE,
  SPEED,
  TIME,
} from "../../model/unit-names.js";
import { LIMITS } from "../limits.js";
import type { Notes } from "../notes.js";
import { curveOf, NO_EFFORT, tabulatedEffort, upToTopSpeed } from "../speed-curves.js";
import { cleanName, stem } from "../text.js";
import { readWith, unusedFields } from "../tidy.js";
import { CONSUMPTION_KEYS, ratedEfficiency, readConsumption } from "./efficiency-map.js";
import { amount, metadata, numberOrInfinity, positive, quantity, si, unit } from "./quantities.js";

const velocity = unit(SPEED);
const points = (value: z.ZodNumber): z.ZodType<[number, number][], [number, number][]> =>
  z
    .array(z.tuple([amount, value]))
    .min(1)
    .max(LIMITS.curvePoints);
const forceCurve = z.object({ units: z.object({ velocity, force: unit(FORCE) }), values: points(amount) });
const decelerationCurve = z.object({
  units: z.object({ velocity, deceleration: unit(ACCELERATION) }),
  values: points(positive),
});

export const trainSchema = z.object({
  metadata,
  ...unusedFields("num seats, num coaches"),
  mass: quantity(MASS, positive),
  rho: quantity(SHARE).optional().describe("The rotating mass, as a share of the mass"),
  length: quantity(LENGTH).optional(),
  "max speed": quantity(SPEED, positive),
  "max traction force": quantity(FORCE, positive).optional(),
  "max traction power": quantity(POWER, positive).optional(),
  "traction curve": forceCurve.optional().describe("In place of max traction force and power"),
  "max reg braking force": quantity(FORCE).optional(),
  "max reg braking power": quantity(POWER).optional(),
  "reg braking curve": forceCurve.optional().describe("In place of max reg braking force and power"),
  "max pn braking force": z
    .object({ unit: unit(FORCE), value: numberOrInfinity(amount) })
    .optional()
    .describe("With infinity, the train brakes at its max deceleration or deceleration curve on every gradient"),
  "max acceleration": quantity(ACCELERATION, positive).optional(),
  "max deceleration": quantity(ACCELERATION, positive).optional(),
  "deceleration curve": decelerationCurve.optional().describe("A further cap on deceleration, by speed"),
  "brake build-up time": quantity(TIME).optional(),
  "rolling resistance r0": quantity(FORCE),
  "rolling resistance r1": quantity(FORCE_PER_SPEED),
  "rolling resistance r2": quantity(FORCE_PER_SPEED_SQUARED),
  "efficiency traction": quantity(SHARE, positive).optional(),
  "efficiency reg brake": quantity(SHARE).optional(),
  ...CONSUMPTION_KEYS,
  "power source": z.enum(POWER_SOURCES).optional(),
  "max diesel power": quantity(POWER, positive).optional().describe("At the wheel, for a train that has both sources"),
  "efficiency engine": quantity(SHARE, positive).optional().describe("From the fuel to the drive and the auxiliaries"),
  "tunnel resistance": z
    .object({
      units: z.object({ "cross section": unit(AREA), coefficient: unit(FORCE_PER_SPEED_SQUARED) }),
      values: z.array(z.tuple([positive, amount])).max(LIMITS.curvePoints),
    })
    .optional(),
  "ETCS braking data": z
    .object({
      // Cutting traction takes effect only for a train that accelerates.
      ...unusedFields("T_traction"),
      A_brake_emergency: decelerationCurve.optional(),
      K_dry_rst: quantity(SHARE, positive).optional(),
      K_wet_rst: quantity(SHARE, positive).optional(),
      T_be: quantity(TIME).optional(),
      T_be_react: quantity(TIME).optional().describe("The part of T_be before the force starts to rise"),
      v_uncertainty: quantity(SHARE).optional(),
      A_brake_service: decelerationCurve,
      T_bs: quantity(TIME),
      T_bs_react: quantity(TIME).optional().describe("The part of T_bs before the force starts to rise"),
      T_bs1: quantity(TIME).optional().describe("In place of T_bs before an end of authority"),
    })
    .optional(),
  "brake percentage": quantity(SHARE, positive).optional().describe("In place of ETCS braking data"),
  "braked weight": quantity(MASS, positive).optional().describe("In place of the brake percentage"),
  "brake position": z.enum(BRAKE_POSITIONS).optional(),
});

export type TrainFile = z.input<typeof trainSchema>;

export function readTrain(document: unknown, notes: Notes): Train {
  const file = readWith(trainSchema, document, notes);
  const { "tunnel resistance": tunnels, "max pn braking force": pneumatic, "ETCS braking data": etcs } = file;
  const statedCurve = file["deceleration curve"] && readDecelerations(file["deceleration curve"]);
  const buildUpTime = si(TIME, file["brake build-up time"]);
  const consumption = readConsumption(file, notes);
  const train: Train = {
    name: cleanName(file.metadata?.id) ?? stem(notes.file),
    mass: si(MASS, file.mass),
    rotatingMassShare: si(SHARE, file.rho) ?? 0,
    length: si(LENGTH, file.length) ?? 0,
    topSpeed: si(SPEED, file["max speed"]),
    traction: readEffort(file, "traction", notes),
    regenerativeBrake: readEffort(file, "reg braking", notes),
    pneumaticBrakeForce:
      pneumatic?.value === "infinity" ? Infinity : pneumatic ? pneumatic.value * FORCE[pneumatic.unit] : 0,
    maxAcceleration: si(ACCELERATION, file["max acceleration"]),
    maxDeceleration: si(ACCELERATION, file["max deceleration"]),
    decelerationCurve: statedCurve,
    buildUp: buildUpTime ? { time: buildUpTime, statedCurve } : undefined,
    etcsBrake:
      readBrakedWeight(file, notes) ??
      (etcs && {
        steps: readDecelerations(etcs.A_brake_service),
        buildUpTime: si(TIME, etcs.T_bs),
        stoppingBuildUpTime: si(TIME, etcs.T_bs1),
        reactionTime: si(TIME, etcs.T_bs_react),
        emergency: readEmergencyBrake(etcs),
      }),
    resistance: {
      r0: si(FORCE, file["rolling resistance r0"]),
      r1: si(FORCE_PER_SPEED, file["rolling resistance r1"]),
      r2: si(FORCE_PER_SPEED_SQUARED, file["rolling resistance r2"]),
    },
    tunnelDrag:
      tunnels?.values.map(([crossSection, value]) => ({
        crossSection,
        coefficient: value * FORCE_PER_SPEED_SQUARED[tunnels.units.coefficient],
      })) ?? [],
    tractionEfficiency: si(SHARE, file["efficiency traction"]) ?? ratedEfficiency(consumption.tractionMap) ?? 1,
    regenerationEfficiency:
      si(SHARE, file["efficiency reg brake"]) ?? ratedEfficiency(consumption.regenerationMap) ?? 0,
    ...consumption,
    powerSource: file["power source"],
    dieselPower: si(POWER, file["max diesel power"]),
    engineEfficiency: si(SHARE, file["efficiency engine"]),
  };
  for (const time of ["T_be", "T_bs"] as const)
    if ((si(TIME, etcs?.[`${time}_react`]) ?? 0) > (si(TIME, etcs?.[time]) ?? Infinity))
      notes.fail(`ETCS braking data: ${time}_react is a part of ${time}, and must not be longer`);
  notes.settle();
  return train;
}

function readDecelerations({ units, values }: z.output<typeof decelerationCurve>): SpeedCurve {
  return curveOf(values.map(([speed, value]) => [speed * SPEED[units.velocity], value]));
}

function readEffort(file: z.output<typeof trainSchema>, kind: "traction" | "reg braking", notes: Notes): Effort {
  const [maxForce, maxPower] = [si(FORCE, file[`max ${kind} force`]), si(POWER, file[`max ${kind} power`])];
  const table = file[`${kind} curve`];
  if (table) {
    if (maxForce !== undefined || maxPower !== undefined)
      notes.warn(`the ${kind} curve is used, so max ${kind} force and power are ignored`);
    const { velocity, force } = table.units;
    const curve = curveOf(table.values.map(([speed, value]) => [speed * SPEED[velocity], value * FORCE[force]]));
    const topSpeed = si(SPEED, file["max speed"]);
    return tabulatedEffort(upToTopSpeed(curve, topSpeed, `the ${kind} curve`, notes), topSpeed);
  }
  if (maxForce !== undefined && maxPower !== undefined) return { maxForce, maxPower };
  if (kind === "traction" || maxForce !== maxPower) {
    if (maxForce === undefined) notes.fail(`max ${kind} force: missing`);
    if (maxPower === undefined) notes.fail(`max ${kind} power: missing`);
  }
  return NO_EFFORT;
}

/** Supervision needs all of it, so a part is as good as none. */
function readEmergencyBrake(
  etcs: NonNullable<z.output<typeof trainSchema>["ETCS braking data"]>,
): EmergencyBrake | undefined {
  const { A_brake_emergency, K_dry_rst, K_wet_rst, T_be, v_uncertainty } = etcs;
  if (!A_brake_emergency || !K_dry_rst || !K_wet_rst || !T_be) return undefined;
  return {
    steps: readDecelerations(A_brake_emergency),
    dry: curveOf([[0, si(SHARE, K_dry_rst)]]),
    wet: curveOf([[0, si(SHARE, K_wet_rst)]]),
    buildUpTime: si(TIME, T_be),
    reactionTime: si(TIME, etcs.T_be_react),
    speedUncertainty: si(SHARE, v_uncertainty),
  };
}

/** Where the conversion model holds, it goes before the train's other ETCS data (SUBSET-026 3.13.2.2.1.3). */
function readBrakedWeight(file: z.output<typeof trainSchema>, notes: Notes): EtcsBrake | undefined {
  const weight = si(MASS, file["braked weight"]);
  const share = si(SHARE, file["brake percentage"]) ?? (weight && weight / si(MASS, file.mass));
  const position = file["brake position"];
  if (!share) return undefined;
  if (!position) throw notes.error(`brake position: missing; it is one of ${BRAKE_POSITIONS.join(", ")}`);
  const conversion = { percentage: wholePercent(share), position };
  const length = si(LENGTH, file.length) ?? 0;
  const cause = beyondConversion(conversion, { length, topSpeed: si(SPEED, file["max speed"]) });
  if (cause) notes.warn(`ETCS makes no braking curves from the braked weight, since ${cause}`);
  else if (file["ETCS braking data"]) notes.ignore("ETCS braking data, since the braked weight goes before them");
  return cause ? undefined : convertedBrake(conversion, length);
}
