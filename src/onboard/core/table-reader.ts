import { blend } from "../../numerics/interpolation.js";
import type { IndexedLeg } from "../../tables/journey-index.js";
import type { Frontier, Goal, Table } from "../../tables/tables.js";
import { RULE } from "../tuning.js";

/** A stored speed above this share of the top speed is the top speed, rounded. */
export const AT_TOP = 0.9997;

/** Reads time tables at one place of a leg, for one lasting resistance, linearly between their nodes. */
export class TableReader {
  /** The standard deviation that goes with the last time read. */
  sd = 0;
  private boundary = 0;
  private column = 0;
  // Fields start at a fraction, so that the engine holds them as doubles and need not recompile on the first write.
  private along = 0.5;
  private scaleBefore = 0.5;
  private scaleAfter = 0.5;
  private condition = 0;
  private conditionShare = 0.5;
  private conditionSd = 0.5;
  /** How far from `column` to the next the last target lay. */
  private between = 0.5;

  /** Between the boundaries `index` and `index + 1`. */
  moveTo(leg: IndexedLeg, index: number, position: number): void {
    const stage = leg.stages[index];
    this.boundary = index;
    this.along = (position - stage.start) / stage.length;
    this.scaleBefore = leg.speedScales[index];
    this.scaleAfter = leg.speedScales[index + 1];
  }

  /** `sd` is how far the estimate `resistance` may be off. */
  setCondition(conditions: readonly number[], resistance: number, sd: number): void {
    if (conditions.length < 2) return;
    let i = 0;
    while (i < conditions.length - 2 && resistance > conditions[i + 1]) i++;
    const width = conditions[i + 1] - conditions[i];
    this.condition = i;
    this.conditionShare = (resistance - conditions[i]) / width;
    this.conditionSd = sd / width;
  }

  /** Above the protection curve, the time is that on it. */
  time(goal: Goal, table: Table, speed: number): number {
    const { width: speeds, means, sd } = table;
    const x = Math.min(speed * this.scaleBefore, 0.999999) * (speeds - 1);
    const y = Math.min(speed * this.scaleAfter, 0.999999) * (speeds - 1);
    const row = (this.boundary - goal.first) * speeds;
    const i = row + (x | 0);
    const j = row + speeds + (y | 0);
    const b = (1 - this.along) * (x - (x | 0));
    const a = 1 - this.along - b;
    const d = this.along * (y - (y | 0));
    const c = this.along - d;
    const local = sd === undefined ? 0 : a * sd[i] + b * sd[i + 1] + c * sd[j] + d * sd[j + 1];
    const low = means[means.length === 1 ? 0 : this.condition];
    const time = a * low[i] + b * low[i + 1] + c * low[j] + d * low[j + 1];
    this.sd = local;
    if (means.length === 1 || (this.conditionShare === 0 && this.conditionSd === 0)) return time;
    const high = means[this.condition + 1];
    const change = a * high[i] + b * high[i + 1] + c * high[j] + d * high[j + 1] - time;
    const lasting = change * this.conditionSd;
    this.sd = Math.sqrt(local * local + lasting * lasting);
    return time + change * this.conditionShare;
  }

  /**
   * The frontier's speed for a train with `left` seconds, if it keeps `deviations` standard deviations in hand:
   * 0 if even the lowest price is in time, and Infinity if the highest is not.
   */
  target(goal: Goal, { speed, time, bend }: Frontier, left: number, deviations: number): number {
    const { width } = time;
    const row = (this.boundary - goal.first) * width;
    // A margin against the lasting resistance is a step towards the heavier condition. The usual margin takes none: time
    // lost to a high resistance can be made up once it is known, but energy spent on a low one is gone.
    const share = time.means.length === 1 ? 0 : this.conditionShare + (deviations - RULE.margin) * this.conditionSd;
    const edge = row + width - 1;
    // The column of the last search is nearly always right again.
    let low = row + Math.min(this.column, width - 2);
    let high = low + 1;
    let most = this.neededAt(time, low, share, deviations);
    let least = high < edge ? this.neededAt(time, high, share, deviations) : 0;
    if (most <= left) {
      high = low;
      least = most;
      low = row;
      most = this.neededAt(time, low, share, deviations);
      if (most <= left) {
        this.column = this.between = 0;
        return 0;
      }
    } else if (least > left) {
      low = high;
      most = least;
      high = edge;
      least = 0;
    }
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      const needed = this.neededAt(time, middle, share, deviations);
      if (needed > left) {
        low = middle;
        most = needed;
      } else {
        high = middle;
        least = needed;
      }
    }
    this.column = low - row;
    this.between = 1;
    const top = AT_TOP * this.meanAt(speed, edge, 0);
    const slower = this.meanAt(speed, low, share);
    const faster = this.meanAt(speed, high, share);
    if (slower > top) return Infinity;
    if (faster > top) least = Math.max(least, this.neededAt(time, edge, share, deviations));
    if (left < least) return Infinity;
    // Inverts the parabola of time over speed between the two columns.
    const fallen = (most - left) / (most - least);
    const curve = 4 * this.meanAt(bend, high, 0) - 2;
    const between = (2 * fallen) / (1 + curve + Math.sqrt(Math.max(0, (1 + curve) ** 2 - 4 * curve * fallen)) + 1e-12);
    this.between = between;
    return slower + between * (faster - slower);
  }

  /** Reads a table of a frontier where its last target was found. */
  atTarget(goal: Goal, table: Table): number {
    const at = (this.boundary - goal.first) * table.width + this.column;
    const share = table.means.length === 1 ? 0 : this.conditionShare;
    return blend(this.meanAt(table, at, share), this.meanAt(table, at + 1, share), this.between);
  }

  priceAtTarget(prices: readonly number[]): number {
    return blend(prices[this.column], prices[this.column + 1], this.between);
  }

  private neededAt(table: Table, at: number, share: number, deviations: number): number {
    const { sd, width } = table;
    const margin = sd === undefined ? 0 : deviations * (sd[at] + this.along * (sd[at + width] - sd[at]));
    return this.meanAt(table, at, share) + margin;
  }

  private meanAt({ means, width }: Table, at: number, share: number): number {
    const low = means[means.length === 1 ? 0 : this.condition];
    const mean = low[at] + this.along * (low[at + width] - low[at]);
    if (share === 0) return mean;
    const high = means[this.condition + 1];
    return mean + share * (high[at] + this.along * (high[at + width] - high[at]) - mean);
  }
}
