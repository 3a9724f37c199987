// The flat buffer that the controller in C reads in place. Every record is a row of doubles. This one description gives
// both the C declarations and the order in which they are written, and the C constants come from the library's own.
import { SURE_RESISTANCE } from "../model/dynamics.js";
import { SAME_STATE, SHORTEST_STEP, TIME_PRECISION } from "../model/motion.js";
import { TIME_TOLERANCE } from "../model/units.js";
import { EASED_SHARE } from "../model/vehicle.js";
import { STOP_ITERATIONS } from "../onboard/control/regulator.js";
import { AT_TOP } from "../onboard/core/table-reader.js";
import { RELEASED } from "../onboard/estimation/lasting-estimator.js";
import * as tuning from "../onboard/tuning.js";
import { PLATFORM_REACH } from "../run/vehicle-run.js";

/** "CSTL", which also shows the byte order. Raise the version with any change of a record. */
export const SIGNATURE = 0x4c545343;
export const LAYOUT_VERSION = 1;
/** The controller has no heap, so these bound the timed points of a leg and the cycles of a dead time. */
export const MOST_GOALS = 1024;
export const HISTORY = 512;

/** A field is a double, or with its type before it, another record. A list is held by its place among the doubles. */
const RECORDS = {
  Curve: "count, xs, ys",
  Effort: "force, power, Curve curve",
  Response: "delay, lag",
  Deviation: "local_mean, local_sd, lasting_mean, lasting_sd",
  Table: "width, conditions, means, sd",
  Frontier: "Table speed, Table time, Table bend",
  Stage: `start, end, limit, line_force, tunnel_drag, powered, power_limit, exit, rate, point, line_work, scale_before, scale_after,
    floor_before, floor_after, clear_of_floor, brake_target, next_slowing, next_passing, next_braking`,
  Goal: `first, last, earliest, latest, reserve, early_reserve, Table fastest, Table slowest, Table force_loss, Table power_loss,
    Frontier power_for_latest, Frontier power_for_earliest, Frontier brake_for_latest, Frontier brake_for_earliest`,
  Leg: "start, end, ends_at_rest, departure, min_dwell, due, reserve, Curve aims, stage_count, stages, goal_count, goals",
  Header: `inertia, r0, r1, r2, max_acceleration, max_deceleration, rated_deceleration, pneumatic_force, service_share, start_loss,
    Effort traction, Effort regenerative_brake, Curve deceleration_curve, Curve rated_curve,
    cycle, jerk, easing_time, Response traction_response, Response brake_response, brake_mean, brake_sd, weakest_brake,
    timing_mean, timing_sd, longest_stretch, scale_mean, scale_sd, speed_sd, balise_sd, balise_count, balises,
    guard_margin, regenerates, cell_length, load_sd, Deviation force, Deviation power, Deviation resistance, Curve slippery,
    condition_count, conditions, leg_count, legs`,
};
export type RecordName = keyof typeof RECORDS;
export interface Row {
  readonly [field: string]: number | Row;
}

function fieldsOf(record: RecordName): { type?: RecordName; name: string }[] {
  return RECORDS[record].split(/,\s+/).map((field) => {
    const words = field.split(" ");
    return words.length === 1 ? { name: field } : { type: words[0] as RecordName, name: words[1] };
  });
}

export function sizeOf(record: RecordName): number {
  return fieldsOf(record).reduce((sum, { type }) => sum + (type ? sizeOf(type) : 1), 0);
}

export function flatten(record: RecordName, row: Row): number[] {
  return fieldsOf(record).flatMap(({ type, name }) => {
    if (row[name] === undefined) throw new Error(`${record} lacks ${name}`);
    return type ? flatten(type, row[name] as Row) : (row[name] as number);
  });
}

/** The text of layout.h. */
export function layoutHeader(): string {
  const { PLATFORM, ADVICE, ANNOUNCED, FORECAST, INTERIM, ...groups } = tuning;
  const tuned = Object.entries(groups).flatMap(([group, values]): [string, number][] =>
    typeof values === "number"
      ? [[group, values]]
      : Object.entries(values).map(([key, value]) => [`${group}_${key.replace(/[A-Z]/g, "_$&").toUpperCase()}`, value]),
  );
  const platform = { PLATFORM_REACH, PLATFORM_LENGTH: PLATFORM.reach, PLATFORM_STANDING: PLATFORM.standing };
  const exact = {
    SURE_RESISTANCE,
    SAME_STATE,
    SHORTEST_STEP,
    TIME_PRECISION,
    TIME_TOLERANCE,
    EASED_SHARE,
    AT_TOP,
    RELEASED,
    ...platform,
  };
  return [
    "/* Written by `coastline export`: the constants of the controller, and the records of its tables. */",
    ...Object.entries({ SIGNATURE, LAYOUT_VERSION, MOST_GOALS, HISTORY, STOP_ITERATIONS }).map(
      ([name, value]) => `#define ${name} ${value}`,
    ),
    ...[...tuned, ...Object.entries(exact)].map(([name, value]) => `#define ${name} (${value.toExponential()})`),
    ...Object.keys(RECORDS).flatMap((record) => [
      "\ntypedef struct {",
      ...fieldsOf(record as RecordName).map(({ type = "double", name }) => `  ${type} ${name};`),
      `} ${record};`,
    ]),
    "",
  ].join("\n");
}
