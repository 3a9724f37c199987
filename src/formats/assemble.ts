import { DAY } from "../model/clock.js";
import { positionAt, withStretches } from "../model/direction.js";
import { InputError } from "../model/errors.js";
import { partsOf } from "../model/formations.js";
import { describePoint, type Journey, startTime } from "../model/journey.js";
import { quoted } from "../model/names.js";
import { withPosts } from "../model/posts.js";
import type { Scenario } from "../model/scenario.js";
import { withFlyingStart } from "../model/scheduling.js";
import { withVehicle } from "../model/service-brake.js";
import type { Stretch, Track } from "../model/track.js";
import type { Train } from "../model/train.js";
import { KMH } from "../model/units.js";
import { supervisedTrack } from "../signalling/etcs.js";
import { warn } from "../warnings.js";
import { withDates } from "./dating.js";
import { directJourney, type WrittenJourney } from "./directed.js";
import { withAimsSettled, withHeadPositions, withTimetableSpeed } from "./fitting.js";
import { LIMITS, overLimit } from "./limits.js";
import type { Notes } from "./notes.js";
import { operatedTrain } from "./operating.js";
import type { ScenarioOptions } from "./options.js";
import { placeCalls } from "./placement.js";
import { routeOf } from "./route.js";
import { parseClockTime } from "./times.js";
import { journeyOfCalls, type Timetable } from "./timetable.js";

/** The track in the direction of travel, with the journey on it. */
export function journeyOn(
  line: Track,
  read: { journey: Journey | Timetable; notes: Notes } | undefined,
  options: ScenarioOptions,
): Omit<Scenario, "train"> {
  let written: WrittenJourney | undefined;
  let track = line;
  if (read) {
    const { journey: given, notes } = read;
    const laid = "calls" in given ? timetableOn(line, given, options, notes) : { track, journey: given };
    const { journey } = laid;
    track = laid.track;
    if (journey.points.length > LIMITS.timingPoints) throw notes.error(overLimit(LIMITS.timingPoints, "timing points"));
    // A native journey gives positions, which rise. If they fall, they can only be posts.
    written = {
      journey,
      notes,
      alongPosts: "calls" in given || journey.points[1].position < journey.points[0].position,
    };
  }
  const makesTimetable = (options.supplementPercent ?? options.runningTimeS) !== undefined;
  if (!read || !("calls" in read.journey)) {
    if (options.toleranceS !== undefined)
      warn("--tolerance has no effect: it widens the times of a spreadsheet or a GTFS trip");
    for (const [flag, value] of [
      ["--date", options.date],
      ["--time-zone", options.timeZone],
    ])
      if (value !== undefined) warn(`${flag} has no effect without a timetable of clock times`);
    if (options.dwellS !== undefined && !makesTimetable)
      warn("--dwell has no effect without a spreadsheet, a GTFS trip, --supplement or --running-time");
  }
  const directed = directJourney(track, written, options);
  const journey = withPosts(directed.track, directed.journey);
  return { ...directed, journey: options.departure === undefined ? journey : departingAt(journey, options.departure) };
}

function timetableOn(line: Track, given: Timetable, options: ScenarioOptions, notes: Notes): Omit<Scenario, "train"> {
  const timetable = withDates(given, options, notes);
  const place = ({ position, length }: Stretch): number =>
    Math.min(positionAt(line, position), positionAt(line, position + length));
  const { track, calls } = routeOf(
    timetable,
    placeCalls(timetable, line, notes),
    withStretches(line, timetable.stretches ?? {}, place),
    notes,
  );
  const defaults = { tolerance: options.toleranceS, dwell: options.dwellS };
  return { track, journey: journeyOfCalls(timetable, calls, defaults, notes) };
}

function departingAt(journey: Journey, departure: string): Journey {
  const time = parseClockTime(departure);
  if (!time) throw new InputError(`--departure: ${quoted(departure)} is not a time such as 08:15`);
  if (journey.clock !== undefined) throw new InputError("--departure: the journey has clock times of its own");
  return {
    ...journey,
    clock: (((time.seconds + time.offset - startTime(journey)) % DAY) + DAY) % DAY,
    epoch: time.dated ? time.seconds - startTime(journey) : undefined,
  };
}

export function assemble(
  { track, journey }: Omit<Scenario, "train">,
  stock: Train,
  options: ScenarioOptions,
): Scenario {
  const train = operatedTrain(formedFor({ track, journey, train: stock }, options), track, options);
  return fitted({ track: supervisedTrack({ track, train }), train, journey });
}

/** Of a train with several formations, the one that runs the journey, or else all that stand for it. */
function formedFor(scenario: Scenario, options: ScenarioOptions): Train {
  const { track, train } = scenario;
  if (!train.formations) return train;
  const [first, second] = partsOf(scenario);
  if (!second) return train.vehicle ? withVehicle(first.train, train.vehicle) : first.train;
  const apart = !train.vehicle && !options.supervision;
  warn(
    `the train changes its formation at ${describePoint(second.journey.points[0])}; ${apart ? "but for fastest and baseline, " : ""}its weakest runs all the way, unless --from and --to take one part`,
  );
  const formations = train.formations.map((each) => ({ ...each, train: operatedTrain(each.train, track, options) }));
  return { ...train, formations: apart ? formations : undefined };
}

/** Settles what the journey leaves open until the train is known. */
export function fitted(scenario: Scenario): Scenario {
  const moved = withHeadPositions(withTimetableSpeed(scenario));
  return withAimsSettled(withStartSpeed({ ...moved, journey: withPosts(moved.track, moved.journey) }));
}

function withStartSpeed(scenario: Scenario): Scenario {
  const [origin] = scenario.journey.points;
  if (origin.stop || origin.minSpeed !== undefined) return scenario;
  const flying = withFlyingStart(scenario);
  const speed = Math.round((flying.points[0].minSpeed ?? 0) / KMH);
  warn(
    `the journey starts by passing ${describePoint(origin)} at no stated speed, so the highest that is safe is taken, ${speed} km/h`,
  );
  return { ...scenario, journey: flying };
}
