// The wires of a network, and what a train with a traction mode for each voltage can do under them.
import { joinStretches, roundPosition } from "../../model/direction.js";
import { withVehicle } from "../../model/service-brake.js";
import type { Stretch, Track } from "../../model/track.js";
import type { Train } from "../../model/train.js";
import { piecesAlong } from "../railml/along.js";
import type { Part, Toll } from "../railml/path.js";
import { unlessEmpty } from "../track-lists.js";

export interface Wire extends Stretch {
  readonly voltage: string;
}

/** How much longer a track counts where the train has no power. A short gap is no reason for a long way round. */
const DEAD = 100;

const modeUnder = ({ modes = [] }: Train, voltage?: string): NonNullable<Train["modes"]>[number] | undefined =>
  modes.find((mode) => mode.voltage === voltage);

export function wiresAlong(path: readonly Part[]): Wire[] {
  return piecesAlong(path, "wire").map(({ position, end, voltage = "" }) => {
    return { position, length: roundPosition(end - position), voltage };
  });
}

/** Keeps an electric train under wires that it can use. */
export function tollFor(train: Train): Toll {
  return ({ ranges }, one, other) =>
    ranges.reduce((sum, { kind, from, to, voltage }) => {
      const dead = kind === "unelectrified" || (kind === "wire" && train.modes && !modeUnder(train, voltage));
      const overlap = Math.min(to, Math.max(one, other)) - Math.max(from, Math.min(one, other));
      return sum + (dead ? DEAD * Math.max(0, overlap) : 0);
    }, 0);
}

/**
 * A train has one traction curve, so it takes that of the voltage under which it runs furthest. Under another it keeps to
 * that mode's power, for each of its `units`, and where it has no mode the wire is of no use to it.
 */
export function underWires(
  { track, wires }: { readonly track: Track; readonly wires: readonly Wire[] },
  train: Train,
  units = 1,
): { track: Track; train: Train } {
  if (!train.modes || wires.length === 0) return { track, train };
  const fed = wires.map(({ voltage, ...stretch }) => ({ stretch, mode: modeUnder(train, voltage) }));
  const [main] = train.modes
    .map((mode) => ({
      mode,
      length: fed.reduce((sum, each) => sum + (each.mode === mode ? each.stretch.length : 0), 0),
    }))
    .filter(({ length }) => length > 0)
    .sort((a, b) => b.length - a.length);
  const traction = main?.mode.traction ?? train.traction;
  const foreign = fed.flatMap(({ stretch, mode }) => (mode ? [] : stretch));
  const weaker = fed.flatMap(({ stretch, mode }) =>
    mode && mode.traction.maxPower < traction.maxPower ? { ...stretch, power: units * mode.traction.maxPower } : [],
  );
  const unelectrified = unlessEmpty(joinStretches([...(track.unelectrified ?? []), ...foreign]));
  return {
    track: { ...track, unelectrified, powerLimits: unlessEmpty(weaker) },
    train: train.vehicle ? withVehicle({ ...train, traction }, train.vehicle) : { ...train, traction },
  };
}
