import type { Regime } from "../../model/dynamics.js";
import { departureAfter, type Journey } from "../../model/journey.js";
import { kineticOf, speedOf, TIME_TOLERANCE } from "../../model/units.js";
import type { IndexedLeg } from "../../tables/journey-index.js";
import type { Pilot } from "../core/pilot.js";
import { Situation } from "../estimation/situation.js";
import { ADVICE, ANNOUNCED, FORECAST } from "../tuning.js";
import { settleActions } from "./actions.js";
import { type Announcement, brakesForCurve, kindOf, overrule } from "./announced.js";
import type { RegimeChange } from "./full-advice.js";
import { type Sample, Samples } from "./samples.js";
import { TrialRun } from "./trial-run.js";

interface LaterLeg {
  readonly departure: number;
  readonly windows: string;
  readonly pointTimes: readonly number[];
  readonly tractionWork: number;
  readonly netEnergy: number;
}

const scratch = /* @__PURE__ */ new TrialRun();

/**
 * The one plan from which the regime, the countdown and the line ahead are read. It is a trial run of the rule, and each
 * renewal keeps the change that has been announced.
 */
export class Forecast {
  readonly samples = new Samples();
  /** By point of the journey, for those ahead. */
  readonly expected: number[] = [];
  /** The forecast at the place or time last sought. */
  readonly here = {} as Sample;
  /** The sample at or before it. */
  cursor = 0;
  private leg: IndexedLeg | undefined = undefined;
  /** The samples at which an action begins, and which of them has begun last. */
  private starts: number[] = [0];
  private phase = 0;
  /** The next change as it was first announced. */
  private announced: Announcement | undefined = undefined;
  private readonly later = new WeakMap<IndexedLeg, LaterLeg>();
  /** From the start of the forecast to the end of the journey. */
  private tractionWork = 0;
  private netEnergy = 0;

  get tractionToGo(): number {
    return this.tractionWork - this.here.tractionWork;
  }

  get netEnergyToGo(): number {
    return this.netEnergy - this.here.netEnergy;
  }

  /** The sample at which the present action began. */
  get begun(): Sample {
    return this.startOf(0) as Sample;
  }

  private startOf(ahead: number): Sample | undefined {
    const index = this.starts[this.phase + ahead];
    return index === undefined ? undefined : this.samples.at(index);
  }

  /**
   * Brings the plan up to the pilot's last fix, and puts its regime in place of the rule's. `time` is that of the fix, or
   * of leaving if the train waits.
   */
  follow(pilot: Pilot, journey: Journey, time: number): void {
    const { now } = pilot;
    const wanted = { regime: now.regime, targetSpeed: now.targetSpeed };
    if (!this.keepsTo(pilot, time)) {
      this.renew(pilot, journey, time);
      return;
    }
    const { here, begun } = this;
    const regime = kindOf(begun.action);
    const planned = kindOf(here.regime) === regime ? here : begun;
    const overruled = overrule(now, regime, regime === "MB" ? now.speed : planned.targetSpeed);
    const age = Math.abs(time - this.samples.at(0).time);
    const strayed =
      overruled ||
      Math.abs(time - here.time) > FORECAST.precision + now.positionSd ||
      Math.abs(now.speed - here.speed) > ADVICE.visibleSpeed + 2 * now.speedSd ||
      (this.nextAction()?.timeToGo ?? Infinity) < ANNOUNCED.binding + ANNOUNCED.shortest;
    if (age < (strayed ? FORECAST.youngest : FORECAST.oldest)) return;
    const announced = this.announcement(now);
    scratch.drive(pilot, now, time, true, announced);
    const missed = missedBy(pilot);
    if (missed > TIME_TOLERANCE && (overruled || scratch.overruled)) {
      const kept = { regime: now.regime, targetSpeed: now.targetSpeed };
      Object.assign(now, wanted);
      scratch.drive(pilot, now, time, true);
      if (missedBy(pilot) > missed - TIME_TOLERANCE) {
        Object.assign(now, kept);
        scratch.drive(pilot, now, time, true, announced);
      }
    }
    this.takeTrial(pilot, journey);
  }

  /** Moves on to the action that is due, and says whether the plan can still stand. */
  private keepsTo({ now, protecting }: Pilot, time: number): boolean {
    if (now.leg !== this.leg) return false;
    this.seek("position", now.position);
    const { here } = this;
    const far =
      Math.abs(time - here.time) > FORECAST.farTime ||
      Math.abs(now.speed - here.speed) > FORECAST.farSpeed ||
      Math.abs(here.position - now.position) > 50;
    if (far) return false;
    if (protecting || brakesForCurve(now)) {
      while (this.begun.action !== "MB" && (this.nextAction()?.timeToGo ?? Infinity) < FORECAST.farTime) this.phase++;
      return this.begun.action === "MB";
    }
    // A change falls between two fixes. Traction ends at the later and starts at the nearer, so that no time is lost.
    for (let next = this.startOf(1); next; next = this.startOf(1)) {
      if (next.position > now.position + (kindOf(next.action) === "MT" ? 0.5 * now.stride : 0)) break;
      this.phase++;
    }
    return now.speed > ADVICE.crawl || kindOf(now.regime) === kindOf(this.begun.action);
  }

  private announcement({ position, speed }: Situation): Announcement {
    const next = this.nextChange();
    if (!next || next.timeToGo > ANNOUNCED.binding) {
      const until = position + ANNOUNCED.notice * speed;
      return { from: until, until };
    }
    const [place, leeway] = [this.here.position + next.distance, ANNOUNCED.leeway * next.speed];
    if (this.announced?.next !== kindOf(next.regime) || Math.abs(this.announced.until - place) > 4 * leeway)
      this.announced = { from: place - leeway, until: place + leeway, next: kindOf(next.regime) };
    return this.announced;
  }

  /** Plans afresh from the rule's own advice, whatever has been announced. */
  renew(pilot: Pilot, journey: Journey, time: number): void {
    scratch.drive(pilot, pilot.now, time, true);
    this.takeTrial(pilot, journey);
  }

  private takeTrial(pilot: Pilot, journey: Journey): void {
    const { now } = pilot;
    const run = scratch;
    this.starts = settleActions(run.samples, run.count, now.leg === this.leg ? this.begun.action : undefined);
    this.samples.keep(run.samples, run.count);
    this.leg = now.leg;
    this.phase = 0;
    this.cursor = 0;
    this.seek("position", now.position);
    this.expect(now.leg, run.pointTimes, 0);
    this.tractionWork = run.last.tractionWork;
    this.netEnergy = run.last.netEnergy;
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
    if (known?.windows !== windows || Math.abs(known.departure - departure) > FORECAST.precision) {
      const start = Object.assign(new Situation(leg), { position: leg.start, speed: 0 });
      scratch.drive(pilot, start, departure, false);
      const { tractionWork, netEnergy } = scratch.last;
      known = { departure, windows, pointTimes: scratch.pointTimes, tractionWork, netEnergy };
      this.later.set(leg, known);
    }
    // A train that is late passes on any further delay; one in time absorbs it.
    const late = (known.pointTimes.at(-1) as number) > latest[leg.lastPoint];
    this.expect(leg, known.pointTimes, late ? departure - known.departure : 0);
    this.tractionWork += known.tractionWork;
    this.netEnergy += known.netEnergy;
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
    here.netEnergy += ofLength * (to.netEnergy - from.netEnergy);
  }

  /** Moves to a time in a gap in the fixes, for a train that keeps to the plan. */
  reckon(time: number): void {
    this.seek("time", time);
    this.phase = this.starts.findLastIndex((start) => start <= this.cursor);
  }

  /** The next change of regime. One that is overdue is 0 m away. */
  nextChange(): RegimeChange | undefined {
    const regime = kindOf(this.begun.action);
    let ahead = 1;
    let start = this.startOf(ahead);
    while (start && kindOf(start.action) === regime) start = this.startOf(++ahead);
    return start && this.changeAt(start, start.regime);
  }

  /** As `nextChange`, but power and hold are told apart. */
  nextAction(): RegimeChange | undefined {
    const start = this.startOf(1);
    return start && this.changeAt(start, start.action);
  }

  private changeAt({ shownSpeed, speed, position, time }: Sample, regime: Regime): RegimeChange {
    const { here } = this;
    const [distance, timeToGo] = [Math.max(0, position - here.position), Math.max(0, time - here.time)];
    return { regime, shownSpeed, speed, distance, timeToGo };
  }
}

/** The seconds by which the last trial run has missed the windows of its leg. */
function missedBy({ now, windows }: Pilot): number {
  const { points, firstIndex } = now.leg.leg;
  return scratch.pointTimes.reduce((sum, time, i) => {
    const [earliest, latest] = [windows.earliest[firstIndex + i], windows.latest[firstIndex + i]];
    return points[i].position > now.position ? sum + (Math.max(0, time - latest, earliest - time) || 0) : sum;
  }, 0);
}
