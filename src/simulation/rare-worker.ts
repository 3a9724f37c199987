import type { Motion } from "../../core/model/motion.js";
import { interpolate } from "../../core/numerics/interpolation.js";
import { TIME_TOLERANCE } from "../../core/tuning.js";
import { type Distribution, equallyLikely, type NormalDistribution } from "../model/distribution.js";
import { entry } from "../numerics/maps.js";
import { normalQuantile, normalTail } from "../numerics/normal.js";
import { type SplittingResult, splitChance } from "../numerics/splitting.js";
import type { Course } from "../run/course.js";
import { fastestRun } from "../run/feasibility.js";
import { Draws } from "./draws.js";
import { Judge } from "./punctuality.js";
import { type Random, randomStream } from "./random.js";
import type { Splitting } from "./rare.js";
import { isCovered, strataOf } from "./strata.js";
import { driveOnce } from "./trials.js";
import { type BlockTask, type OpenRuns, openRuns } from "./worker.js";

/** Standard normal values at which the quantiles of a truncated normal distribution are tabulated. */
const SCORES = Array.from({ length: 449 }, (_, i) => -7 + i / 32);
const quantiles = new WeakMap<NormalDistribution, number[]>();

function quantilesOf({ mean, sd, min, max }: NormalDistribution): number[] {
  if (sd === 0 || min === max) return SCORES.map(() => Math.min(Math.max(mean, min), max));
  const [below, above] = [normalTail((mean - min) / sd), normalTail((max - mean) / sd)];
  return SCORES.map((z) => {
    const tail = (z < 0 ? below : above) + normalTail(Math.abs(z)) * (1 - below - above);
    return Math.min(Math.max(mean + sd * (z < 0 ? 1 : -1) * normalQuantile(tail), min), max);
  });
}

/** Makes every random input of a run a rising function of one standard normal value, so that a run can be moved by a little. */
class Inputs implements Random {
  used = 0;
  values: Float64Array = new Float64Array(0);

  normal(): number {
    return this.values[this.used++] ?? 0;
  }

  uniform(): number {
    return Math.min(normalTail(-this.normal()), 1 - 1e-16);
  }

  fill(values: Float64Array, distribution: Distribution): void {
    for (let i = 0; i < values.length; i++) values[i] = this.draw(distribution);
  }

  private draw(distribution: Distribution): number {
    if ("samples" in distribution)
      return equallyLikely(distribution)[Math.floor(this.uniform() * distribution.samples.length)];
    if ("exponential" in distribution) {
      const { exponential: mean, max } = distribution;
      const tail = normalTail(this.normal());
      return mean > 0 ? -mean * Math.log(tail + (1 - tail) * Math.exp(-max / mean)) : 0;
    }
    const table = entry(quantiles, distribution, () => quantilesOf(distribution));
    return interpolate(SCORES, table, this.normal());
  }
}

/** Scores of runs that are not late lie below this, whatever their slack. */
const PUNCTUAL = -1e3;
/** Added to the time to go, so that the last metres do not decide the slack, s. */
const NEAR = 20;

/** Each look at the slack comes when the time to go has fallen to this share. */
const LOOKS = 0.8;

/**
 * Feedback brings nearly every run in just on time, so its delay says nothing of how near it came to being late. This
 * notes the slack against the fastest run on the way, as a share of the time to go. It looks at the same places in every
 * run, so that a small change of the inputs makes a small change of the score.
 */
class SlackMeter {
  private readonly looks: { position: number; point: number; toGo: number; latest: number; weight: number }[] = [];
  private readonly sums = new Map<number, number>();
  private next = 0;

  constructor(course: Course, judged: readonly number[]) {
    const [positions, clock]: number[][] = [[], []];
    const { times } = fastestRun(course, ({ position, time }) => {
      positions.push(position);
      clock.push(time);
    });
    const { points } = course.scenario.journey;
    judged.forEach((point, i) => {
      const from = points[judged[i - 1] ?? 0].position;
      const places: { position: number; toGo: number }[] = [];
      positions.forEach((position, k) => {
        const toGo = times[point] - clock[k];
        if (
          position > from &&
          position < points[point].position &&
          toGo + NEAR < LOOKS * ((places.at(-1)?.toGo ?? Infinity) + NEAR)
        )
          places.push({ position, toGo });
      });
      for (const place of places)
        this.looks.push({ ...place, point, latest: points[point].latest as number, weight: 1 / places.length });
    });
  }

  readonly record = ({ position, time, speed }: Motion): void => {
    for (; speed > 0 && this.next < this.looks.length && this.looks[this.next].position <= position; this.next++) {
      const { position: place, point, toGo, latest, weight } = this.looks[this.next];
      const slack = latest - (time - (position - place) / speed) - toGo;
      this.sums.set(point, (this.sums.get(point) ?? 0) + (weight * slack) / (toGo + NEAR));
    }
  };

  /** The mean slack on the way to the timing point that had least. The meter is then ready for the next run. */
  read(): number {
    const least = Math.min(1, ...this.sums.values());
    this.sums.clear();
    this.next = 0;
    return least;
  }
}

type Setting = Omit<OpenRuns, "tables">;
type Rules = Omit<BlockTask["sampling"], "stream">;

/** One independent estimate of the late share, from a first sample for each run from `first` up to `end`. */
export function splitRuns(setting: Setting, rules: Rules, [first, end]: readonly [number, number]): Splitting {
  const strata = strataOf(setting.uncertainty).map(({ weight, uncertainty }, i) => ({
    weight,
    ...splitStratum({ ...setting, uncertainty }, rules, end - first, `rare/${first}${i > 0 ? `/${i}` : ""}`),
  }));
  return { strata, covered: isCovered(setting.uncertainty, setting.course.scenario.train.vehicle) };
}

function splitStratum(
  { course, makePolicy, policy, uncertainty }: Setting,
  { seed, delay, rule, everyStep }: Rules,
  size: number,
  stream: string,
): SplittingResult {
  const { journey, train } = course.scenario;
  const judge = new Judge(journey, rule);
  const [inputs, draws, meter] = [
    new Inputs(),
    new Draws(uncertainty, journey, train.vehicle),
    new SlackMeter(course, judge.points),
  ];
  draws.drawRun(inputs);
  const dimensions = inputs.used;
  const score = (values: Float64Array): number => {
    Object.assign(inputs, { used: 0, values });
    draws.drawRun(inputs);
    const [late] = judge.delays(
      driveOnce(course, makePolicy, { disturbance: draws, delay, record: meter.record }, !everyStep).times,
    );
    const slack = meter.read();
    return late > TIME_TOLERANCE || policy !== "tables" ? late : PUNCTUAL - slack;
  };
  return splitChance(score, dimensions, judge.rule.graceS + TIME_TOLERANCE, size, randomStream(seed, stream).normal);
}

export default function split(task: BlockTask): Splitting {
  return splitRuns(openRuns(task), task.sampling, task.runs);
}
