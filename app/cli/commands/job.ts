import { command } from "../command.js";
import { common, flag, required, toggle } from "../flags.js";
import { describeDuration, notice, progressLine } from "../output.js";

const MOST_WARNINGS = 10;

export default command({
  description: "learn every table file of a manifest that is missing or stale",
  argument: ["<manifest>", "a list of scenarios in JSON, YAML or CSV"],
  flags: {
    out: required(flag("--out <folder>", "the folder of table files, with their index and summary")),
    force: toggle("--force", "learn even what is up to date"),
    ...common("threads", "redis", "json"),
  },
  async run(flags, manifest) {
    const { runJob } = await import("../../files/job.js");
    const show = progressLine();
    const data = await runJob(manifest, flags.out, {
      ...flags,
      onNotice: notice,
      onProgress: ({ done, total, timeLeftS }) =>
        show(`Learning: ${done} of ${total}${timeLeftS ? `, about ${describeDuration(timeLeftS)} left` : ""}`),
    });
    const { learnt, skipped, failed, warnings, otherFiles } = data;
    if (failed > 0) process.exitCode = 1;
    const parts = [
      ...warnings.slice(0, MOST_WARNINGS).map(({ name, warning }) => `${name}: ${warning}`),
      ...(warnings.length > MOST_WARNINGS ? [`The summary has ${warnings.length - MOST_WARNINGS} more warnings.`] : []),
      ...(otherFiles.length > 0 ? [`Table files of no ready entry, left as they were: ${otherFiles.length}.`] : []),
      `Learnt ${learnt}, up to date ${skipped}, failed ${failed}. See summary.csv and index.json in ${flags.out}.`,
    ];
    return { data, parts };
  },
});
