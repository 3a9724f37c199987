import { z } from "zod";
import type { Train } from "../../model/train.js";
import { validate } from "../validate.js";
import * as units from "./quantities.js";
import { quantity, unit } from "./quantities.js";

const positive = z.number().positive();

const trainSchema = z.object({
  metadata: units.metadata,
  mass: quantity(units.MASS, positive),
  rho: quantity(units.SHARE).optional(),
  length: quantity(units.LENGTH).optional(),
  "max speed": quantity(units.SPEED, positive),
  "max traction force": quantity(units.FORCE, positive),
  "max traction power": quantity(units.POWER, positive),
  "max reg braking force": quantity(units.FORCE),
  "max reg braking power": quantity(units.POWER),
  "max pn braking force": quantity(units.FORCE).optional(),
  "max acceleration": quantity(units.ACCELERATION, positive).optional(),
  "max deceleration": quantity(units.ACCELERATION, positive).optional(),
  "rolling resistance r0": quantity(units.FORCE),
  "rolling resistance r1": quantity(units.FORCE_PER_SPEED),
  "rolling resistance r2": quantity(units.FORCE_PER_SPEED_SQUARED),
  "efficiency traction": quantity(units.SHARE, positive).optional(),
  "efficiency reg brake": quantity(units.SHARE).optional(),
  "tunnel resistance": z
    .object({
      units: z.object({ "cross section": unit(units.AREA), coefficient: unit(units.FORCE_PER_SPEED_SQUARED) }),
      values: z.array(z.tuple([positive, z.number().nonnegative()])),
    })
    .optional(),
});

export function readTrain(document: unknown, file: string): Train {
  const train = validate(trainSchema, document, file);
  const tunnels = train["tunnel resistance"];
  return {
    name: train.metadata?.id ?? "train",
    mass: train.mass,
    rotatingMassShare: train.rho ?? 0,
    length: train.length ?? 0,
    topSpeed: train["max speed"],
    traction: { maxForce: train["max traction force"], maxPower: train["max traction power"] },
    regenerativeBrake: { maxForce: train["max reg braking force"], maxPower: train["max reg braking power"] },
    pneumaticBrakeForce: train["max pn braking force"] ?? 0,
    maxAcceleration: train["max acceleration"],
    maxDeceleration: train["max deceleration"],
    resistance: {
      r0: train["rolling resistance r0"],
      r1: train["rolling resistance r1"],
      r2: train["rolling resistance r2"],
    },
    tunnelDrag:
      tunnels?.values.map(([crossSection, value]) => ({
        crossSection,
        coefficient: value * tunnels.units.coefficient,
      })) ?? [],
    tractionEfficiency: train["efficiency traction"] ?? 1,
    regenerationEfficiency: train["efficiency reg brake"] ?? 0,
  };
}
