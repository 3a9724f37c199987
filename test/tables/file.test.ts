import { readFileSync } from "node:fs";
import crc32 from "crc-32";
import fc from "fast-check";
import { pack, unpack } from "msgpackr";
import { describe, expect, test } from "vitest";
import { InputError } from "../../src/model/errors.js";
import { decodeTables, Selector } from "../../src/onboard/index.js";
import { lookUp } from "../../src/onboard/selector/lookup.js";
import { simulate } from "../../src/simulation/monte-carlo.js";
import { encodeTables } from "../../src/tables/encode.js";
import { packTable, Unpacker } from "../../src/tables/packing.js";
import { driveCalm } from "../support/driving.js";

const fixture = (name) => new Uint8Array(readFileSync(new URL(`../fixtures/${name}`, import.meta.url)));
const bytes = fixture("format-1.tables");

/** The file with its contents changed and a checksum that fits them. */
function rewritten(change, file = bytes) {
  const [signature, version, , body] = unpack(file.slice());
  const contents = unpack(body);
  change(contents);
  const changed = pack(contents);
  return pack([signature, version, crc32.buf(changed) >>> 0, changed]);
}

// Each fixture was written by its format version and must never be rewritten. These hold the plain train over 2,000 m.
describe("a file of format version 1", () => {
  test("opens whole, and drives its journey near the energy of the closed form", () => {
    const tables = decodeTables(bytes);
    expect(tables).toMatchObject({
      method: "adp",
      objective: "wheel",
      risk: 0.001,
      scenario: { train: { mass: 400_000 } },
    });
    expect(tables.uncertainty.run.force.sd).toBe(0.03);
    const run = driveCalm(tables);
    expect(run.arrival).toBeGreaterThan(179.8);
    expect(run.arrival).toBeLessThan(180.05);
    expect(Math.abs(run.kWh / 9.37 - 1)).toBeLessThan(0.005);
  });

  test("of the paper's method opens and drives too", () => {
    // The paper's rule has no guard on the deadline, so it only lands near its time.
    expect(Math.abs(driveCalm(decodeTables(fixture("format-1-paper.tables"))).arrival - 180)).toBeLessThan(10);
  });

  test("loses nothing when it is stored again", () => {
    expect(decodeTables(encodeTables(decodeTables(bytes)))).toEqual(decodeTables(bytes));
  });
});

describe("a file of format version 2", () => {
  const tables = decodeTables(fixture("format-2.tables"));

  test("opens whole, and drives its vehicle to the mark on time", async () => {
    expect(tables.scenario.train.vehicle).toMatchObject({ name: "metro", cycle: 0.1, jerk: 0.8 });
    expect(tables.plan.learnt).toHaveLength(tables.plan.legs.length);
    const { lateShare, worstStopErrorM } = await simulate(tables, { runs: 8, threads: 1 });
    expect(lateShare).toBe(0);
    expect(worstStopErrorM).toBeLessThan(0.3);
  });

  test("loses nothing when it is stored again", () => {
    expect(decodeTables(encodeTables(tables))).toEqual(tables);
  });
});

describe("a file of format version 3", () => {
  const tables = decodeTables(fixture("format-3.tables"));

  test("opens whole, and drives on time with its shares of the force", async () => {
    expect(tables.scenario.train.vehicle.standOff).toBe(5);
    expect(tables.plan.deviations.slippery).toMatchObject([{ power: 0.8 }]);
    expect(tables.plan.legs[0].timingPoints[0].harder).toHaveLength(3);
    expect(tables.training.check.fullEffortLateShare).toBe(0);
    expect((await simulate(tables, { runs: 8, threads: 1 })).lateShare).toBe(0);
  });

  test("loses nothing when it is stored again", () => {
    expect(decodeTables(encodeTables(tables))).toEqual(tables);
  });
});

describe("a file of format version 4", () => {
  const file = fixture("format-4.tables");

  test("opens whole, with the tables of the file of version 2 that it was stored from", () => {
    expect(file[18]).toBe(4);
    expect(decodeTables(file)).toEqual(decodeTables(fixture("format-2.tables")));
  });

  test("keeps nothing of the caller's bytes", () => {
    const given = file.slice();
    const tables = decodeTables(given);
    given.fill(0);
    expect(tables).toEqual(decodeTables(file));
  });

  test("with any word of a table replaced under a good checksum, it advises or gives our own error", () => {
    const property = fc.property(fc.oneof(fc.nat(9), fc.nat()), fc.integer(), (at, word) => {
      const altered = rewritten(({ plan }) => {
        const [words] = plan.legs[0].goals[0].fastest.means;
        new DataView(words.buffer, words.byteOffset).setInt32(4 * (at % (words.length / 4)), word, true);
      }, file);
      let outcome;
      try {
        outcome = driveCalm(decodeTables(altered)).arrival > 0;
      } catch (error) {
        outcome = error instanceof InputError;
      }
      expect(outcome).toBe(true);
    });
    fc.assert(property, { seed: 2, numRuns: 60 });
  });
});

test.each(["format-1.tables", "format-3.tables"])(
  "rows that are unpacked on the way advise as all of %s do",
  (name) => {
    const whole = decodeTables(fixture(name));
    const [file, { points }] = [encodeTables(whole), whole.scenario.journey];
    const { position: end, latest } = points.at(-1);
    const share = fc.double({ min: 0.01, max: 0.99, noNaN: true });
    const property = fc.property(share, share, share, (along, fast, late) => {
      const [packed, unpacked] = [decodeTables(file), whole].map((tables) =>
        lookUp(tables, along * end, 20 * fast, late * latest),
      );
      expect(packed).toEqual(unpacked);
    });
    fc.assert(property, { seed: 1, numRuns: 40 });
  },
);

describe("a bad file is refused with its cause", () => {
  const newer = bytes.slice();
  newer[18] = 5;
  test.each([
    ["empty", new Uint8Array(), /empty/],
    [
      "foreign",
      new TextEncoder().encode('{"stops": [0, 100], "more": "than eighteen bytes"}'),
      /not a Coastline table file/,
    ],
    ["of other MessagePack", pack(["some other format", 1, 2, 3]), /not a Coastline table file/],
    ["newer", newer, /format version 5, newer than this release/],
    ["with bytes added", Uint8Array.from([...bytes, 0]), /length is not what its header says/],
    [
      "that claims more than it holds",
      rewritten(({ plan }) => (plan.legs[0].goals[0].fastest.width = 4000)),
      /does not hold what it claims/,
    ],
    ["with a table missing", rewritten(({ plan }) => delete plan.legs[0].goals[0].fastest), /table is missing/],
  ])("%s", (_, file, message) => {
    expect(() => decodeTables(file)).toThrow(InputError);
    expect(() => decodeTables(file)).toThrow(message);
  });

  test("cut anywhere", () => {
    fc.assert(
      fc.property(fc.integer({ min: 1, max: bytes.length - 1 }), (length) => {
        expect(() => decodeTables(bytes.slice(0, length))).toThrow(/cut short/);
      }),
    );
  });

  test("with any one bit altered", () => {
    fc.assert(
      fc.property(fc.oneof(fc.nat(40), fc.nat(bytes.length - 1)), fc.nat(7), (at, bit) => {
        const altered = bytes.slice();
        altered[at] ^= 1 << bit;
        expect(() => decodeTables(altered)).toThrow(InputError);
      }),
      { numRuns: 500 },
    );
  });

  test("with any field replaced under a good checksum, it opens and advises or gives our own error", () => {
    const junk = fc.constantFrom(null, -1, 0, 1e12, 0.5, Number.NaN, "text", [], {}, Buffer.alloc(3), true);
    fc.assert(
      fc.property(fc.array(fc.nat(), { minLength: 1, maxLength: 9 }), junk, (path, value) => {
        const file = rewritten((contents) => {
          let node = contents;
          for (const [depth, choice] of path.entries()) {
            const key = depth === 0 && choice % 2 ? "plan" : Object.keys(node)[choice % Object.keys(node).length];
            const child = node[key];
            if (
              depth < path.length - 1 &&
              child &&
              typeof child === "object" &&
              !ArrayBuffer.isView(child) &&
              Object.keys(child).length > 0
            )
              node = child;
            else {
              node[key] = value;
              return;
            }
          }
        });
        try {
          const { targetSpeed } = new Selector(decodeTables(file)).select(500, 10, 50);
          expect(targetSpeed).toBeGreaterThanOrEqual(0);
        } catch (error) {
          expect(error).toBeInstanceOf(InputError);
        }
      }),
      { numRuns: 600 },
    );
  });
});

test("packing keeps every value to its relative precision", () => {
  const values = fc.array(fc.float({ min: 0, max: 2 ** 30, noNaN: true }), { minLength: 1, maxLength: 200 });
  fc.assert(
    fc.property(values, fc.integer({ min: 1, max: 20 }), fc.integer({ min: 4, max: 20 }), (row, rows, bits) => {
      const table = Float32Array.from({ length: row.length * rows }, (_, i) => row[(i * 7) % row.length]);
      const precision = { bits, offset: 16 };
      const unpacker = new Unpacker(packTable(table, row.length, precision), rows, row.length);
      for (let i = rows - 1; i >= 0; i--) unpacker.unpack(i);
      const unpacked = unpacker.values;
      expect(table.every((value, i) => Math.abs(unpacked[i] - value) <= (value + 16) * 2 ** -bits)).toBe(true);
    }),
  );
});
