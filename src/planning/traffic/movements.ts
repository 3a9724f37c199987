// One run of all trips, in the order of time. A train runs ahead by itself for as long as it sees only routes that are set
// for it. What it does then becomes known to the interlocking and the dispatcher only when their clock gets there.

import { blend, shareOf } from "../../../core/numerics/interpolation.js";
import { startTime } from "../../model/journey.js";
import { Heap } from "../../numerics/heap.js";
import { append } from "../../numerics/maps.js";
import { Progress } from "../../run/progress.js";
import { AT_REST, type Run } from "../../run/run.js";
import type { SignalledResult, Signals } from "../../run/signals.js";
import { blockAt } from "../../signalling/blocks.js";
import type { Signalling } from "../../signalling/system.js";
import type { Compile, Driven } from "../../simulation/compiled.js";
import { type Control, signalledRun } from "../../simulation/sampler.js";
import type { Dispatcher } from "../dispatch/dispatcher.js";
import { Interlocking, type Occupation } from "./interlocking.js";
import type { Jobs, Move, Take } from "./jobs.js";
import { paceOf } from "./pacing.js";
import type { Trip } from "./trips.js";

export interface TripResult extends SignalledResult {
  /** The seconds for which it had to wait for its rolling stock, and the trip that brought the last of that. */
  readonly turnRoundDelay: number;
  readonly formedBy?: number;
  /** By leg: when it set off. */
  readonly departures: readonly number[];
  /** By signal: the trip that was last in its block, or `CLOSED`. */
  readonly causes: ReadonlyMap<number, number>;
  /** By the signal that it was to pass next: the signal for which it was told to take its time. */
  readonly paced: ReadonlyMap<number, number>;
  /** By position. */
  readonly platforms: ReadonlyMap<number, string>;
}

export const CLOSED = -1;

/** No route is set over these resources from one time to another. Nobody knows of it before it starts. */
export interface Closure {
  readonly resources: readonly number[];
  readonly from: number;
  readonly to: number;
}

export interface MovementOptions {
  /** Without it, trains keep the order and the platforms of the first plan. */
  readonly dispatched?: boolean;
  /** Whether the dispatcher tells a trip to take its time. */
  readonly isAdvised?: (trip: number) => boolean;
  readonly closures?: readonly Closure[];
  readonly log?: Occupation[];
}

/** In seconds. */
const TUNING = {
  /** How often the dispatcher looks at its plan, and how far ahead. */
  round: 20,
  horizon: 900,
  /** A train that is overdue for no known reason is expected to take this share as long again, up to a limit. */
  overdue: { share: 0.5, most: 600 },
  /** How often a train that can see a warning gets its pace afresh. */
  advice: 5,
  /** An estimate that has moved by less is left as it is. */
  slack: 3,
  /** The longest that a train is told to wait at one platform. */
  longestWait: 600,
  /** A train may run so far ahead of those whose signals it can see. */
  slice: 0.5,
} as const;

class Movement {
  /** The first block for which no route is set, and the last that it needs. */
  unset: number;
  readonly lastBlock: number;
  /** What it holds, by the position at which it clears that. Its stock stays on what it `keeps` after it has arrived. */
  held: { resource: number; clearAt: number; keeps: boolean }[] = [];
  readonly departures: number[] = [];
  readonly causes = new Map<number, number>();
  readonly paced = new Map<number, number>();
  readonly platforms = new Map<number, string>();
  /** The seconds for which it has been told to wait at this platform, and when it is next advised. */
  waited = 0;
  adviceDue = -Infinity;
  readonly run: Run;
  readonly signals: Signals;
  readonly progress: Progress;
  readonly driven: Driven;

  /** `step` is the next of its job that it has still to start. */
  constructor(
    readonly index: number,
    readonly trip: Trip,
    readonly job: number,
    public step: number,
    control: Control,
    readonly formed: Pick<TripResult, "turnRoundDelay" | "formedBy">,
    compile: Compile,
  ) {
    const { line } = trip;
    const last = blockAt(line.scenario.track, line.steps[line.steps.length - 1].end);
    [this.unset, this.lastBlock] = [line.firstBlock, last];
    const clearsAt = (block: number): number => (block < line.firstBlock || block > last ? -Infinity : Infinity);
    const delay = (control.delay ?? 0) + formed.turnRoundDelay;
    // The interlocking keeps to the closures itself.
    const troubles = control.troubles && { ...control.troubles, closures: [] };
    [this.run, this.signals] = signalledRun(line, { ...control, delay, troubles }, clearsAt);
    this.progress = new Progress(this.run, this.signals);
    this.progress.horizon = -Infinity;
    this.driven = compile(this.progress);
  }

  get clock(): number {
    return this.run.motion.time + this.trip.offset;
  }

  /** It stands at a signal for which no route is set. */
  get isRefused(): boolean {
    const { waitingFor } = this.progress;
    return waitingFor !== undefined && waitingFor >= this.unset;
  }

  result(): TripResult {
    const { departures, causes, paced, platforms } = this;
    return { ...this.signals.result(this.run), ...this.formed, departures, causes, paced, platforms };
  }
}

export class Movements {
  private readonly results: (TripResult | undefined)[];
  private readonly interlocking: Interlocking;
  /** What is still to become known, and the trains that can move, each by its time. */
  private readonly news = new Heap<() => void>();
  private readonly moving = new Heap<Movement>();
  /** Those that stand until a route is set for them. */
  private readonly standing = new Set<Movement>();
  private readonly movements = new Map<number, Movement>();
  /** By trip: those that need its rolling stock. */
  private readonly forms = new Map<number, number[]>();
  /** The jobs that are in the dispatcher's sight. For each job: its next step, and when it was last known to be held. */
  private readonly live = new Set<number>();
  private readonly coming: Int32Array;
  private readonly heldAt: Float64Array;
  private sighted = 0;
  private now = -Infinity;
  private nextRound = -Infinity;

  constructor(
    private readonly trips: readonly Trip[],
    private readonly plan: Jobs,
    private readonly dispatcher: Dispatcher<Move>,
    signalling: Signalling,
    private readonly controls: readonly Control[],
    private readonly options: MovementOptions,
    private readonly compile: Compile,
  ) {
    this.results = trips.map(() => undefined);
    this.interlocking = new Interlocking(plan.resources.length, signalling, options.log);
    this.coming = new Int32Array(plan.jobs.length).fill(1);
    this.heldAt = new Float64Array(plan.jobs.length).fill(-Infinity);
  }

  finish(): (TripResult | undefined)[] {
    const { news, moving, standing, options } = this;
    this.trips.forEach((trip, i) => {
      for (const source of sourcesOf(trip)) append(this.forms, source, i);
      this.callUp(i);
    });
    for (const closure of options.closures ?? []) {
      news.push(() => this.close(closure), closure.from);
      news.push(() => this.freeStanding(), closure.to);
    }
    for (let next = Math.min(news.least, moving.least); next < Infinity; next = Math.min(news.least, moving.least)) {
      this.now = Math.max(this.now, options.dispatched && standing.size > 0 ? Math.min(next, this.nextRound) : next);
      if (news.least <= this.now) news.pop()?.();
      else if (options.dispatched && this.now >= this.nextRound) this.dispatch();
      else this.advance(moving.pop() as Movement);
    }
    for (const [i, movement] of this.movements)
      this.results[i] ??= { ...movement.result(), stalledAt: movement.run.motion.position };
    return this.results;
  }

  /** Has a trip begin when it is ready, if all its rolling stock has arrived. */
  private callUp(i: number): void {
    const [trip, { disturbance, delay = 0 }] = [this.trips[i], this.controls[i]];
    const ready = trip.offset + startTime(trip.line.scenario.journey) + delay + (disturbance?.delayBefore?.(0) ?? 0);
    let formed: Movement["formed"] = { turnRoundDelay: 0 };
    for (const source of sourcesOf(trip)) {
      const arrival = this.results[source]?.times.at(-1);
      if (arrival === undefined) return;
      const minimum = source === trip.turnsFrom?.trip ? trip.turnsFrom.minimum : 0;
      const turnRoundDelay = arrival + this.trips[source].offset + minimum - ready;
      if (turnRoundDelay > formed.turnRoundDelay) formed = { turnRoundDelay, formedBy: source };
    }
    this.news.push(() => {
      const { job } = this.plan.placed[i];
      const before = trip.turnsFrom && this.plan.placed[trip.turnsFrom.trip];
      const goesOn = trip.turnsFrom && before?.job === job;
      const movement = new Movement(
        i,
        trip,
        job,
        goesOn ? before.arrival + 1 : 1,
        this.controls[i],
        formed,
        this.compile,
      );
      if (trip.turnsFrom) this.inherit(movement, trip.turnsFrom);
      this.movements.set(i, movement);
      this.moving.push(movement, this.now);
    }, ready + formed.turnRoundDelay);
  }

  private inherit(movement: Movement, { trip, clearAt }: NonNullable<Trip["turnsFrom"]>): void {
    movement.held = (this.movements.get(trip)?.held ?? []).map(({ resource }) => ({ resource, clearAt, keeps: false }));
    for (const { resource } of movement.held) this.interlocking.handOver(resource, movement.index, this.now);
    this.movements.delete(trip);
  }

  /** Drives a trip for as long as nothing that the others have still to do can change what it sees. */
  private advance(movement: Movement): void {
    const { run, progress, trip, job, held } = movement;
    const { dispatched, isAdvised } = this.options;
    while (progress.ahead >= progress.horizon && this.setRoute(movement));
    const advised = dispatched && isAdvised?.(movement.index);
    const { clock } = movement;
    if (advised && this.now >= movement.adviceDue) this.advise(movement);
    if (movement.clock > clock) {
      this.moving.push(movement, movement.clock);
      return;
    }
    const soon = this.now + TUNING.slice;
    progress.soon = soon - trip.offset;
    progress.latest = advised ? this.now + TUNING.round - trip.offset : Infinity;
    do {
      const visit = this.dispatcher.schedule.visits[job][movement.step];
      progress.departing = movement.departures.length;
      progress.mark = visit.committed && !visit.operation.arrives ? visit.operation.position : Infinity;
      progress.watched = held.length > 0 ? held[0].clearAt : Infinity;
      movement.driven.driveOn();
      this.report(movement);
    } while (progress.goesOn);
    if (run.done) return;
    // A waiting train looks at its signal once a second, so its clock may be that far ahead.
    if (!movement.isRefused || movement.clock > soon + 1 || this.setRoute(movement)) {
      this.moving.push(movement, movement.clock);
      return;
    }
    this.standing.add(movement);
    // The dispatcher looks at once, since it may have expected this train later.
    this.nextRound = this.now;
  }

  /** Has what the last step of a trip has done become known in its time. */
  private report(movement: Movement): void {
    const { run, trip, job, held, progress } = movement;
    const { leg, start, position, passed } = progress;
    const { motion } = run;
    const arrived = run.done && run.stalledAt === undefined;
    if (motion.position === position && !arrived) return;
    if (movement.departures.length === leg) movement.departures.push(progress.time);
    const time = progress.time + trip.offset;
    const reached = progress.reached + trip.offset;
    for (let visit = this.dispatcher.schedule.visits[job][movement.step]; visit.committed; ) {
      const { arrives, position: from } = visit.operation;
      if (!arrived && (arrives || from > start)) break;
      this.willPass(job, movement.step++, arrives ? reached : time);
      if (arrives) break;
      visit = this.dispatcher.schedule.visits[job][movement.step];
    }
    const stays = arrived && this.dispatcher.schedule.visits[job].length > movement.step;
    while (held.length > 0 && (arrived || held[0].clearAt < passed)) {
      const next = stays ? held.findIndex(({ keeps }) => !keeps) : 0;
      if (next < 0) break;
      const [{ resource, clearAt }] = held.splice(next, 1);
      const share = clearAt >= passed ? 1 : motion.speed > 0 ? Math.max(0, shareOf(position, passed, clearAt)) : 1;
      this.willRelease(resource, blend(time, reached, share));
    }
    if (arrived) this.news.push(this.arrive.bind(this, movement, stays), reached);
  }

  private arrive(movement: Movement, stays: boolean): void {
    this.results[movement.index] = movement.result();
    if (!stays) this.movements.delete(movement.index);
    for (const next of this.forms.get(movement.index) ?? []) this.callUp(next);
  }

  private willPass(job: number, step: number, time: number): void {
    this.news.push(() => {
      const { schedule } = this.dispatcher;
      const visit = schedule.visits[job][step];
      this.coming[job] = Math.max(this.coming[job], step + 1);
      visit.passed = true;
      visit.time = time;
      if (this.options.dispatched) schedule.touchAfter(visit);
    }, time);
  }

  private willRelease(resource: number, time: number): void {
    this.news.push(() => {
      this.interlocking.release(resource, time);
      this.freeStanding();
    }, time);
  }

  private freeStanding(): void {
    for (const movement of this.standing) {
      if (!this.setRoute(movement)) continue;
      this.standing.delete(movement);
      this.moving.push(movement, this.now);
    }
  }

  private close({ resources, to }: Closure): void {
    const { schedule } = this.dispatcher;
    for (const resource of resources) {
      schedule.closedUntil[resource] = Math.max(schedule.closedUntil[resource], to);
      let [, slot] = schedule.around(resource, -Infinity);
      for (; slot && slot.visit.time < to; slot = slot.after) schedule.touch(slot.visit);
    }
    this.nextRound = this.now;
  }

  /** Sets the route through a trip's next block, if it is the trip's turn and the block is free. */
  private setRoute(movement: Movement): boolean {
    const { dispatcher, interlocking, now } = this;
    const { job, index, trip, signals } = movement;
    const visits = dispatcher.schedule.visits[job];
    const first = visits[dispatcher.open[job]];
    const { signal, takes } = first.operation;
    let [clear, cause]: [number, number?] = [-Infinity];
    for (const { resource } of takes) {
      const closed = dispatcher.schedule.closedUntil[resource];
      const at = closed > now ? Infinity : Math.max(closed, interlocking.setAt(resource, job));
      if (at > clear) [clear, cause] = [at, at === closed ? CLOSED : interlocking.otherOn(resource, job)];
    }
    if (clear === Infinity || dispatcher.aheadOf(first)) {
      this.heldAt[job] = now;
      return false;
    }
    movement.adviceDue = now;
    if (cause !== undefined) movement.causes.set(signal, cause);
    for (const take of takes) this.take(movement, take);
    for (; movement.unset <= Math.min(signal, movement.lastBlock); movement.unset++)
      signals.clears[movement.unset + 1] =
        (movement.progress.waitingFor === undefined ? clear : Math.max(clear, now)) - trip.offset;
    const isOwn = (move?: Move): boolean => move?.trip === index;
    const open = (): Move | undefined => visits[dispatcher.open[job]]?.operation;
    while (isOwn(open()) && open()?.signal === signal) dispatcher.commit(job);
    const { line } = trip;
    const seen = signal - line.aspects.length + 3;
    const sighted = (): number =>
      Math.max(line.signalAt(seen) - line.sightDistance, line.signals[seen - 1]?.position ?? -Infinity);
    movement.progress.horizon = !isOwn(open()) ? Infinity : seen < 0 ? -Infinity : sighted();
    return true;
  }

  private take(movement: Movement, { resource, need }: Take): void {
    const { line, service } = movement.trip;
    const { clearAt, platform, entry, exit } = need;
    this.interlocking.take(resource, movement.job, movement.index, this.now);
    const place = movement.held.findLastIndex((other) => other.clearAt <= clearAt) + 1;
    movement.held.splice(place, 0, { resource, clearAt, keeps: clearAt >= line.steps[line.steps.length - 1].end });
    for (const { position } of platform === undefined ? [] : (service.platforms ?? []))
      if (position >= entry && position <= exit && platform) movement.platforms.set(position, platform);
  }

  private advise(movement: Movement): void {
    const { run, progress, trip, job } = movement;
    const { schedule } = this.dispatcher;
    schedule.settle();
    movement.adviceDue = this.now + TUNING.advice;
    const pace = paceOf(schedule, schedule.visits[job][movement.step], trip, run);
    movement.driven.keepPace(pace?.speed ?? Infinity);
    if (run.motion.speed >= AT_REST) movement.waited = 0;
    if (!pace || pace.speed >= run.steps[run.index].speedLimit) return;
    this.heldAt[job] = this.now;
    movement.paced.set(trip.line.signalFrom(progress.ahead, 0), pace.signal);
    const atPlatform = run.index === 0 && run.motion.speed < AT_REST && progress.waitingFor === undefined;
    const stay = Math.min(pace.stay, TUNING.round, TUNING.longestWait - movement.waited);
    if (!atPlatform || stay < 1) return;
    movement.waited += stay;
    movement.adviceDue = this.now;
    movement.driven.standUntil(run.motion.time + stay);
  }

  /** Brings the plan up to date with what has happened, and looks for better orders. */
  private dispatch(): void {
    const { dispatcher, live, now, heldAt, plan } = this;
    const { schedule } = dispatcher;
    while (plan.jobs[this.sighted]?.[1].earliest <= now + TUNING.horizon) live.add(this.sighted++);
    for (const { job } of this.standing) heldAt[job] = now;
    for (const job of live) {
      const visit = schedule.visits[job][this.coming[job]];
      if (!visit) {
        live.delete(job);
        continue;
      }
      const { operation, previous } = visit;
      const due = Math.max(
        operation.earliest,
        (previous?.time ?? 0) + (previous?.operation.duration ?? 0),
        heldAt[job],
      );
      const floor = now + Math.min(TUNING.overdue.most, TUNING.overdue.share * Math.max(0, now - due));
      const moved = visit.time < now || floor > visit.time + TUNING.slack || floor < visit.floor - TUNING.slack;
      visit.floor = floor;
      if (moved) schedule.touch(visit);
    }
    dispatcher.now = now;
    dispatcher.resolve(live, now + TUNING.horizon);
    this.nextRound = now + TUNING.round;
    this.freeStanding();
  }
}

function sourcesOf({ turnsFrom, portionsFrom }: Trip): readonly number[] {
  return turnsFrom ? [turnsFrom.trip, ...portionsFrom] : portionsFrom;
}
