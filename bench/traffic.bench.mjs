import { randomScenario } from "../test/traffic/scenarios.mjs";
import { report, scratchFolder, timeCommand } from "./measure.mjs";

function plan(name, file, limits, repeats) {
  const { seconds, megabytes, stdout } = timeCommand(["traffic", file, "--json"], repeats);
  if (JSON.parse(stdout).conflicts.length > 0) throw new Error(`${name}: the plan has conflicts`);
  report(`${name}, whole command`, seconds, "s", { most: limits.seconds });
  if (limits.megabytes) report(`${name}, peak memory`, megabytes, "MB", { most: limits.megabytes });
}

const example = (name) => `examples/traffic/${name}.yaml`;
plan("Two trains following", example("following"), { seconds: 5 });
plan("Two trains on single track", example("single-track"), { seconds: 5 });
plan("Two trains under moving block", example("moving-block"), { seconds: 5 });
plan("Four trains, a timetable adjusted", example("timetable"), {}, 1);
plan("Four trains, a fleet with clearance times", example("fleet"), {}, 1);

const folder = scratchFolder();
const line = { trains: 20, stations: 11, spacing: 10_000, moving: false, greenWave: true };
const large = { seconds: 60, megabytes: 1000 };
plan(
  "20 trains on 100 km of double track",
  randomScenario(folder, 1, { ...line, single: false, interval: 420 }),
  large,
  1,
);
plan(
  "20 trains on 100 km of single track",
  randomScenario(folder, 2, { ...line, single: true, interval: 1200 }),
  large,
  1,
);
