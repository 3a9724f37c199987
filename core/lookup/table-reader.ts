import { blend } from "../numerics/interpolation.js";
import { type Int, unpackRows } from "../subset.js";
import type { IndexedLeg } from "../tables/journey-tables.js";
import type { Frontier, Table, TimingPointTables } from "../tables/tables.js";
import { RULE } from "../tuning.js";

/** A stored speed above this share of the top speed is the top speed, rounded. */
const AT_TOP = 0.9997;

/** Two nodes from `i` on and two from `j` on, in the rows before and after a place, with their weights. */
class Cell {
  i: Int = 0;
  j: Int = 0;
  a = 0.5;
  b = 0.5;
  c = 0.5;
  d = 0.5;

  read(values: Float32Array): number {
    const { i, j } = this;
    return this.a * values[i] + this.b * values[i + 1] + this.c * values[j] + this.d * values[j + 1];
  }
}

/** Reads time tables at one place of a leg, for one lasting resistance, linearly between their nodes. */
export class TableReader {
  /** The standard deviation that goes with the last time read. */
  sd = 0;
  private boundary: Int = 0;
  private column: Int = 0;
  // Fields start at a fraction, so that the engine holds them as doubles and need not recompile on the first write.
  private along = 0.5;
  private scaleBefore = 0.5;
  private scaleAfter = 0.5;
  private condition: Int = 0;
  private conditionShare = 0.5;
  private conditionSd = 0.5;
  private readonly cell = new Cell();
  /** How far from `column` to the next the last target lay. */
  private between = 0.5;
  /** Of the last target: its row, its margins, and the times needed at `column` and at the next. */
  private row: Int = 0;
  private share = 0.5;
  private deviations = 0.5;
  private most = 0.5;
  private least = 0.5;

  /** Between the boundaries `index` and `index + 1`. */
  moveTo(leg: IndexedLeg, index: Int, position: number): void {
    const stage = leg.stages[index];
    this.boundary = index;
    this.along = (position - stage.start) / (stage.end - stage.start);
    this.scaleBefore = leg.speedScales[index];
    this.scaleAfter = leg.speedScales[index + 1];
  }

  /** `sd` is how far the estimate `resistance` may be off. */
  setCondition(conditions: readonly number[], resistance: number, sd: number): void {
    if (conditions.length < 2) return;
    let i: Int = 0;
    for (; i < conditions.length - 2 && resistance >= conditions[i + 1]; ) i++;
    const width = conditions[i + 1] - conditions[i];
    this.condition = i;
    this.conditionShare = (resistance - conditions[i]) / width;
    this.conditionSd = sd / width;
  }

  /** Above the protection curve, the time is that on it. */
  time(timingPoint: TimingPointTables, table: Table, speed: number): number {
    const { along } = this;
    const { width } = table;
    const x = Math.min(speed * this.scaleBefore, 0.999999) * (width - 1);
    const y = Math.min(speed * this.scaleAfter, 0.999999) * (width - 1);
    const row = this.rowIn(timingPoint) * width;
    const { cell } = this;
    cell.i = row + (x | 0);
    cell.j = row + width + (y | 0);
    cell.b = (1 - along) * (x - (x | 0));
    cell.a = 1 - along - cell.b;
    cell.d = along * (y - (y | 0));
    cell.c = along - cell.d;
    return this.timeIn(table);
  }

  /** Reads another table of the same timing point and width, at the speed of the last `time`. */
  timeIn(table: Table): number {
    const { means, sd } = table;
    const { cell } = this;
    const local = sd === undefined ? 0 : cell.read(sd);
    const time = cell.read(means[means.length === 1 ? 0 : this.condition]);
    this.sd = local;
    if (means.length === 1 || (this.conditionShare === 0 && this.conditionSd === 0)) return time;
    const change = cell.read(means[this.condition + 1]) - time;
    const lasting = change * this.conditionSd;
    this.sd = Math.sqrt(local * local + lasting * lasting);
    return time + change * this.conditionShare;
  }

  /**
   * The frontier's speed for a train with `left` seconds, if it keeps `deviations` standard deviations in hand:
   * 0 if even the lowest price is in time, and Infinity if the highest is not.
   */
  target(timingPoint: TimingPointTables, frontier: Frontier, left: number, deviations: number): number {
    const { speed, time, bend } = frontier;
    const { width } = time;
    this.row = this.rowIn(timingPoint) * width;
    this.deviations = deviations;
    // A margin against the lasting resistance is a step towards the heavier condition. The usual margin takes none: time
    // lost to a high resistance can be made up once it is known, but energy spent on a low one is gone.
    this.share = time.means.length === 1 ? 0 : this.conditionShare + (deviations - RULE.margin) * this.conditionSd;
    // The column of the last search is nearly always right again.
    this.column = Math.min(this.column, width - 2);
    this.most = this.neededAt(time, this.column);
    this.least = this.most > left && this.column < width - 2 ? this.neededAt(time, this.column + 1) : 0;
    if ((this.most <= left || this.least > left) && !this.search(time, left)) {
      this.column = 0;
      this.between = 0;
      return 0;
    }
    this.between = 1;
    // A train whose time is up is beyond the last column.
    if (this.column > width - 2) {
      this.column = width - 2;
      return Infinity;
    }
    const { row, column, along, share, most } = this;
    // This spells out `meanAt`: with calls to that and to `blend`, a lookup takes about a tenth longer.
    const speeds = speed.means[speed.means.length === 1 ? 0 : this.condition];
    const top = AT_TOP * readAt(speeds, row + width - 1, width, along);
    let slower = readAt(speeds, row + column, width, along);
    let faster = readAt(speeds, row + column + 1, width, along);
    if (share !== 0) {
      const heavier = speed.means[this.condition + 1];
      slower += share * (readAt(heavier, row + column, width, along) - slower);
      faster += share * (readAt(heavier, row + column + 1, width, along) - faster);
    }
    if (slower > top) return Infinity;
    const least = faster > top ? Math.max(this.least, this.neededAt(time, width - 1)) : this.least;
    if (left < least) return Infinity;
    // Inverts the parabola of time over speed between the two columns.
    const fallen = (most - left) / (most - least);
    const curve =
      4 * readAt(bend.means[bend.means.length === 1 ? 0 : this.condition], row + column + 1, width, along) - 2;
    const between = (2 * fallen) / (1 + curve + Math.sqrt(Math.max(0, (1 + curve) ** 2 - 4 * curve * fallen)) + 1e-12);
    this.between = between;
    return slower + between * (faster - slower);
  }

  /** Bisects for the column that `left` has moved to. Returns false if even the first is in time. */
  private search(time: Table, left: number): boolean {
    const falls = this.most <= left;
    let low = falls ? 0 : this.column + 1;
    let high = falls ? this.column : time.width - 1;
    if (high === 0) return false;
    const { most, least } = this;
    this.most = falls ? this.neededAt(time, 0) : least;
    this.least = falls ? most : 0;
    if (this.most <= left) return false;
    for (; high - low > 1; ) {
      const middle = (low + high) >> 1;
      const needed = this.neededAt(time, middle);
      if (needed > left) {
        low = middle;
        this.most = needed;
      } else {
        high = middle;
        this.least = needed;
      }
    }
    this.column = low;
    return true;
  }

  /** Reads a table of a frontier where its last target was found. */
  atTarget(table: Table): number {
    const share = table.means.length === 1 ? 0 : this.conditionShare;
    return blend(this.meanAt(table, this.column, share), this.meanAt(table, this.column + 1, share), this.between);
  }

  /** Reads a table of a frontier at the price of one column. Sets `sd`. */
  inColumn(timingPoint: TimingPointTables, table: Table, column: Int): number {
    const { sd, width } = table;
    this.row = this.rowIn(timingPoint) * width;
    this.sd = sd === undefined ? 0 : readAt(sd, this.row + column, width, this.along);
    return this.meanAt(table, column, table.means.length === 1 ? 0 : this.conditionShare);
  }

  priceAtTarget(prices: readonly number[]): number {
    return blend(prices[this.column], prices[this.column + 1], this.between);
  }

  private rowIn(timingPoint: TimingPointTables): Int {
    const row = this.boundary - timingPoint.first;
    unpackRows(timingPoint, row);
    return row;
  }

  private neededAt(table: Table, column: Int): number {
    const { sd, width } = table;
    const margin = sd === undefined ? 0 : this.deviations * readAt(sd, this.row + column, width, this.along);
    return this.meanAt(table, column, this.share) + margin;
  }

  private meanAt(table: Table, column: Int, share: number): number {
    const { means, width } = table;
    const mean = readAt(means[means.length === 1 ? 0 : this.condition], this.row + column, width, this.along);
    return share === 0
      ? mean
      : mean + share * (readAt(means[this.condition + 1], this.row + column, width, this.along) - mean);
  }
}

/** A value between two rows. */
function readAt(values: Float32Array, at: Int, width: Int, along: number): number {
  const first = values[at];
  return first + along * (values[at + width] - first);
}
