import type { JourneyIndex } from "../../tables/journey-index.js";

/** The times that one run drives to, by the index of the timing point in the journey. */
export class Windows {
  readonly earliest: number[] = [-Infinity];
  readonly latest: number[] = [Infinity];

  constructor({ legs }: JourneyIndex) {
    for (const { leg, plan } of legs) {
      for (const point of leg.points) {
        this.earliest.push(point.earliest ?? -Infinity);
        this.latest.push(point.position === leg.end ? plan.due : (point.latest ?? Infinity));
      }
    }
  }
}
