// Searches along one variable. To search on a logarithmic scale, pass logarithms.

/** A function's value at `x`. It may be infinite. */
export interface Probe {
  readonly x: number;
  readonly value: number;
}

/** Two probes with a change of sign between them. `below.x` may be the greater, if the function falls. */
export interface Bracket {
  /** Its value is zero or less. */
  readonly below: Probe;
  /** Its value is more than zero. */
  readonly above: Probe;
  /** Whichever of the two has its value nearer to zero. */
  readonly nearest: Probe;
}

/** False position gets this many tries at halving the bracket before a bisection does it. */
const TRIES_TO_HALVE = 3;
const GOLDEN = (Math.sqrt(5) - 1) / 2;

/**
 * Narrows the bracket from `from`, where `f` is zero or less, to `to`, where it is more, until the bracket is no wider
 * than `tolerance.x` or one end's value is within `tolerance.value` of zero. The ends are never evaluated: pass a probe
 * where the value is known. If the sign never changes, the bracket closes on the end beyond which the root lies.
 *
 * The method is false position in its Illinois form (Dowell and Jarratt, 1971), with bisection where a value is unknown
 * or infinite, or progress is slow. So `f` may jump, and is evaluated at most four times as often as by bisection alone.
 * Throws a RangeError if an end is not finite or `f` returns NaN.
 */
export function findRoot(
  f: (x: number) => number,
  from: number | Probe,
  to: number | Probe,
  tolerance: { readonly x: number; readonly value?: number },
): Bracket {
  let below = typeof from === "number" ? { x: from, value: -Infinity } : from;
  let above = typeof to === "number" ? { x: to, value: Infinity } : to;
  if (!Number.isFinite(above.x - below.x)) throw new RangeError(`cannot search from ${below.x} to ${above.x}`);
  // The values that the next secant passes through. That of an end which stays twice is halved, to draw the secant to it.
  let belowWeight = below.value;
  let aboveWeight = above.value;
  let lastRose: boolean | undefined;
  let halved = Infinity;
  for (let tries = 0; ; tries++) {
    const width = Math.abs(above.x - below.x);
    const nearest = -below.value <= above.value ? below : above;
    const middle = (below.x + above.x) / 2;
    const closed = width <= tolerance.x || middle === below.x || middle === above.x;
    if (closed || Math.abs(nearest.value) <= (tolerance.value ?? -1)) return { below, above, nearest };
    if (width <= halved) [halved, tries] = [width / 2, 0];
    // A step of at least half the tolerance lands beyond a root that is already found, and so closes the bracket.
    const margin = tolerance.x / width / 2;
    const share = Math.min(1 - margin, Math.max(margin, belowWeight / (belowWeight - aboveWeight)));
    const secant = tries < TRIES_TO_HALVE && Number.isFinite(aboveWeight - belowWeight) && Number.isFinite(share);
    const x = secant ? below.x + share * (above.x - below.x) : middle;
    const value = f(x);
    if (Number.isNaN(value)) throw new RangeError(`the function has no value at ${x}`);
    const rose = value > 0;
    const damping = secant && rose === lastRose ? 0.5 : 1;
    if (rose) [above, aboveWeight, belowWeight] = [{ x, value }, value, belowWeight * damping];
    else [below, belowWeight, aboveWeight] = [{ x, value }, value, aboveWeight * damping];
    lastRose = rose;
  }
}

/** Where a function with one dip between `low` and `high` is least, to within `tolerance`, by golden-section search. */
export function findMinimum(f: (x: number) => number, low: number, high: number, tolerance: number): number {
  const probe = (x: number): Probe => ({ x, value: f(x) });
  let [left, right] = [probe(high - GOLDEN * (high - low)), probe(low + GOLDEN * (high - low))];
  while (high - low > tolerance && left.x < right.x) {
    if (left.value <= right.value) {
      [high, right] = [right.x, left];
      left = probe(high - GOLDEN * (high - low));
    } else {
      [low, left] = [left.x, right];
      right = probe(low + GOLDEN * (high - low));
    }
  }
  return (left.value <= right.value ? left : right).x;
}

/**
 * The least integer from `least` to `most` that meets a costly test which, once met, stays met; or undefined if none does.
 * It takes growing strides from the guess and then bisects, so a good guess costs two tests.
 */
export async function findLeastInteger(
  meets: (value: number) => Promise<boolean>,
  { least, guess, most }: { least: number; guess: number; most: number },
): Promise<number | undefined> {
  let [failed, met] = [least - 1, most + 1];
  for (let [value, stride] = [guess, 1]; met - failed > 1; stride *= 3) {
    if (await meets(value)) met = value;
    else failed = value;
    if (met > most) value = Math.min(failed + stride, most);
    else if (failed < least) value = Math.max(met - stride, least);
    else value = Math.floor((failed + met) / 2);
  }
  return met > most ? undefined : met;
}
