import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { CLI, coastline, scratchFolder } from "../support/cli.js";
import { PATIENCE, running, STATE, tableFile } from "./support.js";

const folder = scratchFolder();
const file = join(folder, "line.tables");
beforeAll(async () => writeFileSync(file, await tableFile()));

describe("advise", () => {
  test("answers every line, and goes on after bad ones", () => {
    const lines = [
      `\uFEFF${JSON.stringify({ ...STATE, id: "first" })}\r`,
      "{oops",
      "",
      JSON.stringify({ ...STATE, speedKmh: "fast", id: 4 }),
      JSON.stringify({ ...STATE, speed: 3 }),
      "x".repeat(200_000),
      JSON.stringify({ ...STATE, positionM: 5000 }),
      JSON.stringify({ points: [{ name: "Terminus", latestS: 150 }] }),
      JSON.stringify({ timeS: 80 }),
    ];
    const { status, stdout } = spawnSync(process.execPath, [CLI, "advise", file], { input: lines.join("\n") });
    const bare = coastline("lookup", file, "--position", 1000, "--speed", 65, "--time", 75, "--json").json();
    const error = (line, message) => ({ type: "error", code: "input", line, message: expect.stringMatching(message) });
    expect(status).toBe(0);
    expect(String(stdout).trim().split("\n").map(JSON.parse)).toMatchObject([
      { type: "advice", id: "first", regime: bare.regime, targetSpeedKmh: expect.closeTo(bare.targetSpeedKmh, 2) },
      error(2, /not valid JSON/),
      { ...error(4, /^speedKmh: expected number/), id: 4 },
      error(5, /"speed"/),
      error(6, /longer than 65536 bytes/),
      error(7, /off the journey/),
      { type: "outlook", met: false, points: [{ name: "Terminus", latestS: 150 }] },
      { type: "advice", regime: "MT", targetSpeedKmh: 108, fixAgeS: 5, nextPoint: { chance: 0 } },
    ]);
  });

  test("learns a restriction in the background, and keeps to it in every answer meanwhile", async () => {
    const { child, next } = running("advise", file);
    const ask = (message) => child.stdin.write(`${JSON.stringify(message)}\n`) && next();
    expect(await ask({ restrictions: [{ fromM: 900, toM: 1200, speedKmh: 65 }] })).toMatchObject({ learning: true });
    const answers = [];
    await expect
      .poll(async () => answers[answers.push(await ask(STATE)) - 1], PATIENCE)
      .toMatchObject({ provisional: false, learning: false });
    expect(answers[0].provisional).toBe(true);
    expect(answers.every(({ limitKmh, targetSpeedKmh }) => limitKmh === 65 && targetSpeedKmh <= 65)).toBe(true);
    await ask({ restrictions: [{ fromM: 2000, toM: 2200, speedKmh: 40 }] });
    child.stdin.end();
    expect((await once(child, "exit"))[0]).toBe(0);
  });

  test("refuses a file that holds no tables", () => {
    expect(coastline("advise", "package.json")).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/package.json/),
    });
  });
});

describe("serve", () => {
  test("listens on loopback, takes a token from a file, and stops cleanly", async () => {
    writeFileSync(join(folder, "token"), "a-token-of-some-length\n");
    const { child, next } = running("serve", folder, "--port", "0", "--json", "--token-file", join(folder, "token"));
    const { url } = await next();
    expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/);
    expect(await (await fetch(`${url}/healthz`)).json()).toEqual({ status: "ok", tables: 1, runs: 0 });
    expect((await fetch(`${url}/runs`)).status).toBe(401);
    expect((await fetch(`${url}/runs`, { headers: { authorization: "Bearer a-token-of-some-length" } })).status).toBe(
      200,
    );
    expect(coastline("serve", folder, "--port", new URL(url).port)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/the port is in use/),
    });
    child.kill("SIGTERM");
    expect((await once(child, "exit"))[0]).toBe(0);
  });

  test("refuses a folder that is not there", () => {
    const { status, stderr } = coastline("serve", join(folder, "missing"));
    expect([status, stderr]).toEqual([2, expect.stringMatching(/missing: no such file or folder/)]);
  });
});
