import { equallyLikely, momentsOf } from "../../src/model/distribution.js";
import { byQuantity, type Factors, factorsOf, QUANTITIES, type Quantity } from "../../src/model/uncertainty.js";
import type { Random } from "../../src/simulation/random.js";
import type { Problem } from "./problem.js";

/** Draws local deviations for a stage: one from each slice of the distribution, scaled to the distribution's own mean and spread. */
export class StageSampler {
  private readonly values: Record<Quantity, Float64Array>;
  private readonly draws: Float64Array;
  private readonly samples: Factors[];

  /** `paths` is even, since the samples come in opposite pairs. */
  constructor(
    private readonly problem: Problem,
    paths: number,
  ) {
    this.draws = new Float64Array(paths);
    this.samples = Array.from({ length: paths }, () => factorsOf({}));
    this.values = byQuantity((quantity) => equallyLikely(problem.uncertainty.local?.[quantity]));
  }

  /** The samples lie around `centre`, and are overwritten by the next call. */
  draw(centre: Factors, random: Random): readonly Factors[] {
    const { draws, samples } = this;
    const paths = draws.length;
    for (const quantity of QUANTITIES) {
      const values = this.values[quantity];
      for (let slice = 0; slice < paths / 2; slice++) {
        const rank = Math.floor(((slice + random.uniform()) / paths) * values.length);
        draws[slice] = values[rank];
        draws[paths - 1 - slice] = values[values.length - 1 - rank];
      }
      for (let i = paths - 1; i > 0; i--) {
        const j = Math.floor(random.uniform() * (i + 1));
        [draws[i], draws[j]] = [draws[j], draws[i]];
      }
      const { mean, sd } = momentsOf(draws);
      const scale = sd > 0 ? this.problem.deviations.local[quantity].sd / sd : 0;
      samples.forEach((sample, i) => {
        sample[quantity] = Math.max(0, centre[quantity] + scale * (draws[i] - mean));
      });
    }
    return samples;
  }
}
