import { mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT, scratchFolder } from "../support/cli.js";
import { blocksOf, runPage } from "../support/pages.js";

const folder = scratchFolder();
const GUIDE = "docs/guides/day-of-service.md";

test("the guide goes from a feed to tables, punctuality and the bill", () => {
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(ROOT, join(folder, "node_modules/coastline"));
  symlinkSync(join(ROOT, "examples"), join(folder, "examples"));
  const { status, stdout, stderr } = runPage(GUIDE, folder);
  expect(status, stderr).toBe(0);
  // The job warns of each pattern, and the day of the trip that leaves the line. Any other warning would say that the job's tables did not fit the day.
  expect(stderr.match(/^warning.*/gm)).toEqual([
    ...Array(4).fill(expect.stringMatching(/^warning: gtfs-\w+: the risk of 0.1% cannot be met/)),
    expect.stringMatching(/no stop "Fen", so these trips run on a part of their way only: "301"/),
  ]);
  for (const line of blocksOf(GUIDE, "text").join("").trim().split("\n")) expect(stdout).toContain(line);
  expect(stdout).toMatch(/\d% \(.*?\) of arrivals are within 180 s.*\d EUR.*\n40 (MT|SH|CO)\n$/s);
  expect(readFileSync(join(folder, "out/day/day.html"), "utf8")).toContain("Brook");
});
