import type { Command } from "commander";
import { percent } from "../../report/columns.js";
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
  uncertainty: string;
  buffer?: number;
  risk: number;
  learn?: boolean;
  out?: string;
  force?: boolean;
}

export function register(program: Command): void {
  const command = withTimetableFlags(program.command("envelope"))
    .description("the widest windows that keep each train of a timetable clear of its neighbours")
    .option(
      "--buffer <s>",
      "keep this much free between two trains even at the edges of their windows",
      decimal(0, 86_400),
    )
    .addOption(uncertaintyOption().default("symmetric"))
    .option("--risk <share>", "the share of runs in which two neighbours may conflict", decimal(1e-8, 0.5), 0.002)
    .option("--learn", "learn each train's tables, and count conflicts in simulated runs")
    .addOption(threadsOption())
    .option("--out <folder>", "write each train's scenario, and manifest.json for the command job")
    .option("--force", "replace those files if they exist");
  withStudyFlags(command, "the windows").action(run);
}

async function run(file: string, flags: Flags): Promise<void> {
  const [timetable, uncertainty = {}, { envelope }, { assertFree, writeJob }, text] = await Promise.all([
    timetableFrom(file, flags),
    uncertaintyFrom(flags),
    import("../../../src/planning/capacity/envelope-study.js"),
    import("../../files/write-job.js"),
    import("../../report/timetable/envelope-text.js"),
  ]);
  if (flags.out !== undefined && !flags.force) assertFree(timetable.services, flags.out);
  // Two trains conflict only if the first is late or the second early, so each gets half of the risk.
  const learning = { ...flags, risk: flags.risk / 2 };
  const learn = flags.learn ? learnerFor(uncertainty, learning) : undefined;
  const study = await envelope(timetable, { ...flags, bufferS: flags.buffer, uncertainty, learn });
  for (const { leader, follower, conflictShare, conflictShareInterval } of study.simulation?.pairs ?? []) {
    if (conflictShareInterval[0] <= flags.risk) continue;
    warn(
      `the risk is not met: ${follower} conflicts with ${leader} in ${percent(conflictShare)} of runs; part them further`,
    );
  }
  const manifest = flags.out === undefined ? undefined : await writeJob(study.services, flags.out, learning);
  await writeOutputs(
    flags,
    () => text.envelopeCsv(study),
    async () => (await import("../../report/timetable/envelope-page.js")).envelopePage(timetable, study),
  );
  printResult({ ...study, services: undefined, stairways: undefined, manifest }, flags, () => [
    ...text.envelopeLines(study),
    ...(manifest === undefined ? [] : [`Wrote ${manifest}`]),
  ]);
}
