import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import crc32 from "crc-32";
import fc from "fast-check";
import { beforeAll, describe, expect, test } from "vitest";
import { exportController, flatLayout } from "../../../app/files/export.js";
import { loadScenario } from "../../../app/files/load.js";
import { decay } from "../../../core/numerics/decay.js";
import { flatTables } from "../../../src/formats/flat-tables.js";
import { PRESETS } from "../../../src/model/uncertainty.js";
import { VEHICLES } from "../../../src/model/vehicle.js";
import { ROOT, scratchFolder } from "../../support/cli.js";
import { learnt, regionalScenario } from "../../support/driving.js";
import { pass, stop } from "../../support/scenarios.js";
import { describeWithShared, shared } from "../../support/shared.js";
import { asVehicle, recordedRun, slipperyLegs, twoLegs } from "./support.js";

const folder = scratchFolder();
const layout = await flatLayout();
const has = (program) => {
  const found = spawnSync(program, ["--version"]).status === 0;
  if (!found) process.stderr.write(`Skipping a test of the export: ${program} is not installed.\n`);
  return found;
};
// Sound tables never lead to an index out of range, so here one is reported.
const SANITIZED = `-O1 -Werror -fsanitize=address,undefined -fno-sanitize-recover=all -include stdio.h '-DCOASTLINE_OUT_OF_RANGE()=fputs("out of range", stderr)'`;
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
  const expectSameEfforts = (given, options, bytes = flatTables(given, layout)) => {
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
    expect(make(out, "-j2", `CFLAGS=${SANITIZED}`)).toMatchObject({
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

  test("does so for tables that were learnt for low adhesion", async () => {
    expectSameEfforts((await learnt(slipperyLegs(), PRESETS.symmetric)).tables, {});
  });

  test("does so with low adhesion, a driver, a hold and power cuts", () => {
    const program = join(out, "orders");
    expect(make(out, "libcoastline.a", `CFLAGS=${SANITIZED}`).status).toBe(0);
    const sources = [join(import.meta.dirname, "orders.c"), join(out, "journey.c"), join(out, "libcoastline.a")];
    execFileSync("cc", ["-fsanitize=address,undefined", `-I${out}`, "-o", program, ...sources, "-lm"]);
    const after = (seconds) => (fix) => fix.time >= seconds;
    const wet = { adhesion: [{ from: 1500, to: 2600, deceleration: 0.4 }] };
    const changes = [
      { when: after(5), line: "adhesion 1500 2600 0.4", change: wet },
      { when: after(30), line: "apply -0.2", effort: -0.2 },
      { when: after(38), line: "apply nan" },
      { when: after(100), line: "hold 1", change: { hold: true } },
      { when: after(260), line: "hold 0", change: { hold: false } },
    ];
    const { input, efforts } = recordedRun(tables, { changes });
    const replayed = execFileSync(program, { input, encoding: "utf8" }).trim().split("\n").map(Number);
    expect(replayed).toHaveLength(efforts.length);
    expect(efforts.findIndex((effort, i) => !(Math.abs(effort - replayed[i]) < 1e-6))).toBe(-1);
  });

  test("does so with restrictions, new times and an authority that come on the move", () => {
    const from = (place) => (fix) => fix.position >= place;
    const restriction = (when, from, to, speed) => ({
      when,
      line: `restriction ${from} ${to} ${speed ?? "inf"}`,
      change: { restrictions: [{ from, to, speed }] },
    });
    const authority = (when, end) => ({ when, line: `authority ${end}`, change: { authority: { end } } });
    fc.assert(
      fc.property(
        fc.integer({ min: 700, max: 2100 }),
        fc.integer({ min: 4, max: 20 }),
        fc.integer({ min: 3100, max: 4300 }),
        (start, speed, end) => {
          const changes = [
            restriction(from(0), start, start + 300, speed),
            restriction(from(100), start + 200, start + 2000, speed + 5),
            { when: from(200), line: "latest 4500 520", change: { points: [{ position: 4500, latest: 520 }] } },
            restriction(from(start + 250), start + 200, start + 2000, null),
            authority(from(2400), end),
            authority((fix) => fix.speed === 0 && fix.position > 2600, 4501),
          ];
          expectSameEfforts(tables, { seed: start, changes }, null);
        },
      ),
      { numRuns: 6 },
    );
  });

  test("goes on from a copy of its state, and refuses changes that make no sense", () => {
    const program = `
      #include <math.h>
      #include <string.h>
      #include "coastline.h"
      int main(void) {
        static coastline_controller first, copy, spare;
        coastline_command ours, theirs;
        size_t size;
        const void *tables = coastline_journey(&size);
        if (coastline_start(&first, tables, size) || coastline_start(&spare, tables, size)) return 1;
        for (int n = 0; n < 400; n++) {
          coastline_controller *from = n % 2 ? &first : &copy, *to = n % 2 ? &copy : &first;
          if (n > 0) { *to = *from; memset(from, 0xff, sizeof *from); }
          coastline_step(to, 0.004 * n * n, 0.08 * n, 0.1 * n, 0, &ours);
          coastline_step(&spare, 0.004 * n * n, 0.08 * n, 0.1 * n, 0, &theirs);
          if (ours.effort != theirs.effort) return 2;
        }
        if (coastline_authorise(&spare, NAN, NAN, 0) != COASTLINE_BAD_CHANGE) return 3;
        if (coastline_restrict(&spare, 900, 800, 10) != COASTLINE_BAD_CHANGE) return 4;
        if (coastline_retime(&spare, 1234, NAN, 100, NAN) != COASTLINE_BAD_CHANGE) return 5;
        for (int i = 0; i < 32; i++) if (coastline_restrict(&spare, 1000 + 50 * i, 1020 + 50 * i, 10)) return 6;
        return coastline_restrict(&spare, 4000, 4100, 10) == COASTLINE_FULL ? 0 : 7;
      }`;
    writeFileSync(join(out, "copies.c"), program);
    execFileSync(
      "cc",
      ["-fsanitize=address,undefined", "copies.c", "journey.o", "libcoastline.a", "-lm", "-o", "copies"],
      { cwd: out },
    );
    expect(spawnSync(join(out, "copies"), { encoding: "utf8" })).toMatchObject({ status: 0, stderr: "" });
  });

  describeWithShared("on the test track", () => {
    test.each([0, 1, 2, 3, 4, 5])("gives the library's efforts in case %i", async (number) => {
      const entry = JSON.parse(readFileSync(shared("cases/test-track.json"), "utf8"))[number];
      const scenario = await loadScenario({
        ...Object.fromEntries(["track", "train", "journey", "vehicle"].map((key) => [key, shared(entry[key])])),
        pointMass: true,
      });
      expectSameEfforts((await learnt(scenario, {}, { iterations: 0 })).tables, { uncertainty: PRESETS.symmetric });
    });
  });

  test("refuses damaged tables, and survives those with a checksum to match", () => {
    const good = flatTables(tables, layout);
    for (const bytes of [good.subarray(0, 5000), good.with(4, 9), good.with(20_000, good[20_000] ^ 1)])
      expect(replay("0 0 0 0\n", bytes)).toMatchObject({
        status: 2,
        stdout: "",
        stderr: expect.stringContaining("the tables are damaged"),
      });
    fc.assert(
      fc.property(fc.integer({ min: 1, max: 300 }), fc.constantFrom(-1, 0.5, 1e9), (word, value) => {
        const bytes = good.slice();
        const view = new DataView(bytes.buffer);
        view.setFloat64(8 + 8 * word, value, true);
        view.setUint32(8, crc32.buf(bytes.subarray(12)) >>> 0, true);
        expect(replay("0 0 0 0\n3000 10 300 0\n", bytes).stderr).toMatch(/^(out of range)*$|the tables are damaged/);
      }),
      { numRuns: 25 },
    );
  });

  test("names a bad line of its input", () => {
    expect(replay("0 0 0 0\n1 1\n")).toMatchObject({ status: 2, stderr: expect.stringContaining("line 2") });
    expect(replay("0 0 5 0\n0 -1 6 0\n").stderr).toContain("line 2: ");
  });

  test.runIf(has("arm-none-eabi-gcc"))("cross-compiles for a Cortex-M7, and needs only the maths library", async () => {
    const target = join(folder, "arm");
    await exportController(tables, target);
    const flags = "CFLAGS=-O2 -Werror -mcpu=cortex-m7 -mfloat-abi=hard -mfpu=fpv5-d16";
    expect(make(target, "libcoastline.a", "CC=arm-none-eabi-gcc", "AR=arm-none-eabi-ar", flags)).toMatchObject({
      status: 0,
      stderr: "",
    });
    const sizes = execFileSync("arm-none-eabi-size", ["-t", join(target, "libcoastline.a")], { encoding: "utf8" });
    const [code, data, zeroed] = sizes.trim().split("\n").at(-1).trim().split(/\s+/).map(Number);
    expect([code < 128_000, data + zeroed]).toEqual([true, 0]);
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
