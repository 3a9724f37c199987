import type { Int } from "../../core/subset.js";
import type { Run } from "./run.js";
import type { Signals } from "./signals.js";

/**
 * Drives a run under signals, and returns after each step that an interlocking must know of. By default there is none. The
 * build also compiles its methods to WebAssembly. Times are on the run's clock.
 */
export class Progress {
  /** It runs until `latest` before the `horizon`, from where it may see a signal with no route, and beyond that until `soon`. */
  horizon = Infinity;
  latest = Infinity;
  soon = Infinity;
  /** It returns after its first move on this leg, after one from this position, and after one beyond `watched`. */
  departing: Int = -1;
  mark = Infinity;
  watched = Infinity;
  /** Whether it has returned only for one of those, and can go on. */
  goesOn = false;
  /** As its signals have it. */
  waitingFor: number | undefined = undefined;
  /** Where its next step starts. */
  ahead: number;
  /** Of its last step: the leg, the start of the step, and where and when the train was before it. */
  leg: Int = 0;
  start = 0.5;
  position = 0.5;
  time = 0.5;
  /** Where and when it ended. One that ends at a stop has taken the dwell too, which this leaves out. */
  passed = 0.5;
  reached = 0.5;

  constructor(
    readonly run: Run,
    readonly signals: Signals,
  ) {
    this.ahead = run.steps[run.index].start;
  }

  driveOn(): void {
    const { run, signals } = this;
    const { motion } = run;
    this.position = motion.position;
    this.goesOn = !run.done;
    signals.watched = this.watched;
    while (this.goesOn) {
      const start = this.ahead;
      const free = start < this.horizon;
      this.goesOn = motion.time < (free ? this.latest : this.soon);
      if (!this.goesOn) return;
      this.step(start);
      this.waitingFor = signals.waitingFor;
      this.ahead = run.steps[run.index].start;
      this.goesOn = !run.done && this.waitingFor === undefined && !(free && this.ahead >= this.horizon);
      const wanted = this.leg === this.departing || start >= this.mark || this.passed > this.watched;
      if (wanted && motion.position !== this.position) return;
    }
  }

  keepPace(pace: number): void {
    this.signals.keepPace(pace, this.run.motion.speed);
  }

  standUntil(time: number): void {
    this.run.plant.stand(this.run, time);
  }

  private step(start: number): void {
    const { run } = this;
    const { motion, leg } = run;
    this.leg = leg;
    this.start = start;
    this.position = motion.position;
    this.time = motion.time;
    run.step();
    const { end, firstIndex, points } = run.course.legs[leg].leg;
    this.passed = run.leg > leg ? Math.min(motion.position, end) : motion.position;
    this.reached = run.leg > leg ? run.times[firstIndex + points.length - 1] : motion.time;
  }
}
