import type { EfficiencyMap, Effort, SpeedCurve } from "../../core/model/drive.js";
import type { Vehicle } from "./vehicle.js";

export interface Train {
  readonly name: string;
  readonly mass: number;
  /** ρ: the train accelerates as if its mass were mass · (1 + ρ). */
  readonly rotatingMassShare: number;
  readonly length: number;
  readonly topSpeed: number;
  readonly traction: Effort;
  readonly regenerativeBrake: Effort;
  /** Infinity gives a fixed deceleration: `maxDeceleration` or `decelerationCurve` on every gradient. */
  readonly pneumaticBrakeForce: number;
  readonly maxAcceleration?: number;
  readonly maxDeceleration?: number;
  /** A further cap on deceleration, by speed. */
  readonly decelerationCurve?: SpeedCurve;
  /** The brake's build-up time, and `decelerationCurve` as it was before `allowForBuildUp` lowered it. */
  readonly buildUp?: { readonly time: number; readonly statedCurve?: SpeedCurve };
  readonly etcsBrake?: EtcsBrake;
  /** The ETCS limit that every plan keeps under. The track holds its curves. */
  readonly supervision?: "permitted" | "intervention";
  /** The real train behind the ideal one. Plans then brake as its weakest brake allows, and count its lags. */
  readonly vehicle?: Vehicle;
  /** With a vehicle: the caps on deceleration as the train's file gave them, which now bound the force of its brake. */
  readonly ratedBrake?: { readonly maxDeceleration?: number; readonly curve?: SpeedCurve };
  /** Running resistance is r0 + r1·v + r2·v². */
  readonly resistance: { readonly r0: number; readonly r1: number; readonly r2: number };
  /** What each tunnel cross-section adds to r2. */
  readonly tunnelDrag: readonly { readonly crossSection: number; readonly coefficient: number }[];
  readonly tractionEfficiency: number;
  readonly regenerationEfficiency: number;
  /** Energy is metered by these where they are given. Plans still weigh it by the two figures above. */
  readonly tractionMap?: EfficiencyMap;
  readonly regenerationMap?: EfficiencyMap;
  /** `power-source.ts` says what drives a train of each kind where. */
  readonly powerSource?: (typeof POWER_SOURCES)[number];
  /** For a train with both: the most power at the wheel on fuel, W. */
  readonly dieselPower?: number;
  /** Its traction under each voltage, for a network that states those. */
  readonly modes?: readonly { readonly voltage: string; readonly traction: Effort }[];
  /** The share of the fuel's energy that reaches the drive and the auxiliaries. */
  readonly engineEfficiency?: number;
  /** What heating, cooling and the like take from the supply at all times, W. */
  readonly auxiliaryPower?: number;
  /** For a train that changes on the way, and is itself the weakest of these. */
  readonly formations?: readonly Formation[];
}

export interface Formation {
  readonly train: Train;
  /** The names of the places over which it runs. */
  readonly places: readonly string[];
}

export const POWER_SOURCES = ["electric", "diesel", "both"] as const;
export const BRAKE_POSITIONS = ["passenger P", "freight P", "freight G"] as const;
export type BrakePosition = (typeof BRAKE_POSITIONS)[number];

/** The service brake of the train's ETCS data, which acts only on request. Each value holds up to the next speed. */
export interface EtcsBrake {
  readonly steps: SpeedCurve;
  /** T_bs, and T_bs1 where the train has another before an end of authority. */
  readonly buildUpTime: number;
  readonly stoppingBuildUpTime?: number;
  /** T_bs_react, after which the force starts to rise. Without it, the whole force comes at the build-up time. */
  readonly reactionTime?: number;
  readonly emergency?: EmergencyBrake;
  /** What all this was worked out from, for a train that is given by its braked weight. */
  readonly conversion?: { readonly percentage: number; readonly position: BrakePosition };
}

/** The emergency brake of ETCS data. Each value of a curve holds up to the next speed. */
export interface EmergencyBrake {
  readonly steps: SpeedCurve;
  /** K_dry_rst and K_wet_rst. */
  readonly dry: SpeedCurve;
  readonly wet: SpeedCurve;
  readonly buildUpTime: number;
  /** T_be_react */
  readonly reactionTime?: number;
  /** The share by which the speed may be under-read. */
  readonly speedUncertainty?: number;
}
