import { KMH } from "../../src/model/units.js";
import { Advisor } from "../../src/onboard/advisory/advisor.js";
import type { Change } from "../../src/onboard/advisory/change.js";
import type { FullAdvice } from "../../src/onboard/advisory/full-advice.js";
import { adviceJson, type Frame, frameOf, outlookJson } from "../../src/onboard/advisory/wire.js";
import { SimulatedTrain } from "../../src/run/simulated-train.js";
import type { Tables } from "../../src/tables/tables.js";
import { showFrame } from "./cab.js";
import { byId, setText } from "./dom.js";
import { distance, pointName, punctuality } from "./words.js";

/** Real ms between frames, and simulated seconds between fixes at most. */
const FRAME_INTERVAL = 100;
const FIX_INTERVAL = 0.5;
const HOLD_UP = 30;
const SHIFT = 60;

/** One simulated run, advised here in the browser. */
class Simulation {
  readonly advisor: Advisor;
  readonly train: SimulatedTrain;
  advice: FullAdvice;
  private former: Frame["plan"] | undefined;

  constructor(tables: Tables) {
    this.advisor = new Advisor(tables);
    this.train = new SimulatedTrain(tables.scenario);
    this.advice = this.ask();
  }

  run(seconds: number): void {
    const { train } = this;
    for (let left = seconds; left > 1e-6 && !this.advice.arrived; left -= FIX_INTERVAL) {
      train.runUntil(train.motion.time + Math.min(left, FIX_INTERVAL, this.advice.wait || Infinity), this.advice);
      this.advice = this.ask();
    }
    showFrame(this.frame(), this.former);
  }

  /** Does something to the run, keeps the plan before it for comparison, and says what came of it. */
  disturb(what: string, change: Change, act?: () => void): void {
    const [former, before] = [this.frame().plan, this.advice.wheelKWhToGo];
    try {
      act?.();
      this.ask();
      const { points, wheelKWhToGo } = outlookJson(this.advisor.change(change));
      const point = points.find(({ delayS }) => delayS !== 0) ?? points[points.length - 1];
      const more = wheelKWhToGo - before;
      const energy = `${Math.abs(more).toFixed(1)} kWh ${more < 0 ? "less" : "more"}`;
      setText(
        "answer",
        `${what}. ${punctuality(point.delayS)} (${pointName(point)}), on ${energy}. The dashed line is the plan before.`,
      );
      this.former = former;
    } catch (error) {
      setText("answer", `Refused: ${(error as Error).message}.`);
    }
    if (change.restrictions) this.train.protect(this.advisor.scenario);
    this.advice = this.ask();
    this.run(0);
  }

  moveDeadline(shift: number): void {
    const { points } = this.advisor.scenario.journey;
    const { position } =
      points.find((point) => point.stop && point.position > this.advice.position && point.latest !== undefined) ??
      points[points.length - 1];
    this.disturb(`Due ${Math.abs(shift)} s ${shift < 0 ? "sooner" : "later"}`, { points: [{ position, shift }] });
  }

  /** A restriction to about half the planned speed, far enough ahead to brake for. */
  restrict(): void {
    const { position, speed } = this.advice;
    const from = position + 300 + speed * speed * 1.5;
    const planned = this.advisor.plan().find((state) => state.position >= from)?.speed ?? speed;
    const speedKmh = Math.max(20, 10 * Math.round(planned / KMH / 20));
    const restrictions = [{ from, to: from + 500, speed: speedKmh * KMH }];
    this.disturb(`${speedKmh} km/h in ${distance(from - position)}`, { restrictions });
  }

  private ask(): FullAdvice {
    const { position, speed, time } = this.train.motion;
    return this.advisor.advise(position, speed, time);
  }

  private frame(): Frame {
    return frameOf(this.advisor, adviceJson(this.advice, this.advisor.scenario));
  }
}

/** Runs a simulation under the page's controls, until the function returned is called. */
export function simulate(tables: Tables): () => void {
  const wind = byId<HTMLInputElement>("wind");
  let simulation: Simulation;
  let playing = true;
  const play = (on: boolean): void => {
    playing = on;
    setText("play", on ? "Pause" : "Play");
  };
  const blow = (): void => {
    simulation.train.motion.factors.headwind = wind.valueAsNumber * KMH;
    setText("wind-speed", `${wind.value} km/h`);
  };
  const step = (seconds: number): void => {
    simulation.run(seconds);
    for (const id of ["hold-up", "sooner", "later", "restrict"])
      byId<HTMLButtonElement>(id).disabled = simulation.advice.arrived;
  };
  const restart = (): void => {
    simulation = new Simulation(tables);
    blow();
    setText("answer", "");
    step(0);
  };
  byId("play").onclick = () => play(!playing);
  byId("restart").onclick = restart;
  byId("sooner").onclick = () => simulation.moveDeadline(-SHIFT);
  byId("later").onclick = () => simulation.moveDeadline(SHIFT);
  byId("restrict").onclick = () => simulation.restrict();
  byId("hold-up").onclick = () =>
    simulation.disturb(`${HOLD_UP} s lost`, {}, () => {
      simulation.train.motion.time += HOLD_UP;
    });
  wind.oninput = () => {
    blow();
    setText("answer", "The advice is not told of the wind. It answers to how the train runs.");
  };
  byId("controls").hidden = false;
  play(true);
  restart();
  const timer = setInterval(() => {
    const seconds = (Number(byId<HTMLSelectElement>("pace").value) * FRAME_INTERVAL) / 1000;
    if (playing && !simulation.advice.arrived) step(seconds);
  }, FRAME_INTERVAL);
  return () => {
    clearInterval(timer);
    byId("controls").hidden = true;
  };
}
