import { byPosition, roundPosition } from "../../model/direction.js";
import { describePosition } from "../../model/journey.js";
import { listed, nameKey } from "../../model/names.js";
import type { PostRun, Posts, Restriction, SpeedLimit } from "../../model/track.js";
import { KMH } from "../../model/units.js";
import { append } from "../../numerics/maps.js";
import { rowAt } from "../../numerics/search.js";
import type { Notes } from "../notes.js";
import { lowestLimits } from "../track-lists.js";
import type { Mark, Range, SpeedProfile } from "./network.js";
import { type Part, pathLength } from "./path.js";

// What lies along a path, at positions from its start.

/** A range on the path. Its `runsOn`, and the sign of a slope or a curvature, are now by the direction of travel. */
export interface Piece extends Omit<Range, "from" | "to"> {
  readonly position: number;
  readonly end: number;
}

const positionOn = ({ start, from, sense }: Part, at: number): number => roundPosition(start + sense * (at - from));

export function piecesAlong(path: readonly Part[], kind: Range["kind"]): Piece[] {
  const signed = kind === "gradient" || kind === "curvature";
  const length = pathLength(path);
  return path
    .flatMap((part) => {
      const [low, high] = [Math.min(part.from, part.to), Math.max(part.from, part.to)];
      return part.edge.ranges.flatMap((range): Piece | [] => {
        if (range.kind !== kind || (range.sense ?? part.sense) !== part.sense) return [];
        const { from, to, sense: _, ...rest } = range;
        // A change at the very end of a track covers none of it, but holds beyond.
        const overlap = Math.min(to, high) - Math.max(from, low);
        const startsHere = range.runsOn !== undefined && (range.runsOn === 1 ? from === high : to === low);
        if (overlap < 0 || (overlap === 0 && !startsHere)) return [];
        const ends = [
          range.overhangs && low === 0 ? from : Math.max(from, low),
          range.overhangs && high === part.edge.length ? to : Math.min(to, high),
        ].map((at) => Math.min(length, Math.max(0, positionOn(part, at))));
        return {
          ...rest,
          position: Math.min(...ends),
          end: Math.max(...ends),
          value: signed ? part.sense * range.value + 0 : range.value,
          runsOn: range.runsOn && (range.runsOn === part.sense ? 1 : -1),
        };
      });
    })
    .sort((a, b) => a.position - b.position || a.end - b.end);
}

/** Lets the pieces that run on fill the gaps beside them. */
export function withGapsFilled(pieces: readonly Piece[], length: number): Piece[] {
  const filled: Piece[] = [];
  let reach: Piece | undefined;
  const fill = (to: number, next?: Piece): void => {
    const source = reach?.runsOn === 1 ? reach : next?.runsOn === -1 ? next : undefined;
    if (source && to > (reach?.end ?? 0)) filled.push({ ...source, position: reach?.end ?? 0, end: to });
  };
  for (const piece of pieces) {
    fill(piece.position, piece);
    if (piece.end > piece.position) filled.push(piece);
    if (
      !reach ||
      piece.end > reach.end ||
      (piece.end === reach.end && (piece.position > reach.position || piece.value < reach.value))
    )
      reach = piece;
  }
  fill(length);
  return filled;
}

export function marksAlong(path: readonly Part[], kind: Mark["kind"]): (Mark & { position: number })[] {
  return path
    .flatMap((part) =>
      part.edge.marks
        .filter((mark) => mark.kind === kind && (mark.sense ?? part.sense) === part.sense)
        .filter(({ at }) => (at - part.from) * (at - part.to) <= 0)
        .map((mark) => ({ ...mark, position: positionOn(part, mark.at) })),
    )
    .sort(byPosition);
}

const asRestriction = ({ position, end, value, headOnly }: Piece): Restriction => ({
  position,
  length: roundPosition(end - position),
  speed: value,
  headOnly,
});

type Extent = Pick<Piece, "position" | "end">;

/** The parts up to `to` that none of some sorted pieces covers. */
function gapsIn(pieces: readonly Extent[], to: number): Extent[] {
  const gaps = [];
  let reach = 0;
  for (const { position, end } of [...pieces, { position: to, end: to }]) {
    if (Math.min(position, to) > reach) gaps.push({ position: reach, end: Math.min(position, to) });
    reach = Math.max(reach, end);
  }
  return gaps;
}

/**
 * The limits for a train along the path, or none if it has no speeds. The profiles that `chosen` names stand for the
 * others where they give a speed. If it names none, the lowest of all holds. `say` takes warnings.
 */
export function speedsAlong(
  path: readonly Part[],
  chosen: readonly string[],
  say: (warning: string) => void,
): { speedLimits?: SpeedLimit[]; restrictions: Restriction[] } {
  const [all, length] = [piecesAlong(path, "speed"), pathLength(path)];
  const layers = new Map<SpeedProfile | undefined, Piece[]>();
  for (const piece of all) if (!piece.temporary) append(layers, piece.profile, piece);
  const pieces = [...layers.values()]
    .flatMap((layer) => withGapsFilled(layer, length))
    .filter(({ value }) => value < Infinity)
    .sort(byPosition);
  const keys = new Set(chosen.map((name) => nameKey(String(name))));
  const isChosen = ({ profile }: Piece): boolean =>
    profile !== undefined &&
    !profile.lowers &&
    [profile.id, profile.name ?? profile.id].some((name) => keys.has(nameKey(name)));
  const own = pieces.filter(isChosen);
  const rivals = [...layers.keys()].filter((profile) => !profile?.lowers);
  if (own.length === 0 && rivals.length > 1)
    say(
      `of several speed profiles the lowest holds, unless --train-category names one (${listed(rivals.flatMap((profile) => profile?.name ?? profile?.id ?? []))})`,
    );
  const open = gapsIn(own, length);
  const others = pieces.flatMap((piece) => {
    if (isChosen(piece) || piece.profile?.lowers) return [];
    const parts: Piece[] = [];
    for (let i = Math.max(0, rowAt(open, piece.position)); open[i]?.position < piece.end; i++)
      parts.push({
        ...piece,
        position: Math.max(piece.position, open[i].position),
        end: Math.min(piece.end, open[i].end),
      });
    return parts.filter(({ position, end }) => end > position);
  });
  const lowering = pieces.filter(({ profile }) => profile?.lowers);
  const basic = own.length + others.length > 0 ? [...own, ...others].sort(byPosition) : lowering;
  const restrictions = all.filter(({ temporary, position, end }) => temporary && end > position).map(asRestriction);
  if (basic.length === 0) return { restrictions };
  const known = lowestLimits(basic.map(asRestriction));
  const guessed = gapsIn(basic, length).map(({ position, end }) => {
    const i = rowAt(known, position);
    const speed = Math.min(known[i]?.speed ?? Infinity, known[rowAt(known, end)]?.speed ?? Infinity);
    if (end - position > 1)
      say(
        `no speed is given from ${describePosition(position)} to ${describePosition(end)} along the route, so the lower one beside it is taken, ${Math.round(speed / KMH)} km/h`,
      );
    return { position, length: roundPosition(end - position), speed };
  });
  const switches = path.flatMap(({ start, speed }) =>
    speed ? { position: Math.max(0, Math.min(start, length - 1)), length: 1, speed } : [],
  );
  return {
    speedLimits: lowestLimits([...[...basic, ...lowering].map(asRestriction), ...guessed, ...switches]),
    restrictions,
  };
}

/** A gradient or a curvature from the start of the path, with 0 where none is given. */
export function profileAlong(
  path: readonly Part[],
  kind: "gradient" | "curvature",
  notes: Notes,
): { position: number; first: number; last: number }[] {
  const length = pathLength(path);
  const pieces = withGapsFilled(piecesAlong(path, kind), length);
  const gaps = gapsIn(pieces, length);
  if (kind === "gradient" && pieces.length > 0 && gaps.some(({ position, end }) => end - position > 1))
    notes.warn("where no gradient is given, the line is taken as level");
  const rows = [...pieces, ...gaps.map((gap) => ({ ...gap, value: 0, transition: false }))].sort(byPosition);
  return rows
    .map(({ position, value, transition }, i) => {
      if (position < rows[i - 1]?.end - 1 && value !== rows[i - 1].value)
        notes.warn(
          `two values of the ${kind} overlap at ${describePosition(position)} along the route, and the later is used`,
        );
      return transition
        ? { position, first: rows[i - 1]?.value ?? 0, last: rows[i + 1]?.value ?? 0 }
        : { position, first: value, last: value };
    })
    .filter((row, i, all) => row.position !== all[i + 1]?.position);
}

/** The kilometre posts along the path, if every edge has them. */
export function postsAlong(path: readonly Part[]): Posts | undefined {
  if (path.some(({ edge }) => edge.posts.length < 2 && edge.length > 0)) return undefined;
  const runs = path
    .flatMap((part) =>
      part.edge.posts.slice(1).flatMap((b, i) => {
        const a = part.edge.posts[i];
        const low = Math.max(a.at, Math.min(part.from, part.to));
        const high = Math.min(b.at, Math.max(part.from, part.to));
        if (high <= low) return [];
        const [rate, at] = [(b.post - a.post) / (b.at - a.at), part.sense === 1 ? low : high];
        return {
          position: positionOn(part, at),
          length: high - low,
          post: a.post + rate * (at - a.at),
          rate: part.sense * rate,
        };
      }),
    )
    .sort(byPosition);
  if (runs.length === 0 || runs.some(({ rate }) => rate === 0)) return undefined;
  const [origin, direction] = [roundPosition(runs[0].post), runs[0].rate > 0 ? 1 : -1] as const;
  const continuous = (position: number): number => roundPosition(origin + direction * position);
  const isPlain = ({ position, length, post, rate }: (typeof runs)[number]): boolean =>
    Math.abs(post - continuous(position)) < 0.5 && Math.abs(post + rate * length - continuous(position + length)) < 0.5;
  if (runs.every(isPlain)) return origin === 0 && direction === 1 ? undefined : { origin, direction };
  const marked = runs.map(
    ({ position, length, post, rate }): PostRun =>
      direction === 1
        ? { position: continuous(position), post: roundPosition(post), rate }
        : { position: continuous(position + length), post: roundPosition(post + rate * length), rate: -rate },
  );
  return { origin, direction, runs: marked.sort(byPosition), end: Math.max(origin, continuous(pathLength(path))) };
}
