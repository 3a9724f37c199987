// A signal at danger is a stop with no departure. Tables are never learnt for one, since it may clear at any moment.
import { InputError } from "../../model/errors.js";
import type { Journey } from "../../model/journey.js";
import { numberOption } from "../../model/options.js";
import { describePlace } from "../../model/posts.js";
import type { Scenario } from "../../model/scenario.js";
import { PLATFORM } from "../tuning.js";
import { SAME_PLACE, type SignalChange } from "./change.js";

const MOST_SIGNALS = 200;

export interface SignalStop {
  readonly position: number;
  readonly name?: string;
  /** Where the train stops for it: at the signal, or at the platform just before it. */
  readonly stopAt: number;
  /** False once it has cleared for a train that stood at it. That stop stays, as the start of the train's leg. */
  readonly danger: boolean;
}

/** The stops for signals after a change, for a train that has come as far as `reached`. Throws an `InputError`. */
export function changedSignals(
  stops: readonly SignalStop[],
  { track, journey: { points } }: Scenario,
  changes: readonly SignalChange[],
  reached: number,
): readonly SignalStop[] {
  let all = stops;
  for (const { position: given, name, danger } of changes) {
    const named = [...all.filter((stop) => stop.danger), ...(track.signals ?? [])].filter((it) => it.name === name);
    const position = given ?? (name && (named.find((it) => it.position >= reached) ?? named[0])?.position);
    if (typeof position !== "number")
      throw new InputError(
        name ? `there is no signal named "${name}"; give its position` : "a signal needs a position or a name",
      );
    const [start, end] = [points[0].position, points[points.length - 1].position];
    const known = all.find((stop) => Math.abs(stop.position - position) < SAME_PLACE);
    const place = (): string => `the signal at ${describePlace(track, position)}`;
    all = all.filter((stop) => stop !== known);
    if (!danger) {
      if (known && known.stopAt <= reached) all = [...all, { ...known, danger }];
      else if (!known && all.some((stop) => stop.danger) && named.length === 0)
        throw new InputError(`${place()} is not at danger, though another is`);
      continue;
    }
    numberOption("the position of a signal", position, start, end + PLATFORM.reach);
    if (position < reached && !known) throw new InputError(`${place()} is behind the train`);
    if (all.length >= MOST_SIGNALS) throw new InputError(`a run may have at most ${MOST_SIGNALS} signals at danger`);
    const near = points.findLast(({ position: at, stop }) => {
      return at >= reached && at < position + SAME_PLACE && at > position - (stop ? PLATFORM.reach : SAME_PLACE);
    });
    const stopAt = known?.stopAt ?? near?.position ?? position;
    all = [...all, { position, name: name ?? known?.name, stopAt, danger }];
  }
  return all;
}

/** The journey with a stop for each signal on it. */
export function withSignalStops(journey: Journey, stops: readonly SignalStop[]): Journey {
  if (stops.length === 0) return journey;
  const points = [...journey.points];
  for (const { stopAt: position, name } of stops) {
    const index = points.findIndex((point) => point.position >= position);
    if (index <= 0) continue;
    if (points[index].position > position) points.splice(index, 0, { position, name, stop: true });
    else points[index] = { ...points[index], stop: true, minSpeed: undefined, maxSpeed: undefined };
  }
  return { ...journey, points };
}
