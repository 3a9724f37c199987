import type { Command } from "commander";
import { describeDuration, notice, progressLine, redisOption } from "../farm-options.js";
import { jsonOption } from "../options.js";
import { printResult, showProgress } from "../output.js";
import { threadsOption } from "../run-options.js";

interface Flags {
  out: string;
  force?: boolean;
  threads?: number;
  redis?: string;
  json?: boolean;
}

const MOST_WARNINGS = 10;

export function register(program: Command): void {
  program
    .command("job")
    .description("learn every table file of a manifest that is missing or stale")
    .argument("<manifest>", "a list of scenarios in JSON, YAML or CSV")
    .requiredOption("--out <folder>", "the folder of table files, with their index and summary")
    .option("--force", "learn even what is up to date")
    .addOption(threadsOption())
    .addOption(redisOption("leave the learning to the workers on this Redis server"))
    .addOption(jsonOption())
    .action(run);
}

async function run(manifest: string, flags: Flags): Promise<void> {
  const { runJob } = await import("../../files/job.js");
  const show = progressLine();
  const result = await runJob(manifest, flags.out, {
    ...flags,
    onNotice: notice,
    onProgress: ({ done, total, timeLeftS }) =>
      show(`Learning: ${done} of ${total}${timeLeftS ? `, about ${describeDuration(timeLeftS)} left` : ""}`),
  });
  showProgress();
  printResult(result, flags, ({ learnt, skipped, failed, warnings, otherFiles }) => [
    ...warnings.slice(0, MOST_WARNINGS).map(({ name, warning }) => `${name}: ${warning}`),
    ...(warnings.length > MOST_WARNINGS ? [`The summary has ${warnings.length - MOST_WARNINGS} more warnings.`] : []),
    ...(otherFiles.length > 0 ? [`Table files of no ready entry, left as they were: ${otherFiles.length}.`] : []),
    `Learnt ${learnt}, up to date ${skipped}, failed ${failed}. See summary.csv and index.json in ${flags.out}.`,
  ]);
  if (result.failed > 0) process.exitCode = 1;
}
