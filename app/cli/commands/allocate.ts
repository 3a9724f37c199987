import { type Command, InvalidArgumentError } from "commander";
import type { AllocateOptions } from "../../../src/planning/timetable/allocation-problem.js";
import { decimal, type ScenarioFlags, scenarioFiles, withScenarioFlags } from "../options.js";
import { printResult, warn } from "../output.js";
import { uncertaintyOption } from "../run-options.js";
import { percentage, type StudyFlags, uncertaintyFrom, withStudyFlags, writeOutputs } from "../timetable-flags.js";

interface Flags extends ScenarioFlags, StudyFlags {
  minSupplement?: number;
  maxSupplement?: number;
  within?: number;
  leg?: AllocateOptions["legs"];
  fix?: AllocateOptions["fixed"];
  unit?: number;
  risk?: number;
  out?: string;
  force?: boolean;
}

const DESCRIPTIONS: Record<string, string> = {
  "--supplement": "the time to share: the fastest and this much more (default: up to the journey's last arrival)",
  "--running-time": "or this time in all, without dwells",
};

function parseLeg(text: string, earlier: Flags["leg"] = []): Flags["leg"] {
  const match = /^(.+)=(.*)\.\.(.*)$/.exec(text);
  if (!match) throw new InvalidArgumentError("Write it as STOP=MIN..MAX, in seconds. Either number may be left out.");
  const [minS, maxS] = [match[2], match[3]].map((part) => (part.trim() ? decimal(0, 1e7)(part) : undefined));
  return [...earlier, { to: match[1], minS, maxS }];
}

function parseFix(text: string, earlier: Flags["fix"] = []): Flags["fix"] {
  const match = /^(.+)=(.*)$/.exec(text);
  return [...earlier, match ? { at: match[1], arrival: match[2] } : { at: text }];
}

export function register(program: Command): void {
  const command = withScenarioFlags(program.command("allocate"))
    .description("share a running time among the legs for the least energy")
    .optionsGroup("Bounds:")
    .option("--min-supplement <percent>", "the least on every leg", percentage)
    .option("--max-supplement <percent>", "the most on every leg", percentage)
    .option("--within <s>", "keep each running time this close to the journey's own", decimal(0, 1e7))
    .option("--leg <stop=min..max>", "bound the running time of the leg that ends there (repeatable)", parseLeg)
    .option("--fix <stop[=arrival]>", "keep the times at a stop, or set its arrival (repeatable)", parseFix)
    .option("--unit <s>", "the timetable's unit, such as 1, 6, 30 or 60", decimal(0.1, 3600))
    .addOption(uncertaintyOption(": each leg keeps the time that punctuality needs"))
    .option("--risk <share>", "the share of runs that may then be late (default: 0.001)", decimal(1e-9, 0.5))
    .optionsGroup("Options:")
    .option("--out <folder>", "write track.json, train.json and the new journey.json, for learn")
    .option("--force", "replace those files if they exist");
  for (const option of command.options) option.description = DESCRIPTIONS[option.long ?? ""] ?? option.description;
  withStudyFlags(command, "the timetable").action(run);
}

async function run({ supplement, runningTime, ...flags }: Flags): Promise<void> {
  const [{ loadScenario }, uncertainty, { allocate }, text] = await Promise.all([
    import("../../files/load.js"),
    uncertaintyFrom(flags),
    import("../../../src/planning/timetable/allocate.js"),
    import("../../report/timetable/allocate-text.js"),
  ]);
  // The reader cannot know that the dwell is for the timetable that is made here.
  const scenario = await loadScenario(
    scenarioFiles(flags),
    (message) => message.startsWith("--dwell") || warn(message),
  );
  if (flags.risk !== undefined && !uncertainty) warn("--risk has no effect without --uncertainty");
  const allocation = allocate(scenario, {
    ...flags,
    supplementPercent: supplement,
    runningTimeS: runningTime,
    minSupplementPercent: flags.minSupplement,
    maxSupplementPercent: flags.maxSupplement,
    withinS: flags.within,
    legs: flags.leg,
    fixed: flags.fix,
    dwellS: flags.dwell,
    unitS: flags.unit,
    uncertainty,
  });
  const { journey, profiles, ...result } = allocation;
  result.warnings.forEach(warn);
  const files =
    flags.out === undefined
      ? undefined
      : await (await import("../../files/convert.js")).saveScenario({ ...scenario, journey }, flags.out, {
          overwrite: flags.force,
        });
  await writeOutputs(
    flags,
    () => text.timetableCsv(scenario.track, allocation),
    async () => (await import("../../report/timetable/allocate-page.js")).allocatePage(scenario, allocation),
  );
  printResult({ ...result, files }, flags, () => [
    ...text.allocateLines(allocation),
    ...Object.values(files ?? {}).map((file) => `Wrote ${file}`),
  ]);
}
