// Advice as JSON, for `advise`, `serve` and the cab display. Every key ends in its unit.
import type { Regime } from "../../model/dynamics.js";
import { rowsOver } from "../../model/profiles.js";
import { KMH } from "../../model/units.js";
import type { Advisor } from "./advisor.js";
import type { FullAdvice, Outlook, Passage } from "./full-advice.js";

export interface PassageJson {
  name?: string;
  positionM: number;
  stop: boolean;
  earliestS?: number;
  latestS?: number;
  /** Null if the train is expected to stall before it. */
  expectedS: number | null;
  delayS: number | null;
}

export interface AdviceJson {
  regime: Regime;
  targetSpeedKmh: number;
  shownSpeedKmh: number;
  limitKmh: number;
  positionM: number;
  speedKmh: number;
  timeS: number;
  fixAgeS: number;
  waitS: number;
  arrived: boolean;
  provisional: boolean;
  nextChange?: { regime: Regime; shownSpeedKmh: number; speedKmh: number; distanceM: number; timeToGoS: number };
  nextPoint: PassageJson & { distanceM: number; chance: number };
  wheelKWhToGo: number;
  netKWhToGo: number;
}

export interface OutlookJson {
  met: boolean;
  overspeedKmh: number;
  points: PassageJson[];
  wheelKWhToGo: number;
  netKWhToGo: number;
}

/** All that the cab display shows at one moment. */
export interface Frame {
  journey: { name: string; clockS?: number; topSpeedKmh: number };
  advice: AdviceJson;
  /** Up to the next stop. */
  plan: { positionM: number; speedKmh: number; limitKmh: number; regime: Regime }[];
  points: { name?: string; positionM: number; stop: boolean }[];
  gradients: { positionM: number; permil: number }[];
}

function round(value: number, scale = 100): number {
  return Math.round(value * scale) / scale + 0;
}

function kmh(speed: number): number {
  return round(speed / KMH, 1000);
}

/** Rounded down, so that a target at the limit is not over it. */
function kmhAtMost(speed: number): number {
  return Math.floor((speed / KMH) * 1000 + 1e-6) / 1000;
}

function passageJson({ name, position, stop, earliest, latest, expected, delay }: Passage): PassageJson {
  const reached = Number.isFinite(expected);
  return {
    name,
    positionM: position,
    stop,
    earliestS: earliest,
    latestS: latest,
    expectedS: reached ? round(expected) : null,
    delayS: reached ? round(delay) : null,
  };
}

export function adviceJson(advice: FullAdvice): AdviceJson {
  const { nextChange: next, nextPoint: point } = advice;
  return {
    regime: advice.regime,
    targetSpeedKmh: kmhAtMost(advice.targetSpeed),
    shownSpeedKmh: kmhAtMost(advice.shownSpeed),
    limitKmh: kmhAtMost(advice.speedLimit),
    positionM: round(advice.position),
    speedKmh: kmh(advice.speed),
    timeS: round(advice.time, 1000),
    fixAgeS: round(advice.fixAge),
    waitS: Math.ceil(advice.wait * 100) / 100,
    arrived: advice.arrived,
    provisional: advice.provisional,
    nextChange: next && {
      regime: next.regime,
      shownSpeedKmh: kmhAtMost(next.shownSpeed),
      speedKmh: kmh(next.speed),
      distanceM: round(next.distance, 1),
      timeToGoS: round(next.timeToGo, 10),
    },
    nextPoint: Object.assign(passageJson(point), {
      distanceM: round(point.distance, 10),
      chance: round(point.chance, 1e4),
    }),
    wheelKWhToGo: round(advice.wheelKWhToGo),
    netKWhToGo: round(advice.netKWhToGo),
  };
}

export function outlookJson({ met, overspeed, points, wheelKWhToGo, netKWhToGo }: Outlook): OutlookJson {
  return {
    met,
    overspeedKmh: kmh(overspeed),
    points: points.map(passageJson),
    wheelKWhToGo: round(wheelKWhToGo),
    netKWhToGo: round(netKWhToGo),
  };
}

/** `advice` is the advisor's last. */
export function frameOf(advisor: Advisor, advice: AdviceJson): Frame {
  const { journey, train, track } = advisor.scenario;
  const plan = advisor.plan().map(({ position, speed, speedLimit, regime }) => ({
    positionM: round(position, 10),
    speedKmh: round(speed / KMH, 10),
    limitKmh: round(speedLimit / KMH, 10),
    regime,
  }));
  const [from, to] = [advice.positionM, plan[plan.length - 1].positionM + 0.1];
  return {
    journey: { name: journey.name, clockS: journey.clock, topSpeedKmh: kmh(train.topSpeed) },
    advice,
    plan,
    points: journey.points
      .filter(({ position }) => position > from && position <= to)
      .map(({ name, position, stop }) => ({ name, positionM: position, stop })),
    gradients: rowsOver(track.gradients, from, to).map(({ position, slope }) => ({
      positionM: position,
      permil: round(1000 * slope),
    })),
  };
}
