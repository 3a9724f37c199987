import { type Command, InvalidArgumentError, Option } from "commander";
import type { Objective } from "../../../src/model/scenario.js";
import { AIMS, type Aim } from "../../../src/planning/traffic/traffic.js";
import { percent } from "../../report/columns.js";
import { decimal, jsonOption, objectiveOption, whole } from "../options.js";
import { printResult, showProgress, warn } from "../output.js";
import { reportOption } from "../report-option.js";
import { seedOption, threadsOption, uncertaintyOption } from "../run-options.js";

interface Flags {
  delay?: Record<string, number>;
  aim?: Aim;
  greenWave?: boolean;
  buffer?: number;
  chance?: number;
  objective: Objective;
  timeLimit?: number;
  simulate?: boolean;
  uncertainty?: string;
  signalling?: string;
  runs?: number;
  seed: number;
  threads?: number;
  out?: string;
  force?: boolean;
  report?: string;
  json?: boolean;
}

export function register(program: Command): void {
  program
    .command("traffic")
    .description("plan several trains together: following, meeting, overtaking and recovering from delay")
    .argument("<scenario>", "a timetable of several trains with the rules of their line, as JSON or YAML")
    .optionsGroup("Scenario (in place of what its file says):")
    .option("--delay <train=s>", "a train starts so late; repeat it for several", addDelay)
    .addOption(new Option("--aim <aim>", "what every train aims for").choices(AIMS))
    .option("--green-wave", "trains meet only clear signals")
    .option("--no-green-wave", "trains may pass a warning, but never brake for a signal at danger")
    .option("--buffer <s>", "keep this much free between any two trains", decimal(0, 86_400))
    .option("--chance <share>", "size the buffer for this chance of interference", decimal(1e-4, 0.5))
    .optionsGroup("Simulation:")
    .option("--simulate", "learn every train's tables and run all together, beside the same trains planned alone")
    .addOption(uncertaintyOption(" (default: symmetric)"))
    .option("--signalling <file>", "aspects, speeds and sighting (default: three aspects, 40 km/h after a yellow)")
    .option("--runs <n>", "runs to simulate (default: 100, and more for a chance of interference)", whole(1, 1_000_000))
    .addOption(seedOption())
    .addOption(threadsOption())
    .optionsGroup("Options:")
    .addOption(objectiveOption())
    .option("--time-limit <s>", "stop searching then, and return the best valid plan", decimal(0, 86_400))
    .option("--out <folder>", "write each train's envelope, and manifest.json for the command job")
    .option("--force", "replace those files if they exist")
    .addOption(reportOption())
    .addOption(jsonOption())
    .action(run);
}

function addDelay(text: string, delays: Record<string, number> = {}): Record<string, number> {
  const split = text.lastIndexOf("=");
  if (split < 1) throw new InvalidArgumentError("Give a train and its delay in seconds, as in IC=120.");
  return { ...delays, [text.slice(0, split)]: decimal(0, 86_400)(text.slice(split + 1)) };
}

async function run(file: string, flags: Flags): Promise<void> {
  const [{ loadTraffic }, { studyWithTrainer }, { trafficLines }, { assertFree, writeJob }, { loadUncertainty }] =
    await Promise.all([
      import("../../files/traffic.js"),
      import("../../files/plan-traffic.js"),
      import("../../report/traffic/text.js"),
      import("../../files/write-job.js"),
      import("../../files/load.js"),
    ]);
  const { aim, greenWave, chance, out, objective } = flags;
  const traffic = await loadTraffic(
    file,
    { delaysS: flags.delay, aim, greenWave, bufferS: flags.buffer, chance },
    warn,
  );
  if (out !== undefined && !flags.force) assertFree(traffic.services, out);
  const study = await studyWithTrainer(traffic, {
    ...flags,
    timeLimitS: flags.timeLimit,
    uncertainty: flags.uncertainty === undefined ? undefined : await loadUncertainty(flags.uncertainty),
    aspects:
      flags.signalling === undefined
        ? undefined
        : await (await import("../../files/signals.js")).loadSignalling(flags.signalling),
    onProgress: showProgress,
  });
  showProgress();
  const { result } = study;
  if (result.interference && result.interference.shareInterval[0] > (traffic.interferenceChance ?? 1))
    warn(`the chance of interference is not met: it is ${percent(result.interference.share)}`);
  const manifest =
    out === undefined
      ? undefined
      : await writeJob(study.envelopes(), out, { uncertainty: flags.uncertainty ?? "symmetric", objective });
  if (flags.report !== undefined) {
    const [{ writeReport }, { trafficPage }] = await Promise.all([
      import("../../report/page.js"),
      import("../../report/traffic/page.js"),
    ]);
    await writeReport(flags.report, trafficPage(study));
  }
  printResult({ ...result, manifest }, flags, () => [
    ...trafficLines(result),
    ...(manifest === undefined ? [] : [`Wrote ${manifest}`]),
  ]);
  if (result.conflicts.length > 0) process.exitCode = 1;
}
