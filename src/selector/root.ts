const SPEED_PRECISION = 0.002;
const MOST_STEPS = 12;

/** The speed from `low` to `high` at which a falling function crosses zero, or the end that it lies beyond. */
export function fallingRoot(f: (speed: number) => number, low: number, high: number, guess: number): number {
  let [left, right] = [low, high];
  let below = f(right);
  if (below >= 0 || !(high > low)) return high;
  let above = f(left);
  if (above <= 0) return low;
  // Regula falsi, with the Illinois rule. The last answer is nearly always a close first guess.
  let speed = guess > left && guess < right ? guess : left + ((right - left) * above) / (above - below);
  for (let step = 0, side = 0; step < MOST_STEPS; step++) {
    const value = f(speed);
    if (value > 0) {
      [left, above] = [speed, value];
      if (side > 0) below /= 2;
      side = 1;
    } else {
      [right, below] = [speed, value];
      if (side < 0) above /= 2;
      side = -1;
    }
    const next = left + ((right - left) * above) / (above - below);
    if (Math.abs(next - speed) < SPEED_PRECISION) return next;
    speed = next;
  }
  return speed;
}
