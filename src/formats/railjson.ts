import { z } from "zod";
import { listed, quoted } from "../model/names.js";
import type { SpeedCurve, Train } from "../model/train.js";
import { LIMITS } from "./limits.js";
import type { Notes } from "./notes.js";
import { curveOf, NO_EFFORT, tabulatedEffort } from "./speed-curves.js";
import { cleanName, stem } from "./text.js";
import { readWith, unusedFields } from "./tidy.js";

const amount = z.number().nonnegative();
const positive = z.number().positive();
const amounts = z.array(amount).max(LIMITS.curvePoints);

const mode = z.object({
  ...unusedFields("curves, is_electric"),
  default_curve: z
    .object({ speeds: amounts.min(1), max_efforts: amounts })
    .refine(
      ({ speeds, max_efforts }) => speeds.length === max_efforts.length,
      "speeds and max_efforts differ in length",
    ),
});

const stepCurve = z
  .object({ boundaries: amounts, values: z.array(positive) })
  .refine(({ boundaries, values }) => values.length === boundaries.length + 1, "needs one more value than boundaries");

function stepsOf({ boundaries, values }: z.output<typeof stepCurve>): SpeedCurve {
  return curveOf(values.map((value, i) => [boundaries[i - 1] ?? 0, value]));
}

const etcsSchema = z.object({
  // These serve the guidance curve, and a train that accelerates.
  ...unusedFields("gamma_normal_service, k_n_pos, k_n_neg, t_traction_cut_off"),
  gamma_service: stepCurve,
  gamma_emergency: stepCurve.optional(),
  k_dry: stepCurve.optional(),
  k_wet: stepCurve.optional(),
  t_be: amount.optional(),
  t_bs1: amount,
  t_bs2: amount,
});

const stockSchema = z.object({
  ...unusedFields(`id, locked, metadata, liveries, features, startup_time, startup_acceleration, comfort_acceleration, loading_gauge,
    base_power_class, power_class, power_restrictions, energy_sources, electrical_power_startup_time, raise_pantograph_time,
    supported_signaling_systems, primary_category, other_categories`),
  version: z.string().optional(),
  railjson_version: z.string().optional(),
  name: z.string().optional(),
  length: amount,
  mass: positive,
  max_speed: positive,
  inertia_coefficient: z.number().min(1),
  rolling_resistance: z.object({ type: z.enum(["davis"]).optional(), A: amount, B: amount, C: amount }),
  effort_curves: z.object({ default_mode: z.string(), modes: z.record(z.string(), mode) }),
  gamma: z.object({ type: z.enum(["CONST", "MAX"]).optional(), value: positive }).optional(),
  const_gamma: positive.optional(),
  etcs_brake_params: etcsSchema.optional(),
});

/** OSRD's rolling stock, versions 3.2 and 3.3. */
export function readRailJson(document: unknown, notes: Notes): Train {
  const stock = readWith(stockSchema, document, notes);
  const {
    effort_curves: { modes, default_mode },
    rolling_resistance: { A, B, C },
    etcs_brake_params: etcs,
  } = stock;
  const deceleration = stock.const_gamma ?? stock.gamma?.value;
  if (deceleration === undefined) throw notes.error("const_gamma: missing (in version 3.2, gamma)");
  if (!Object.hasOwn(modes, default_mode))
    throw notes.error(
      `effort_curves.default_mode: ${quoted(default_mode)} is not among the modes (${listed(Object.keys(modes))})`,
    );
  for (const other of Object.keys(modes))
    if (other !== default_mode) notes.ignore(`the traction mode ${quoted(other)}`);
  const { speeds, max_efforts: forces } = modes[default_mode].default_curve;
  // A gamma of type MAX is what the brake alone gives, so slope and resistance add to it.
  const isForce = stock.const_gamma === undefined && stock.gamma?.type === "MAX";
  return {
    name: cleanName(stock.name) ?? stem(notes.file),
    mass: stock.mass,
    rotatingMassShare: stock.inertia_coefficient - 1,
    length: stock.length,
    topSpeed: stock.max_speed,
    traction: tabulatedEffort(curveOf(speeds.map((speed, i) => [speed, forces[i]])), stock.max_speed),
    regenerativeBrake: NO_EFFORT,
    pneumaticBrakeForce: isForce ? deceleration * stock.mass * stock.inertia_coefficient : Infinity,
    maxDeceleration: isForce ? undefined : deceleration,
    etcsBrake: etcs && {
      steps: stepsOf(etcs.gamma_service),
      emergency:
        etcs.gamma_emergency && etcs.k_dry && etcs.k_wet && etcs.t_be !== undefined
          ? {
              steps: stepsOf(etcs.gamma_emergency),
              dry: stepsOf(etcs.k_dry),
              wet: stepsOf(etcs.k_wet),
              buildUpTime: etcs.t_be,
            }
          : undefined,
      buildUpTime: Math.max(etcs.t_bs1, etcs.t_bs2),
    },
    resistance: { r0: A, r1: B, r2: C },
    tunnelDrag: [],
    tractionEfficiency: 1,
    regenerationEfficiency: 0,
  };
}
