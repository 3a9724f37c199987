import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { CLI, ROOT } from "./cli.js";

export const FENCE = /^```(\w*)\n(.*?)^```$/gms;

/** The texts of a page's fenced blocks in one language. */
export function blocksOf(page, language) {
  const blocks = [...readFileSync(join(ROOT, page), "utf8").matchAll(FENCE)];
  return blocks.filter((block) => block[1] === language).map((block) => block[2]);
}

/** Runs a page's shell blocks in a folder, and then its JavaScript blocks as one program. */
export function runPage(page, folder) {
  const program = '"$NODE" --input-type=module -e "$PROGRAM"';
  const script = ['coastline() { "$NODE" "$CLI" "$@"; }', ...blocksOf(page, "sh"), program].join("\n");
  const env = { ...process.env, NODE: process.execPath, CLI, PROGRAM: blocksOf(page, "js").join("") };
  return spawnSync("sh", ["-ec", script], { cwd: folder, env, encoding: "utf8" });
}
