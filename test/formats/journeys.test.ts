import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { saveScenario } from "../../app/files/convert.js";
import { loadScenario } from "../../app/files/load.js";
import { describeTime, parseTime } from "../../src/model/clock.js";
import { fastest } from "../../src/run/fastest.js";
import { survivesDamage } from "../support/damage.js";
import { rounded, scenarioFolder } from "./support.js";

const { load, folder } = scenarioFolder();
const HILLY = `km,limit (km/h),gradient (permil),radius (m),tunnel (m^2),restriction (km/h),station
0,72,5,0,0,0,A\n1,90,-8,600,0,0,\n2,90,0,0,0,0,B\n2.5,60,12,900,40,50,\n4,60,3,0,0,0,C\n5.5,80,-4,0,0,0,\n7,80,0,0,0,0,`;
const [LINE, RING] = [`${HILLY}D`, `${HILLY}A`];
const calling = (names) => `station,time\n${[...names].map((name, i) => `${name},${8 + i}:00`).join("\n")}`;
const positions = ({ journey: { points } }) => points.map(({ position }) => (position - points[0].position) / 1000);

describe("a train may come to a place twice", () => {
  test.each([
    ["goes out and back", LINE, "ABCBA", [0, 2, 4, 6, 8]],
    ["reverses and stops short", LINE, "DBC", [0, 5, 7]],
    ["goes round a ring", RING, "ABCA", [0, 2, 4, 7]],
    ["goes round it the other way", RING, "ACBA", [0, 3, 5, 7]],
    ["passes the ring's ends", RING, "CABC", [0, 3, 5, 7]],
    ["goes round twice", RING, "BACBACB", [0, 2, 5, 7, 9, 12, 14]],
    ["reverses on a ring", RING, "BCACB", [0, 2, 5, 8, 10]],
    ["calls at a name that the line has twice", LINE.replace(",C", ",A"), "ABAD", [0, 2, 4, 7]],
  ])("when it %s", async (_, track, calls, expected) => {
    const scenario = await load({ track, journey: calling(calls) });
    expect(positions(scenario)).toEqual(expected);
    const again = await loadScenario(await saveScenario(scenario, folder, { overwrite: true }));
    expect(rounded(again.track)).toEqual(rounded(scenario.track));
  });

  test("each leg is as it would be on a journey of its own", async () => {
    await fc.assert(
      fc.asyncProperty(fc.array(fc.constantFrom(..."ABCD"), { minLength: 3, maxLength: 5 }), async (calls) => {
        fc.pre(calls.every((name, i) => name !== calls[i - 1]));
        const scenario = await load({ track: LINE, journey: calling(calls) });
        const whole = fastest(scenario);
        let wheelKWh = 0;
        for (const [i, { timeS }] of whole.legs.entries()) {
          const alone = fastest(await load({ track: LINE, journey: calling(calls.slice(i, i + 2)) }));
          expect(timeS).toBeCloseTo(alone.timeS, 2);
          wheelKWh += alone.wheelKWh;
        }
        expect(whole.wheelKWh).toBeCloseTo(wheelKWh, 2);
      }),
      { numRuns: 12 },
    );
  });

  test("its calls keep the line's posts, and may be chosen by name", async () => {
    const { journey } = await load({ track: LINE, journey: calling("ABCBA"), from: "C", to: "B" });
    expect(journey.points).toMatchObject([{ post: "km 4" }, { position: 6000, post: "km 2", latest: 3 * 3600 }]);
  });

  test("a way round that is only the shorter is said to be taken", async () => {
    const scenario = await load({ track: RING, journey: calling("AC") });
    expect(positions(scenario)).toEqual([0, 3]);
    expect(
      (await load({ track: RING.replace("5.5,80,-4,0,0,0,", "$&E"), journey: calling("AC") })).warnings,
    ).toContainEqual(expect.stringMatching(/ring.*"A" against it and to run 3 km/));
  });

  test.each([
    [
      LINE,
      "station,time,stop\nA,8:00,yes\nC,8:10,no\nB,8:20,yes",
      /turns back at row 3, where the train does not stop/,
    ],
    [LINE.replace(",C", ",A"), calling("BA"), /row 3: the track has 2 stops named "A"/],
    [
      LINE,
      "station,arrival,departure\nA,,8:00\nB,8:05,8:06\nB,8:07,8:08\nC,8:20,",
      /same place as row 3, with other times/,
    ],
  ])("what is not clear is refused: %#", async (track, journey, message) => {
    await expect(load({ track, journey })).rejects.toThrow(message);
  });

  test.each(["B,8:05,8:05\nB,8:07,8:07", "B,8:05,\nB,,8:07", "B,8:05,8:05\nB,,8:07"])(
    "two rows make one call: %j",
    async (rows) => {
      const { journey } = await load({ track: LINE, journey: `station,arrival,departure\nA,,8:00\n${rows}\nA,8:20,` });
      expect(journey.points).toMatchObject([{}, { latest: 300, departure: 420 }, { position: 4000 }]);
    },
  );
});

describe("dates", () => {
  const timed = (from, to, options = {}) =>
    load({ track: LINE, journey: `station,arrival,departure\nA,,${from}\nB,${to},`, ...options });
  const timeZone = "Europe/Zurich";

  test.each([
    ["offsets in spring", "2026-03-29T01:57+01:00", "2026-03-29T03:02+02:00", {}, "03:02:00"],
    ["offsets in autumn", "2026-10-25T02:57+02:00", "2026-10-25T02:02+01:00", {}, "02:02:00"],
    ["offsets without dates", "01:57+01:00", "03:02+02:00", {}, "03:02:00"],
    ["a zone in spring", "29.03.2026 01:57", "29.03.2026 03:02", { timeZone }, "03:02:00"],
    ["days that can only be one", "3/28/2026 23:57", "29 Mar 2026 00:02", {}, "00:02:00"],
    ["a zone in autumn", "2026-10-25 02:57", "2026-10-25 02:02", { timeZone }, "02:02:00"],
    ["a zone and a day", "01:57", "03:02", { timeZone, date: "2026-03-29" }, "03:02:00"],
    ["a day that ends", "23:57", "00:02", { timeZone, date: "2026-03-28" }, "00:02:00"],
    ["UTC shown in a zone", "2026-07-01T10:00Z", "2026-07-01T10:05Z", { timeZone }, "12:05:00"],
  ])("five minutes pass with %s", async (_, from, to, options, shown) => {
    const scenario = await timed(from, to, options);
    const { journey } = await loadScenario(await saveScenario(scenario, folder, { overwrite: true }));
    expect([journey.points[1].latest, describeTime(journey, 300), parseTime(journey, shown)]).toEqual([
      300,
      shown,
      300,
    ]);
    expect(journey.epoch).toBe(scenario.journey.epoch);
  });

  test("time 0 is an instant, and a journey may take days", async () => {
    const journey = "date,station,arrival,departure\n2026-05-04,A,,23:00\n,B,23:50,00:10\n2026-05-07,C,01:00,";
    const { epoch, points } = (await load({ track: LINE, journey, timeZone })).journey;
    expect(epoch).toBe(Date.UTC(2026, 4, 4, 21) / 1000);
    expect([points[1].departure, points[2].latest]).toEqual([70 * 60, 50 * 3600]);
  });

  test.each([
    ["2026-03-29 01:57", "2026-03-29 02:30", { timeZone }, /row 3: the clocks of Europe\/Zurich skip 02:30/],
    ["2026-03-29 01:57", "2026-03-29 03:02+02:00", {}, /some times have a UTC offset/],
    ["2026-02-30 08:00", "2026-03-02 08:10", {}, /row 2.*is not a time/],
    ["03/04/2026 08:00", "03/04/2026 08:10", {}, /row 2.*is not a time/],
    ["8:00", "8:10", { timeZone: "Zurich", date: "2026-01-01" }, /--time-zone: "Zurich" is not a zone/],
  ])("%s to %s is refused: %j", async (from, to, options, message) => {
    await expect(timed(from, to, options)).rejects.toThrow(message);
  });

  test("a date or a zone that has no effect says so", async () => {
    expect((await timed("8:00", "8:10", { timeZone })).warnings).toContainEqual(
      expect.stringMatching(/--time-zone has no effect/),
    );
    expect((await load({ date: "2026-01-01" })).warnings).toContainEqual(expect.stringMatching(/--date has no effect/));
  });
});

test("a damaged timetable on a ring gives a sound scenario or our own error", async () => {
  const sample =
    "date,station,km,arrival,departure\n2026-10-25,C,4,,02:40\n,A,7,02:50,02:55\n,B,2,02:05,02:06\n,A,0,02:20,";
  await survivesDamage(sample, async (journey) => {
    const { train, ...rest } = await load({ track: RING, journey, timeZone: "Europe/Zurich" });
    return rest;
  });
});
