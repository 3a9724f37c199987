// A train that reverses, or goes on round a ring, is planned on its own path: the pieces of the line that it runs over,
// end to end, so that its positions still rise.
import { entry } from "../numerics/maps.js";
import { positionAt, postAt, reverseTrack, roundPosition } from "./direction.js";
import { nameKey } from "./names.js";
import { joinStops, namesOf } from "./places.js";
import { markedPostAt, runsThrough } from "./posts.js";
import { rowsOver } from "./profiles.js";
import { type Curve, type Stretch, type Track, trackEnd } from "./track.js";

/** A run in one direction, between two continuous posts of the line. */
export interface Piece {
  readonly from: number;
  readonly to: number;
  /** In a network, the line that it is on. */
  readonly line?: Track;
}

/** A line whose two ends have one name is a ring. */
export function isRing({ stops }: Track): boolean {
  const keys = namesOf(stops[0]).map(nameKey);
  return namesOf(stops[stops.length - 1]).some((name) => keys.includes(nameKey(name)));
}

/** The track that the pieces make, from position 0. Its marked posts are those of the line. */
export function unfold(line: Track, pieces: readonly Piece[]): Track {
  const reversed = new Map<Track, Track>();
  let offset = 0;
  const parts = pieces.map(({ from, to, line: own = line }) => {
    const along = positionAt(own, to) > positionAt(own, from);
    const track = along ? own : entry(reversed, own, () => reverseTrack(own));
    const part = slice(track, positionAt(track, from), positionAt(track, to), offset);
    offset = roundPosition(offset + Math.abs(to - from));
    return part;
  });
  const all = <Row>(rows: (part: Slice) => readonly Row[] | undefined): Row[] =>
    parts.flatMap((part) => rows(part) ?? []);
  const ifAny = <Row>(rows: Row[]): Row[] | undefined => (rows.length > 0 ? rows : undefined);
  return {
    ...line,
    stops: joinStops([...all((part) => part.stops), { position: 0 }, { position: offset }]),
    speedLimits: all((part) => part.speedLimits),
    gradients: all((part) => part.gradients),
    steepestGradients: ifAny(all((part) => part.steepestGradients)),
    curves: all((part) => part.curves),
    tunnels: all((part) => part.tunnels),
    unpowered: ifAny(all((part) => part.unpowered)),
    unelectrified: ifAny(all((part) => part.unelectrified)),
    adhesion: ifAny(all((part) => part.adhesion)),
    powerLimits: ifAny(all((part) => part.powerLimits)),
    regenerationLimits: ifAny(all((part) => part.regenerationLimits)),
    restrictions: ifAny(all((part) => part.restrictions)),
    signals: ifAny(all((part) => part.signals).filter((row, i, rows) => row.position !== rows[i + 1]?.position)),
    posts: {
      origin: 0,
      direction: 1,
      runs: runsThrough(all((part) => part.marks)),
      end: offset,
      style: line.posts?.style,
    },
    opposite: undefined,
    sfera: undefined,
    unfolded: true,
  };
}

/** A part of a track, with pairs of a position and its marked post wherever a run of posts starts or ends. */
type Slice = Omit<Track, "name"> & { readonly marks: readonly [number, number][] };

/** The track from `start` to `end`, moved to begin at `offset`. */
function slice(track: Track, start: number, end: number, offset: number): Slice {
  const moved = (position: number): number => roundPosition(offset + Math.max(start, position) - start);
  const points = <Row extends { position: number }>(rows: readonly Row[] = []): Row[] =>
    rows.flatMap((row) =>
      row.position >= start && row.position <= end ? { ...row, position: moved(row.position) } : [],
    );
  const stretches = <Row extends Stretch>(rows: readonly Row[] = []): Row[] =>
    rows.flatMap((row) => {
      const length = roundPosition(Math.min(end, row.position + row.length) - Math.max(start, row.position));
      return length > 0 ? { ...row, position: moved(row.position), length } : [];
    });
  const over = <Row extends { position: number }>(rows: readonly Row[], before: Omit<Row, "position">): Row[] => {
    const inForce = rowsOver(rows, start, end).filter((row) => row.position < end);
    return inForce[0]?.position <= start ? inForce : [{ ...before, position: start } as Row, ...inForce];
  };
  const steps = <Row extends { position: number }>(rows: readonly Row[]): Row[] =>
    rows.map((row) => ({ ...row, position: moved(row.position) }));
  const curves = over(track.curves, { startCurvature: 0, endCurvature: 0 });
  const lastEnd = track.curves.find((row) => row.position >= end)?.position ?? trackEnd(track);
  return {
    stops: points(track.stops),
    signals: points(track.signals),
    speedLimits: steps(over(track.speedLimits, track.speedLimits[0])),
    gradients: track.gradients.length > 0 ? steps(over(track.gradients, { slope: 0 })) : [],
    steepestGradients: track.steepestGradients && steps(over(track.steepestGradients, { slope: 0 })),
    curves:
      track.curves.length > 0
        ? steps(curves.map((row, i) => cutCurve(row, curves[i + 1]?.position ?? lastEnd, start, end)))
        : [],
    tunnels: stretches(track.tunnels),
    unpowered: stretches(track.unpowered),
    unelectrified: stretches(track.unelectrified),
    adhesion: stretches(track.adhesion),
    powerLimits: stretches(track.powerLimits),
    regenerationLimits: stretches(track.regenerationLimits),
    restrictions: stretches(track.restrictions),
    marks: marksOver(track, start, end).map(([position, post]) => [moved(position), post]),
  };
}

function cutCurve({ position, startCurvature, endCurvature }: Curve, until: number, start: number, end: number): Curve {
  const at = (place: number): number =>
    startCurvature + ((endCurvature - startCurvature) * (place - position)) / (until - position);
  return { position, startCurvature: at(Math.max(start, position)), endCurvature: at(Math.min(end, until)) };
}

function marksOver(track: Track, start: number, end: number): [number, number][] {
  if (!track.posts?.runs) return [start, end].map((position) => [position, postAt(track, position)]);
  const jumps = track.posts.runs.map((run) => positionAt(track, run.position)).filter((at) => at > start && at < end);
  const edges = [start, ...jumps.sort((a, b) => a - b), end];
  // At a jump there are two posts, so each end of a run is found from within it.
  return edges.slice(1).flatMap((to, i): [number, number][] => {
    const third = (to - edges[i]) / 3;
    const [a, b] = [edges[i] + third, to - third].map((position) => markedPostAt(track, position));
    const rounded = (post: number): number => Math.round(1e4 * post) / 1e4;
    return [
      [edges[i], rounded(2 * a - b)],
      [to, rounded(2 * b - a)],
    ];
  });
}
