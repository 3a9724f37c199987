import { spawnSync } from "node:child_process";
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  truncateSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { runJob } from "../../app/files/job.js";
import { decodeTables } from "../../src/tables/decode.js";
import { CLI, coastline, ROOT, scratchFolder } from "../support/cli.js";
import { contents, startCoastline, TRAIN, until, writeManifest, writeTrack } from "./support.js";

const scratch = scratchFolder();
const counts = ({ learnt, skipped, failed }) => [learnt, skipped, failed];
const indexOf = (out) => JSON.parse(readFileSync(join(out, "index.json"), "utf8"));

test("the job writes the very file that learn does, and validates it against the optimum", () => {
  const [folder, out] = [join(scratch, "same"), join(scratch, "same/out")];
  const manifest = writeManifest(folder, [{ name: "Zürich 1", uncertainty: "symmetric", seed: 7, risk: "1%" }]);
  expect(counts(coastline("job", manifest, "--out", out, "--json").json())).toEqual([1, 0, 0]);
  const scenario = ["--track", join(folder, "track.json"), "--train", TRAIN, "--supplement", 10];
  coastline(
    "learn",
    ...scenario,
    "--uncertainty",
    "symmetric",
    "--seed",
    7,
    "--risk",
    0.01,
    "--threads",
    1,
    "--out",
    `${out}.tables`,
  );
  expect(contents(out)["Zürich 1.tables"]).toBe(readFileSync(`${out}.tables`, "base64"));
  const { validation } = indexOf(out).entries[0];
  expect(validation.optimumKWh).toBeCloseTo(coastline("baseline", ...scenario, "--json").json().wheelKWh, 2);
  expect(validation.gapShare).toBeCloseTo(validation.wheelKWh / validation.optimumKWh - 1, 9);
});

test("only an entry whose content, settings, file or trainer has changed is learnt again", async () => {
  const [folder, out] = [join(scratch, "stale"), join(scratch, "stale/out")];
  const entries = [{ name: "a" }, { name: "b", track: "other.json" }];
  const manifest = writeManifest(folder, entries);
  const other = writeTrack(join(folder, "other.json"));
  const run = async (options) => counts(await runJob(manifest, out, { threads: 1, ...options }));
  expect(await run()).toEqual([2, 0, 0]);
  const first = contents(out);
  writeFileSync(other, JSON.stringify(JSON.parse(readFileSync(other, "utf8")), null, 4));
  expect(await run()).toEqual([0, 2, 0]);
  truncateSync(join(out, "a.tables"), 100);
  expect(await run()).toEqual([1, 1, 0]);
  expect(contents(out)).toEqual(first);
  writeTrack(other, { limitKmh: 70 });
  expect(await run()).toEqual([1, 1, 0]);
  writeManifest(folder, [{ name: "a", seed: 2 }]);
  expect(await runJob(manifest, out)).toMatchObject({ learnt: 1, otherFiles: ["b.tables"] });
  writeManifest(folder, [entries[1]]);
  expect(await run()).toEqual([0, 1, 0]);
  expect(await run({ force: true })).toEqual([1, 0, 0]);

  // A copy of the built product stands in for a later release. It skips the entry until its trainer's version changes.
  const later = join(scratch, "later");
  for (const name of ["dist", "package.json"]) cpSync(join(ROOT, name), join(later, name), { recursive: true });
  symlinkSync(join(ROOT, "node_modules"), join(later, "node_modules"), "junction");
  const command = [join(later, "dist/app/main.js"), "job", manifest, "--out", out, "--json"];
  const runLater = () => counts(JSON.parse(spawnSync(process.execPath, command).stdout));
  expect(runLater()).toEqual([0, 1, 0]);
  const program = join(later, "dist/program.cjs");
  writeFileSync(program, readFileSync(program, "utf8").replace(/TRAINER_VERSION=\d+/, "TRAINER_VERSION=1000"));
  expect(runLater()).toEqual([1, 0, 0]);
});

test("an entry can be asked to prove its risk", async () => {
  const [folder, out] = [join(scratch, "proof"), join(scratch, "proof/out")];
  await runJob(writeManifest(folder, [{ name: "a", uncertainty: "symmetric", risk: 0.02, prove: true }]), out);
  const [{ validation }] = JSON.parse(readFileSync(join(out, "index.json"), "utf8")).entries;
  expect(validation.proof).toMatchObject({ verdict: "proved", runs: 200 });
});

test("a bad entry fails alone, with its cause, and writes nothing outside the folder", () => {
  const [folder, out] = [join(scratch, "bad"), join(scratch, "bad/out")];
  const manifest = writeManifest(folder, [
    { name: "missing", track: "nowhere.json" },
    { name: "../escape" },
    { name: "hasty", supplementPercent: null, runningTimeS: 20 },
    { name: "=good" },
    { name: "=GOOD" },
    { name: "typo", suplement: 3 },
    { name: "blocked" },
  ]);
  mkdirSync(join(out, "blocked.tables"), { recursive: true });
  const { status, json } = coastline("job", manifest, "--out", out, "--json");
  expect([status, ...counts(json())]).toEqual([1, 1, 0, 6]);
  const causes = [
    /nowhere.json: no such file/,
    /entry 2: name/,
    /s late/,
    /taken by entry 4/,
    /suplement/,
    /cannot write/,
  ];
  expect(json().failures.map(({ error }) => error)).toEqual(causes.map((cause) => expect.stringMatching(cause)));
  expect(readdirSync(out).sort()).toEqual(["=good.tables", "blocked.tables", "index.json", "summary.csv"]);
  expect(existsSync(join(folder, "escape.tables"))).toBe(false);
  expect(readFileSync(join(out, "summary.csv"), "utf8")).toContain("\n'=good,ready,");
});

test("an entry that goes bad keeps its last good file", async () => {
  const [folder, out] = [join(scratch, "kept"), join(scratch, "kept/out")];
  const manifest = writeManifest(folder, [{ name: "a" }]);
  await runJob(manifest, out, { threads: 1 });
  const before = contents(out);
  rmSync(join(folder, "track.json"));
  expect(await runJob(manifest, out)).toMatchObject({ failed: 1, otherFiles: ["a.tables"] });
  writeTrack(join(folder, "track.json"));
  expect(counts(await runJob(manifest, out))).toEqual([0, 1, 0]);
  expect(contents(out)).toEqual(before);
});

// A limit on the size of a file makes the system cut a write short, as a full disk does.
test.skipIf(process.platform === "win32")("a short write keeps the old file, and the error names it", async () => {
  const [folder, out] = [join(scratch, "full"), join(scratch, "full/out")];
  const manifest = writeManifest(folder, [{ name: "a" }]);
  await runJob(manifest, out, { threads: 1 });
  const before = contents(out);
  const command = [process.execPath, CLI, "job", manifest, "--out", out, "--force"];
  const { status, stderr } = spawnSync("sh", ["-c", 'ulimit -f 2; exec "$@"', "sh", ...command], { encoding: "utf8" });
  expect([status, stderr]).toEqual([1, expect.stringContaining(`${join(out, "a.tables")}: the file is larger`)]);
  expect(readdirSync(join(out, ".job"))).toEqual([]);
  rmSync(join(out, ".job"), { recursive: true });
  expect(contents(out)).toEqual(before);
});

test("a killed job leaves only whole files, and resumes to the same folder as one that ran through", async () => {
  const folder = join(scratch, "killed");
  const [out, whole] = [join(folder, "out"), join(folder, "whole")];
  const manifest = writeManifest(
    folder,
    [1, 2, 3, 4].map((seed) => ({ name: `path-${seed}`, seed })),
  );
  const job = startCoastline("job", manifest, "--out", out, "--threads", 1);
  await until(() => existsSync(join(out, "path-1.tables")));
  job.kill("SIGSTOP");
  await expect(runJob(manifest, out)).rejects.toThrow(/another job \(process \d+\)/);
  await job.kill();
  const left = readdirSync(out).filter((file) => file !== ".job");
  expect(left.length).toBeLessThan(4);
  for (const file of left) expect(decodeTables(readFileSync(join(out, file))).method).toBe("adp");

  const progress = [];
  const resumed = await runJob(manifest, out, { onProgress: (step) => progress.push(step) });
  expect(counts(resumed)).toEqual([4 - left.length, left.length, 0]);
  expect(progress.at(-1)).toEqual({ done: resumed.learnt, total: resumed.learnt, timeLeftS: 0 });
  await runJob(manifest, whole);
  expect(contents(out)).toEqual(contents(whole));
});

test("a manifest that cannot be read, or a folder with another's index, is bad input", () => {
  const folder = join(scratch, "refused");
  const manifest = writeManifest(folder, [{ name: "a" }]);
  writeFileSync(join(folder, "index.json"), '{"mine": true}');
  expect(coastline("job", manifest, "--out", folder)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/not a job.s index/),
  });
  expect(coastline("job", join(folder, "track.json"), "--out", join(folder, "out")).status).toBe(2);
  expect(coastline("job", manifest, "--out", manifest).status).toBe(2);
});
