// How much force the train can count on: by what has been announced, and by what the controller has found out.
import type { VehicleObserver } from "../estimation/vehicle-observer.js";
import { SURE_RESISTANCE } from "../model/dynamics.js";
import type { Stage } from "../model/speed-envelope.js";
import { type Int, repeated } from "../subset.js";
import { CEILINGS, GRIP as TUNING } from "../tuning.js";
import type { ControlTables } from "./control-tables.js";

/** The stretches of low adhesion that may lie ahead at once. */
export const MOST_STRETCHES = 16;

class SlipperyRail {
  from = 0;
  to = 0;
  limit = Infinity;
}

/** Every force here is in m/s² of the train with its rotating share. */
export class Grip {
  /** The shares of the planned brake that are left: on this leg, of a train that has started heavily; and of a brake that has been weak. */
  loadShare = 1;
  brakeShare = 1;
  /** The most that the rail has been found to take without slip or slide. */
  found = Infinity;
  /** Rises whenever any of this changes. */
  revision = 0;
  private readonly stretches = repeated(MOST_STRETCHES, SlipperyRail);
  private count: Int = 0;
  /** The force that the weak brake gave, and the seconds since it, and the rail, last showed their fault. */
  private weakForce = 0;
  private sinceWeak = 0;
  private sinceSlip = 0;
  /** Whether the rail has held on all this leg so far, and for how long it has taken more traction than `found`. */
  private holding = true;
  private triedFor = 0;
  /** Of the start of this leg: its seconds and metres so far, and what traction has given and should have. */
  private startFor = 0;
  private startLength = 0;
  private gained = 0;
  private expected = 0;

  constructor(private readonly tables: ControlTables) {}

  /** Whether the tables' braking curves may be too steep. */
  get reduced(): boolean {
    return this.share < 1 || this.found < Infinity || this.count > 0;
  }

  get share(): number {
    return Math.min(this.loadShare, this.brakeShare);
  }

  /** As `Ceilings.restrict`, for a stretch whose rail takes `deceleration` times the train's mass. An infinite one lifts it. */
  announce(from: number, to: number, deceleration: number, reached: number): boolean {
    const { stretches } = this;
    let slot = this.count;
    for (let i = this.count - 1; i >= 0; i--)
      if (stretches[i].to + this.tables.trainLength < reached || stretches[i].limit === Infinity) slot = i;
    for (let i = 0; i < this.count; i++)
      if (Math.abs(stretches[i].from - from) + Math.abs(stretches[i].to - to) <= CEILINGS.samePlace) slot = i;
    if (slot === MOST_STRETCHES) return deceleration === Infinity;
    stretches[slot].from = from;
    stretches[slot].to = to;
    stretches[slot].limit = deceleration * this.tables.massShare;
    this.count = Math.max(this.count, slot + 1);
    this.revision++;
    return true;
  }

  liftStretches(): void {
    this.count = 0;
    this.revision++;
  }

  /** The most that the rail takes while the head is between two positions. `trial` is the share of `found` to use. */
  limitOn(start: number, end: number, trial: number): number {
    let limit = Math.min(trial * this.found, this.tables.vehicle.railLimit);
    const { adhesion, trainLength, massShare } = this.tables;
    for (let i = 0; i < adhesion.length; i++) {
      const { position, length, deceleration } = adhesion[i];
      if (position < end && position + length + trainLength > start) limit = Math.min(limit, deceleration * massShare);
    }
    for (let i = 0; i < this.count; i++) {
      const stretch = this.stretches[i];
      if (stretch.from < end && stretch.to + trainLength > start) limit = Math.min(limit, stretch.limit);
    }
    return limit;
  }

  /** The most traction to ask for. On each leg it tries a little more than the rail was found to take, where a slip is harmless. */
  tractionOn(start: number, end: number): number {
    return TUNING.usedShare * this.limitOn(start, end, this.holding ? TUNING.trial / TUNING.usedShare : 1);
  }

  /** The deceleration to plan for in a stage, with this share of the brake that can be counted on. */
  rateOn(stage: Stage, speed: number, used: number): number {
    const { dynamics } = this.tables.journey;
    const planned = dynamics.fullDeceleration(stage, speed);
    if (!this.reduced && used === 1) return planned;
    const rail = TUNING.plannedShare * this.limitOn(stage.start, stage.end, 1);
    const brake = used * Math.min((this.share * dynamics.serviceBrake(speed)) / dynamics.inertia, rail);
    return Math.min(
      planned,
      brake + (SURE_RESISTANCE * dynamics.resistance(stage, speed) + stage.lineForce) / dynamics.inertia,
    );
  }

  /** The load is new at each stop. */
  beginLeg(): void {
    if (this.loadShare < 1) this.revision++;
    this.loadShare = 1;
    this.startFor = 0;
    this.startLength = 0;
    this.gained = 0;
    this.expected = 0;
    this.holding = true;
    this.triedFor = 0;
  }

  /** The wheels have slipped or slid under this force. */
  slipped(force: number): void {
    // Wheels that were slow to grip again say nothing of a smaller force, so a limit falls by one step at a time.
    const taken = this.found < Infinity ? Math.max(force, this.found) : force;
    this.found = Math.max(Math.min(this.found, TUNING.afterSlip * taken), TUNING.least);
    this.sinceSlip = 0;
    this.holding = false;
    // Wheels that slip say nothing of the load.
    this.startFor = Infinity;
    this.revision++;
  }

  /** Learns from one cycle with a trusted fix, and lets go of what has not shown itself for long. */
  learn(observer: VehicleObserver, stage: Stage, elapsed: number): void {
    this.sinceSlip += elapsed;
    this.sinceWeak += elapsed;
    if (this.startFor < TUNING.longestStart) this.weigh(observer, stage, elapsed);
    if (observer.speed > TUNING.slowest && observer.brakeLevel > TUNING.leastLevel) this.watchBrake(observer);
    const pulling = observer.pull * observer.tractionLevel;
    this.triedFor = pulling > this.found && observer.speed > TUNING.slowest ? this.triedFor + elapsed : 0;
    if (this.holding && this.triedFor > TUNING.trialTime) {
      this.found = pulling;
      this.holding = false;
      this.revision++;
    }
    const whole = this.found > Math.max(observer.pull, observer.hold) / TUNING.plannedShare && observer.speed === 0;
    if (this.found < Infinity && (whole || this.sinceSlip > TUNING.memory)) {
      this.found = Infinity;
      this.revision++;
    }
    if (this.brakeShare < 1 && this.sinceWeak > TUNING.memory) this.setBrakeShare(1);
  }

  /** A train that accelerates heavily will brake heavily, whether the cause is its load or the rail. */
  private weigh(observer: VehicleObserver, stage: Stage, elapsed: number): void {
    const { dynamics, deviations } = this.tables.journey;
    const { local, lasting, slippery } = deviations;
    if (
      observer.speed < TUNING.startSpeed ||
      observer.tractionLevel < TUNING.startLevel * Math.min(1, observer.usefulLevel)
    )
      return;
    for (let i = 0; i < slippery.length; i++) if (slippery[i].from < stage.end && slippery[i].to > stage.start) return;
    this.startFor += elapsed;
    this.startLength += observer.speed * elapsed;
    this.gained += observer.speedGained + observer.nominalDrag * elapsed;
    this.expected +=
      Math.min(observer.nominalPull * observer.tractionLevel, dynamics.maxAcceleration + observer.nominalDrag) *
      elapsed;
    if (this.startFor < TUNING.startTime) return;
    // Each further cell of the line averages its local deviation out.
    const cells = Math.max(1, this.startLength / deviations.cellLength);
    const spread = Math.max(
      local.force.sd ** 2 / cells + lasting.force.sd ** 2,
      local.power.sd ** 2 / cells + lasting.power.sd ** 2,
    );
    const sd = Math.sqrt(spread + deviations.loadSd ** 2);
    const mean = 1 + Math.min(local.force.mean + lasting.force.mean, local.power.mean + lasting.power.mean);
    const share = this.gained / (this.expected * mean);
    if (!(share < 1 - TUNING.loadDeviations * sd - (0.5 * TUNING.unknownForce * this.startFor) / this.expected)) return;
    this.loadShare = Math.max(share * (1 - sd), TUNING.leastShare);
    this.startFor = Infinity;
    observer.filter.suspectBrake(this.loadShare);
    this.revision++;
  }

  /** A brake below its stated range is planned for, until it has given clearly more than it did then. */
  private watchBrake(observer: VehicleObserver): void {
    const { weakestBrake, brakeForce } = this.tables.vehicle;
    const { brakeGain, brakeSd } = observer;
    const force = observer.hold * observer.brakeLevel;
    if (
      brakeGain * (1 + TUNING.unknownForce / force) + TUNING.deviations * brakeSd <
      weakestBrake * this.loadShare - TUNING.shortfall
    ) {
      const share = Math.max(brakeGain / (1 + brakeForce.mean), TUNING.leastShare);
      // The first sign is acted on at once. After it, the share follows a settled estimate both ways.
      const sure = this.brakeShare === 1 || brakeSd < TUNING.shortfall;
      if (sure && Math.abs(share - this.brakeShare) > TUNING.shortfall) this.setBrakeShare(Math.min(share, 1));
      if (this.sinceWeak > TUNING.trialTime) this.weakForce = 0;
      this.weakForce = Math.max(this.weakForce, force);
      this.sinceWeak = 0;
    } else if (
      brakeGain - TUNING.deviations * brakeSd > weakestBrake &&
      force > TUNING.trial * this.weakForce &&
      this.brakeShare < 1
    )
      this.setBrakeShare(1);
  }

  private setBrakeShare(share: number): void {
    this.brakeShare = share;
    this.revision++;
  }
}
