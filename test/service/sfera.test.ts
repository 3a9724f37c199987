import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { loadScenario } from "../../app/files/load.js";
import { CLI, ROOT, scratchFolder } from "../support/cli.js";
import { learnt } from "../support/learnt.js";
import { started } from "./support.js";

const folder = scratchFolder();
const file = join(folder, "valley.tables");
const example = (name) => join(ROOT, "examples/formats", name);
// The example leaves at 23:52, and is due at 00:06. The update gives it two minutes more.
const UPDATE = readFileSync(example("sfera.xml"), "utf8").replace("T00:06:00Z", "T00:08:00Z");
const FIX = { positionM: 1000, speedKmh: 60, timeS: 70 };

beforeAll(async () => {
  const files = { track: example("sfera.xml"), journey: example("sfera.xml"), train: example("railcar.json") };
  writeFileSync(file, (await learnt(await loadScenario(files))).bytes);
});

test("advise takes a SFERA update as it comes, and loses no fix to one that is cut short", () => {
  const input = [JSON.stringify(FIX), UPDATE.trim(), UPDATE.slice(0, 400), JSON.stringify(FIX)].join("\n");
  const { stdout } = spawnSync(process.execPath, [CLI, "advise", file, "--no-learn"], { input, encoding: "utf8" });
  const answers = stdout.trim().split("\n").map(JSON.parse);
  expect(answers.map(({ type }) => type)).toEqual(["advice", "outlook", "error", "advice"]);
  expect(answers[1].points.at(-1)).toMatchObject({ name: "Seestadt", latestS: 960 });
  expect(answers[2]).toMatchObject({ code: "input", line: UPDATE.trim().split("\n").length + 2 });
});

test("serve takes one as a body or on a socket", async () => {
  const { post, connect } = await started(folder, { learn: false });
  for (const id of ["a", "b"]) await post("/runs", { tables: "valley", id });
  const xml = { "content-type": "application/xml" };
  const { body } = await post("/runs/a/changes", UPDATE + " ".repeat(100_000), xml);
  expect(body.points.at(-1).latestS).toBe(960);
  expect(await (await connect("/runs/b/stream")).ask(UPDATE)).toEqual(body);
  expect((await post("/runs/a/state", UPDATE, xml)).status).toBe(415);
  expect((await post("/runs/a/changes", { sfera: UPDATE, points: [] })).body.message).toMatch(/by itself/);
});
