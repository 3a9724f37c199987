// The defaults and limits of a simulated day. This file loads nothing, so that the command starts quickly.
import type { PunctualityRule } from "../../simulation/punctuality.js";

export const DRIVING = ["tables", "fastest"] as const;
export type Driving = (typeof DRIVING)[number];

export const USUAL_RULE: PunctualityRule = { graceS: 180, count: "arrivals" };
export const USUAL_DAYS = 100;
export const MOST_DAYS = 1_000_000;
