import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("..", import.meta.url));
export const CLI = join(ROOT, "dist/app/main.js");

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "coastline-bench-"));
  process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/** The median wall time and peak memory of a whole `coastline` command, start-up included. */
export function timeCommand(args, repeats = 3, expectedStatus = 0) {
  const runs = Array.from({ length: repeats }, () => {
    const preload = ["--import", new URL("peak-memory.mjs", import.meta.url).href];
    const began = performance.now();
    const { status, output } = spawnSync(process.execPath, [...preload, CLI, ...args.map(String)], {
      cwd: ROOT,
      encoding: "utf8",
      maxBuffer: 1 << 28,
      stdio: ["ignore", "pipe", "pipe", "pipe"],
    });
    if (status !== expectedStatus) throw new Error(`coastline ${args.join(" ")} exited with ${status}: ${output[2]}`);
    return {
      seconds: (performance.now() - began) / 1000,
      megabytes: Number(output[3]) / 1000,
      stdout: output[1],
      stderr: output[2],
    };
  });
  const [seconds, megabytes] = ["seconds", "megabytes"].map((key) => median(runs.map((run) => run[key])));
  return { seconds, megabytes, stdout: runs[0].stdout, stderr: runs[0].stderr };
}

/** Prints one figure beside its target, which is `{ most }` or `{ least }`. A miss makes the benchmark exit with 1. */
export function report(name, value, unit, { most, least } = {}) {
  const met = !(value > most || value < least || Number.isNaN(value));
  const target = most !== undefined ? `at most ${most}` : least !== undefined ? `at least ${least}` : "";
  const figure = `${Number(value.toPrecision(3))} ${unit}`;
  console.log(`  ${name.padEnd(58)}${figure.padStart(14)}   ${target}${met ? "" : "   MISSED"}`.trimEnd());
  if (!met) process.exitCode = 1;
}
