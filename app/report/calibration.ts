import type { Calibration } from "../../src/calibration/calibrate.js";
import type { Spread } from "../../src/calibration/findings.js";
import { counted, percent, percentWithin } from "./cells.js";
import type { Part } from "./report.js";

export function calibrationParts(calibration: Calibration, skipped: number): Part[] {
  const { runs, findings, heldOut, unidentified, cruisingSpeedKmh, cruisingResistanceKN, speedNoiseKmh } = calibration;
  const { traction } = calibration.train;
  const spread = ({ sd, interval }: Spread): string =>
    interval ? percentWithin(sd, interval, 1) : `${percent(sd, 1)} (assumed)`;
  const quantities = [
    [`Resistance at ${cruisingSpeedKmh.toFixed(0)} km/h`, `${cruisingResistanceKN.toFixed(2)} kN`, findings.resistance],
    ["Maximum force", `${(traction.maxForce / 1000).toFixed(1)} kN`, findings.force],
    ["Maximum power", `${(traction.maxPower / 1000).toFixed(0)} kW`, findings.power],
  ] as const;
  const rows = quantities.map(([name, value, { ratio, ratioInterval, withinRun, betweenRuns }]) => {
    const share = ratioInterval ? `${percent(ratio, 1)} ± ${(100 * (ratioInterval[1] - ratio)).toFixed(1)}` : "kept";
    return [name, value, Number.isFinite(ratio) ? share : "", spread(withinRun), spread(betweenRuns)];
  });
  return [
    {
      title: `${counted(runs, "run")}, with ${speedNoiseKmh.toFixed(2)} km/h of noise on the speed (95% intervals)`,
      header: ["", "Estimate", "Of the given", "Spread within a run", "Between runs"],
      rows,
    },
    ...(heldOut
      ? [
          `Held out: ${heldOut.runs} of the runs, with ${heldOut.forecasts} forecasts of speed up to a minute ahead`,
          `  Error ${heldOut.calibratedErrorKmh.toFixed(2)} km/h, against ${heldOut.givenErrorKmh.toFixed(2)} with the given train`,
          `  ${percent(heldOut.withinBandShare, 0)} lie within the 95% band of the spreads`,
        ]
      : ["The logs are too few to hold any out, so the fit is unchecked."]),
    ...(skipped > 0 ? [`Left out: ${counted(skipped, "log")} that could not be used.`] : []),
    "",
    "What the logs cannot identify:",
    ...unidentified.map((line) => `  ${line}`),
  ];
}
