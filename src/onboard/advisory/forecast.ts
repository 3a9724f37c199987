import type { Regime } from "../../model/dynamics.js";
import { departureAfter, type Journey } from "../../model/journey.js";
import { kineticOf, speedOf } from "../../model/units.js";
import type { IndexedLeg } from "../../tables/journey-index.js";
import type { Pilot } from "../core/pilot.js";
import { Situation } from "../estimation/situation.js";
import type { RegimeChange } from "./full-advice.js";
import { type Sample, Samples } from "./samples.js";
import { TrialRun } from "./trial-run.js";

/** A forecast is made afresh at this age in seconds; sooner if the train strays or a change is near; at once if it strays far. */
const OLDEST = 15;
const STRAYED = { age: 3, time: 0.5, speed: 0.3 };
const NEAR_CHANGE = 25;
const FAR = { time: 3, speed: 2 };
/** A regime that lasts fewer seconds is not announced. */
const BRIEFEST = 2;
/** The forecast of a later leg is kept while its departure moves by less than this many seconds. */
const SAME_DEPARTURE = 0.5;

interface LaterLeg {
  readonly departure: number;
  readonly windows: string;
  readonly pointTimes: readonly number[];
  readonly tractionWork: number;
  readonly regeneratedWork: number;
}

const scratch = /* @__PURE__ */ new TrialRun();

function kindOf(regime: Regime): Regime {
  return regime === "SH" ? "MT" : regime;
}

/** The run to expect if the advice is followed. It is kept between calls for as long as the train keeps to it. */
export class Forecast {
  readonly samples = new Samples();
  /** By point of the journey, for those ahead. */
  readonly expected: number[] = [];
  /** The forecast at the place or time last sought. */
  readonly here = {} as Sample;
  /** The sample at or before it. */
  cursor = 0;
  private leg: IndexedLeg | undefined = undefined;
  private regime: Regime = "MT";
  /** The samples at which a regime begins. */
  private changes: number[] = [];
  private readonly later = new WeakMap<IndexedLeg, LaterLeg>();
  /** From the start of the forecast to the end of the journey. */
  private tractionWork = 0;
  private regeneratedWork = 0;

  get tractionToGo(): number {
    return this.tractionWork - this.here.tractionWork;
  }

  get regenerationToGo(): number {
    return this.regeneratedWork - this.here.regeneratedWork;
  }

  /** Brings the forecast up to the pilot's last fix. `time` is that of the fix, or of leaving if the train waits. */
  follow(pilot: Pilot, journey: Journey, time: number): void {
    const { now } = pilot;
    if (now.leg === this.leg && kindOf(now.regime) === this.regime) {
      this.seek("position", now.position);
      const { here } = this;
      const age = Math.abs(time - this.samples.at(0).time);
      const [late, fast] = [Math.abs(time - here.time), Math.abs(now.speed - here.speed)];
      const strayed =
        late > STRAYED.time + now.positionSd ||
        fast > STRAYED.speed + 2 * now.speedSd ||
        kindOf(here.regime) !== this.regime ||
        (this.nextChange(now.regime)?.timeToGo ?? Infinity) < NEAR_CHANGE;
      const far = late > FAR.time || fast > FAR.speed || Math.abs(here.position - now.position) > 50;
      if (age < OLDEST && !far && !(strayed && age >= STRAYED.age)) return;
    }
    this.renew(pilot, journey, time);
  }

  renew(pilot: Pilot, journey: Journey, time: number): void {
    const { now } = pilot;
    const run = scratch;
    run.drive(pilot, now, time, true);
    this.samples.keep(run.samples, run.count);
    this.leg = now.leg;
    this.regime = kindOf(now.regime);
    this.changes = [];
    for (let i = 1; i < run.count; i++) {
      if (kindOf(run.samples[i].regime) !== kindOf(run.samples[i - 1].regime)) this.changes.push(i);
    }
    this.cursor = 0;
    this.seek("position", now.position);
    this.expect(now.leg, run.pointTimes, 0);
    this.tractionWork = run.last.tractionWork;
    this.regeneratedWork = run.last.regeneratedWork;
    const { legs } = pilot.journeyIndex;
    for (let i = legs.indexOf(now.leg) + 1; i < legs.length; i++) {
      const origin = legs[i].leg.firstIndex - 1;
      const departure = departureAfter(journey.points[origin], this.expected[origin]);
      if (departure === Infinity) this.expected.fill(Infinity, origin);
      else this.addLeg(pilot, legs[i], departure);
    }
  }

  private addLeg(pilot: Pilot, leg: IndexedLeg, departure: number): void {
    const { earliest, latest } = pilot.windows;
    const windows = String([earliest, latest].map((times) => times.slice(leg.leg.firstIndex, leg.lastPoint + 1)));
    let known = this.later.get(leg);
    if (known?.windows !== windows || Math.abs(known.departure - departure) > SAME_DEPARTURE) {
      const start = Object.assign(new Situation(leg), { position: leg.start, speed: 0 });
      scratch.drive(pilot, start, departure, false);
      const { tractionWork, regeneratedWork } = scratch.last;
      known = { departure, windows, pointTimes: scratch.pointTimes, tractionWork, regeneratedWork };
      this.later.set(leg, known);
    }
    // A train that is late passes on any further delay; one in time absorbs it.
    const late = (known.pointTimes.at(-1) as number) > latest[leg.lastPoint];
    this.expect(leg, known.pointTimes, late ? departure - known.departure : 0);
    this.tractionWork += known.tractionWork;
    this.regeneratedWork += known.regeneratedWork;
  }

  private expect({ leg }: IndexedLeg, times: readonly number[], shift: number): void {
    times.forEach((time, point) => {
      this.expected[leg.firstIndex + point] = time + shift;
    });
  }

  /** Sets `here`. Between two samples the acceleration is taken as constant. */
  seek(key: "position" | "time", value: number): void {
    const { samples } = this;
    let i = this.cursor;
    while (i > 0 && samples.at(i)[key] > value) i--;
    while (i < samples.count - 2 && samples.at(i + 1)[key] <= value) i++;
    this.cursor = i;
    const [from, to] = [samples.at(i), samples.at(i + 1)];
    const share = to[key] > from[key] ? Math.min(Math.max((value - from[key]) / (to[key] - from[key]), 0), 1) : 0;
    const speed =
      key === "time"
        ? from.speed + share * (to.speed - from.speed)
        : speedOf(kineticOf(from.speed) + share * (kineticOf(to.speed) - kineticOf(from.speed)));
    const ratio = from.speed + speed > 0 ? (from.speed + speed) / (from.speed + to.speed) : 1;
    const [ofLength, ofTime] = key === "time" ? [share * ratio, share] : [share, share / ratio];
    const here = Object.assign(this.here, from);
    here.speed = speed;
    here.position += ofLength * (to.position - from.position);
    here.time += ofTime * (to.time - from.time);
    here.tractionWork += ofLength * (to.tractionWork - from.tractionWork);
    here.regeneratedWork += ofLength * (to.regeneratedWork - from.regeneratedWork);
  }

  /** The first change from `regime` at or after `here`. One that is overdue is 0 m away. */
  nextChange(regime: Regime): RegimeChange | undefined {
    const { changes, here, cursor, samples } = this;
    for (let c = 0; c < changes.length; c++) {
      const start = samples.at(changes[c]);
      if (
        c + 1 < changes.length &&
        (changes[c + 1] <= cursor || samples.at(changes[c + 1]).time - start.time < BRIEFEST)
      )
        continue;
      if (kindOf(start.regime) === kindOf(regime)) continue;
      return {
        regime: start.regime,
        shownSpeed: start.shownSpeed,
        speed: start.speed,
        distance: Math.max(0, start.position - here.position),
        timeToGo: Math.max(0, start.time - here.time),
      };
    }
    return undefined;
  }
}
