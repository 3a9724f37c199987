import { byQuantity, type Quantity } from "../model/uncertainty.js";
import { COEFFICIENTS, dot, FORCE, POWER } from "./forces.js";
import type { Sample } from "./log.js";
import { type Assumptions, type Phase, phasesOf, spansOf } from "./phases.js";
import type { PlacedLog } from "./placing.js";

// A stretch has one row for each sample. A row starts with the speed that each coefficient has added since the first.
/** The measured speed, less what gravity and a metered force have added. */
export const SPEED = COEFFICIENTS;
/** What resistance and full traction added since the row before. A local deviation multiplies these. */
export const BY_RESISTANCE = SPEED + 1;
export const BY_TRACTION = SPEED + 2;
/** The variance that a metered force added since the row before. */
export const METER_VARIANCE = SPEED + 3;
export const CELL = SPEED + 4;
export const TIME = SPEED + 5;
export const ROW = SPEED + 6;

export interface Stretch {
  readonly phase: Phase;
  readonly rows: Float64Array;
}

/** The metered force under full traction over one cell, as a multiple of the given train's. */
export interface Reading {
  readonly quantity: "force" | "power";
  readonly ratio: number;
  readonly variance: number;
}

/** All that one run says of the forces. */
export interface Evidence {
  readonly stretches: readonly Stretch[];
  readonly readings: readonly Reading[];
  /** The cells in which each quantity shows. */
  readonly cells: Record<Quantity, Set<number>>;
  /** The speeds at which resistance shows with no unknown traction beside it. */
  readonly speeds: readonly number[];
}

const FEWEST_SAMPLES = 4;

/** Finds the usable stretches of a log, and the readings of its force meter. `cellLength` is in m. */
export function evidenceOf(log: PlacedLog, assumed: Assumptions, cellLength: number): Evidence {
  const { motion, traction } = phasesOf(log, assumed);
  const { forces, coefficients, forceNoise } = assumed;
  const cells = byQuantity(() => new Set<number>());
  const [stretches, readings, speeds]: [Stretch[], Reading[], number[]] = [[], [], []];
  for (const [first, end, phase] of spansOf(log.samples, motion)) {
    if (end - first < FEWEST_SAMPLES) continue;
    const rows = rowsOf(log, log.samples.slice(first, end), phase, assumed, cellLength);
    stretches.push({ phase, rows });
    const quantity = phase === "force" || phase === "power" ? phase : "resistance";
    for (let at = ROW; at < rows.length; at += ROW) cells[quantity].add(rows[at + CELL]);
    if (quantity === "resistance") for (let i = first; i < end; i++) speeds.push(log.samples[i].speed);
  }

  const places = log.samples.map(({ force, position }, i) =>
    force === undefined || !traction[i] ? undefined : `${traction[i]} ${Math.floor(position / cellLength)}`,
  );
  for (const [first, end] of spansOf(log.samples, places)) {
    const quantity = traction[first] === "force" ? "force" : "power";
    const cell = Math.floor(log.samples[first].position / cellLength);
    if (end - first < 2 || cells[quantity].has(cell)) continue;
    let [products, squares] = [0, 0];
    for (const { force = 0, position, speed } of log.samples.slice(first, end)) {
      const full = forces.traction(coefficients, log.sectionAt(position), speed).force;
      const given = full / coefficients[quantity === "force" ? FORCE : POWER];
      products += force * given;
      squares += given ** 2;
    }
    readings.push({ quantity, ratio: products / squares, variance: forceNoise ** 2 / squares + 1e-8 });
    cells[quantity].add(cell);
  }
  return { stretches, readings, cells, speeds };
}

function rowsOf(
  log: PlacedLog,
  samples: readonly Sample[],
  phase: Phase,
  assumed: Assumptions,
  cellLength: number,
): Float64Array {
  const { forces, coefficients, forceNoise } = assumed;
  const rows = new Float64Array(samples.length * ROW);
  rows.set([samples[0].speed, 0, 0, 0, -Infinity, samples[0].time], SPEED);
  let known = 0;
  for (let i = 1, at = ROW; i < samples.length; i++, at += ROW) {
    const [from, to] = [samples[i - 1], samples[i]];
    // Speed added for each newton. The mean of both speeds keeps their noise apart from the noise of their difference.
    const [gain, speed] = [(to.time - from.time) / forces.dynamics.inertia, (from.speed + to.speed) / 2];
    const sections = [1, 3, 5, 7].map((eighths) =>
      log.sectionAt(from.position + ((to.position - from.position) * eighths) / 8),
    );
    const mean = (key: "lineForce" | "tunnelDrag"): number =>
      sections.reduce((sum, section) => sum + section[key], 0) / 4;
    const added = forces.resistances(speed, mean("tunnelDrag")).map((force) => -force * gain);
    // A step over several cells meets the mean of their deviations.
    const averaging = Math.sqrt(Math.min(1, cellLength / (speed * (to.time - from.time))));
    rows[at + BY_RESISTANCE] = averaging * dot(added, coefficients);
    known -= mean("lineForce") * gain;
    if (phase === "metered") {
      const [before = 0, after = 0] = [from.force, to.force];
      known += ((before + after) / 2) * gain;
      // A force that jumps may have done so at any moment between the samples.
      const jump = Math.max(0, (after - before) ** 2 - 9 * forceNoise ** 2);
      rows[at + METER_VARIANCE] = gain ** 2 * (forceNoise ** 2 + jump / 12);
    } else if (phase !== "coasting") {
      const index = phase === "force" ? FORCE : POWER;
      const full = forces.traction(coefficients, sections[1], speed).force * gain;
      added[index] = full / coefficients[index];
      rows[at + BY_TRACTION] = averaging * full;
    }
    for (let j = 0; j < COEFFICIENTS; j++) rows[at + j] = rows[at - ROW + j] + added[j];
    rows[at + SPEED] = to.speed - known;
    rows[at + CELL] = Math.max(rows[at - ROW + CELL], Math.floor((from.position + to.position) / 2 / cellLength));
    rows[at + TIME] = to.time;
  }
  return rows;
}
