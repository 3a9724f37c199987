import { interpolate } from "../../numerics/interpolation.js";
import type { JourneyIndex } from "../../tables/journey-index.js";

/** The times that one run drives to, by the index of the timing point in the journey. */
export class Windows {
  readonly earliest: number[] = [-Infinity];
  readonly latest: number[] = [Infinity];
  /** The seconds that it keeps in hand before each latest time, and after each earliest. */
  readonly reserve: Float64Array;
  readonly earlyReserve: Float64Array;

  constructor(private readonly journeyIndex: JourneyIndex) {
    const { legs, learnt } = journeyIndex;
    for (const { leg, plan } of legs) {
      for (const point of leg.points) {
        this.earliest.push(point.earliest ?? -Infinity);
        this.latest.push(point.position === leg.end ? plan.due : (point.latest ?? Infinity));
      }
    }
    this.reserve = new Float64Array(this.latest.length);
    this.earlyReserve = new Float64Array(this.latest.length);
    learnt?.forEach(({ reserves, earlyReserves }, number) => {
      const { leg, plan } = legs[number];
      plan.goals.forEach(({ point }, g) => {
        this.reserve[leg.firstIndex + point] = reserves[g];
        this.earlyReserve[leg.firstIndex + point] = earlyReserves[g];
      });
      this.aimFrom(number, leg.origin.departure ?? this.latest[leg.firstIndex - 1]);
    });
  }

  /** A train arrives early where the legs beyond need it, by as much as is worth it after leaving at `departure`. */
  aimFrom(number: number, departure: number): void {
    const learnt = this.journeyIndex.learnt?.[number];
    if (!learnt?.aims) return;
    const { lastPoint } = this.journeyIndex.legs[number];
    const { timesLeft, advances } = learnt.aims;
    const advance = interpolate(timesLeft, advances, this.latest[lastPoint] - departure);
    this.reserve[lastPoint] = learnt.reserves[learnt.reserves.length - 1] + advance;
  }
}
