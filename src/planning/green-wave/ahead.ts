import { optimise } from "../../baseline/optimise.js";
import { trajectory } from "../../baseline/trajectory.js";
import { DAY } from "../../model/clock.js";
import { InputError } from "../../model/errors.js";
import { startTime } from "../../model/journey.js";
import type { Scenario } from "../../model/scenario.js";
import { buildCourse } from "../../run/course.js";
import { fastestRun } from "../../run/feasibility.js";
import type { Path } from "../../signalling/blocks.js";

const SPACING = 10;

/**
 * The predicted path, on the follower's clock, of a train that starts `delay` seconds late and is not hindered itself.
 * It makes up what it can of the delay on the least energy, or runs flat out if it has no time to arrive by.
 */
export function predictAhead(ahead: Scenario, follower: Scenario, delay: number): Path {
  const places = ({ track }: Scenario): string => String(track.signals?.map(({ position }) => position));
  if (places(ahead) !== places(follower))
    throw new InputError("the train ahead must run on the same track, in the same direction");
  const apart = (ahead.journey.clock ?? Number.NaN) - (follower.journey.clock ?? Number.NaN);
  const starts = startTime(ahead.journey) - startTime(follower.journey);
  const shift = Number.isNaN(apart) ? 0 : apart - DAY * Math.round((apart + starts) / DAY);

  const [origin, ...rest] = ahead.journey.points;
  const points = [{ ...origin, departure: startTime(ahead.journey) + delay }, ...rest];
  const delayed = { ...ahead, journey: { ...ahead.journey, points } };
  const path: Path[number][] = [];
  fastestRun(buildCourse(delayed), ({ position, time }) => path.push({ position, time: time + shift }));
  if (points[points.length - 1].latest === undefined) return path;
  const rows = trajectory(optimise(delayed, { allowMisses: true }), SPACING);
  return rows.map(({ positionM, timeS }) => ({ position: positionM, time: timeS + shift }));
}
