// What was tested, in words.
import { type Distribution, rangeOf } from "../../src/model/distribution.js";
import type { Journey } from "../../src/model/journey.js";
import type { Line } from "../../src/model/profiles.js";
import type { Train } from "../../src/model/train.js";
import { type Distributions, isCertain, PRESETS, QUANTITIES, type Uncertainty } from "../../src/model/uncertainty.js";
import { KMH } from "../../src/model/units.js";
import type { Vehicle } from "../../src/model/vehicle.js";
import { counted, fixed, trimmed } from "./cells.js";
import type { Fact } from "./report.js";

const SUPERVISION = {
  permitted: "ETCS: the plan keeps under the permitted speed",
  intervention: "ETCS: the plan keeps under the intervention speed",
};

/** The line, the journey and the train, with its vehicle and its supervision. */
export function scenarioFacts({ track, train, journey }: Line & { readonly journey?: Journey }): Fact[] {
  return [
    ["Line", track.name],
    ["Journey", journey && describeJourney(journey)],
    ["Train", describeTrain(train)],
    ["Vehicle", describeVehicle(train.vehicle)],
    ["Supervision", train.supervision && SUPERVISION[train.supervision]],
  ];
}

/** The uncertainty model, and the runs that were drawn from it. */
export function samplingFacts(uncertainty: Uncertainty, runs?: number, seed?: number): Fact[] {
  const drawn = seed === undefined || isCertain(uncertainty) ? "" : `, from seed ${seed}`;
  return [
    ["Uncertainty", describeUncertainty(uncertainty)],
    ["Runs", runs === undefined ? undefined : runs.toLocaleString("en") + drawn],
  ];
}

function describeJourney({ name, points }: Journey): string {
  const length = (points[points.length - 1].position - points[0].position) / 1000;
  return `${name}: ${fixed(length)} km in ${counted(points.slice(1, -1).filter(({ stop }) => stop).length + 1, "leg")}`;
}

function describeTrain({ name, mass, topSpeed }: Train): string {
  const top = Number.isFinite(topSpeed) ? `, ${fixed(topSpeed / KMH, 0)} km/h at most` : "";
  return `${name}: ${fixed(mass / 1000, 0)} t${top}`;
}

export function describeVehicle(vehicle?: Vehicle): string {
  if (!vehicle) return "ideal: it answers at once, and knows where it is";
  const { name, traction, brake, jerk, driver } = vehicle;
  const delays = `traction answers after ${trimmed(traction.delay)} s and the brake after ${trimmed(brake.delay)} s`;
  return `${name}, under ${driver ? "a driver" : "the controller"}: ${delays}, with jerk up to ${trimmed(jerk)} m/s³`;
}

/** Names a preset, and says what varies and between which bounds. */
export function describeUncertainty(uncertainty: Uncertainty): string {
  const { local, run, load, headwindKmh, adhesion = [], departureDelay, dwellDelay } = uncertainty;
  const span = (what: string, distribution?: Distribution, scale = 100, unit = "%"): string[] => {
    const [least, most] = rangeOf(distribution).map((end) => trimmed(scale * end, 1));
    if (most === "Infinity") return [`${what} from ${least}${unit}`];
    if (least === most) return least === "0" ? [] : [`${what} ${least}${unit}`];
    return [`${what} ${least === `-${most}` ? "±" : `${least.replace("-", "−")} to `}${most.replace("-", "−")}${unit}`];
  };
  const group = (when: string, distributions?: Distributions): string[] => {
    const spans = QUANTITIES.flatMap((quantity) => span(quantity, distributions?.[quantity]));
    return spans.length > 0 ? [`${spans.join(", ")} ${when}`] : [];
  };
  const varied = [
    ...group(`every ${local?.length} m`, local),
    ...group("for a whole run", run),
    ...span("mass", load),
    ...span("headwind", headwindKmh, 1, " km/h"),
    ...(adhesion.length > 0 ? [`low adhesion in ${counted(adhesion.length, "place")}`] : []),
    ...span("departure delay", departureDelay, 1, " s"),
    ...span("dwell delay", dwellDelay, 1, " s"),
  ];
  if (varied.length === 0) return "none";
  const preset = Object.entries(PRESETS).find(([, model]) => canonical(model) === canonical(uncertainty));
  return (preset ? `${preset[0]}: ` : "") + varied.join("; ");
}

function canonical(model: Uncertainty): string {
  return JSON.stringify(model, (_, value) =>
    value?.constructor === Object ? Object.fromEntries(Object.entries(value).sort()) : value,
  );
}
