import { Dynamics } from "../../model/dynamics.js";
import type { Leg } from "../../model/journey.js";
import { Motion } from "../../model/motion.js";
import { netEnergy, type Scenario } from "../../model/scenario.js";
import type { Stage } from "../../model/speed-envelope.js";
import { cutStages } from "../../model/stages.js";
import { NOMINAL } from "../../model/uncertainty.js";
import { kineticOf } from "../../model/units.js";
import type { PricedRun } from "./running.js";
import { RecordedPath } from "./train-path.js";

/** The usual ways of using up time: a lower top speed, coasting into the stop, and the fastest run slowed evenly. */
export const DRIVING_STYLES = ["lowerSpeed", "coasting", "uniform"] as const;
export type DrivingStyle = (typeof DRIVING_STYLES)[number];

const STAGES = 500;
/** A habit's run takes its time to within this, s. */
const TIME_REACHED = 0.02;
const MOST_TRIES = 60;

/** `effort` runs from 0, which never arrives, to 1, the fastest run. */
interface Trial {
  readonly effort: number;
  readonly time: number;
}

/** Drives one leg by habit. */
export class StyledRuns {
  private readonly dynamics: Dynamics;
  private readonly stages: readonly Stage[];
  private readonly trials: Record<"lowerSpeed" | "coasting", Trial[]>;
  private readonly topSpeed: number;
  private readonly fastest: RecordedPath = new RecordedPath();
  private readonly fastestTime: number;

  constructor(
    private readonly scenario: Scenario,
    private readonly leg: Leg,
  ) {
    this.dynamics = new Dynamics(scenario.train);
    this.stages = cutStages(scenario, leg, () => (leg.end - leg.start) / STAGES);
    this.topSpeed = this.stages.reduce((top, stage) => Math.max(top, stage.speedLimit), 0);
    this.fastestTime = this.drive("coasting", 1, this.fastest).time;
    const ends = (): Trial[] => [
      { effort: 1, time: this.fastestTime },
      { effort: 0, time: Infinity },
    ];
    this.trials = { lowerSpeed: ends(), coasting: ends() };
  }

  /** The run that takes `stretch` times as long as the fastest. None if the train would stall first. */
  run(habit: DrivingStyle, stretch: number): PricedRun | undefined {
    const path = new RecordedPath();
    const effort = habit === "uniform" ? 0 : this.effortFor(habit, stretch * this.fastestTime);
    if (effort === undefined) return undefined;
    const { tractionWork, regeneratedWork } =
      habit === "uniform" ? this.slowed(stretch, path) : this.drive(habit, effort, path);
    return {
      wheelEnergy: tractionWork,
      netEnergy: netEnergy(this.scenario.train, tractionWork, regeneratedWork),
      path,
    };
  }

  /** By false position between the trials so far, with a bisection now and then so that a jump cannot hold it up. */
  private effortFor(habit: "lowerSpeed" | "coasting", time: number): number | undefined {
    const trials = this.trials[habit];
    for (let attempt = 1; attempt <= MOST_TRIES; attempt++) {
      const next = Math.max(
        1,
        trials.findIndex((trial) => trial.time > time),
      );
      const [quick, slow] = [trials[next - 1], trials[next]];
      const near = [quick, slow].find((trial) => Math.abs(trial.time - time) <= TIME_REACHED);
      if (near || quick.effort - slow.effort < 1e-9) return near?.effort;
      const halve = slow.time === Infinity || attempt % 3 === 0;
      const share = halve ? 0.5 : (time - quick.time) / (slow.time - quick.time);
      const effort = quick.effort + share * (slow.effort - quick.effort);
      trials.splice(next, 0, { effort, time: this.drive(habit, effort).time });
    }
    return undefined;
  }

  private drive(habit: "lowerSpeed" | "coasting", effort: number, path?: RecordedPath): Motion {
    const { start, end, startSpeed } = this.leg;
    const coastFrom = habit === "coasting" ? start + effort * (end - start) : Infinity;
    const cap = habit === "coasting" ? Infinity : effort * this.topSpeed;
    const motion = new Motion(this.dynamics, NOMINAL);
    motion.place(start, startSpeed);
    path?.add(start, 0, startSpeed);
    for (const stage of this.stages) {
      const target = Math.min(cap, stage.speedLimit);
      const switches = stage.start < coastFrom && coastFrom < stage.end;
      const powered = motion.speed > target ? "MB" : "MT";
      const moved =
        (!switches || motion.step(stage, coastFrom, powered, target)) &&
        motion.cross(stage, stage.end > coastFrom ? "CO" : powered, target);
      if (!moved) {
        motion.time = Infinity;
        break;
      }
      path?.add(stage.end, motion.time, motion.speed);
    }
    return motion;
  }

  /** The work of the fastest run with every speed divided by `stretch`, from the balance of energy. */
  private slowed(stretch: number, path: RecordedPath): { tractionWork: number; regeneratedWork: number } {
    const { dynamics, fastest } = this;
    let [tractionWork, regeneratedWork] = [0, 0];
    let before = this.leg.startSpeed / stretch;
    path.add(this.leg.start, 0, before);
    for (const stage of this.stages) {
      const speed = fastest.speedAt(stage.end) / stretch;
      const middle = Math.sqrt(kineticOf(before) + kineticOf(speed));
      const work =
        dynamics.inertia * (kineticOf(speed) - kineticOf(before)) +
        dynamics.drag(stage, middle, NOMINAL) * stage.length;
      if (work > 0) tractionWork += work;
      else if (stage.powered) regeneratedWork += Math.min(-work, dynamics.regenerativeBrake(middle) * stage.length);
      path.add(stage.end, fastest.arrivalAt(stage.end) * stretch, speed);
      before = speed;
    }
    return { tractionWork, regeneratedWork };
  }
}
