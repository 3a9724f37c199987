import type { Journey } from "../model/journey.js";
import { type Factors, QUANTITIES, type Uncertainty } from "../model/uncertainty.js";
import { drawDeviation, type Random } from "./random.js";
import type { Disturbance } from "./run.js";

/** The deviations of one run at a time. All are drawn before the run, so every policy meets the same ones. */
export class Draws implements Disturbance {
  private readonly cellLength: number;
  private readonly firstCell: number;
  /** The factors of each cell in turn, in the order of `QUANTITIES`. */
  private readonly cells: Float64Array;
  private readonly factors: Factors = { force: 1.5, power: 1.5, resistance: 1.5 };
  private cell = -1;

  constructor(
    private readonly uncertainty: Uncertainty,
    { points }: Journey,
  ) {
    this.cellLength = uncertainty.local?.length ?? Infinity;
    this.firstCell = Math.floor(points[0].position / this.cellLength);
    const count = Math.floor(points[points.length - 1].position / this.cellLength) - this.firstCell + 1;
    this.cells = new Float64Array(QUANTITIES.length * count);
  }

  drawRun(random: Random): void {
    const { local, run } = this.uncertainty;
    QUANTITIES.forEach((quantity, offset) => {
      const [lasting, law] = [1 + drawDeviation(run?.[quantity], random), local?.[quantity]];
      for (let i = offset; i < this.cells.length; i += QUANTITIES.length)
        this.cells[i] = lasting + drawDeviation(law, random);
    });
    this.cell = -1;
  }

  factorsAt(position: number): Factors {
    const cell = Math.floor(position / this.cellLength) - this.firstCell;
    if (cell !== this.cell) {
      this.cell = cell;
      this.factors.force = this.cells[3 * cell];
      this.factors.power = this.cells[3 * cell + 1];
      this.factors.resistance = this.cells[3 * cell + 2];
    }
    return this.factors;
  }
}

/** Where local deviations change between two positions. */
export function cellEdges({ local }: Uncertainty, start: number, end: number): number[] {
  if (!local) return [];
  const first = Math.ceil(start / local.length);
  return Array.from(
    { length: Math.max(0, Math.ceil(end / local.length) - first) },
    (_, i) => (first + i) * local.length,
  );
}
