// Checks on the options of library functions, which a JavaScript caller may fill with anything.
import { InputError } from "./errors.js";

export function numberOption(name: string, value: number, least: number, most: number): number {
  if (typeof value === "number" && value >= least && value <= most) return value;
  throw new InputError(`${name} must be a number from ${least} to ${most}, not ${String(value)}`);
}

export function wholeOption(
  name: string,
  value: number,
  least: number,
  most: number = Number.MAX_SAFE_INTEGER,
): number {
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw new InputError(`${name} must be a whole number from ${least} to ${most}, not ${String(value)}`);
}

export function choiceOption<Choice extends string>(name: string, value: Choice, choices: readonly Choice[]): Choice {
  if (choices.includes(value)) return value;
  throw new InputError(`${name} must be one of ${choices.join(", ")}, not ${String(value)}`);
}
