import type { SpeedCurve } from "../../core/model/drive.js";
import type { Dynamics, Factors, Section } from "../../core/model/dynamics.js";
import { energyRates, type Objective } from "../model/scenario.js";
import type { Train } from "../model/train.js";
import { dynamicsOf } from "../model/train-dynamics.js";
import { NOMINAL } from "../model/uncertainty.js";
import { GRAVITY } from "../model/units.js";
import { entry } from "../numerics/maps.js";
import { MeteredCost, type Tangent } from "./metered-cost.js";
import { constant, effortPieces, Jet, rounded, type Smooth } from "./smooth.js";

/** The width over which a cap on acceleration gives way to the slope, m/s². */
const CAP_ROUNDING = 1e-3;
/** The corners of an efficiency map are rounded over this span of speed, m/s. A narrow one would trap the solver. */
const RELIEF_ROUNDING = 2;

/**
 * One inequality at a collocation point, for each kilogram of inertia:
 * `acceleration` · a + `drag` · (drag at v) − `scale` · bound(v) − `offset` − cost ≤ 0.
 * The controls do not appear: the force is whatever the state's slope a asks for.
 */
export interface ForceRow {
  readonly acceleration: number;
  readonly drag: number;
  readonly bound: Smooth;
  readonly scale: number;
  readonly offset: number;
  /** The row bounds the point's cost from below. The cost is the greatest of such rows. */
  readonly costs: boolean;
  /** A cap on acceleration, which does not bind a coasting train. */
  readonly caps: boolean;
  /** The row says only that the cost is not negative. */
  readonly plain: boolean;
}

/** What of a section shapes its rows. */
type Limits = Pick<Section, "powered" | "powerLimit" | "regenerationLimit" | "forceLimit">;

/** The model's limits on force, and the cost of force, as smooth inequalities with exact derivatives. */
export class ForceConstraints {
  readonly dynamics: Dynamics;
  /** The rows of a section that has a supply and no limits. Every other has the same rows, in the same order. */
  readonly powered: readonly ForceRow[];
  private readonly rowsOf: (limits: Limits) => readonly ForceRow[];
  private readonly byLimits = new Map<string, readonly ForceRow[]>();
  private readonly bySection = new Map<Section, readonly ForceRow[]>();
  readonly drag = new Jet();
  /** Only under an efficiency map and the net objective. */
  readonly metered: MeteredCost | undefined;

  constructor(
    private readonly train: Train,
    objective: Objective,
    sections: readonly Section[],
  ) {
    this.dynamics = dynamicsOf(train);
    const { inertia } = this.dynamics;
    // Most trains reach their cap on deceleration everywhere, and then the rows of the brakes would only cost time.
    const downhill = sections.reduce((least, { lineForce }) => Math.min(least, lineForce), 0);
    const regenerative = train.regenerativeBrake.curve ? 0 : this.dynamics.regenerativeBrake(train.topSpeed);
    const ample =
      !train.vehicle &&
      (regenerative + train.pneumaticBrakeForce + downhill) / inertia >= this.dynamics.maxDeceleration;
    const braked = ample ? { ...train, pneumaticBrakeForce: Infinity } : train;
    const metered =
      objective === "net" && this.dynamics.mapped ? new MeteredCost(this.dynamics, train.topSpeed) : undefined;
    const tangents = metered && [...metered.tangents(true), ...metered.tangents(false)];
    this.metered = metered;
    // Every section needs the same rows, so where any has a limit, the others get one that never binds.
    const idleIfAny = (
      key: Exclude<keyof Limits, "powered">,
      idle: number,
    ): ((limits: Limits) => number | undefined) => {
      const any = sections.some(({ [key]: limit = Infinity }) => limit > 0 && limit < Infinity);
      return ({ [key]: limit = Infinity }) => (any ? (limit > 0 && limit < Infinity ? limit : idle) : undefined);
    };
    const drawn = idleIfAny("powerLimit", train.traction.maxForce * train.topSpeed);
    const fed = idleIfAny("regenerationLimit", train.regenerativeBrake.maxForce * train.topSpeed);
    const rail = idleIfAny("forceLimit", inertia * GRAVITY);
    this.rowsOf = (limits) => [
      ...limitRows(braked, inertia, limits.powered, drawn(limits), rail(limits)),
      ...(metered && tangents
        ? meteredRows([...tangents, metered.floor(limits.regenerationLimit ?? Infinity)], inertia)
        : costRows(braked, inertia, objective, limits.regenerationLimit !== 0, fed(limits))),
    ];
    this.powered = this.rowsOf({ powered: true });
  }

  rowsIn(section: Section): readonly ForceRow[] {
    return entry(this.bySection, section, () => {
      const { powered, powerLimit, regenerationLimit, forceLimit, factors } = section;
      const key = String([powered, powerLimit, regenerationLimit, forceLimit]);
      const rows = entry(this.byLimits, key, () => this.rowsOf(section));
      return factors ? this.deviated(rows, factors) : rows;
    });
  }

  /** The first rows bound traction by force and by power. One row for both takes the greater factor, so no run is ruled out. */
  private deviated(rows: readonly ForceRow[], { force, power }: Factors): ForceRow[] {
    const pieces = effortPieces(this.train.traction, 1, this.train.topSpeed).length;
    const factors = pieces === 2 ? [force, power] : [Math.max(force, power)];
    return rows.map((row, i) => ({ ...row, scale: row.scale * (factors[i] ?? 1) }));
  }

  /** Sets `drag`, which `evaluate` then uses. */
  moveTo(section: Section, speed: number): void {
    const { r1, r2 } = this.train.resistance;
    const perKilogram = 1 / this.dynamics.inertia;
    const { factors = NOMINAL } = section;
    const curvature = 2 * (r2 + section.tunnelDrag) * factors.resistance * perKilogram;
    const value = this.dynamics.drag(section, speed, factors) * perKilogram;
    const wind = section.tunnelDrag > 0 ? 0 : factors.headwind;
    this.drag.setBySpeed(speed, value, r1 * factors.resistance * perKilogram + curvature * (speed + wind), curvature);
  }

  /** The terms of a row that depend on speed alone. */
  evaluate(row: ForceRow, speed: number, into: Jet): void {
    const { drag } = this;
    row.bound(speed, into);
    if (row.caps) raiseTo(into, drag, -row.acceleration);
    into.set(
      row.drag * drag.value - row.scale * into.value - row.offset,
      row.drag * drag.slope - row.scale * into.slope,
      row.drag * drag.curvature - row.scale * into.curvature,
    );
  }
}

function rowOf(
  acceleration: number,
  bound: Smooth,
  { scale = 1, offset = 0, costs = false, caps = false } = {},
): ForceRow {
  return { acceleration, drag: caps ? 0 : acceleration, bound, scale, offset, costs, caps, plain: false };
}

/** The bound that a power sets on a force which never passes `maxForce`. */
function byPower(maxPower: number, maxForce: number, inertia: number, { topSpeed }: Train): Smooth[] {
  return effortPieces({ maxForce: 2 * maxForce, maxPower }, inertia, topSpeed).slice(-1);
}

function limitRows(
  train: Train,
  inertia: number,
  powered: boolean,
  powerLimit?: number,
  forceLimit?: number,
): ForceRow[] {
  const { pneumaticBrakeForce, maxAcceleration = Infinity, maxDeceleration = Infinity, decelerationCurve } = train;
  const traction = effortPieces(train.traction, inertia, train.topSpeed);
  if (powerLimit !== undefined) traction.push(...byPower(powerLimit, train.traction.maxForce, inertia, train));
  const rows = traction.map((piece) => rowOf(1, piece, { scale: Number(powered) }));
  if (train.vehicle) rows.push(rowOf(-1, rounded(serviceBrakeOf(train), 1 / inertia)));
  else if (pneumaticBrakeForce < Infinity)
    for (const piece of effortPieces(train.regenerativeBrake, inertia, train.topSpeed))
      rows.push(rowOf(-1, piece, { offset: pneumaticBrakeForce / inertia }));
  if (forceLimit !== undefined) rows.push(...[1, -1].map((sign) => rowOf(sign, constant(forceLimit / inertia))));
  if (maxAcceleration < Infinity) rows.push(rowOf(1, constant(maxAcceleration), { caps: true }));
  if (maxDeceleration < Infinity) rows.push(rowOf(-1, constant(maxDeceleration), { caps: true }));
  if (decelerationCurve) rows.push(rowOf(-1, rounded(decelerationCurve, 1), { caps: true }));
  return rows;
}

function meteredRows(tangents: readonly Tangent[], inertia: number): ForceRow[] {
  return tangents.map(({ rate, relief }) =>
    rowOf(rate, rounded(relief, 1 / inertia, RELIEF_ROUNDING), { costs: true }),
  );
}

function costRows(train: Train, inertia: number, objective: Objective, feeds: boolean, limit?: number): ForceRow[] {
  const { traction, regeneration } = energyRates(train, objective);
  const credit = feeds ? regeneration : 0;
  const [pulling, braking] = [traction, credit].map((rate) => rowOf(rate, constant(0), { costs: true }));
  if (regeneration === 0) return [pulling, { ...braking, plain: true }];
  // What the pneumatic brake adds earns nothing, and nor does what the supply cannot take.
  const { regenerativeBrake: brake } = train;
  const most = [
    ...(train.pneumaticBrakeForce > 0 ? effortPieces(brake, inertia, train.topSpeed) : []),
    ...(limit === undefined ? [] : byPower(limit, brake.maxForce, inertia, train)),
  ];
  return [pulling, braking, ...most.map((piece) => rowOf(0, piece, { scale: credit, costs: true }))];
}

/** Makes `jet` the greater of itself and `sign` times `other`, with the corner rounded. */
function raiseTo(jet: Jet, other: Jet, sign: number): void {
  const excess = sign * other.value - jet.value;
  if (excess <= -CAP_ROUNDING) return;
  const share = Math.min(1, (excess + CAP_ROUNDING) / (2 * CAP_ROUNDING));
  const slope = sign * other.slope - jet.slope;
  const bend = share < 1 ? (slope * slope) / (2 * CAP_ROUNDING) : 0;
  jet.set(
    jet.value + (share < 1 ? CAP_ROUNDING * share * share : excess),
    jet.slope + share * slope,
    jet.curvature + share * (sign * other.curvature - jet.curvature) + bend,
  );
}

/** A vehicle's planned braking force, tabulated finely enough for a hyperbola. */
function serviceBrakeOf(train: Train): SpeedCurve {
  const dynamics = dynamicsOf(train);
  const speeds = Array.from({ length: Math.ceil(2 * train.topSpeed) + 2 }, (_, i) => i / 2);
  return { speeds, values: speeds.map((speed) => dynamics.serviceBrake(speed)) };
}
