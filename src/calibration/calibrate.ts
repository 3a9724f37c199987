import { InputError } from "../model/errors.js";
import { numberOption } from "../model/options.js";
import type { Line } from "../model/profiles.js";
import type { Train } from "../model/train.js";
import { byQuantity } from "../model/uncertainty.js";
import { KMH } from "../model/units.js";
import { type Evidence, evidenceOf } from "./evidence.js";
import { type Findings, findingsOf } from "./findings.js";
import { Fit, type FitParameters } from "./fit.js";
import { dot, ForceModel } from "./forces.js";
import { type HeldOutFit, heldOutFit } from "./held-out.js";
import { cruisingSpeed, flickers, noiseOf, type RunLog, showsControls } from "./log.js";
import { type PlacedLog, placeLogs } from "./placing.js";

export interface CalibrateOptions {
  /** The length over which a deviation within a run is taken to hold: 250 m by default. */
  readonly cellLengthM?: number;
  /** Is given the error of each log that does not fit the line, which is then left out. Otherwise that is thrown. */
  readonly onFailure?: (error: InputError) => void;
}

export interface Calibration extends Findings {
  readonly train: Train;
  readonly runs: number;
  /** The median speed of the logs, by distance. */
  readonly cruisingSpeedKmh: number;
  readonly cruisingResistanceKN: number;
  readonly speedNoiseKmh: number;
  /** Of a fit to the other runs. The result itself uses them all. */
  readonly heldOut?: HeldOutFit;
}

const HOLD_OUT_EVERY = 5;
/** How far each round may move a spread. The phases are found anew in each. */
const ROUNDS = [30, 2];
const LAST_ROUND = 1.5;
const SPEED_ALONE =
  "Some logs have neither a regime nor a force, so coasting and full traction are told from the speed. Light traction or braking can pass for coasting, and runs far from the rest are missed, so the spreads may be too narrow.";
const FLICKER =
  "The regime changes faster than the logs record it. Unseen bursts of traction lower the resistance and its spreads.";

/**
 * Estimates resistance, traction and their spreads from logs of runs on a line. The line's train gives the mass, and
 * a start. Throws an `InputError` if a log is off the line, contradicts itself, or no log shows any force.
 */
export function calibrate(line: Line, logs: readonly RunLog[], options: CalibrateOptions = {}): Calibration {
  const cellLength = numberOption("cellLengthM", options.cellLengthM ?? 250, 10, 100_000);
  const placed = placeLogs(
    line,
    logs.filter(({ samples }) => samples.length > 1),
    options.onFailure,
  );
  if (placed.length === 0) throw new InputError("no log can be used");
  const forces = new ForceModel(line.train, Math.max(cruisingSpeed(placed), 1));
  const forceNoise = noiseOf(placed, "force");
  const evidence = (runs: readonly PlacedLog[], { coefficients, speedNoise }: FitParameters): Evidence[] =>
    runs.map((log) => evidenceOf(log, { forces, coefficients, speedNoise, forceNoise }, cellLength));
  const fitted = (runs: readonly PlacedLog[], start: FitParameters, reach: number): Fit =>
    new Fit(evidence(runs, start), forces.given, start).improve(reach);

  const isHeldOut = (i: number): boolean =>
    placed.length > 1 && (i + 1) % Math.min(HOLD_OUT_EVERY, placed.length) === 0;
  const [seen, unseen] = [false, true].map((held) => placed.filter((_, i) => isHeldOut(i) === held));
  const guess = byQuantity(() => 0.05);
  const start: FitParameters = {
    coefficients: forces.given,
    local: guess,
    run: guess,
    speedNoise: Math.max(noiseOf(placed, "speed"), 0.01),
  };
  const partial = ROUNDS.reduce((estimate: FitParameters, reach) => fitted(seen, estimate, reach), start);
  // With few runs, those held out may show what the others do not, so the search opens up again.
  const fit = (placed.length < 20 ? [...ROUNDS, LAST_ROUND] : [LAST_ROUND]).reduce(
    (estimate: FitParameters, reach) => fitted(placed, estimate, reach),
    partial,
  ) as Fit;
  if (fit.evidence.every(({ stretches }) => stretches.length === 0))
    throw new InputError(
      "the logs show no coasting, full traction or logged force for four samples in a row, at most 30 s apart; a held speed hides the forces",
    );

  const found = findingsOf(fit, forces, cellLength);
  return {
    train: forces.trainOf(fit.coefficients),
    runs: placed.length,
    cruisingSpeedKmh: forces.speed / KMH,
    cruisingResistanceKN: dot(forces.resistances(forces.speed), fit.coefficients) / 1000,
    speedNoiseKmh: fit.speedNoise / KMH,
    ...found,
    unidentified: [
      ...(flickers(placed) ? [FLICKER] : []),
      ...(placed.every(showsControls) ? [] : [SPEED_ALONE]),
      ...found.unidentified,
    ],
    heldOut: heldOutFit(evidence(unseen, partial), partial, forces.given),
  };
}
