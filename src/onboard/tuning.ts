// Every value on board that is set by hand, with its reason. Units are m, m/s, m/s² and s; drifts are for each √s.

// The selector.

/** Speeds closer than this are the same. */
export const SAME_SPEED = 1e-3;
/** Speed sensors resolve no less, so a slower train is at rest, and no smaller gain of speed is worth a change. */
export const RESOLUTION = 0.02;
/** The standard deviations within which any truth lies: of a fix, a forecast, or a lasting deviation. */
export const DOUBT = 4;
/** After a longer silence, the last fix says nothing about the next. */
export const LONGEST_GAP = 10;

export const RULE = {
  /**
   * Traction runs until so many standard deviations of the time to go are in hand, and resumes when as many are lost: the
   * gap stops chatter. The margin is small, since feedback mends most errors later.
   */
  margin: 0.35,
  /**
   * The share of its speed that a coasting train may be below the frontier. Lost speed is cheap to make up while there is
   * much time left, so the band grows with that, and it closes with the slack.
   */
  bandPerSecond: 1.5e-5,
  leastBand: 0.0015,
  mostBand: 0.01,
  bandPerSlack: 0.0005,
  /** A coast starts only if it will last the longer time, or as long as there is room for, but never under the shorter. */
  shortestCoast: 3,
  longestProbe: 15,
  /** The frontier of a cruise falls by less than this share of what a coast would lose. */
  cruisingFall: 0.3,
};

export const GUARD = {
  /** Within this many seconds of the guard, the fastest time is worked out exactly. */
  near: 1.5,
  /** Seconds kept in hand against rounding. The plan keeps twice as much again, so that it does not call on the guard. */
  safety: 0.01,
  /** Below this speed, one stride takes so long that it counts. */
  slow: 5,
};

export const HOLD_BACK = {
  /**
   * How early a coasting train may be before it is braked: standard deviations, and a share of the time in which braking
   * can still mend it. Without that share, each touch of the brake would call for the next.
   */
  deviations: 2.5,
  share: 0.02,
  /** No smaller speed is advised, or worth a change of regime. */
  leastSpeed: 0.05,
};

export const LASTING = {
  /** The forces are weighed over stretches of this length. */
  stretch: 250,
  /** Within this share of a change from force to power, or of the cap on acceleration, it is unclear which one binds. */
  unclear: 0.12,
  /** The error of the energy balance itself, as a share of each force. */
  modelSd: 0.002,
  /** Misses beyond the usual are summed, in standard deviations. Past all doubt, the resistance is this far from what was expected. */
  usualMiss: 1.5,
  surpriseSd: 0.5,
};

export const FIXES = {
  /** Fixes with smaller errors are taken as they are. */
  exactPosition: 0.1,
  exactSpeed: 0.01,
  /** How far the speed wanders from its forecast: in a hold or a coast, and under full effort. */
  calmDrift: 0.012,
  effortDrift: 0.04,
  /** Noisy fixes that come much faster than this would make the rule chatter, so its choice stands this long. */
  choiceStands: 1,
};

export const NOISE = {
  /** Fixes further apart say nothing about each other's errors, and so many are remembered. */
  longestInterval: 4,
  memory: 400,
  /** One fix counts for no more than this, so that a jump is not taken for noise. */
  mostPositionSd: 60,
  mostSpeedSd: 1,
  /** A brief pulse of traction looks like noise too, but only noise alternates at most fixes. */
  alternatingShare: 0.45,
};

export const PROTECTION = {
  /** A train this close to its braking curve, in J/kg, is on it. Braking any sooner would cost time at the stop. */
  onCurve: 0.02,
  stillOnCurve: 0.25,
  /** Braking begins at 0.3 km/h over the limit and ends at the limit, so that a train which holds it roughly is left alone. */
  overLimit: 0.08,
  /** Braking for a stop aims at this speed, since stopping short would be a stall. The protection curve ends the stop. */
  creep: 0.25,
  /** A braking is over once it needs less than this share of the planned deceleration. */
  leastBrakingShare: 0.25,
  /** A train that stands at the platform, but short of its stop, draws up at this speed. */
  walkingPace: 1.4,
};

export const PLATFORM = {
  /** A train that stands this near its stop has made it, and one that stands this near the start of its leg is at the platform. */
  shortOfStop: 5,
  reach: 50,
  /** Further beyond a stop, a moving train has left it and is not overrunning it. */
  longestOverrun: 500,
  /** Under noisy fixes, a slower train may be standing. */
  standing: 0.7,
};

export const DRIVER = {
  /** A person cannot follow advice that changes more often, unless the train is so slow that it might stall. */
  shortestRegime: 10,
};

// The advisor.

export const ADVICE = {
  /** About 1 km/h, the least that a driver can see: in an overspeed, between a train and its target, or its forecast. */
  visibleSpeed: 0.3,
  /** A train that holds is told to power only this far below its target, which keeps the word steady. */
  holding: 1.2,
  /** Below this speed the rule has its way against any announcement, or the train might stall. */
  crawl: 2,
  /** Advice by dead reckoning is stale after this long without a fix. */
  longestReckoning: 120,
};

export const ANNOUNCED = {
  /** A change that is this near keeps its place when the plan is renewed. */
  binding: 31,
  /** A renewed plan brings in no change sooner than this. */
  notice: 8,
  /** A regime lasts this long, unless a limit or a stop cuts it short. One that is cut to less than half is left out. */
  shortest: 4,
  /** The rule may move an announced change by this much either way, in all. */
  leeway: 0.6,
};

export const FORECAST = {
  /** A forecast in long steps is right to this many seconds. */
  precision: 0.5,
  /** It is made afresh at the first age; at the second if the train strays or a change is near; at once if it strays far. */
  oldest: 15,
  youngest: 3,
  farTime: 3,
  farSpeed: 2,
  /** For so long its steps are as long as the train's between two fixes. Then they grow by a share of the distance. */
  fine: 50,
  growth: 0.2,
  /** Beyond those fine steps, a renewal that comes this near the earlier forecast has met it, and keeps the rest of it. */
  sameTime: 0.2,
  sameSpeed: 0.05,
};

/** Driving without tables, after a change that they were not learnt for. */
export const INTERIM = {
  /** A train has regained its speed this far beyond a restriction. */
  recovery: 2000,
  /** Kept in hand before a latest time: a share of the time to go, and seconds. */
  reserveShare: 0.02,
  leastReserve: 1,
  /** Kept in hand after an earliest time. */
  earlyPassing: 0.3,
  earlyStop: 2,
  /** The speed may pass a bound by this much before the regime changes. */
  band: 0.7,
  /** A train coasts, and is not braked, if that would shed its excess of speed within this share of the time left. */
  coastingShare: 0.6,
};

// The controller.

export const MOTION_FILTER = {
  /** An odometer counts pulses of a few centimetres. */
  positionSd: 0.02,
  /** Added to the vehicle's own noise, so that a perfect sensor does not make the filter singular. */
  speedSd: 0.01,
  /** The filter must be able to learn a fault that the vehicle's description rules out. */
  leastTimingSd: 0.08,
  leastBrakeSd: 0.04,
  /** What is not known at the start: about 2 per mille of slope, and the usual spread of traction. */
  biasSd: 0.02,
  tractionSd: 0.05,
  /** Resistance and traction change every few hundred metres, whereas the brake keeps its strength for a leg. */
  speedDrift: 0.003,
  biasDrift: 0.003,
  tractionDrift: 0.03,
  brakeDrift: 0.003,
  /** The share of an error in timing that a stretched model cannot explain. */
  misfit: 0.5,
  /** No odometer slips this far in a cycle. */
  jump: 1,
  /** Gains and stretches stay in this range whatever the fixes say. */
  leastFactor: 0.3,
  mostFactor: 2.4,
};

export const ODOMETER = {
  /** The error of the position that is reckoned for the cycle of a balise. */
  forecastSd: 0.03,
  /** A correction of more standard deviations is a slip or a wrong balise, and not the scale. */
  gate: 5,
};

export const OBSERVER = {
  /** Keeps ratios finite on a section without power. */
  leastForce: 1e-3,
  /** Traction is ramped off, so only this share of it meets the limit on jerk at once. */
  suddenShare: 0.7,
};

export const REGULATOR = {
  /** The time constant of a loop, as a share of its actuator's response time. It stays stable with lags half as long again. */
  settling: 0.6,
  /** Ramps use this share of the jerk allowed, so that the actuators stay linear and the forecast holds. */
  jerkShare: 0.8,
  /** Limits and braking curves are kept for this many standard deviations of the estimates. */
  doubt: 2.5,
  /** The brake is not touched for less than this, so that it does not hunt against traction. */
  leastBraking: 0.015,
  /** A little more than the level at which the train cuts traction, so that the cut and not the estimate sets the force. */
  tractionExcess: 1.1,
  /** The share of the brake that holds a standing train. */
  holdingBrake: 0.5,
};

export const DEGRADED = {
  /** Fixes further apart than this many cycles are a gap. */
  gapCycles: 2.5,
  /** A gap or a jump is reported for this long, and braking begins as much earlier as the gap was long. */
  memory: 30,
  /** A balise is missed when it lies this much further behind than the odometer can explain. */
  baliseReach: 3,
  /** An estimate this far outside the vehicle's stated range is a fault. */
  brakeShortfall: 0.02,
  timingExcess: 0.1,
};
