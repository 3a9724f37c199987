import { expect } from "vitest";
import { fastest } from "../../src/run/fastest.js";

/** The scenario with every leg due after its fastest time and a supplement, such as 0.05. */
export function withSupplement(scenario, supplement) {
  const { legs } = fastest(scenario);
  let due = 0;
  const points = scenario.journey.points.map((point, i) => {
    if (i === 0) return point;
    due += legs[i - 1].timeS * (1 + supplement);
    return { ...point, latest: due, departure: due };
  });
  return { ...scenario, journey: { ...scenario.journey, points } };
}

export function expectWithin(actual, expected, share) {
  expect(Math.abs(actual / expected - 1), `${actual} against ${expected}`).toBeLessThanOrEqual(share);
}

export const regimesOf = (result) => result.regimes.map(({ regime }) => regime).join(" ");
