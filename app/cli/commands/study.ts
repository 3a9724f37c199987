import { join } from "node:path";
import type { Command } from "commander";
import { MAX_RUNS } from "../../../src/simulation/sampling.js";
import { writeWhole } from "../../files/io.js";
import { columns } from "../../report/columns.js";
import { describeDuration, notice, progressLine, redisOption } from "../farm-options.js";
import { decimal, jsonOption, whole } from "../options.js";
import { printResult, showProgress } from "../output.js";
import { threadsOption } from "../run-options.js";

interface Flags {
  out?: string;
  runs?: number;
  seed?: number;
  punctuality?: number;
  threads?: number;
  redis?: string;
  json?: boolean;
}

export function register(program: Command): void {
  program
    .command("study")
    .description(
      "sweep timetables, delays, distributions and methods, and find the least running time for a punctuality",
    )
    .argument("<file>", "a study in YAML or JSON")
    .option("--out <folder>", "write results.csv, least-time.csv and report.html here")
    .option("--punctuality <share>", "find the least running time that meets it, as 0.999 or 99.9%", parseShare)
    .option("--runs <n>", "runs for each setting, in place of the file's", whole(1, MAX_RUNS))
    .option("--seed <n>", "in place of the file's", whole(0))
    .addOption(threadsOption())
    .addOption(redisOption("leave the work to the workers on this Redis server"))
    .addOption(jsonOption())
    .action(run);
}

function parseShare(text: string): number {
  if (!text.endsWith("%")) return decimal(0.5, 0.999999)(text);
  return Number((decimal(50, 99.9999)(text.slice(0, -1)) / 100).toPrecision(12));
}

async function run(file: string, flags: Flags): Promise<void> {
  const [{ runStudy }, text] = await Promise.all([
    import("../../files/study.js"),
    import("../../report/study-result/tables.js"),
  ]);
  const [show, began] = [progressLine(), performance.now()];
  const study = await runStudy(file, {
    ...flags,
    onNotice: notice,
    onProgress({ runsDone, sweepRuns }) {
      const left = describeDuration(((performance.now() - began) / 1000) * (sweepRuns / runsDone - 1));
      if (runsDone <= sweepRuns) show(`Sweeping: ${runsDone} of ${sweepRuns} runs, about ${left} left`);
      else show(`Seeking the least running time: ${runsDone - sweepRuns} runs so far`);
    },
  });
  showProgress();
  const { rows, answers } = study;
  // Printed first, so that a folder which cannot be written loses no hours of work.
  printResult(study, flags, () => [
    study.name,
    ...(rows.length > 0 ? ["", ...columns(text.sweepTable(study)), `${study.runs} runs each. ${text.SWEEP_NOTE}`] : []),
    ...(answers.length > 0
      ? ["", `${text.question(study)}:`, ...columns(text.answerTable(study)), text.ANSWER_NOTE]
      : []),
    ...text.problemsOf(study),
  ]);
  if (flags.out === undefined) return;
  if (rows.length > 0) await writeWhole(join(flags.out, "results.csv"), text.studyCsv(rows));
  if (answers.length > 0) await writeWhole(join(flags.out, "least-time.csv"), text.studyCsv(answers));
  const [{ writeReport }, { studyReport }] = await Promise.all([
    import("../../report/page.js"),
    import("../../report/study-result/page.js"),
  ]);
  await writeReport(join(flags.out, "report.html"), studyReport(study));
}
