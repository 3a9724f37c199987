// What holds for a run beside its scenario. No tables are learnt for it, since it may end at any moment.
import { MOST_STRETCHES } from "../../../core/control/grip.js";
import type { LowAdhesion } from "../../../core/model/dynamics.js";
import { GRIP, PLATFORM } from "../../../core/tuning.js";
import { InputError } from "../../model/errors.js";
import { numberOption } from "../../model/options.js";
import type { Scenario } from "../../model/scenario.js";
import { applyChange } from "./apply-change.js";
import { type Change, SAME_PLACE } from "./change.js";
import { checkShape } from "./change-shape.js";
import { withoutStretch, withStretch } from "./change-track.js";
import { changedSignals, type SignalStop } from "./signal-stops.js";

export interface Orders {
  readonly signals: readonly SignalStop[];
  readonly adhesion: readonly LowAdhesion[];
  readonly hold: boolean;
  readonly doorsClosed: boolean;
  /** The stops that the train may not leave. */
  readonly heldAt?: readonly number[];
}

export const NO_ORDERS: Orders = { signals: [], adhesion: [], hold: false, doorsClosed: true };

/** What a change makes of a run whose train has come as far as `reached`. Throws an `InputError` if it makes no sense. */
export function changed(before: Scenario, orders: Orders, change: Change, reached: number): [Scenario, Orders] {
  checkShape(change);
  let scenario = applyChange(before, change, reached);
  const { hold = orders.hold, doorsClosed = orders.doorsClosed } = change;
  let { adhesion } = orders;
  for (const { from, to, deceleration } of change.adhesion ?? []) {
    if (deceleration !== null) numberOption("the deceleration that adhesion allows", deceleration, GRIP.least, 10);
    const row = deceleration === null ? undefined : { position: from, length: to - from, deceleration };
    // An order replaces or lifts a stretch that the scenario came with.
    const own = scenario.track.adhesion ?? [];
    const kept = withoutStretch(own, from, to);
    if (kept.length < own.length) scenario = { ...scenario, track: { ...scenario.track, adhesion: kept } };
    adhesion =
      kept.length < own.length && !row
        ? withoutStretch(adhesion, from, to)
        : withStretch(scenario, "stretch of low adhesion", adhesion, from, to, row);
  }
  if (change.adhesion) {
    if (adhesion.length > MOST_STRETCHES) adhesion = adhesion.filter((row) => row.position + row.length >= reached);
    if (adhesion.length > MOST_STRETCHES)
      throw new InputError(`at most ${MOST_STRETCHES} stretches of low adhesion may lie ahead`);
  }
  let { heldAt = [] } = orders;
  for (const { position, held } of change.holds ?? [])
    heldAt = [...heldAt.filter((at) => Math.abs(at - position) >= SAME_PLACE), ...(held ? [position] : [])];
  return [
    scenario,
    { signals: changedSignals(orders.signals, scenario, change, reached), adhesion, hold, doorsClosed, heldAt },
  ];
}

/** Whether a train at `position`, on a leg from `start`, is to stay where it next stands. */
export function isOnHold({ hold, heldAt }: Orders, start: number, position: number): boolean {
  if (hold || !heldAt?.length) return hold;
  return position < start + PLATFORM.reach && heldAt.some((at) => Math.abs(at - start) < SAME_PLACE);
}
