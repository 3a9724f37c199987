// The controls of a simulated run.
import { KMH } from "../../src/model/units.js";
import type { Change } from "../../src/onboard/advisory/change.js";
import { type Frame, outlookJson } from "../../src/onboard/advisory/wire.js";
import type { Tables } from "../../src/tables/tables.js";
import { showFrame } from "./cab.js";
import { byId, setText } from "./dom.js";
import { SimulatedRun } from "./simulated-run.js";
import { distance, pointName, punctuality } from "./words.js";

/** Real ms between frames. */
const FRAME_INTERVAL = 100;
const HOLD_UP = 30;
const SHIFT = 60;

type News = readonly [what: string, change: Change];

/** Every time ahead moves, so that a later departure cannot make the next arrival late. */
function movedTimes({ cab, advice }: SimulatedRun, shift: number): News {
  const points = cab.advisor.scenario.journey.points
    .filter(
      (point) => point.position > advice.position && (point.earliest ?? point.latest ?? point.departure) !== undefined,
    )
    .map(({ position }) => ({ position, shift }));
  return [
    `${points.length > 1 ? "All due" : "Due"} ${Math.abs(shift)} s ${shift < 0 ? "sooner" : "later"}`,
    { points },
  ];
}

/** A place far enough ahead to brake for. */
function placeAhead({ advice: { position, speed }, cab }: SimulatedRun, what: string): number {
  const place = position + 300 + speed * speed * 1.5;
  const { points } = cab.advisor.scenario.journey;
  if (place >= points[points.length - 1].position) throw new Error(`the journey ends too soon for a ${what}`);
  return place;
}

/** To about half the planned speed. */
function restriction(run: SimulatedRun): News {
  const from = placeAhead(run, "restriction");
  const planned = run.cab.advisor.plan().find((state) => state.position >= from)?.speed ?? run.advice.speed;
  const speedKmh = Math.max(20, 10 * Math.round(planned / KMH / 20));
  const restrictions = [{ from, to: from + 500, speed: speedKmh * KMH }];
  return [`${speedKmh} km/h in ${distance(from - run.advice.position)}`, { restrictions }];
}

/** Runs a simulation under the page's controls, until the function returned is called. */
export function simulate(tables: Tables): () => void {
  const wind = byId<HTMLInputElement>("wind");
  let run: SimulatedRun;
  /** The plan before the last change, and the signal that is at danger. */
  let former: Frame["plan"] | undefined;
  let signal: number | undefined;
  let playing = true;
  const play = (on: boolean): void => {
    playing = on;
    setText("play", on ? "Pause" : "Play");
  };
  const blow = (): void => {
    run.motion.factors.headwind = wind.valueAsNumber * KMH;
    setText("wind-speed", `${wind.value} km/h`);
  };
  const show = (): void => {
    showFrame(run.frame, former);
    setText("signal", signal === undefined ? "Signal" : "Clear it");
    for (const id of ["hold-up", "sooner", "later", "restrict", "signal"])
      byId<HTMLButtonElement>(id).disabled = run.advice.arrived;
  };
  const restart = (): void => {
    [run, former, signal] = [new SimulatedRun(tables), undefined, undefined];
    blow();
    setText("answer", "");
    show();
  };
  /** Lets a button do something to the run, and says what came of it. */
  const offer = (id: string, act: () => News, taken?: (change: Change) => void): void => {
    byId(id).onclick = () => {
      const [{ plan }, before] = [run.frame, run.advice.wheelKWhToGo];
      try {
        const [what, change] = act();
        const { points, wheelKWhToGo } = outlookJson(run.change(change));
        const missed = points.filter(({ delayS }) => delayS !== 0);
        const point = missed[0] ?? points[points.length - 1];
        const others = missed.length > 1 ? ` and ${missed.length - 1} more missed` : "";
        const more = wheelKWhToGo - before;
        const energy = `${Math.abs(more).toFixed(1)} kWh ${more < 0 ? "less" : "more"}`;
        setText("answer", `${what}. ${punctuality(point.delayS)} (${pointName(point)})${others}, on ${energy}.`);
        former = plan;
        taken?.(change);
      } catch (error) {
        setText("answer", `Refused: ${(error as Error).message}.`);
      }
      show();
    };
  };
  byId("play").onclick = () => play(!playing);
  byId("restart").onclick = restart;
  offer("sooner", () => movedTimes(run, -SHIFT));
  offer("later", () => movedTimes(run, SHIFT));
  offer("restrict", () => restriction(run));
  offer("hold-up", () => {
    run.delay(HOLD_UP);
    return [`${HOLD_UP} s lost`, { points: [] }];
  });
  offer(
    "signal",
    () => {
      const [position, danger] = [signal ?? placeAhead(run, "signal"), signal === undefined];
      const what = danger ? `Signal at danger in ${distance(position - run.advice.position)}` : "Signal cleared";
      return [what, { signals: [{ position, name: "Signal", danger }] }];
    },
    ({ signals }) => {
      signal = signals?.find(({ danger }) => danger)?.position;
    },
  );
  wind.oninput = () => {
    blow();
    setText("answer", "The advice is not told of the wind, but finds it from the effort.");
  };
  byId("controls").hidden = false;
  play(true);
  restart();
  const timer = setInterval(() => {
    if (!playing || run.advice.arrived) return;
    run.run((Number(byId<HTMLSelectElement>("pace").value) * FRAME_INTERVAL) / 1000);
    show();
  }, FRAME_INTERVAL);
  return () => {
    clearInterval(timer);
    byId("controls").hidden = true;
    setText("answer", "");
  };
}
