// How far the scenario of a run is still the one that its tables were learnt for.
import type { Leg } from "../../model/journey.js";
import { rowsOver } from "../../model/profiles.js";
import type { Scenario } from "../../model/scenario.js";
import type { Stretch, Track } from "../../model/track.js";
import type { Tables } from "../../tables/tables.js";

/** The restrictions and power limits of one scenario that another lacks. */
export function limitsBeyond({ track }: Scenario, { track: other }: Scenario): Stretch[] {
  const all = ({ restrictions = [], powerLimits = [] }: Track): [Stretch, string][] => [
    ...restrictions.map((row): [Stretch, string] => [row, String([row.position, row.length, row.speed])]),
    ...powerLimits.map((row): [Stretch, string] => [row, String([row.position, row.length, row.power, "W"])]),
  ];
  const known = new Set(all(other).map(([, key]) => key));
  return all(track).flatMap(([row, key]) => (known.has(key) ? [] : row));
}

/** Whether two tracks have the same limits and gradients between two positions. */
function runAlike(a: Track, b: Track, start: number, end: number): boolean {
  const steps = <Row extends { position: number }>(rows: readonly Row[], value: (row: Row) => number): string => {
    let last = 0;
    return String(
      rowsOver(rows, start, end - 1e-6).flatMap((row) => {
        const changes = value(row) !== last && row.position < end;
        last = value(row);
        return changes ? [Math.max(row.position, start), last] : [];
      }),
    );
  };
  const line = ({ speedLimits, gradients }: Track): string =>
    `${steps(speedLimits, (row) => row.speed)};${steps(gradients, (row) => row.slope)}`;
  return a === b || line(a) === line(b);
}

function endsOf({ journey: { points } }: Scenario): [number, number] {
  return [points[0].position, points[points.length - 1].position];
}

function sameRows(a: readonly Stretch[] = [], b: readonly Stretch[] = []): boolean {
  return a.length === b.length && (a === b || a.length === 0 || JSON.stringify(a) === JSON.stringify(b));
}

/** Whether only the times differ. */
export function hasSameLine(a: Scenario, b: Scenario): boolean {
  const [first, second] = [a.journey.points, b.journey.points];
  return (
    !a.train.vehicle === !b.train.vehicle &&
    sameRows(a.track.adhesion, b.track.adhesion) &&
    sameRows(a.track.regenerationLimits, b.track.regenerationLimits) &&
    first.length === second.length &&
    first.every(({ position, stop }, i) => position === second[i].position && stop === second[i].stop) &&
    (a.track === b.track ||
      (limitsBeyond(a, b).length + limitsBeyond(b, a).length === 0 && runAlike(a.track, b.track, ...endsOf(a))))
  );
}

/** Whether the tables of a leg of `learnt` still lead where the train is to go. */
export function stillLeads({ start, end, points: own }: Leg, learnt: Scenario, { track, journey }: Scenario): boolean {
  const index = journey.points.findIndex(({ position }) => position === end);
  const { stop } = own[own.length - 1];
  const endsThere = index >= 0 && (stop ? journey.points[index].stop : index === journey.points.length - 1);
  return endsThere && runAlike(learnt.track, track, start, end);
}

/** Tables can serve a journey of the same train over the same line, if it has all their points and stops. */
export function serves({ scenario: learnt }: Tables, scenario: Scenario): boolean {
  const key = (each: Scenario): string =>
    String([each.train.vehicle?.name, each.train.name, each.train.mass, endsOf(each)]);
  return (
    key(learnt) === key(scenario) &&
    runAlike(learnt.track, scenario.track, ...endsOf(scenario)) &&
    learnt.journey.points.every(({ position, stop }) =>
      scenario.journey.points.some((point) => point.position === position && (point.stop || !stop)),
    )
  );
}
