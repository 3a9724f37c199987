// Real short writes: under `ulimit -f` the system takes the start of a write and refuses the rest, as a full disk does.
import { spawnSync } from "node:child_process";
import { lstatSync, mkdirSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { writeTogether, writeWhole } from "../app/files/io.js";
import { CLI, ROOT, scratchFolder } from "./support/cli.js";

const scratch = scratchFolder();
const LINE = `--track "$ROOT/examples/intercity/track.json" --train "$ROOT/examples/intercity/train.json" --to 1km --supplement 10`;
const TABLES = '"$ROOT/tables/intercity.tables"';

let folders = 0;
function folderWith(...names) {
  const folder = join(scratch, String(folders++));
  mkdirSync(folder);
  for (const name of names) writeFileSync(join(folder, name), "old");
  return folder;
}
const contents = (folder) =>
  Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), "utf8")]));

function shell(cwd, script) {
  const env = { ...process.env, ROOT, CLI, NODE: process.execPath };
  return spawnSync("sh", ["-c", `coastline() { "$NODE" "$CLI" "$@"; }; ${script}`], { cwd, env, encoding: "utf8" });
}
/** No file may grow past 512 bytes. */
const cramped = (cwd, script) => shell(cwd, `trap "" XFSZ; ulimit -f 1; ${script}`);

describe.skipIf(process.platform === "win32")("with a POSIX shell", () => {
  test.each([
    ["a.tables", `learn ${LINE} --uncertainty none --method ddp --threads 1 --out a.tables`],
    ["a.csv", `baseline ${LINE} --spacing 10 --trajectory a.csv`],
    ["a.html", `baseline ${LINE} --report a.html`],
  ])("a short write of %s fails, names it and keeps the old file", (name, command) => {
    const folder = folderWith(name);
    const { status, stdout, stderr } = cramped(folder, `coastline ${command}`);
    expect([status, stderr]).toEqual([1, `error: ${name}: the file is larger than the system allows\n`]);
    expect(stdout).not.toContain("Wrote");
    expect(contents(folder)).toEqual({ [name]: "old" });
  });

  test.each([
    `coastline inspect ${TABLES} --json`,
    `echo '{"positionM": 0, "speedKmh": 0, "timeS": 0}' | { printf %500s; coastline advise ${TABLES} --no-learn; }`,
  ])("a short write to standard output fails: %s", (command) => {
    expect(cramped(folderWith(), `${command} > out`)).toMatchObject({
      status: 1,
      stderr: "error: standard output: the file is larger than the system allows\n",
    });
  });

  test("a FIFO is written through, and stays a FIFO", () => {
    const folder = folderWith();
    shell(folder, `mkfifo pipe; timeout 60 cat pipe > read & coastline simulate ${TABLES} --runs 1 --trace pipe; wait`);
    expect(lstatSync(join(folder, "pipe")).isFIFO()).toBe(true);
    expect(readFileSync(join(folder, "read"), "utf8")).toMatch(/^positionM,timeS/);
  });

  test("/dev/stdout adds to the file that the shell has opened", () => {
    const folder = folderWith("log");
    shell(folder, `coastline simulate ${TABLES} --runs 1 --trace /dev/stdout >> log`);
    expect(contents(folder).log).toMatch(/^oldpositionM,timeS.*\nPolicy/s);
  });

  test("a link is followed, even to a file that is not there yet, and permissions are kept", async () => {
    const at = join.bind(null, folderWith());
    writeFileSync(at("private"), "old", { mode: 0o600 });
    for (const target of ["private", "absent"]) {
      symlinkSync(target, at(`${target}-link`));
      await writeWhole(at(`${target}-link`), "new");
      expect([lstatSync(at(`${target}-link`)).isSymbolicLink(), readFileSync(at(target), "utf8")]).toEqual([
        true,
        "new",
      ]);
    }
    expect(statSync(at("private")).mode & 0o777).toBe(0o600);
    symlinkSync("loop", at("loop"));
    await expect(writeWhole(at("loop"), "new")).rejects.toThrow(/loop: its links form a loop/);
  });
});

test("of files that belong together, none is replaced if one fails", async () => {
  const folder = folderWith("first", "second");
  const files = ["first", "second/third"].map((name) => [join(folder, name), "new"]);
  await expect(writeTogether(files)).rejects.toThrow(/third: part of the path is not a folder/);
  expect(contents(folder)).toEqual({ first: "old", second: "old" });
});
