import { type Command, InvalidArgumentError } from "commander";
import { type ScenarioFlags, scenarioFrom, withScenarioFlags } from "../options.js";
import { printResult } from "../output.js";
import { threadsOption, uncertaintyOption } from "../run-options.js";
import { learnerFor, type StudyFlags, uncertaintyFrom, withStudyFlags, writeOutputs } from "../timetable-flags.js";

interface Flags extends Omit<ScenarioFlags, "supplement" | "runningTime">, StudyFlags {
  supplement?: number[];
  runningTime?: number[];
  learn?: boolean;
  threads?: number;
}

const LISTS: Record<string, string> = {
  "--supplement": "the points, as 5,10,15 or 0..20/0.5 (default: 0..25)",
  "--running-time": "or the points as running times, without dwells",
};

/** Values with commas between them, each a number or FROM..TO/STEP. */
function listOf(parse: (text: string) => number): (text: string, earlier?: number[]) => number[] {
  const expand = (item: string): number[] => {
    const range = /^(.+?)\.\.([^/]+)(?:\/(.+))?$/.exec(item);
    if (!range) return [parse(item.trim())];
    const [from, to, step] = [range[1], range[2], range[3] ?? "1"].map(parse);
    const count = Math.floor((to - from) / step + 1e-9) + 1;
    if (!(count >= 1 && count <= 1000)) throw new InvalidArgumentError("A range must rise, in at most 1,000 steps.");
    return Array.from({ length: count }, (_, i) => from + i * step);
  };
  return (text, earlier = []) => [...earlier, ...text.split(",").flatMap(expand)];
}

export function register(program: Command): void {
  const command = withScenarioFlags(program.command("pareto"))
    .description("the least energy against running time, beside the usual ways of using up time")
    .addOption(uncertaintyOption(": adds the punctuality under full effort"))
    .option("--learn", "under that distribution, also learn and simulate tables for each point")
    .addOption(threadsOption());
  // Here the two flags that make one timetable elsewhere take lists.
  for (const option of command.options) {
    const [description, single] = [LISTS[option.long ?? ""], option.parseArg];
    if (description && single) option.argParser(listOf((text) => single(text, 0))).description = description;
  }
  withStudyFlags(command, "the points").action(run);
}

async function run({ supplement, runningTime, ...flags }: Flags): Promise<void> {
  const [scenario, uncertainty, { pareto }, text] = await Promise.all([
    scenarioFrom(flags),
    uncertaintyFrom(flags),
    import("../../../src/planning/timetable/pareto.js"),
    import("../../report/timetable/pareto-text.js"),
  ]);
  const tradeOff = await pareto(scenario, {
    ...flags,
    supplementsPercent: supplement,
    runningTimesS: runningTime,
    uncertainty,
    learn: flags.learn ? learnerFor(uncertainty ?? {}, flags) : undefined,
  });
  await writeOutputs(
    flags,
    () => text.paretoCsv(tradeOff),
    async () => (await import("../../report/timetable/pareto-page.js")).paretoPage(scenario, tradeOff),
  );
  printResult({ ...tradeOff, profiles: undefined }, flags, () => text.paretoLines(tradeOff));
}
