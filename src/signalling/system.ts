import { KMH } from "../model/units.js";

export interface Aspect {
  readonly name: string;
  /** A train that has passed this aspect brakes at once to this speed, and keeps under it until it sees a better one. */
  readonly speed?: number;
}

/** Fixed-block signalling as plain data. */
export interface SignallingSystem {
  readonly name: string;
  /** By the number of clear blocks beyond the signal: the first means stop, and the last that the line is clear. */
  readonly aspects: readonly Aspect[];
  /** The distance from which a driver can read the next signal. */
  readonly sightDistance: number;
  /** How far the tail must be beyond the signal that ends a block, for the block to be released. */
  readonly overlap: number;
  /** From then until the signals behind have changed. */
  readonly releaseTime: number;
}

/** The aspects and speed of the Dutch NS'54, as chapter 2 of Wang's thesis gives them. The other figures are assumed. */
export const THREE_ASPECTS: SignallingSystem = {
  name: "three aspects",
  aspects: [{ name: "red" }, { name: "yellow", speed: 40 * KMH }, { name: "green" }],
  sightDistance: 300,
  overlap: 0,
  releaseTime: 3,
};
