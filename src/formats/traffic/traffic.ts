import { joinStretches, postAt, roundPosition } from "../../model/direction.js";
import { locate } from "../../model/places.js";
import type { LineTimetable } from "../../planning/timetable/timetable.js";
import { DEFAULT_WEIGHTS, type Span, type Traffic, type TrafficService } from "../../planning/traffic/traffic.js";
import { blocksOf } from "../../signalling/blocking-times.js";
import type { Notes } from "../notes.js";
import type { TrafficFile } from "./schema.js";

/** Under moving block, a station reaches this many metres more than the longest train to either side of its stop. */
const STATION_ROOM = 20;

/** Adds what the file says of traffic to the timetable that was read from it. */
export function trafficOf(file: TrafficFile, timetable: LineTimetable, notes: Notes): Traffic {
  const { track } = timetable.services[0].scenario;
  const postOf = (place: string, key: string): number => postAt(track, locate(track, place, `${notes.file}: ${key}`));
  const moving = file.signalling?.movingBlock;
  if (!moving && !track.signals?.length)
    throw notes.error(
      'the track has no signals: list them in its file, or give "blockLengthM" or "movingBlock" under "signalling"',
    );
  const reach =
    Math.max(...timetable.services.map(({ scenario }) => scenario.train.length)) +
    timetable.signalling.overlap +
    STATION_ROOM;
  const blocks = moving
    ? []
    : blocksOf(track).map(({ entry, exit }) => spanOf(postAt(track, entry), postAt(track, exit)));
  const around = (post: number): Span[] =>
    moving ? [spanOf(post - reach, post + reach)] : blocks.filter(({ from, to }) => post >= from && post <= to);

  const loops = (file.loops ?? []).flatMap((place, i) => around(postOf(place, `loops[${i}]`)));
  const stated = (file.singleTrack ?? []).map(({ from, to }, i) => {
    const span = spanOf(postOf(from, `singleTrack[${i}].from`), postOf(to, `singleTrack[${i}].to`));
    if (span.from === span.to) notes.fail(`singleTrack[${i}]: it starts and ends at the same place`);
    return span;
  });
  if (loops.length > 0 && stated.length === 0)
    notes.fail('loops: they lie on single track, so say where that is under "singleTrack"');
  // A block is single track as a whole.
  const single = moving
    ? stated
    : blocks.filter((block) => stated.some(({ from, to }) => block.to > from && block.from < to));
  const platforms = timetable.services.flatMap(({ scenario, platforms = [] }) =>
    platforms.map(({ position }) => postAt(scenario.track, position)),
  );

  const delayed = file.trains?.some((entry) => entry.delayS);
  const services = timetable.services.map((service, i): TrafficService => {
    const { delayS = 0, priority = 1, aim = file.aim, maxDwellS = file.maxDwellS } = file.trains?.[i] ?? {};
    const usual = delayed ? "delay-recovery" : "on-time";
    return { ...service, delay: delayS, priority, aim: aim ?? usual, maxDwell: maxDwellS };
  });
  const { chance, timingNoise } = file.interference ?? {};
  const { adjust } = file;
  // An empty value in a file leaves the default.
  const weights = Object.entries(file.weights ?? {}).filter(([, value]) => value !== undefined);
  const traffic: Traffic = {
    ...timetable,
    services,
    singleTrack: loops.reduce(without, joined(single)),
    movingBlock: moving && {
      distance: moving.separationM,
      deceleration: moving.decelerationMs2,
      stations: joined([...loops, ...platforms.flatMap(around)]),
    },
    greenWave: file.signalling?.greenWave ?? true,
    clearBeyondStops: file.signalling?.clearBeyondStops ?? false,
    headway: file.headwayS ?? 0,
    buffer: file.bufferS ?? 0,
    weights: { ...DEFAULT_WEIGHTS, ...Object.fromEntries(weights) },
    adjustment: adjust && {
      onTheWay: adjust.onTheWayS ?? 0,
      atEnds: adjust.atEndsS ?? 0,
      rounding: adjust.roundToS,
      leastSupplement: (adjust.minSupplementPercent ?? 0) / 100,
    },
    interferenceChance: chance,
    timingNoise: timingNoise && {
      scale: timingNoise.deviationS / Math.sqrt(timingNoise.overS),
      correctedAt: timingNoise.correctedAt?.map((place, i) =>
        postOf(place, `interference.timingNoise.correctedAt[${i}]`),
      ),
    },
  };
  notes.settle();
  return traffic;
}

function spanOf(one: number, other: number): Span {
  return { from: roundPosition(Math.min(one, other)), to: roundPosition(Math.max(one, other)) };
}

function joined(spans: readonly Span[]): Span[] {
  const stretches = joinStretches(spans.map(({ from, to }) => ({ position: from, length: to - from })));
  return stretches.map(({ position, length }) => spanOf(position, position + length));
}

function without(spans: readonly Span[], gap: Span): Span[] {
  const pieces = spans.flatMap(({ from, to }) => [
    { from, to: Math.min(to, gap.from) },
    { from: Math.max(from, gap.to), to },
  ]);
  return pieces.filter(({ from, to }) => to > from);
}
