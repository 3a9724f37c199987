import { type Command, InvalidArgumentError, Option } from "commander";
import type { Scenario } from "../src/model/scenario.js";
import type { ScenarioFiles } from "./load.js";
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

/** The flags that describe a scenario, the same in every command. */
export type ScenarioFlags = ScenarioFiles;

export function withScenarioFlags(command: Command): Command {
  return command
    .requiredOption("--track <file>", "the line")
    .requiredOption("--train <file>", "the rolling stock")
    .option("--journey <file>", "the timing points (default: every stop of the track)");
}

export async function scenarioFrom(flags: ScenarioFlags): Promise<Scenario> {
  const { loadScenario } = await import("./load.js");
  return loadScenario(flags, warn);
}
