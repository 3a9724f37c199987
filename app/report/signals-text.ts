import { SIGNAL_POLICIES, type SignalComparison, type SignalPolicy } from "../../src/planning/green-wave/compare.js";
import { signed } from "./baseline-text.js";

export const POLICY_NAMES: Readonly<Record<SignalPolicy, string>> = {
  freeLine: "Free line",
  signalResponse: "Signal response",
  greenWave: "Green wave",
};

export const NO_SAFETY_FUNCTION =
  "Advice is no safety function: the train runs under its signals and train protection.";

export function plain(value: number, digits: number): string {
  return signed(value, digits).replace("+", "");
}

/** The header, then a row for each policy and one for what the green wave saves. */
export function comparisonRows({ runs, policies, saved }: SignalComparison): string[][] {
  const row = (name: string, figures: SignalComparison["saved"]): string[] => [
    name,
    ...[figures.stops, figures.restrictiveAspects].map((count) => plain(count, runs > 1 ? 2 : 0)),
    ...[figures.waitS, figures.delayS, figures.wheelKWh, figures.netKWh].map((value) => plain(value, 1)),
  ];
  return [
    [
      runs > 1 ? `Mean of ${runs} runs` : "Policy",
      "Stops",
      "Restrictive aspects",
      "Wait, s",
      "Delay, s",
      "Wheel, kWh",
      "Net, kWh",
    ],
    ...SIGNAL_POLICIES.map((policy) => row(POLICY_NAMES[policy], policies[policy])),
    row("Green wave saves", saved),
  ];
}
