import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { coastline, ROOT } from "./support/cli.js";

/** What an entry of the built package exports, as a user's program sees it. */
function exportsOf(entry) {
  const program = `console.log(JSON.stringify(Object.keys(await import("${entry}"))))`;
  return JSON.parse(
    execFileSync(process.execPath, ["--input-type=module", "-e", program], { cwd: ROOT, encoding: "utf8" }),
  );
}

// A name may be added to these lists, but never taken out: programs rely on it.
test("the package exports what it has promised, and no more", () => {
  const selector = "Advisor Controller InfeasibleError InputError Selector decodeTables";
  const verbs =
    "ConvergenceError allocate baseline calibrate checkScenario compareSignalPolicies describeTime envelope fastest headway " +
    "inspect learn loadLogs loadScenario loadSignalling loadTables loadTimetable loadTraffic loadUncertainty pareto parseTime " +
    "planTraffic runJob runStudy saveScenario serve simulate traceRun validate writePolicyReport " +
    "loadTrips loadVehicle simulateDay";
  expect(exportsOf("coastline/selector")).toEqual(selector.split(" ").sort());
  expect(exportsOf("coastline")).toEqual(`${selector} ${verbs}`.split(" ").sort());
});

test("the help lists every command", () => {
  const { stdout } = coastline("--help");
  const missing = readdirSync(join(ROOT, "app/cli/commands")).filter(
    (file) => !stdout.includes(`\n  ${file.replace(".ts", "")} `),
  );
  expect(missing).toEqual([]);
});

test("the shipped tables open and are on time", () => {
  expect(coastline("simulate", "tables/intercity-window.tables", "--runs", 32, "--json").json()).toMatchObject({
    lateShare: 0,
    earlyShare: 0,
  });
});
