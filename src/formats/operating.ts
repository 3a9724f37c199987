import { roundPosition, withStretches } from "../model/direction.js";
import { InputError } from "../model/errors.js";
import type { Place } from "../model/places.js";
import { locate } from "../model/places.js";
import { allowForBuildUp, demandLength } from "../model/service-brake.js";
import type { Stretch, Track } from "../model/track.js";
import type { Train } from "../model/train.js";
import { unlistedTunnelDrag } from "../model/tunnel-drag.js";
import { KMH } from "../model/units.js";
import { warn } from "../warnings.js";
import type { ScenarioOptions } from "./options.js";

/** The track with the restrictions, margin and averaging that the options ask for. */
export function operatedTrack(track: Track, options: ScenarioOptions): Track {
  const stretch = (flag: string, { from, to }: { from: Place; to: Place }): Stretch => {
    const ends = [locate(track, from, flag), locate(track, to, flag)];
    if (ends[0] === ends[1]) throw new InputError(`${flag}: ${from} to ${to} has no length`);
    return { position: Math.min(...ends), length: roundPosition(Math.abs(ends[1] - ends[0])) };
  };
  const restrictions = options.restrictions?.map((row) => ({
    ...stretch("--restriction", row),
    speed: row.speedKmh * KMH,
  }));
  const unpowered = options.unpowered?.map((row) => stretch("--unpowered", row));
  return {
    ...withStretches(track, { restrictions, unpowered }),
    speedMargin: options.speedMarginKmh === undefined ? track.speedMargin : options.speedMarginKmh * KMH,
    averageGradient: options.pointMass ? false : (options.averageGradient ?? track.averageGradient ?? true),
  };
}

/** The train with its service brake and the drag of every tunnel, on a track in the direction of travel. */
export function operatedTrain(train: Train, track: Track, options: ScenarioOptions): Train {
  const { serviceDecelerationMps2: service, supervision } = options;
  if (supervision && !train.etcsBrake?.emergency)
    throw new InputError("--supervision: the train's file has no ETCS data of its emergency brake");
  if (service !== undefined && service > (train.maxDeceleration ?? Infinity))
    warn(`--service-deceleration has no effect: the train brakes at ${train.maxDeceleration} m/s² at most`);
  if (train.vehicle) demandLength(train, track);
  const estimated = unlistedTunnelDrag(track, train);
  for (const { crossSection, coefficient } of estimated)
    warn(`the train lists no drag for tunnels of ${crossSection} m², so ${coefficient.toFixed(1)} kg/m is estimated`);
  if (track.unelectrified && !train.powerSource)
    warn('the train states no "power source", and is taken to run on fuel where the line has no supply');
  const time = options.brakeBuildUpS ?? train.buildUp?.time;
  return allowForBuildUp(
    {
      ...train,
      modes: undefined,
      tunnelDrag: [...train.tunnelDrag, ...estimated],
      supervision,
      maxDeceleration:
        service === undefined ? train.maxDeceleration : Math.min(service, train.maxDeceleration ?? Infinity),
      buildUp: time ? { time, statedCurve: train.decelerationCurve } : undefined,
    },
    track,
  );
}
