import crc32 from "crc-32";
import { type Distribution, equallyLikely, momentsOf, rangeOf } from "../model/distribution.js";
import { InputError } from "../model/errors.js";
import { startTime } from "../model/journey.js";
import { brakingRate, exitOf } from "../model/speed-envelope.js";
import type { Effort, SpeedCurve } from "../model/train.js";
import { byQuantity } from "../model/uncertainty.js";
import { balisesOn, easingTime, type Vehicle } from "../model/vehicle.js";
import { Windows } from "../onboard/core/windows.js";
import { MOTION_FILTER } from "../onboard/tuning.js";
import { type IndexedLeg, journeyIndexOf } from "../tables/journey-index.js";
import { type Frontier, isPaperMethod, type Table, type Tables } from "../tables/tables.js";
import {
  flatten,
  HISTORY,
  LAYOUT_VERSION,
  MOST_GOALS,
  type RecordName,
  type Row,
  SIGNATURE,
  sizeOf,
} from "./flat-layout.js";

class FlatWriter {
  /** The header comes first, and is filled last. */
  private readonly doubles: number[] = Array(sizeOf("Header")).fill(0);
  private readonly floats: Float32Array[] = [];
  private floatCount = 0;

  list(values: Iterable<number>): number {
    const place = this.doubles.length;
    for (const value of values) this.doubles.push(value);
    return place;
  }

  rows(record: RecordName, rows: readonly Row[]): number {
    return this.list(rows.flatMap((row) => flatten(record, row)));
  }

  curve({ speeds, values }: SpeedCurve = { speeds: [], values: [] }): Row {
    return { count: speeds.length, xs: this.list(speeds), ys: this.list(values) };
  }

  table(table: Table | undefined): Row {
    if (!table) return { width: 0, conditions: 0, means: 0, sd: -1 };
    const [means] = table.means.map((values) => this.addFloats(values));
    return { width: table.width, conditions: table.means.length, means, sd: table.sd ? this.addFloats(table.sd) : -1 };
  }

  frontier(frontier: Frontier | undefined): Row {
    return { speed: this.table(frontier?.speed), time: this.table(frontier?.time), bend: this.table(frontier?.bend) };
  }

  private addFloats(values: Float32Array): number {
    this.floats.push(values);
    this.floatCount += values.length;
    return this.floatCount - values.length;
  }

  /** Little-endian, and padded to whole doubles. */
  bytes(header: Row): Uint8Array {
    this.doubles.splice(0, sizeOf("Header"), ...flatten("Header", header));
    const view = new DataView(new ArrayBuffer(16 + 8 * (this.doubles.length + Math.ceil(this.floatCount / 2))));
    for (const [i, value] of this.doubles.entries()) view.setFloat64(16 + 8 * i, value, true);
    let at = 16 + 8 * this.doubles.length;
    for (const values of this.floats)
      for (let i = 0; i < values.length; i++, at += 4) view.setFloat32(at, values[i], true);
    const bytes = new Uint8Array(view.buffer);
    view.setUint32(12, this.doubles.length, true);
    for (const [i, word] of [SIGNATURE, LAYOUT_VERSION, crc32.buf(bytes.subarray(12)) >>> 0].entries())
      view.setUint32(4 * i, word, true);
    return bytes;
  }
}

function exportableVehicle({ scenario, method, plan }: Tables): Vehicle {
  const { vehicle } = scenario.train;
  if (!vehicle)
    throw new InputError("these tables are for an ideal train; learn them with --vehicle to export a controller");
  if (vehicle.driver)
    throw new InputError("these tables advise a driver; learn them for a vehicle without one to export a controller");
  if (isPaperMethod(method)) throw new InputError(`the controller in C cannot drive by the method ${method}`);
  if (plan.legs.some(({ goals }) => goals.length > MOST_GOALS))
    throw new InputError(`the controller in C takes at most ${MOST_GOALS} timed points on a leg`);
  const cycles = (HISTORY - 4) / MOTION_FILTER.mostFactor;
  if (Math.max(vehicle.traction.delay, vehicle.brake.delay) > cycles * vehicle.cycle)
    throw new InputError(`the controller in C takes a dead time of at most ${Math.floor(cycles)} cycles`);
  return vehicle;
}

function legRow(out: FlatWriter, tables: Tables, windows: Windows, leg: IndexedLeg): Row {
  const { floors, goals, due } = leg.plan;
  const learnt = tables.plan.learnt?.[leg.number];
  const stages = leg.stages.map((stage, i) => ({
    start: stage.start,
    end: stage.end,
    limit: stage.speedLimit,
    line_force: stage.lineForce,
    tunnel_drag: stage.tunnelDrag,
    powered: Number(stage.powered),
    power_limit: stage.powerLimit ?? Infinity,
    exit: exitOf(stage),
    rate: brakingRate(stage),
    point: stage.point,
    line_work: leg.lineWorkAt(i, stage.start),
    scale_before: leg.speedScales[i],
    scale_after: leg.speedScales[i + 1],
    floor_before: floors[i],
    floor_after: floors[i + 1],
    clear_of_floor: leg.clearOfFloor[i],
    brake_target: leg.brakeTargets[i],
    next_slowing: leg.nextSlowing[i],
    next_passing: leg.nextPassing[i],
    next_braking: leg.nextBraking[i],
  }));
  const goalRows = goals.map((goal) => {
    const point = leg.leg.firstIndex + goal.point;
    return {
      first: goal.first,
      last: goal.last,
      earliest: windows.earliest[point],
      latest: windows.latest[point],
      reserve: windows.reserve[point],
      early_reserve: windows.earlyReserve[point],
      fastest: out.table(goal.fastest),
      slowest: out.table(goal.slowest),
      force_loss: out.table(goal.forceLoss),
      power_loss: out.table(goal.powerLoss),
      power_for_latest: out.frontier(goal.powerForLatest),
      power_for_earliest: out.frontier(goal.powerForEarliest),
      brake_for_latest: out.frontier(goal.brakeForLatest),
      brake_for_earliest: out.frontier(goal.brakeForEarliest),
    };
  });
  const { departure = -Infinity, minDwell = 0 } = leg.leg.origin;
  return {
    start: leg.start,
    end: leg.end,
    ends_at_rest: Number(leg.endsAtRest),
    departure: leg.number === 0 ? startTime(tables.scenario.journey) : departure,
    min_dwell: minDwell,
    due,
    reserve: learnt?.reserves.at(-1) ?? 0,
    aims: out.curve(learnt?.aims && { speeds: learnt.aims.timesLeft, values: learnt.aims.advances }),
    stage_count: stages.length,
    stages: out.rows("Stage", stages),
    goal_count: goals.length,
    goals: out.rows("Goal", goalRows),
  };
}

/** The tables as the controller in C reads them. Throws an `InputError` for tables that it cannot drive by. */
export function flatTables(tables: Tables): Uint8Array {
  const vehicle = exportableVehicle(tables);
  const journeyIndex = journeyIndexOf(tables);
  const { dynamics, legs } = journeyIndex;
  const { train } = tables.scenario;
  const { deviations, conditions, guardMargin } = tables.plan;
  const [out, windows] = [new FlatWriter(), new Windows(journeyIndex)];
  const effort = ({ maxForce, maxPower, curve }: Effort): Row => ({
    force: maxForce,
    power: maxPower,
    curve: out.curve(curve),
  });
  const factor = (name: string, distribution: Distribution | undefined): Row => {
    const { mean, sd } = momentsOf(equallyLikely(distribution));
    return { [`${name}_mean`]: 1 + mean, [`${name}_sd`]: sd };
  };
  const balises = legs.flatMap((leg) => balisesOn(vehicle.odometry, leg.start, leg.end, leg.endsAtRest));
  return out.bytes({
    inertia: dynamics.inertia,
    ...train.resistance,
    max_acceleration: dynamics.maxAcceleration,
    max_deceleration: dynamics.maxDeceleration,
    rated_deceleration: train.ratedBrake?.maxDeceleration ?? Infinity,
    pneumatic_force: train.pneumaticBrakeForce,
    service_share: dynamics.serviceShare,
    start_loss: dynamics.startLoss,
    traction: effort(train.traction),
    regenerative_brake: effort(train.regenerativeBrake),
    deceleration_curve: out.curve(train.decelerationCurve),
    rated_curve: out.curve(train.ratedBrake?.curve),
    cycle: vehicle.cycle,
    jerk: vehicle.jerk,
    easing_time: easingTime(vehicle),
    traction_response: { ...vehicle.traction },
    brake_response: { delay: vehicle.brake.delay, lag: vehicle.brake.lag },
    ...factor("brake", vehicle.brake.force),
    ...factor("timing", vehicle.timing),
    ...factor("scale", vehicle.odometry.scale),
    weakest_brake: 1 + rangeOf(vehicle.brake.force)[0],
    longest_stretch: 1 + rangeOf(vehicle.timing)[1],
    speed_sd: vehicle.odometry.speedSd,
    balise_sd: vehicle.odometry.baliseSd,
    balise_count: balises.length,
    balises: out.list(balises),
    guard_margin: guardMargin,
    regenerates: Number(legs[0].plan.goals.some((goal) => goal.brakeForLatest !== undefined)),
    cell_length: deviations.cellLength,
    load_sd: deviations.loadSd,
    ...byQuantity((quantity) => {
      const [local, lasting] = [deviations.local[quantity], deviations.lasting[quantity]];
      return { local_mean: local.mean, local_sd: local.sd, lasting_mean: lasting.mean, lasting_sd: lasting.sd };
    }),
    slippery: out.curve({
      speeds: deviations.slippery.map(({ from }) => from),
      values: deviations.slippery.map(({ to }) => to),
    }),
    condition_count: conditions.length,
    conditions: out.list(conditions),
    leg_count: legs.length,
    legs: out.rows(
      "Leg",
      legs.map((leg) => legRow(out, tables, windows, leg)),
    ),
  });
}

/** The text of journey.c, which holds those bytes for a little-endian target. */
export function journeySource(bytes: Uint8Array): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const words = Array.from(
    { length: bytes.length / 8 },
    (_, i) => `0x${view.getBigUint64(8 * i, true).toString(16)}u,${i % 6 === 5 ? "\n" : ""}`,
  );
  return [
    "/* Written by `coastline export`: the tables of one journey. */",
    '#include <stdint.h>\n\n#include "coastline.h"\n',
    `static const uint64_t TABLES[] = {\n${words.join("")}\n};\n`,
    "const void *coastline_journey(size_t *size) {\n  *size = sizeof TABLES;\n  return TABLES;\n}\n",
  ].join("\n");
}
