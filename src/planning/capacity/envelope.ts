import { InfeasibleError } from "../../model/errors.js";
import type { Journey } from "../../model/journey.js";
import type { Uncertainty } from "../../model/uncertainty.js";
import { TIME_TOLERANCE } from "../../model/units.js";
import type { Stairway } from "./blocking.js";
import { neighbours } from "./succession.js";
import { TimeWindows } from "./time-windows.js";

export interface EnvelopeOptions {
  readonly cycle?: number;
  /** Seconds that stay free between two trains even when both are at the edge of their windows. */
  readonly buffer?: number;
  /** A bound is left out only if others imply it for the strongest train that this distribution allows. */
  readonly uncertainty?: Uncertainty;
}

/** The time between one train's release of a block and the next one's claim, as planned. */
interface Gap {
  readonly ahead: TimeWindows;
  readonly behind: TimeWindows;
  readonly clearAt: number;
  readonly claimAt: number;
  readonly seconds: number;
}

/**
 * For each train, its journey with the windows that keep it clear of its neighbours. In each block, the gap between two
 * planned runs is halved, and what one train cannot use goes to the other, so no window can widen unless a neighbour's
 * narrows. Trains that keep their windows cannot conflict.
 */
export function deriveEnvelopes(stairways: readonly Stairway[], options: EnvelopeOptions = {}): Journey[] {
  const { cycle, buffer = 0, uncertainty = {} } = options;
  const links = neighbours(stairways, cycle);
  const clashes = links
    .filter((link) => link.buffer < buffer - TIME_TOLERANCE)
    .map(({ leader, follower, critical, buffer: gap }) => {
      const [ahead, behind] = [leader, follower].map((i) => stairways[i].service.name);
      return `${behind} follows ${ahead} ${(buffer - gap).toFixed(1)} s too closely in the block ${critical.name}`;
    });
  if (clashes.length > 0) throw new InfeasibleError(`no windows keep these trains apart:\n${clashes.join("\n")}`);

  const trains = stairways.map((stairway) => new TimeWindows(stairway, uncertainty));
  const gaps = links.flatMap(({ leader, follower, cycles, pairs }) =>
    pairs.map(([i, j]): Gap => {
      const [{ end, clearAt }, { start, claimAt }] = [stairways[leader].steps[i], stairways[follower].steps[j]];
      // Each of the two may miss its window by the tolerance.
      const seconds = Math.max(0, start + cycles * (cycle ?? 0) - end - buffer - 2 * TIME_TOLERANCE);
      return { ahead: trains[leader], behind: trains[follower], clearAt, claimAt, seconds };
    }),
  );
  const leftToLeader = ({ behind, claimAt, seconds }: Gap): number => seconds - behind.earliness(claimAt);
  const boundLeaders = (allowance: (gap: Gap) => number): void => {
    for (const gap of gaps) gap.ahead.limitLateness(gap.clearAt, Math.max(0, allowance(gap)));
    for (const train of trains) train.settleLateness();
  };
  // The leader gets half of each gap at least. Then each side in turn takes all that the other cannot use.
  boundLeaders((gap) => Math.max(gap.seconds / 2, leftToLeader(gap)));
  for (const { ahead, behind, clearAt, claimAt, seconds } of gaps)
    behind.limitEarliness(claimAt, Math.max(0, seconds - ahead.lateness(clearAt)));
  for (const train of trains) train.settleEarliness();
  for (const train of trains) train.forgetLateness();
  boundLeaders(leftToLeader);
  return trains.map((train) => train.journey());
}
