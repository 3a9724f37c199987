import type { Command } from "commander";
import { decimal } from "../options.js";
import { printResult, warn } from "../output.js";
import { threadsOption, uncertaintyOption } from "../run-options.js";
import {
  learnerFor,
  type TimetableFlags,
  timetableFrom,
  uncertaintyFrom,
  withStudyFlags,
  withTimetableFlags,
  writeOutputs,
} from "../timetable-flags.js";

interface Flags extends TimetableFlags {
  overtake?: string;
  risk?: number;
}

export function register(program: Command): void {
  const command = withTimetableFlags(program.command("headway"))
    .description("blocking times, headways, conflicts and occupation of a timetable")
    .option("--overtake <stop>", "show what an overtaking there would do")
    .addOption(uncertaintyOption(": learns tables and simulates them"))
    .option(
      "--risk <share>",
      "the share of runs that may conflict at the reliable headway (default: 0.01)",
      decimal(1e-5, 0.5),
    )
    .addOption(threadsOption());
  withStudyFlags(command, "the blocking times").action(run);
}

async function run(file: string, flags: Flags): Promise<void> {
  const [timetable, uncertainty, { headway }, text] = await Promise.all([
    timetableFrom(file, flags),
    uncertaintyFrom(flags),
    import("../../../src/planning/capacity/headway.js"),
    import("../../report/timetable/headway-text.js"),
  ]);
  if (flags.risk !== undefined && !uncertainty) warn("--risk has no effect without --uncertainty");
  const learn = uncertainty && learnerFor(uncertainty, { ...flags, risk: undefined });
  const study = await headway(timetable, { ...flags, uncertainty, learn });
  await writeOutputs(
    flags,
    () => text.blockingCsv(study),
    async () => (await import("../../report/timetable/headway-page.js")).headwayPage(timetable, study),
  );
  printResult({ ...study, stairways: undefined }, flags, () => text.headwayLines(study));
}
