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
  /** It returns after its first move on this leg, after one from this position, and after one beyond `watched` of its signals. */
  departing: Int = -1;
  mark = Infinity;
  /** Whether it has returned only for one of those, and can go on. */
  goesOn = false;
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
  ) {}

  driveOn(): void {
    const { run, signals } = this;
    const { motion } = run;
    this.position = motion.position;
    this.goesOn = !run.done;
    while (this.goesOn) {
      const { start } = run.steps[run.index];
      const free = start < this.horizon;
      this.goesOn = motion.time < (free ? this.latest : this.soon);
      if (!this.goesOn) return;
      this.step(start);
      this.goesOn =
        !run.done && signals.waitingFor === undefined && !(free && run.steps[run.index].start >= this.horizon);
      const wanted = this.leg === this.departing || start >= this.mark || this.passed > signals.watched;
      if (wanted && motion.position !== this.position) return;
    }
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
