// One schema gives the flags, the keys of files, the library's checks and the reference.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Command } from "commander";
import { expect, test } from "vitest";
import { COMMAND_NAMES, loadCommand, register } from "../app/cli/command.js";
import { SCENARIO_FLAGS } from "../app/cli/inputs.js";
import { readManifest } from "../src/formats/manifest.js";
import { Notes } from "../src/formats/notes.js";
import { optionEntries, optionProblems, optionsOf } from "../src/formats/options.js";
import { coastline, ROOT } from "./support/cli.js";

/** For each kind of option, a flag's text and the value that it means. */
const WRITTEN = {
  switch: [[], true],
  text: [["a"], "a"],
  file: [["a.json"], "a.json"],
  texts: [["a"], ["a"]],
  place: [["2km"], "2km"],
  number: [["1.5"], 1.5],
  seconds: [["0:01:30"], 90],
  percent: [["7%"], 7],
  stretches: [["A:B"], [{ from: "A", to: "B" }]],
  restrictions: [["A:B:40"], [{ from: "A", to: "B", speedKmh: 40 }]],
};

async function parsed(flags, words) {
  const program = new Command().exitOverride();
  const given = {};
  register(program, "try", { description: "", flags, run: async (values) => void Object.assign(given, values) });
  await program.parseAsync(["try", ...words], { from: "user" });
  return given;
}

async function manifestEntry(options) {
  const entry = { name: "a", track: "a", train: "a", uncertainty: "none", ...options };
  return (await readManifest(Buffer.from(JSON.stringify([entry])), new Notes("m.json")))[0];
}

test.each(optionEntries())("%s is the same as a flag, a key of a file and an option", async (key, entry) => {
  const [words, value] = entry.choices ? [[entry.choices[0]], entry.choices[0]] : WRITTEN[entry.kind];
  const options = { [key]: value };
  expect(await parsed(SCENARIO_FLAGS, [entry.flag.split(" ")[0], ...words])).toEqual(options);
  expect(optionsOf((await manifestEntry(options)).settings)).toEqual(options);
  expect(optionProblems(options)).toEqual([]);
  for (const outside of entry.range ? [entry.range[0] - 0.001, entry.range[1] + 0.001] : []) {
    expect(optionProblems({ [key]: outside })).toHaveLength(1);
    expect((await manifestEntry({ [key]: outside })).problem).toContain(`m.json: entry 1: ${key}`);
  }
});

test("every command that takes a train has every scenario option, and no flag twice", async () => {
  const taking = [];
  for (const name of COMMAND_NAMES) {
    const { flags } = await loadCommand(name);
    const spellings = Object.values(flags).map(({ spelling }) => spelling.split(" ")[0]);
    expect(spellings).toEqual([...new Set(spellings)]);
    if (!flags.train) continue;
    taking.push(name);
    expect(spellings).toEqual(expect.arrayContaining(optionEntries().map(([, { flag }]) => flag.split(" ")[0])));
  }
  expect(taking).toEqual(expect.arrayContaining(["learn", "headway", "envelope", "traffic", "calibrate"]));
});

test("a flag and its negation set one option, which is otherwise left to the file", async () => {
  const { flags } = await loadCommand("traffic");
  const given = await Promise.all([[], ["--green-wave"], ["--no-green-wave"]].map((words) => parsed(flags, words)));
  expect(given.map(({ greenWave }) => greenWave)).toEqual([undefined, true, false]);
});

test("an option that cannot apply says so", () => {
  expect(coastline("calibrate", "logs", "--track", "a", "--train", "b", "--supplement", 5)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("--supplement does not apply to calibrate: the logs say"),
  });
});

test("the reference of commands is current: `npm run docs` writes it", () => {
  const made = execFileSync(process.execPath, ["scripts/reference.mjs"], { cwd: ROOT, encoding: "utf8" });
  // The formatter pads the cells of tables.
  const unpadded = (text) => text.replace(/([ -])\1+/g, "$1");
  expect(unpadded(readFileSync(join(ROOT, "docs/reference/commands.md"), "utf8"))).toBe(unpadded(made));
});
