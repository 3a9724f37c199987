import type { Solution } from "./solver/problem.js";

/** The solver stopped without an optimum. */
export class ConvergenceError extends Error {
  override readonly name = "ConvergenceError";

  constructor(cause: string) {
    super(`the baseline did not converge: ${cause}`);
  }
}

export function describeFailure({ status, iterations, residuals }: Solution): string {
  const figures = Object.entries(residuals).map(([name, value]) => `${name} ${value.toExponential(1)}`);
  return `${status} after ${iterations} iterations (residuals: ${figures.join(", ")})`;
}
