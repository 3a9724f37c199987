import { type Command, InvalidArgumentError, Option } from "commander";
import type { Scenario } from "../../src/model/scenario.js";
import type { ScenarioFiles } from "../files/load.js";
import { warn } from "./output.js";

const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

/** A parser for a flag that takes a decimal number in a range. */
export function decimal(least = -Infinity, most = Infinity): (text: string) => number {
  return (text) => {
    const value = Number(text);
    if (!DECIMAL.test(text.trim()) || !Number.isFinite(value)) throw new InvalidArgumentError("It is not a number.");
    if (value < least) throw new InvalidArgumentError(`It must be at least ${least}.`);
    if (value > most) throw new InvalidArgumentError(`It must be at most ${most}.`);
    return value;
  };
}

export function whole(least: number, most: number = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    const value = decimal(least, most)(text);
    if (!Number.isInteger(value)) throw new InvalidArgumentError("It must be a whole number.");
    return value;
  };
}

export function jsonOption(): Option {
  return new Option("--json", "print one JSON value");
}

export function objectiveOption(): Option {
  return new Option("--objective <energy>", "the energy to minimise").choices(["wheel", "net"]).default("wheel");
}

/** A parser for a flag that may be given several times. */
function each<Value>(parse: (text: string) => Value): (text: string, earlier?: Value[]) => Value[] {
  return (text, earlier = []) => [...earlier, parse(text)];
}

function parts(text: string, form: string): string[] {
  const found = text.split(":");
  if (found.length !== form.split(":").length) throw new InvalidArgumentError(`Write it as ${form}.`);
  return found;
}

function parseStretch(text: string): { from: string; to: string } {
  const [from, to] = parts(text, "FROM:TO");
  return { from, to };
}

function parseRestriction(text: string): { from: string; to: string; speedKmh: number } {
  const [from, to, speed] = parts(text, "FROM:TO:KMH");
  return { from, to, speedKmh: decimal()(speed) };
}

function parseDuration(text: string): number {
  const match = /^(\d+):([0-5]\d):([0-5]\d(?:\.\d+)?)$/.exec(text.trim());
  if (match) return 3600 * Number(match[1]) + 60 * Number(match[2]) + Number(match[3]);
  if (text.includes(":")) throw new InvalidArgumentError("Give seconds, or hours, minutes and seconds as 0:25:30.");
  return decimal()(text);
}

/** The flags that describe a scenario, the same in every command. */
export interface ScenarioFlags
  extends Pick<
    ScenarioFiles,
    | "track"
    | "train"
    | "journey"
    | "from"
    | "to"
    | "reverse"
    | "departure"
    | "etcsBraking"
    | "averageGradient"
    | "unpowered"
    | "trip"
    | "trainId"
  > {
  readonly supplement?: number;
  readonly runningTime?: number;
  readonly dwell?: number;
  readonly tolerance?: number;
  readonly serviceDeceleration?: number;
  readonly brakeBuildUp?: number;
  readonly speedMargin?: number;
  readonly restriction?: ScenarioFiles["restrictions"];
  readonly path?: string;
  readonly sheet?: string[];
}

export function withScenarioFlags(command: Command): Command {
  return command
    .optionsGroup("Scenario:")
    .requiredOption("--track <file>", "the line: TTOBench, railtoolkit, SFERA, CSV or xlsx")
    .requiredOption("--train <file>", "the rolling stock: TTOBench, railtoolkit or RailJSON")
    .option("--journey <file>", "the timetable: TTOBench, SFERA, GTFS, CSV or xlsx (default: every stop of the track)")
    .option("--from <place>", "start at this stop or position")
    .option("--to <place>", "end at this stop or position")
    .option("--reverse", "run against the direction of the track")
    .option("--trip <id>", "the trip of a GTFS feed")
    .option("--path <id>", "the path of a railtoolkit file")
    .option("--train-id <id>", "the train of a railtoolkit file")
    .option("--sheet <name>", "a sheet of a workbook (repeatable)", each(String))
    .optionsGroup("Times:")
    .option("--supplement <percent>", "make a timetable: each leg's fastest time and this much more", (text) =>
      decimal()(text.replace(/\s*%$/, "")),
    )
    .option("--running-time <s>", "make a timetable: this time in all, without dwells", parseDuration)
    .option("--departure <hh:mm>", "the clock time of the start, if the journey has none")
    .option("--dwell <s>", "the minimum dwell, where the timetable gives none", parseDuration)
    .option("--tolerance <s>", "how far either side of a timetable's times the train may be", parseDuration)
    .optionsGroup("Operating rules:")
    .option("--service-deceleration <m/s2>", "brake no harder than this", decimal())
    .option("--brake-build-up <s>", "the time that the brake takes to act", decimal())
    .option("--etcs-braking", "take both from the train's ETCS data")
    .option("--speed-margin <km/h>", "keep this far below every limit", decimal())
    .option("--restriction <from:to:km/h>", "a temporary speed restriction (repeatable)", each(parseRestriction))
    .option("--unpowered <from:to>", "a section without power (repeatable)", each(parseStretch))
    .option("--average-gradient", "take the mean gradient under the train")
    .optionsGroup("Options:");
}

export function scenarioFiles(flags: ScenarioFlags): ScenarioFiles {
  return {
    ...flags,
    supplementPercent: flags.supplement,
    runningTimeS: flags.runningTime,
    dwellS: flags.dwell,
    toleranceS: flags.tolerance,
    serviceDecelerationMps2: flags.serviceDeceleration,
    brakeBuildUpS: flags.brakeBuildUp,
    speedMarginKmh: flags.speedMargin,
    restrictions: flags.restriction,
    pathId: flags.path,
    sheets: flags.sheet,
  };
}

export async function scenarioFrom(flags: ScenarioFlags): Promise<Scenario> {
  const { loadScenario } = await import("../files/load.js");
  return loadScenario(scenarioFiles(flags), warn);
}
