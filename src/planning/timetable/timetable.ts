import type { Scenario } from "../../model/scenario.js";

/** Fixed-block signalling, in s and m. */
export interface Signalling {
  /** To set and lock the route. */
  readonly setup: number;
  /** To see a signal and react. */
  readonly sight: number;
  /** To release the route once the train has cleared it. */
  readonly release: number;
  /** How far beyond a block's exit signal the tail must be. */
  readonly overlap: number;
  /** How many blocks ahead a signal warns: 1 with three aspects, 2 with four. */
  readonly approachBlocks: number;
  /** The distance of a distant signal from its main signal. It replaces `approachBlocks`. */
  readonly approachDistance?: number;
}

export const DEFAULT_SIGNALLING: Signalling = { setup: 12, sight: 9, release: 3, overlap: 0, approachBlocks: 1 };

/** One train of a timetable. Its track is turned the way it runs. */
export interface Service {
  readonly name: string;
  readonly scenario: Scenario;
  /** Runs against the direction of the line. */
  readonly reversed?: boolean;
  /** Where it leaves the main track. In the block that holds such a position, it meets only trains of that platform. */
  readonly platforms?: readonly { readonly position: number; readonly name: string }[];
}

/** Trains on one line, with all their journeys on one clock. */
export interface LineTimetable {
  readonly name: string;
  readonly services: readonly Service[];
  readonly signalling: Signalling;
  /** Every train runs again after so many seconds. */
  readonly cycle?: number;
}
