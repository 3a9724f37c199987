import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { CLI, ROOT, scratchFolder } from "../support/cli.js";

const folder = scratchFolder();
const guide = readFileSync(join(ROOT, "docs/guides/day-of-service.md"), "utf8");
const blocks = (language) =>
  [...guide.matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\`$`, "gms"))].map(([, text]) => text).join("");

test("the guide goes from a feed to tables, punctuality and the bill", () => {
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(ROOT, join(folder, "node_modules/coastline"));
  symlinkSync(join(ROOT, "examples"), join(folder, "examples"));
  const script = `coastline() { "$NODE" "$CLI" "$@"; }\n${blocks("sh")}\n"$NODE" --input-type=module -e "$PROGRAM"`;
  const env = { ...process.env, NODE: process.execPath, CLI, PROGRAM: blocks("js") };
  const { status, stdout, stderr } = spawnSync("sh", ["-ec", script], { cwd: folder, env, encoding: "utf8" });
  expect(status, stderr).toBe(0);
  // The one warning is of the trip that is left out. Any other would say that the job's tables did not fit the day.
  expect(stderr.match(/^warning.*/gm)).toEqual([expect.stringContaining("left out 1 of the trips")]);
  for (const line of blocks("text").trim().split("\n")) expect(stdout).toContain(line);
  expect(stdout).toMatch(/\d% \(.*?\) of arrivals are within 180 s.*\d EUR.*\n40 (MT|SH|CO)\n$/s);
  expect(readFileSync(join(folder, "out/day/day.html"), "utf8")).toContain("Brook");
});
