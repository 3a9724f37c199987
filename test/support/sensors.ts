import { randomStream } from "../../src/simulation/random.js";

/**
 * Stands between a run and its policy as real sensors would: a fix every `interval` seconds, with normal errors,
 * and none while `blind(time)`. The last advice holds in between.
 */
export function withSensors(
  policy,
  { start = 0, end, interval = 1, positionSd = 5, speedSd = 0.5 / 3.6, seed, blind = () => false },
) {
  const random = randomStream(seed, "sensors");
  let [advice, next] = [undefined, -Infinity];
  return {
    select(position, speed, time) {
      if (advice && speed > 0 && (time < next || blind(time))) return advice;
      next = Math.max(next + interval, time + 0.5 * interval);
      const measured = Math.min(Math.max(position + positionSd * random.normal(), start), end);
      advice = policy.select(measured, Math.max(0, speed + speedSd * random.normal()), time);
      return advice;
    },
  };
}
