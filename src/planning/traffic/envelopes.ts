import { TIME_TOLERANCE } from "../../../core/tuning.js";
import { type Journey, startTime } from "../../model/journey.js";
import type { Uncertainty } from "../../model/uncertainty.js";
import { deriveEnvelopes } from "../capacity/envelope.js";
import { PUBLISHED_EVENTS, publishedJourney, type Service, withJourney } from "../timetable/timetable.js";
import type { PlannedTrain } from "./fleet.js";
import { gapsOf } from "./gaps.js";
import { drivenOn, type Plan } from "./plan.js";

/**
 * Each train with its planned times and the windows that keep it clear of the others, ready to learn tables from.
 * The plan's buffer stays free even at the edges of the windows.
 */
export function envelopesOf(plan: Plan, uncertainty: Uncertainty = {}): Service[] {
  const planned = plan.master.fleet.trains.map((train) => ({
    service: withPublished(withJourney(train.service, plannedJourney(plan, train)), train.service, plan),
    path: plan.paths[train.index],
  }));
  const handovers = gapsOf(plan).map(({ clear, claim, room }) => {
    return { leader: clear.train, follower: claim.train, clearAt: clear.position, claimAt: claim.position, room };
  });
  return deriveEnvelopes(planned, handovers, uncertainty).map((journey, i) => withJourney(planned[i].service, journey));
}

/** A plan that makes a train late does not change the times by which it is judged. One that adjusts the timetable does. */
function withPublished(planned: Service, given: Service, { traffic }: Plan): Service {
  if (traffic.adjustment) return { ...planned, published: undefined };
  const after = planned.scenario.journey;
  const published = publishedJourney(given).points.flatMap((point, i) =>
    PUBLISHED_EVENTS.flatMap((event) => {
      const due = point[event] ?? (i === 0 && event === "departure" ? 0 : undefined);
      const moved = due !== undefined && due < (after.points[i][event] ?? due) - TIME_TOLERANCE;
      return moved ? { position: point.position, event, due: due - startTime(after) } : [];
    }),
  );
  return { ...planned, published: published.length > 0 ? published : undefined };
}

/** The journey with the plan's departures. A train stays due when its timetable says, unless the plan moves or misses that. */
export function plannedJourney({ traffic, solution, paths }: Plan, { index, service, calls }: PlannedTrain): Journey {
  const path = paths[index];
  const hundredths = (time: number, round: (value: number) => number): number => round(time * 100) / 100;
  const points = calls.map(({ point, mark, arrival }, i) => {
    const { position, stop } = point;
    const departure = hundredths(path.departureAt(position), Math.round);
    if (i === 0) return { ...point, departure };
    const ends = position === mark.leg.leg.end;
    const planned = ends ? drivenOn(solution, mark.leg).arrival : path.arrivalAt(position);
    const due = traffic.adjustment ? undefined : point.latest;
    const timed = ends || point.latest !== undefined;
    const latest = timed ? Math.max(due ?? -Infinity, hundredths(planned - 1e-6, Math.ceil)) : undefined;
    const earliest = point.earliest === undefined ? undefined : Math.min(arrival[0], planned);
    return { ...point, earliest, latest, ...(stop && i < calls.length - 1 && { departure }) };
  });
  return { ...service.scenario.journey, points };
}
