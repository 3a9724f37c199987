import { command } from "../command.js";
import { common } from "../flags.js";

export default command({
  description: "a recorded run again: whether its advice is the same, and what each departure from it cost",
  argument: ["<record>", "from advise --record, or from the folder of serve --state"],
  flags: common("report", "json"),
  async run(_, file) {
    const [{ replayRecord }, { replayReport }] = await Promise.all([
      import("../../service/replay.js"),
      import("../../report/replay.js"),
    ]);
    const replay = await replayRecord(file);
    const differs = replay.result.differing > 0;
    const failure = differs ? new Error(`${file}: the replay does not give the recorded answers`) : undefined;
    return { data: replay.result, ...replayReport(replay), failure };
  },
});
