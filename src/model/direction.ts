import { type Gradient, type Stretch, type Track, trackEnd } from "./track.js";

/** To the micrometre, so that 12.3 km and 12,300 m are one place. */
export function roundPosition(position: number): number {
  return Math.round(position * 1e6) / 1e6 + 0;
}

/** The continuous post at a position, in metres. posts.ts has the marked ones, which may jump. */
export function postAt({ posts }: Pick<Track, "posts">, position: number): number {
  return posts ? roundPosition(posts.origin + posts.direction * position) : position;
}

export function positionAt({ posts }: Pick<Track, "posts">, post: number): number {
  return posts ? roundPosition((post - posts.origin) * posts.direction) : post;
}

export function byPosition(a: { position: number }, b: { position: number }): number {
  return a.position - b.position;
}

/** The same line from its far end, which becomes position 0. Gradients and curves change sign. */
export function reverseTrack(track: Track): Track {
  const [start, end] = [track.stops[0].position, trackEnd(track)];
  const mirror = (position: number): number => roundPosition(end - position);
  const points = <Row extends { position: number }>(rows: readonly Row[]): Row[] =>
    rows.map((row) => ({ ...row, position: mirror(row.position) })).reverse();
  const stretches = <Row extends Stretch>(rows: readonly Row[]): Row[] =>
    rows.map((row) => ({ ...row, position: mirror(row.position + row.length) })).sort(byPosition);
  // A row that holds until the next now starts where it ended.
  const steps = <Row extends { position: number }>(rows: readonly Row[], before?: Omit<Row, "position">): Row[] => {
    const all = before && rows[0]?.position > start ? [{ ...before, position: start } as Row, ...rows] : rows;
    return all
      .filter((row, i) => i === 0 || row.position < end)
      .map((row, i) => ({ ...row, position: mirror(all[i + 1]?.position ?? end) }))
      .reverse();
  };
  const slopes = (rows: readonly Gradient[]): Gradient[] =>
    steps(rows, { slope: 0 }).map(({ position, slope }) => ({ position, slope: 0 - slope }));
  const posts = {
    ...track.posts,
    origin: postAt(track, end),
    direction: track.posts?.direction === -1 ? 1 : -1,
  } as const;
  const { opposite } = track;
  const {
    speedLimits = track.speedLimits,
    restrictions = track.restrictions,
    signals = track.signals,
    unpowered = track.unpowered,
    regenerationLimits = track.regenerationLimits,
  } = opposite ?? {};
  return {
    ...track,
    posts: posts.origin === 0 && posts.direction === 1 && !posts.runs && !posts.style ? undefined : posts,
    opposite: opposite && {
      speedLimits: opposite.speedLimits && steps(track.speedLimits),
      restrictions: opposite.restrictions && stretches(track.restrictions ?? []),
      unpowered: opposite.unpowered && stretches(track.unpowered ?? []),
      regenerationLimits: opposite.regenerationLimits && stretches(track.regenerationLimits ?? []),
      signals: opposite.signals && points(track.signals ?? []),
    },
    stops: points(track.stops),
    signals: signals && points(signals),
    speedLimits: steps(speedLimits),
    gradients: slopes(track.gradients),
    steepestGradients: track.steepestGradients && slopes(track.steepestGradients),
    curves: steps(track.curves, { startCurvature: 0, endCurvature: 0 }).map((row) => ({
      position: row.position,
      startCurvature: 0 - row.endCurvature,
      endCurvature: 0 - row.startCurvature,
    })),
    tunnels: stretches(track.tunnels),
    unpowered: unpowered && stretches(unpowered),
    unelectrified: track.unelectrified && stretches(track.unelectrified),
    adhesion: track.adhesion && stretches(track.adhesion),
    powerLimits: track.powerLimits && stretches(track.powerLimits),
    regenerationLimits: regenerationLimits && stretches(regenerationLimits),
    restrictions: restrictions && stretches(restrictions),
  };
}

/** What a journey or an option may add to a line. */
export type Stretches = Pick<Track, "restrictions" | "unpowered" | "powerLimits" | "regenerationLimits" | "adhesion">;

/** The track with further stretches, which hold in both directions. `place` gives the position of one that has a post. */
export function withStretches(track: Track, added: Stretches, place = (row: Stretch): number => row.position): Track {
  return Object.entries<readonly Stretch[]>(added).reduce((line: Track, [name, rows = []]) => {
    if (rows.length === 0) return line;
    const key = name as keyof Stretches;
    const joined = <Lists extends Stretches>(lists: Lists): Lists => {
      const all = [...(lists[key] ?? []), ...rows.map((row) => ({ ...row, position: place(row) }))];
      return { ...lists, [key]: key === "unpowered" ? joinStretches(all) : all.sort(byPosition) };
    };
    const { opposite } = line;
    return { ...joined(line), opposite: opposite && (opposite as Stretches)[key] ? joined(opposite) : opposite };
  }, track);
}

/** Sorts stretches, and joins those that touch or overlap. */
export function joinStretches(stretches: readonly Stretch[]): Stretch[] {
  const joined: { position: number; length: number }[] = [];
  for (const { position, length } of stretches.toSorted(byPosition)) {
    const last = joined.at(-1);
    if (last && position <= roundPosition(last.position + last.length))
      last.length = Math.max(last.length, roundPosition(position + length - last.position));
    else joined.push({ position, length });
  }
  return joined;
}
