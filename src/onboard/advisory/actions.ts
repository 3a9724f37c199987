import type { Regime } from "../../model/dynamics.js";
import { ADVICE, ANNOUNCED } from "../tuning.js";
import { kindOf } from "./announced.js";
import type { Sample } from "./samples.js";

/**
 * Sets the action of each sample of a trial run, and leaves out what would be too brief to tell a driver of. `before` is
 * the action that is shown now. Returns the samples at which an action begins, the first included.
 */
export function settleActions(samples: Sample[], count: number, before: Regime | undefined): number[] {
  const isBrief = (first: number, end: number): boolean =>
    samples[end].time - samples[first].time < ANNOUNCED.shortest / 2;
  for (let first = 0, end = 1; end < count; end++) {
    if (kindOf(samples[end].regime) === kindOf(samples[first].regime)) continue;
    if (first > 0 && isBrief(first, end) && samples[first].regime !== "MB") {
      const { regime, targetSpeed, shownSpeed } = samples[first - 1];
      for (let i = first; i < end; i++) Object.assign(samples[i], { regime, targetSpeed, shownSpeed });
    }
    first = end;
  }
  for (let i = 0, last = before; i < count; i++) {
    const sample = samples[i];
    const near = last === "SH" ? ADVICE.holding : ADVICE.visibleSpeed;
    const holds = sample.regime === "MT" && sample.speed > Math.max(sample.targetSpeed - near, ADVICE.visibleSpeed);
    // Within one regime, the action that is shown stands for the first step.
    const stands = i === 0 && before && kindOf(before) === kindOf(sample.regime);
    last = sample.action = stands ? before : holds ? "SH" : sample.regime;
  }
  for (let first = 0, end = 1; end < count; end++) {
    const { action } = samples[first];
    if (samples[end].action === action) continue;
    if (isBrief(first, end) && kindOf(action) === "MT" && !(first === 0 && action === before)) {
      const other = [samples[first - 1], samples[end]].find((sample) => sample && kindOf(sample.action) === "MT");
      for (let i = first; other && i < end; i++) samples[i].action = other.action;
    }
    first = end;
  }
  const starts = [0];
  for (let i = 1; i < count; i++) if (samples[i].action !== samples[i - 1].action) starts.push(i);
  return starts;
}
