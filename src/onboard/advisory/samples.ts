import { REGIMES, type Regime } from "../../model/dynamics.js";

/** The state at one place of a trial run, with the advice that holds from there. Work is counted from its start. */
export interface Sample {
  position: number;
  speed: number;
  time: number;
  tractionWork: number;
  netEnergy: number;
  regime: Regime;
  /** The regime as a driver is told it: `SH` where the train holds its target. */
  action: Regime;
  targetSpeed: number;
  shownSpeed: number;
  speedLimit: number;
}

const WIDTH = 10;

/** Samples in one flat array: as objects, those of a fleet would keep the garbage collector busy. */
export class Samples {
  count = 0;
  private data = new Float64Array(0);

  /** Copies the first `count` of a list. */
  keep(samples: readonly Sample[], count: number): void {
    const size = count * WIDTH;
    if (size > this.data.length || 1.5 * size < this.data.length) this.data = new Float64Array(size + 16 * WIDTH);
    const { data } = this;
    this.count = count;
    for (let i = 0, at = 0; i < count; i++) {
      const sample = samples[i];
      data[at++] = sample.position;
      data[at++] = sample.speed;
      data[at++] = sample.time;
      data[at++] = sample.tractionWork;
      data[at++] = sample.netEnergy;
      data[at++] = REGIMES.indexOf(sample.regime);
      data[at++] = REGIMES.indexOf(sample.action);
      data[at++] = sample.targetSpeed;
      data[at++] = sample.shownSpeed;
      data[at++] = sample.speedLimit;
    }
  }

  at(index: number): Sample {
    const { data } = this;
    let at = index * WIDTH;
    return {
      position: data[at++],
      speed: data[at++],
      time: data[at++],
      tractionWork: data[at++],
      netEnergy: data[at++],
      regime: REGIMES[data[at++]],
      action: REGIMES[data[at++]],
      targetSpeed: data[at++],
      shownSpeed: data[at++],
      speedLimit: data[at],
    };
  }
}
