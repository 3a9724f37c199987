import { byPosition, joinStretches, positionAt, roundPosition } from "../model/direction.js";
import type { Stop, Stretch, Track } from "../model/track.js";
import type { Notes } from "./notes.js";

/** A value that holds from a post: up to `until` if that is given, else up to the next mark. */
export interface Mark {
  readonly post: number;
  readonly until?: number;
  readonly value: number;
  readonly row: number;
}

export interface Series {
  readonly marks: readonly Mark[];
  /** A row as messages name it. */
  describe(row: number): string;
}

/** In SI. For the last four, 0 stands for none. */
export type Characteristic = "speed limit" | "gradient" | "curvature" | "tunnel" | "unpowered" | "restriction";

/** A line as tables give it: rows in any order, along posts that may fall. */
export interface Survey {
  readonly name: string;
  readonly first: number;
  readonly last: number;
  readonly series: Partial<Record<Characteristic, Series>>;
  readonly stops: readonly { post: number; name?: string }[];
  readonly signals: readonly { post: number; name?: string }[];
}

export function trackFromSurvey({ name, first, last, series, stops, signals }: Survey, notes: Notes): Track {
  if (first === last) throw notes.error("the track has no length: it needs a last row that marks its end");
  const posts =
    first > last
      ? ({ origin: first, direction: -1 } as const)
      : first < 0
        ? ({ origin: first, direction: 1 } as const)
        : undefined;
  const place = (post: number): number => positionAt({ posts }, post);
  const [start, end] = [place(first), place(last)];
  const steps = (kind: Characteristic): Step[] => stepsOf(kind, series[kind], place, end, notes);
  const stretches = (kind: Characteristic): (Stretch & { value: number })[] =>
    steps(kind).flatMap(({ position, value }, i, all) =>
      value === 0 ? [] : { position, length: roundPosition((all[i + 1]?.position ?? end) - position), value },
    );
  const places = (rows: Survey["stops"]): Stop[] => {
    const named = new Map<number, string | undefined>();
    for (const row of rows) named.set(place(row.post), named.get(place(row.post)) ?? row.name);
    return Array.from(named, ([position, name]) => ({ position, name })).sort(byPosition);
  };
  const [restrictions, unpowered] = [stretches("restriction"), stretches("unpowered")];
  const track: Track = {
    name,
    stops: places([...stops, { post: first }, { post: last }]),
    speedLimits: steps("speed limit").map(({ position, value }) => ({ position, speed: value })),
    gradients: steps("gradient").map(({ position, value }) => ({ position, slope: value })),
    curves: steps("curvature").map(({ position, value }) => ({ position, startCurvature: value, endCurvature: value })),
    tunnels: stretches("tunnel").map(({ value, ...stretch }) => ({ ...stretch, crossSection: value })),
    restrictions:
      restrictions.length > 0 ? restrictions.map(({ value, ...stretch }) => ({ ...stretch, speed: value })) : undefined,
    unpowered: unpowered.length > 0 ? joinStretches(unpowered) : undefined,
    signals: signals.length > 0 ? places(signals) : undefined,
    posts,
  };
  if (!(track.speedLimits[0]?.position <= start))
    notes.fail(`no speed limit is given at the start of the track, ${first} m`);
  notes.settle();
  return track;
}

interface Step {
  readonly position: number;
  readonly value: number;
}

function stepsOf(
  kind: Characteristic,
  series: Series | undefined,
  place: (post: number) => number,
  end: number,
  notes: Notes,
): Step[] {
  if (!series) return [];
  const marks = series.marks
    .map(({ post, until, value, row }) => ({
      position: place(post),
      until: until === undefined ? undefined : place(until),
      value,
      row,
    }))
    .sort(byPosition);
  const lapses = kind !== "speed limit" && kind !== "gradient";
  const steps: Step[] = [];
  const add = (position: number, value: number): void => {
    if (position < end && value !== steps.at(-1)?.value) steps.push({ position, value });
  };
  let reach = marks[0];
  for (const mark of marks) {
    if (
      mark.value !== reach.value &&
      mark.position < end &&
      (mark.position === reach.position || mark.position < (reach.until ?? -Infinity))
    )
      notes.fail(
        `${series.describe(mark.row)}: its ${kind} differs from that of ${series.describe(reach.row)}, at the same place`,
      );
    if (lapses && reach.until !== undefined && reach.until < mark.position) add(reach.until, 0);
    add(mark.position, mark.value);
    if (!((mark.until ?? Infinity) < (reach.until ?? -Infinity))) reach = mark;
  }
  if (lapses && reach?.until !== undefined) add(reach.until, 0);
  return steps;
}
