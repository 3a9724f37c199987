import { InputError } from "../../src/model/errors.js";
import { departureAfter, type Journey, legsOf, startTime, type TimingPoint } from "../../src/model/journey.js";
import type { Scenario } from "../../src/model/scenario.js";
import { withRunningTimes } from "../../src/model/scheduling.js";
import { buildCourse } from "../../src/run/course.js";
import { fastest } from "../../src/run/fastest.js";
import { dueTimes } from "../../training/adp/deadlines.js";

function hasTimes({ points }: Journey): boolean {
  return points.slice(1).some((point) => (point.latest ?? point.earliest ?? point.departure) !== undefined);
}

/** The timetables that a study can give one scenario. */
export class Timetables {
  readonly fastestTime: number;
  /** The journey's own running time, without dwells, if it has times. */
  readonly ownTime: number | undefined;
  private readonly fastestLegs: readonly number[];
  private readonly ownLegs: { departure: number; due: number }[] = [];

  /** `dwell` serves a journey without times. */
  constructor(
    readonly scenario: Scenario,
    private readonly dwell = 0,
  ) {
    const { timeS, legs } = fastest(scenario);
    this.fastestTime = timeS;
    this.fastestLegs = legs.map((leg) => leg.timeS);
    if (!hasTimes(scenario.journey)) return;
    const dues = dueTimes(buildCourse(scenario));
    this.ownLegs = legsOf(scenario.journey).map(({ origin }, i) => ({
      departure: i === 0 ? startTime(scenario.journey) : departureAfter(origin, dues[i - 1]),
      due: dues[i],
    }));
    this.ownTime = this.ownLegs.reduce((sum, { departure, due }) => sum + due - departure, 0);
  }

  /** With this running time, or else its own, and with passing windows of this width, or else their own. */
  scenarioWith(runningTime: number | undefined, windowWidth: number | undefined): Scenario {
    const timed = runningTime === undefined ? this.scenario.journey : this.retimed(runningTime);
    return { ...this.scenario, journey: windowWidth === undefined ? timed : withWindowWidth(timed, windowWidth) };
  }

  /** Every leg gets the same supplement. Dwells and widths stay, and a passing window keeps its share of its leg. */
  private retimed(runningTime: number): Journey {
    const { journey } = this.scenario;
    const times = this.fastestLegs.map((time) => (time * runningTime) / this.fastestTime);
    if (this.ownTime === undefined) return withRunningTimes(journey, times, this.dwell);
    let shift = 0;
    const points = legsOf(journey).flatMap((leg, i) => {
      const [{ departure, due }, before] = [this.ownLegs[i], shift];
      const gain = times[i] - (due - departure);
      shift += gain;
      return leg.points.map((point) => {
        const share = point.position === leg.end ? 1 : ((middleOf(point) ?? departure) - departure) / (due - departure);
        return shifted(point, before + gain * share);
      });
    });
    return { ...journey, points: [journey.points[0], ...points] };
  }
}

function middleOf({ earliest, latest }: TimingPoint): number | undefined {
  return earliest === undefined || latest === undefined ? (earliest ?? latest) : (earliest + latest) / 2;
}

function shifted(point: TimingPoint, seconds: number): TimingPoint {
  const moved = { ...point };
  for (const key of ["earliest", "latest", "departure"] as const) if (moved[key] !== undefined) moved[key] += seconds;
  return moved;
}

function withWindowWidth(journey: Journey, width: number): Journey {
  const points = journey.points.map((point, i) => {
    if (i === 0 || point.stop || point.earliest === undefined || point.latest === undefined) return point;
    const middle = (point.earliest + point.latest) / 2;
    return { ...point, earliest: middle - width / 2, latest: middle + width / 2 };
  });
  if (points.every((point, i) => point === journey.points[i]))
    throw new InputError(`windowS: journey "${journey.name}" has no passing point with an earliest and a latest time`);
  return { ...journey, points };
}
