import { positionAt, reverseTrack } from "../model/direction.js";
import { InputError } from "../model/errors.js";
import { describePosition, legsOf } from "../model/journey.js";
import type { Line } from "../model/profiles.js";
import { cutSections, type Section } from "../model/sections.js";
import { type Track, trackEnd } from "../model/track.js";
import { intervalAt } from "../numerics/search.js";
import type { RunLog } from "./log.js";

/** A log whose positions rise along the track that `sectionAt` describes. */
export interface PlacedLog extends RunLog {
  sectionAt(position: number): Section;
}

const OFF_TRACK = 200;
/** Faster logging adds work, and mostly noise that is not independent. */
const SHORTEST_INTERVAL = 0.45;
/** The distance by the speeds may differ from that by the positions by this factor. More is a mistake of units. */
const DISAGREEMENT = 1.25;

/** Puts each log on the line, in whichever direction it runs. Throws an `InputError` that names a log which does not fit. */
export function placeLogs({ track, train }: Line, logs: readonly RunLog[]): PlacedLog[] {
  const [forward, backward] = [track, reverseTrack(track)].map((directed) => {
    const points = [directed.stops[0].position, trackEnd(directed)].map((position) => ({ position, stop: true }));
    const sections = cutSections({ track: directed, train }, legsOf({ name: "", points })[0]);
    const edges = Float64Array.from([...sections.map(({ start }) => start), trackEnd(directed)]);
    return { directed, sectionAt: (position: number) => sections[intervalAt(edges, position)] };
  });
  return logs.map((log) => {
    const ends = [log.samples[0], log.samples[log.samples.length - 1]].map(({ position }) =>
      positionAt(track, position),
    );
    const { directed, sectionAt } = ends[0] <= ends[1] ? forward : backward;
    let kept = -Infinity;
    const samples = log.samples.flatMap((sample) => {
      if (sample.time - kept < SHORTEST_INTERVAL) return [];
      kept = sample.time;
      return { ...sample, position: onTrack(directed, sample.position, log.name) };
    });
    assertConsistent({ name: log.name, samples });
    return { name: log.name, samples, sectionAt };
  });
}

function onTrack(track: Track, post: number, name: string): number {
  const position = positionAt(track, post);
  if (position > track.stops[0].position - OFF_TRACK && position < trackEnd(track) + OFF_TRACK) return position;
  throw new InputError(`${name}: the position ${describePosition(post)} is not on the track "${track.name}"`);
}

function assertConsistent({ name, samples }: RunLog): void {
  let [byPosition, bySpeed] = [0, 0];
  for (let i = 1; i < samples.length; i++) {
    const [from, to] = [samples[i - 1], samples[i]];
    if (to.time - from.time > 60) continue;
    byPosition += to.position - from.position;
    bySpeed += ((from.speed + to.speed) / 2) * (to.time - from.time);
  }
  if (Math.max(byPosition, bySpeed) < DISAGREEMENT * Math.min(byPosition, bySpeed) + 50) return;
  throw new InputError(
    `${name}: the positions cover ${byPosition.toFixed(0)} m, but the speeds and times ${bySpeed.toFixed(0)} m; check the units, and that it is one run`,
  );
}
