import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import crc32 from "crc-32";
import fc from "fast-check";
import { beforeAll, describe, expect, test } from "vitest";
import { exportController } from "../../../app/files/export.js";
import { loadScenario } from "../../../app/files/load.js";
import { flatTables } from "../../../src/formats/flat-tables.js";
import { PRESETS } from "../../../src/model/uncertainty.js";
import { VEHICLES } from "../../../src/model/vehicle.js";
import { decay } from "../../../src/numerics/decay.js";
import { ROOT, scratchFolder } from "../../support/cli.js";
import { learnt, regionalScenario } from "../../support/driving.js";
import { pass, stop } from "../../support/scenarios.js";
import { describeWithShared, shared } from "../../support/shared.js";
import { asVehicle, recordedRun, twoLegs } from "./support.js";

const folder = scratchFolder();
const has = (program) => {
  const found = spawnSync(program, ["--version"]).status === 0;
  if (!found) process.stderr.write(`Skipping a test of the export: ${program} is not installed.\n`);
  return found;
};
const make = (out, ...words) => spawnSync("make", ["-s", "-C", out, ...words], { encoding: "utf8" });

test("the portable exponential is the usual one", () => {
  fc.assert(
    fc.property(fc.double({ min: 0, max: 100, noNaN: true }), (x) => Math.abs(decay(x) - Math.exp(-x)) < 1e-13),
  );
});

test("tables without a vehicle, or for a driver, cannot be exported", async () => {
  const line = regionalScenario({ due: 240 });
  await expect(exportController((await learnt(line)).tables, folder)).rejects.toThrow(/learn them with --vehicle/);
  const driven = (
    await learnt(asVehicle(regionalScenario({ length: 9000, due: 440 }), VEHICLES.driver), PRESETS.symmetric)
  ).tables;
  await expect(exportController(driven, folder)).rejects.toThrow(/advise a driver/);
});

describe.runIf(has("make") && has("cc"))("the controller in C, under the sanitizers", () => {
  const out = join(folder, "sanitized");
  let tables;
  const replay = (input, bytes) => {
    if (bytes) writeFileSync(join(out, "other.bin"), bytes);
    return spawnSync(join(out, "replay"), bytes ? [join(out, "other.bin")] : [], {
      input,
      encoding: "utf8",
      maxBuffer: 1e8,
    });
  };
  const expectSameEfforts = (given, options, bytes = flatTables(given)) => {
    const { input, efforts } = recordedRun(given, options);
    const { stdout, stderr } = replay(input, bytes);
    expect(stderr).toBe("");
    const replayed = stdout.trim().split("\n").map(Number);
    expect(replayed).toHaveLength(efforts.length);
    expect(efforts.findIndex((effort, i) => !(Math.abs(effort - replayed[i]) < 1e-6))).toBe(-1);
  };

  beforeAll(async () => {
    ({ tables } = await learnt(twoLegs(), PRESETS.symmetric));
    await exportController(tables, out);
    expect(make(out, "CFLAGS=-O1 -Werror -fsanitize=address,undefined -fno-sanitize-recover=all")).toMatchObject({
      status: 0,
      stderr: "",
    });
  });

  test("gives the library's efforts by its own tables", () => {
    for (const seed of [1, 2]) expectSameEfforts(tables, { seed }, null);
  });

  test("does so for a weak, slow vehicle in a gale, with gaps in its fixes", () => {
    const vehicle = {
      ...VEHICLES.mainline,
      timing: { samples: [0.5] },
      brake: { ...VEHICLES.mainline.brake, force: { samples: [-0.25] } },
    };
    expectSameEfforts(tables, {
      vehicle,
      uncertainty: { headwindKmh: { samples: [70] } },
      blind: (time) => time % 47 > 45,
    });
  });

  test("does so with windows, a crawl, random dwells, the net objective and lasting deviations", async () => {
    const points = [
      stop(0),
      pass(1200, { earliest: 130, latest: 150 }),
      stop(2500, { earliest: 260, latest: 275, departure: 305, minDwell: 30 }),
      stop(4500, { latest: 440 }),
    ];
    const scenario = { ...twoLegs(VEHICLES.metro), journey: { name: "held back", points } };
    const { tables } = await learnt(
      scenario,
      { ...PRESETS.weather, dwellDelay: { exponential: 5, max: 40 } },
      { objective: "net", iterations: 1 },
    );
    for (const seed of [1, 2]) expectSameEfforts(tables, { seed });
  });

  describeWithShared("on the test track", () => {
    test.each([0, 1, 2, 3, 4, 5])("gives the library's efforts in case %i", async (number) => {
      const entry = JSON.parse(readFileSync(shared("cases/test-track.json"), "utf8"))[number];
      const scenario = await loadScenario(
        Object.fromEntries(["track", "train", "journey", "vehicle"].map((key) => [key, shared(entry[key])])),
      );
      expectSameEfforts((await learnt(scenario, {}, { iterations: 0 })).tables, { uncertainty: PRESETS.symmetric });
    });
  });

  test("refuses damaged tables, and survives those with a checksum to match", () => {
    const good = flatTables(tables);
    for (const bytes of [good.subarray(0, 5000), good.with(4, 9), good.with(20_000, good[20_000] ^ 1)])
      expect(replay("0 0 0 0\n", bytes)).toMatchObject({
        status: 2,
        stdout: "",
        stderr: expect.stringContaining("the tables are damaged"),
      });
    const doubles = new DataView(good.buffer).getUint32(12, true);
    fc.assert(
      fc.property(fc.integer({ min: 1, max: 300 }), fc.constantFrom(-1, 0.5, 1e9), (fromEnd, value) => {
        const bytes = good.slice();
        const view = new DataView(bytes.buffer);
        view.setFloat64(16 + 8 * (doubles - fromEnd), value, true);
        view.setUint32(8, crc32.buf(bytes.subarray(12)) >>> 0, true);
        expect(replay("0 0 0 0\n3000 10 300 0\n", bytes).stderr).toMatch(/^$|the tables are damaged/);
      }),
      { numRuns: 25 },
    );
  });

  test("names a bad line of its input", () => {
    expect(replay("0 0 0 0\n1 1\n")).toMatchObject({ status: 2, stderr: expect.stringContaining("line 2") });
    expect(replay("0 0 5 0\n0 0 4 0\n").stderr).toContain("line 2: time runs backwards");
  });

  test.runIf(has("arm-none-eabi-gcc"))("cross-compiles for a Cortex-M7, and needs only the maths library", async () => {
    const target = join(folder, "arm");
    await exportController(tables, target);
    const flags = "CFLAGS=-O2 -Werror -mcpu=cortex-m7 -mfloat-abi=hard -mfpu=fpv5-d16";
    expect(make(target, "libcoastline.a", "CC=arm-none-eabi-gcc", "AR=arm-none-eabi-ar", flags)).toMatchObject({
      status: 0,
      stderr: "",
    });
    const needed = execFileSync("arm-none-eabi-nm", ["-u", join(target, "libcoastline.a")], { encoding: "utf8" }).match(
      /(?<= U )\S+/g,
    );
    expect(needed.filter((name) => !/^(coastline_\w+|sqrt|floor|ceil|memset|memcpy|memmove)$/.test(name))).toEqual([]);
  });
});

test("the small package installs on its own, in under 300 kB, and drives a run", async () => {
  const npm = (...words) =>
    execFileSync("npm", [...words, "--offline", "--no-audit", "--no-fund"], { cwd: folder, encoding: "utf8" });
  const [{ filename, unpackedSize }] = JSON.parse(npm("pack", join(ROOT, "dist/onboard"), "--json"));
  expect(unpackedSize).toBeLessThan(300_000);
  writeFileSync(join(folder, "package.json"), "{}");
  npm("install", `./${filename}`);
  const { tables, bytes } = await learnt(twoLegs(), PRESETS.symmetric);
  const { input, efforts } = recordedRun(tables);
  writeFileSync(join(folder, "run.tables"), bytes);
  const program = `
    import { readFileSync } from "node:fs";
    import { Controller, decodeTables } from "coastline-onboard";
    const controller = new Controller(decodeTables(readFileSync("run.tables")));
    const fixes = readFileSync(0, "utf8").trim().split("\\n").map((line) => line.split(" ").map(Number));
    console.log(JSON.stringify(fixes.map(([at, speed, time, relocated]) => controller.command(at, speed, time, relocated > 0).effort)));`;
  const driven = execFileSync(process.execPath, ["--input-type=module", "-e", program], { cwd: folder, input });
  expect(JSON.parse(driven)).toEqual(efforts.map((effort) => effort + 0));
});
