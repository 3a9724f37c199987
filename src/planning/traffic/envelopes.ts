import type { Journey } from "../../model/journey.js";
import type { Uncertainty } from "../../model/uncertainty.js";
import { TimeWindows } from "../capacity/time-windows.js";
import type { Service } from "../timetable/timetable.js";
import type { PlannedTrain } from "./fleet.js";
import { gapsOf } from "./gaps.js";
import { drivenOn, type Plan } from "./plan.js";

/**
 * Each train with its planned times and the windows that keep it clear of the others, ready to learn tables from.
 * Each gap is halved between its two trains, and the plan's buffer stays free even at the edges of the windows.
 */
export function envelopesOf(plan: Plan, uncertainty: Uncertainty = {}): Service[] {
  const gaps = gapsOf(plan);
  const steps = plan.paths.map(() => [] as { claimAt: number; clearAt: number }[]);
  for (const { train, position } of gaps.flatMap(({ claim, clear }) => [claim, clear]))
    steps[train].push({ claimAt: position, clearAt: position });
  const services = plan.master.fleet.trains.map((train) => withJourney(train.service, plannedJourney(plan, train)));
  const trains = services.map(
    (service, i) => new TimeWindows({ service, path: plan.paths[i], steps: steps[i] }, uncertainty),
  );
  for (const { clear, claim, room } of gaps) {
    const share = Math.max(0, room / 2, room - trains[claim.train].earliness(claim.position));
    trains[clear.train].limitLateness(clear.position, share);
  }
  for (const train of trains) train.settleLateness();
  for (const { clear, claim, room } of gaps)
    trains[claim.train].limitEarliness(
      claim.position,
      Math.max(0, room - trains[clear.train].lateness(clear.position)),
    );
  return services.map((service, i) => withJourney(service, trains[i].journey()));
}

export function withJourney({ name, scenario, reversed, platforms }: Service, journey: Journey): Service {
  return { name, scenario: { ...scenario, journey }, reversed, platforms };
}

/** The journey with the plan's departures. A train stays due when its timetable says, unless the plan moves or misses that. */
function plannedJourney({ traffic, solution, paths }: Plan, { index, service, duties }: PlannedTrain): Journey {
  const path = paths[index];
  const hundredths = (time: number, round: (value: number) => number): number => round(time * 100) / 100;
  const points = duties.map(({ point, mark, arrival }, i) => {
    const { position, stop } = point;
    const departure = hundredths(path.departureAt(position), Math.round);
    if (i === 0) return { ...point, departure };
    const ends = position === mark.leg.leg.end;
    const planned = ends ? drivenOn(solution, mark.leg).arrival : path.arrivalAt(position);
    const due = traffic.adjustment ? undefined : point.latest;
    const latest =
      ends || point.latest !== undefined
        ? Math.max(due ?? -Infinity, hundredths(planned - 1e-6, Math.ceil))
        : undefined;
    const earliest = point.earliest === undefined ? undefined : Math.min(arrival[0], planned);
    return { ...point, earliest, latest, ...(stop && i < duties.length - 1 && { departure }) };
  });
  return { ...service.scenario.journey, points };
}
