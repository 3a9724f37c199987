import * as z from "zod";
import type { Effort, SpeedCurve } from "../../core/model/drive.js";
import { listed, nameKey, quoted } from "../model/names.js";
import { powerSourceOf } from "../model/power-source.js";
import { curveUnderSteps } from "../model/service-brake.js";
import type { Train } from "../model/train.js";
import { isRecord } from "./document.js";
import { LIMITS } from "./limits.js";
import type { Notes } from "./notes.js";
import { curveOf, NO_EFFORT, tabulatedEffort, upToTopSpeed } from "./speed-curves.js";
import { cleanName, stem } from "./text.js";
import { readWith, unusedFields } from "./tidy.js";
import { unlessEmpty } from "./track-lists.js";

const amount = z.number().nonnegative();
const positive = z.number().positive();
const amounts = z.array(amount).max(LIMITS.curvePoints);

const mode = z.object({
  ...unusedFields("curves"),
  is_electric: z.boolean().optional(),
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
    primary_category, other_categories`),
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
  supported_signaling_systems: z.array(z.object({ type: z.string(), brake_params: etcsSchema.optional() })).optional(),
});

/** Before version 3.4 a signalling system is a bare name. */
function withTypedSystems(document: unknown): unknown {
  if (!isRecord(document)) return document;
  return Object.fromEntries(
    Object.entries(document).map(([key, value]) => [
      key,
      nameKey(key) === "supportedsignalingsystems" && Array.isArray(value)
        ? value.map((system) => (typeof system === "string" ? { type: system } : system))
        : value,
    ]),
  );
}

/** OSRD's rolling stock, versions 3.2 to 3.4. `underEtcs` says that the train is to run under ETCS. */
export function readRailJson(document: unknown, notes: Notes, underEtcs = false): Train {
  const stock = readWith(stockSchema, withTypedSystems(document), notes);
  const {
    effort_curves: { modes, default_mode },
    rolling_resistance: { A, B, C },
    railjson_version: version = "3.4",
  } = stock;
  if (!/^3\.[0-4](\.|$)/.test(version)) notes.warn(`RailJSON ${quoted(version)} is read as though it were 3.4`);
  const [etcs, ...others] = [
    ...(stock.supported_signaling_systems ?? []).map((system) => system.brake_params),
    stock.etcs_brake_params,
  ].filter((brake) => brake !== undefined);
  if (others.some((other) => JSON.stringify(other) !== JSON.stringify(etcs)))
    throw notes.error("the ETCS braking data are given twice, and differently");
  const deceleration = stock.const_gamma ?? stock.gamma?.value;
  if (deceleration === undefined) throw notes.error("const_gamma: missing (in version 3.2, gamma)");
  if (!Object.hasOwn(modes, default_mode))
    throw notes.error(
      `effort_curves.default_mode: ${quoted(default_mode)} is not among the modes (${listed(Object.keys(modes))})`,
    );
  const thermal = Object.values(modes).find(({ is_electric }) => is_electric === false);
  for (const [name, other] of Object.entries(modes))
    if (name !== default_mode && other !== thermal)
      notes.ignore(`the traction mode ${quoted(name)}, unless a RailJSON network has that voltage`);
  const effortOf = ({ default_curve: { speeds, max_efforts } }: z.output<typeof mode>): Effort => {
    const curve = curveOf(speeds.map((speed, i) => [speed, max_efforts[i]]));
    return tabulatedEffort(upToTopSpeed(curve, stock.max_speed, "the traction curve", notes), stock.max_speed);
  };
  const electric = Object.entries(modes).filter(([, { is_electric }]) => is_electric);
  // A gamma of type MAX is what the brake alone gives, so slope and resistance add to it.
  const isForce = stock.const_gamma === undefined && stock.gamma?.type === "MAX";
  // In OSRD const_gamma holds only where ETCS does not, so it must not cap the ETCS brake.
  const etcsCurve = underEtcs && etcs && !isForce ? curveUnderSteps(stepsOf(etcs.gamma_service)) : undefined;
  if (etcsCurve) notes.ignore("const_gamma, since the train runs under ETCS");
  return {
    name: cleanName(stock.name) ?? stem(notes.file),
    mass: stock.mass,
    rotatingMassShare: stock.inertia_coefficient - 1,
    length: stock.length,
    topSpeed: stock.max_speed,
    traction: effortOf(modes[default_mode]),
    regenerativeBrake: NO_EFFORT,
    pneumaticBrakeForce: isForce ? deceleration * stock.mass * stock.inertia_coefficient : Infinity,
    maxDeceleration: isForce || etcsCurve ? undefined : deceleration,
    decelerationCurve: etcsCurve,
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
      buildUpTime: etcs.t_bs2,
      stoppingBuildUpTime: etcs.t_bs1 === etcs.t_bs2 ? undefined : etcs.t_bs1,
    },
    resistance: { r0: A, r1: B, r2: C },
    tunnelDrag: [],
    tractionEfficiency: 1,
    regenerationEfficiency: 0,
    powerSource: powerSourceOf(Object.values(modes).map(({ is_electric }) => is_electric)),
    dieselPower: thermal && electric.length > 0 ? effortOf(thermal).maxPower : undefined,
    modes: unlessEmpty(electric.map(([voltage, each]) => ({ voltage, traction: effortOf(each) }))),
  };
}
