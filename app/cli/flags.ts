// Flags are plain data, named by the library option that each sets. This file loads nothing heavy.
import { InvalidArgumentError } from "commander";
import { COUNTS, type Count, LONGEST_GRACE, type PunctualityRule, STRICT } from "../../src/simulation/punctuality.js";

export interface Flag<Value = unknown> {
  /** As in `--runs <n>`. */
  readonly spelling: string;
  readonly help: string;
  parse?(text: string, earlier?: Value): Value;
  readonly fallback?: Value;
  readonly choices?: readonly string[];
  readonly required?: boolean;
  /** The environment variable that stands in for it. */
  readonly env?: string;
  /** Its heading in the help. */
  readonly group?: string;
  /** The option that it sets, if that is not its own name. */
  readonly sets?: string;
  /** Why it cannot apply to this command. It is then hidden, and refused in these words. */
  readonly refusal?: string;
}
export type Flags = Readonly<Record<string, Flag>>;
export type ValuesOf<Given> = { [Key in keyof Given]: Given[Key] extends Flag<infer Value> ? Value : never };
type Parser<Value> = (text: string, earlier?: Value) => Value;

export function flag(spelling: string, help: string): Flag<string | undefined>;
export function flag<Value>(spelling: string, help: string, parse: Parser<Value>): Flag<Value | undefined>;
export function flag<Value>(spelling: string, help: string, parse: Parser<Value>, fallback: Value): Flag<Value>;
export function flag(spelling: string, help: string, parse?: Parser<unknown>, fallback?: unknown): Flag {
  return { spelling, help, parse, fallback };
}

export function toggle(spelling: string, help: string): Flag<boolean | undefined> {
  return { spelling, help };
}

export function oneOf<Choice extends string>(
  spelling: string,
  help: string,
  choices: readonly Choice[],
): Flag<Choice | undefined> {
  return { spelling, help, choices };
}

export function required<Value>(optional: Flag<Value | undefined>): Flag<Value> {
  return { ...(optional as Flag<Value>), required: true };
}

export function byDefault<Value>(optional: Flag<Value | undefined>, fallback: NoInfer<Value>): Flag<Value> {
  return { ...(optional as Flag<Value>), fallback };
}

export function grouped<Given extends Flags>(group: string, flags: Given): Given {
  return Object.fromEntries(Object.entries(flags).map(([key, each]) => [key, { ...each, group }])) as Given;
}

const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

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

/** With or without its sign, as 7 or 7%. */
export function percentage(least?: number, most?: number): (text: string) => number {
  return (text) => decimal(least, most)(text.replace(/\s*%\s*$/, ""));
}

export function duration(text: string): number {
  const match = /^(\d+):([0-5]\d):([0-5]\d(?:\.\d+)?)$/.exec(text.trim());
  if (match) return 3600 * Number(match[1]) + 60 * Number(match[2]) + Number(match[3]);
  if (text.includes(":")) throw new InvalidArgumentError("Give seconds, or hours, minutes and seconds as 0:25:30.");
  return decimal()(text);
}

/** For a flag that may be given several times. */
export function each<Value>(parse: (text: string) => Value): Parser<Value[]> {
  return (text, earlier = []) => [...earlier, parse(text)];
}

function pageName(file: string): string {
  // In `simulate --report a.tables b.tables`, the page must not replace a table file.
  if (!/\.html?$/i.test(file)) throw new InvalidArgumentError("Its name must end in .html.");
  return file;
}

/** The flags that mean the same in every command that has them. */
export const COMMON = {
  objective: byDefault(oneOf("--objective <energy>", "the energy to minimise", ["wheel", "net"] as const), "wheel"),
  relax: toggle("--relax", "widen windows that cannot be met, by the least that will do"),
  prove: toggle("--prove", "test the risk on as many further runs as it takes, by splitting if need be"),
  seed: flag("--seed <n>", "the same seed gives the same result", whole(0), 1),
  threads: flag("--threads <n>", "threads to work on (default: one for each core, up to 8)", whole(1)),
  redis: { ...flag("--redis <url>", "leave the work to the workers on this Redis server"), env: "COASTLINE_REDIS" },
  force: toggle("--force", "replace files in the folder of --out"),
  report: flag("--report <file.html>", "write a page of plots that needs no network", pageName),
  json: toggle("--json", "print one JSON value"),
};

export function common<Key extends keyof typeof COMMON>(...keys: Key[]): Pick<typeof COMMON, Key> {
  return Object.fromEntries(keys.map((key) => [key, COMMON[key]])) as Pick<typeof COMMON, Key>;
}

export function uncertaintyFlag(effect = ""): Flag<string | undefined> {
  return flag("--uncertainty <file|preset>", `a file, or none, symmetric, biased, wide or weather${effect}`);
}

/** In seconds, or as 3min or 0:03:00. */
function grace(text: string): number {
  const [, count, unit] = /^(.*?)\s*(s|min)?$/s.exec(text.trim()) as RegExpExecArray;
  return decimal(0, LONGEST_GRACE)(String(unit ? decimal()(count) * (unit === "min" ? 60 : 1) : duration(count)));
}

/** The flags that define punctuality. They are unset unless given, so that a file or `ruleOf` can supply `defaults`. */
export function punctualityFlags(defaults: PunctualityRule = STRICT): {
  graceS: Flag<number | undefined>;
  count: Flag<Count | undefined>;
} {
  return grouped("Punctuality", {
    graceS: flag("--grace <s>", `a delay up to this is not late, as 180 or 3min (default: ${defaults.graceS})`, grace),
    count: oneOf("--count <what>", `what the late share is a share of (default: ${defaults.count})`, COUNTS),
  });
}
