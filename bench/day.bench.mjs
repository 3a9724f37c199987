import { writeFileSync } from "node:fs";
import { join } from "node:path";
import seedrandom from "seedrandom";
import { randomLine, writeScenario } from "../test/traffic/scenarios.mjs";
import { report, scratchFolder, timeCommand } from "./measure.mjs";

const folder = scratchFolder();
const { names, rows } = randomLine(seedrandom("day"), 7, 10_000);
const supply = join(folder, "supply.json");
const sections = [0, 2, 4].map((i) => ({ from: names[i], to: names[i + 2] }));
writeFileSync(supply, JSON.stringify({ sections, tariff: { perKWh: 0.15 } }));

/** Stopping trains and expresses in turn, both ways on 60 km of double track, one every ten minutes each way. */
function timetable(count) {
  const trains = Array.from({ length: count }, (_, i) => {
    const [reverse, express] = [i % 2 === 1, i % 4 >= 2];
    const ends = reverse ? [names.at(-1), names[0]] : [names[0], names.at(-1)];
    const calls = express ? { calls: ends.map((at) => ({ at })) } : { reverse, dwellS: 40 };
    return { name: `T${i + 1}`, departure: 1200 * (i >> 2) + (express ? 720 : 0), supplementPercent: 10, ...calls };
  });
  return writeScenario(folder, `day-${count}`, { trains }, rows);
}

function simulate(count, days) {
  const flags = ["--uncertainty", "examples/day/delays.yaml", "--supply", supply, "--days", days, "--json"];
  const measured = timeCommand(["day", timetable(count), ...flags], 1);
  const { base } = JSON.parse(measured.stdout);
  if (base.trains.length !== count) throw new Error("trains were lost");
  // The single day only times the learning, and may well pass without a meeting.
  if (days > 1 && !(base.day.knockOnDelayS.mean > 0)) throw new Error("the trains never met");
  return measured;
}

const [few, many] = [simulate(100, 100), simulate(1000, 100)];
report("100 days of 100 trains on 60 km, with learning and the bill", few.seconds, "s", { most: 120 });
report("The same, peak memory", few.megabytes, "MB", { most: 1000 });
report("1,000 trains", many.seconds, "s");
report("1,000 trains, peak memory", many.megabytes, "MB", { most: 1000 });
// Learning takes as long for both, and would flatter the ratio.
const { seconds: learning } = simulate(100, 1);
const ratio = (many.seconds - learning) / (few.seconds - learning);
report("1,000 trains against 100, without learning", ratio, "times", { most: 12 });
