import { DAY } from "../../model/clock.js";
import { joinStretches } from "../../model/direction.js";
import { describePoint, type Journey, type TimingPoint } from "../../model/journey.js";
import { nameKey, quoted } from "../../model/names.js";
import type { Scenario } from "../../model/scenario.js";
import type { Stretch, Track } from "../../model/track.js";
import { type Change, type PointChange, SAME_PLACE } from "../../onboard/advisory/change.js";
import { listening } from "../../warnings.js";
import { fitted, journeyOn } from "../assemble.js";
import { Notes, newFindings } from "../notes.js";
import { unlessEmpty } from "../track-lists.js";
import { findAll, parseXml, type XmlElement } from "../xml.js";
import { readSferaJourney } from "./journey.js";
import { type OnBoard, readOnBoard, received, rootWith, writeOnBoard } from "./on-board.js";
import { sameSegment, trainNumberOf } from "./profiles.js";
import { routeOf } from "./route.js";
import { readSferaTrack } from "./track.js";
import { accountForEnvelope } from "./vocabulary.js";

type Warn = (message: string) => void;
type Known = NonNullable<Track["sfera"]>;

const LINE = [
  "speedLimits",
  "gradients",
  "steepestGradients",
  "curves",
  "tunnels",
  "unpowered",
  "unelectrified",
  "regenerationLimits",
  "signals",
] as const;
const TIMES = ["earliest", "latest", "departure"] as const;

/**
 * The change that a SFERA message makes to a running scenario. Points before `reached` are behind
 * the train. Passes warnings to `warn`, and throws an `InputError` if the message cannot be applied whole.
 */
export function sferaChange(xml: string, scenario: Scenario, reached: number, warn: Warn = () => {}): Change {
  const known = scenario.track.sfera;
  const findings = newFindings(known);
  const notes = new Notes("the SFERA update", findings);
  const root = parseXml(xml.replace(/^\uFEFF/, ""), notes);
  const kinds = known ? ["JourneyProfile", "SegmentProfile", "TrainCharacteristics"] : ["JourneyProfile"];
  if (kinds.every((name) => findAll(root, name).length === 0))
    throw notes.error(`this XML holds no SFERA ${kinds.join(" or ")}`);
  const said = new Set<string>();
  const change = known
    ? changeOfProfiles(root, known, scenario, reached, notes, said)
    : changeByName(root, scenario.journey, reached, notes);
  notes.settle();
  for (const warning of findings.warnings) if (!said.has(withoutLine(warning))) warn(warning);
  return change;
}

const withoutLine = (warning: string): string => warning.replace(/line \d+: /g, "");

/** Reads the journey with and without the update, so that both go by the same rules, and gives what differs. */
function changeOfProfiles(
  root: XmlElement,
  known: Known,
  scenario: Scenario,
  reached: number,
  notes: Notes,
  said: Set<string>,
): Change {
  const earlier = newFindings(known);
  const quiet = new Notes(notes.file, earlier);
  const held = readOnBoard(known.profiles, quiet);
  accountForEnvelope(root, notes);
  const after = received(held, root, notes);
  const sfera = { ...known, profiles: writeOnBoard(after) };

  const readInto = (onBoard: OnBoard, into: Notes): Scenario & { holdAt: number[] } => {
    const all = rootWith([onBoard.journey, ...onBoard.profiles]);
    const line = readSferaTrack(all, all, known, into);
    const timetable = readSferaJourney(all, all, { ...known, moving: true }, into);
    const { track, journey } = journeyOn(line, { journey: timetable, notes: into }, {});
    const { speedMargin, averageGradient } = scenario.track;
    const whole = fitted({ track: { ...track, speedMargin, averageGradient }, train: scenario.train, journey });
    const holdAt = whole.journey.points.flatMap(({ position }, i) => (journey.points[i].fit?.held ? position : []));
    return { ...whole, holdAt, journey: onClockOf(scenario.journey, whole.journey, into) };
  };
  const read = (onBoard: OnBoard, into: Notes): ReturnType<typeof readInto> =>
    listening(
      () => readInto(onBoard, into),
      (message) => into.warn(message),
    );
  const old = read(held, quiet);
  for (const warning of earlier.warnings) said.add(withoutLine(warning));
  const fresh = read(after, notes);

  const { points } = scenario.journey;
  const from = Math.max(reached, points[0].position);
  const [before, now] = [held, after].map(({ journey, profiles }) =>
    routeOf(
      profiles.filter(({ name }) => name === "SegmentProfile"),
      journey,
      quiet,
    ),
  );
  const parting = before.find(
    (segment, i) =>
      now[i] &&
      !(
        sameSegment(segment.profile, now[i].profile) &&
        segment.reversed === now[i].reversed &&
        segment.length === now[i].length
      ),
  );
  if (parting && parting.start < reached)
    throw notes.error(`it leaves the route at ${quoted(parting.id)}, behind the train`);
  // A run of part of the journey keeps its own end.
  const end = samePlace(points[points.length - 1], old.journey.points.at(-1))
    ? Infinity
    : points[points.length - 1].position;
  const ahead = ({ journey }: Scenario): TimingPoint[] =>
    journey.points.filter(({ position }) => position >= from && position < end + SAME_PLACE);
  const [oldPoints, newPoints] = [ahead(old), ahead(fresh)];
  const lineOf = ({ track }: Scenario): string => JSON.stringify(LINE.map((key) => track[key]));
  const rerouted =
    lineOf(old) !== lineOf(fresh) ||
    oldPoints.length !== newPoints.length ||
    oldPoints.some((point, i) => !samePlace(point, newPoints[i]));

  const limit = parting?.start ?? Infinity;
  const [running, was, is] = [scenario.track, old.track, fresh.track];
  const restrictions = revised(running.restrictions, was.restrictions, is.restrictions, "speed", limit);
  const powerLimits = revised(running.powerLimits, was.powerLimits, is.powerLimits, "power", limit);
  const timed = (rerouted ? newPoints.filter(({ position }) => position < from + SAME_PLACE) : newPoints).flatMap(
    (point) =>
      pointChange(
        oldPoints.find((other) => samePlace(other, point)),
        point,
        points[0],
      ),
  );
  const span = [points[0].position, points[points.length - 1].position] as const;
  const reach = [from, rerouted ? (newPoints.at(-1)?.position ?? span[1]) : span[1]] as const;
  // A stretch is given again before it is lifted, since the run may have let go of it.
  const adhesion = steps(was.adhesion, is.adhesion ?? [], "deceleration", reach).flatMap((row) =>
    row.deceleration === null ? [{ ...row, deceleration: 1 }, row] : row,
  );
  const holds = [...new Set([...old.holdAt, ...fresh.holdAt])].map((position) => ({
    position,
    held: fresh.holdAt.includes(position) && position > from - SAME_PLACE,
  }));
  const orders = { sfera, holds, adhesion: unlessEmpty(adhesion) };
  if (rerouted) {
    const unpowered = revised(running.unpowered, was.unpowered, is.unpowered, "length", limit);
    const track = { ...fresh.track, restrictions, powerLimits, unpowered: joinStretches(unpowered) };
    return { ...orders, route: { from, track, points: newPoints }, points: timed };
  }
  return {
    ...orders,
    points: timed,
    restrictions: steps(running.restrictions, restrictions, "speed", span),
    powerLimits: steps(running.powerLimits, powerLimits, "power", span),
  };
}

function samePlace(a: { position: number }, b?: { position: number }): boolean {
  return b !== undefined && Math.abs(a.position - b.position) < SAME_PLACE;
}

const endOf = ({ position, length }: Stretch): number => position + length;
const sameEnds = (a: Stretch, b: Stretch): boolean =>
  Math.abs(a.position - b.position) + Math.abs(endOf(a) - endOf(b)) <= SAME_PLACE;

/** The update's stretches, and those of the run that did not come from the profiles and start before `limit`. */
function revised<Key extends string, Row extends Stretch & Record<Key, number>>(
  running: readonly Row[] | undefined,
  old: readonly Row[] | undefined,
  fresh: readonly Row[] | undefined,
  key: Key,
  limit: number,
): Row[] {
  const isFrom = (row: Row, source: Row): boolean =>
    row[key] === source[key] && row.position > source.position - SAME_PLACE && endOf(row) < endOf(source) + SAME_PLACE;
  const others = (running ?? []).filter((row) => row.position < limit && !old?.some((source) => isFrom(row, source)));
  return [...others, ...(fresh ?? [])].sort((a, b) => a.position - b.position);
}

/** What turns one list of stretches into another within `span`. A change knows a stretch by its ends, so the lowest counts. */
function steps<Key extends string, Row extends Stretch & Record<Key, number>>(
  running: readonly Row[] | undefined,
  wanted: readonly Row[],
  key: Key,
  [start, end]: readonly [number, number],
): ({ from: number; to: number } & Record<Key, number | null>)[] {
  const lowest = (rows: readonly Row[], like: Row): number =>
    rows.reduce((least, row) => (sameEnds(row, like) ? Math.min(least, row[key]) : least), Infinity);
  return [...wanted, ...(running ?? [])]
    .filter((row, i, all) => row.length > 0 && all.findIndex((other) => sameEnds(other, row)) === i)
    .flatMap((row) => {
      const value = lowest(wanted, row);
      if (value === lowest(running ?? [], row) || row.position >= end || endOf(row) < start) return [];
      const stated = { [key]: value === Infinity ? null : value } as Record<Key, number | null>;
      return { from: row.position, to: endOf(row), ...stated };
    });
}

/** Only what differs, so that the options that the run was made with go on holding elsewhere. */
function pointChange(old: TimingPoint | undefined, point: TimingPoint, origin: TimingPoint): PointChange | [] {
  const starts = samePlace(point, origin);
  const turned = !starts && old?.stop !== point.stop;
  const keys = starts ? (["departure"] as const) : ([...TIMES, "minDwell"] as const);
  const changed = keys.filter((key) => (turned ? point[key] !== undefined || !point.stop : old?.[key] !== point[key]));
  if (!turned && changed.length === 0) return [];
  const times = Object.fromEntries(changed.map((key) => [key, point[key] ?? null]));
  return { position: point.position, ...(turned && { stop: point.stop }), ...times };
}

/** The journey time of an instant. A run with no date is taken to be on the nearest day, by UTC. */
function journeyTime({ epoch, clock }: Journey, instant: number, notes: Notes): number {
  if (epoch !== undefined) return Math.round((instant - epoch) * 1000) / 1000;
  if (clock === undefined) throw notes.error("the run has no clock times, so the update's times cannot be placed");
  notes.warn("the run has no date, so its clock is taken to be UTC");
  return instant - clock - DAY * Math.floor((instant - clock) / DAY + 0.25);
}

function onClockOf(run: Journey, journey: Journey, notes: Notes): Journey {
  const shift = journey.epoch === undefined ? 0 : journeyTime(run, journey.epoch, notes);
  const points = journey.points.map((point) => ({
    ...point,
    ...Object.fromEntries(TIMES.map((key) => [key, point[key] === undefined ? undefined : point[key] + shift])),
  }));
  return { ...journey, points };
}

/** Without segment profiles, an update can only give new times to the points that its ids name. */
function changeByName(root: XmlElement, run: Journey, reached: number, notes: Notes): Change {
  const numbers = findAll(root, "JourneyProfile").map(trainNumberOf);
  const trip = numbers.includes(run.name) ? run.name : undefined;
  const { calls } = readSferaJourney(root, rootWith([]), { trip, moving: true }, notes);
  let after = 0;
  const holds = new Map<number, boolean>();
  const points = calls.flatMap(({ place, names: [name], stop, fit, dwell, ...call }) => {
    const index = run.points.findIndex((point, i) => i >= after && nameKey(point.name ?? "") === nameKey(name));
    if (index < 0)
      throw notes.error(`${place}: the run has no segment profiles, and no timing point named ${quoted(name)}`);
    after = index;
    const point = run.points[index];
    if (point.position < reached || fit?.aim) return [];
    holds.set(point.position, fit?.held ?? false);
    if (fit?.offset || fit?.alignment) notes.warn(`${describePoint(point)} stays where the run has it`);
    const [earliest, latest, departure] = TIMES.map((key) =>
      call[key] === undefined ? undefined : journeyTime(run, call[key], notes),
    );
    const leaves = index === 0 || (stop && index < run.points.length - 1);
    return {
      position: point.position,
      ...(index > 0 && { stop, ...(latest !== undefined && { earliest: earliest ?? null, latest }) }),
      ...(leaves && { departure, minDwell: index > 0 ? dwell : undefined }),
    };
  });
  return { points, holds: [...holds].map(([position, held]) => ({ position, held })) };
}
