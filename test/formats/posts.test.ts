import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { saveScenario } from "../../app/files/convert.js";
import { loadScenario } from "../../app/files/load.js";
import { describePost, parsePost } from "../../src/model/post-notation.js";
import { markedPostAt } from "../../src/model/posts.js";
import { fastest } from "../../src/run/fastest.js";
import { survivesDamage } from "../support/damage.js";
import { rounded, scenarioFolder } from "./support.js";
import { workbook } from "./workbook.mjs";

const { load, folder } = scenarioFolder();
const [MILE, CHAIN, FOOT] = [1609.344, 20.1168, 0.3048];
const lengthOf = ({ stops }) => stops.at(-1).position - stops[0].position;
const limitsOf = ({ speedLimits }) => speedLimits.map(({ position, speed }) => [position, Math.round(3.6 * speed)]);
const sheet = (header, rows) => `${header}\n${rows.replaceAll(" / ", "\n")}`;
const line = (rows) => sheet("km,limit (km/h),station", rows);

describe("posts are no measure of length", () => {
  test.each([
    ["restart", line("7,80,A / 9.5,80, / 0,60, / 1,60,B"), 3500],
    ["restart at a station", line("7,80,A / 9.5,70,J / 0,60,J / 1,60,B"), 3500],
    ["restart at the same number", sheet("km,limit (km/h)", "0,80 / 2,80 / 0,80 / 3,80"), 5000],
    ["overlap", line("0,80,A / 2.3,80, / 2.0,80, / 5,80,B"), 5300],
    ["overlap twice as they fall", line("9,80,A / 7,80, / 7.1,60, / 5,60, / 5.4,60, / 4,60,B"), 5500],
    ["leap, by an equation", line("0,80,A / 2 = 15,60, / 16,60,B"), 3000],
    ["turn, by an equation", line("0,80,A / 2 BK = 15 AH,60, / 14,60, / 12,60,B"), 5000],
    ["restart between ranges", sheet("from (km),to (km),limit (km/h)", "10,12,80 / 0,3,60"), 5000],
    ["leap between ranges", sheet("from (km),to (km),limit (km/h)", "0,2=7,80 / 7,8,60"), 3000],
    ["are short of a length", sheet("from (km),to (km),length (m),limit (km/h)", "4,5,1000,80 / 5,7,1850,60"), 2850],
    ["stand beside lengths", sheet("km,length (m),limit (km/h)", "4,1200,80 / 5,2000,60 / 7,,"), 3200],
    [
      "stand beside distances",
      sheet("km,distance (m),limit (km/h)", "4,0,80 / 5,1000,60 / 9,1500,60 / 10,2500,"),
      2500,
    ],
    ["have an offset", line("24.0,80,A / 26.3+45,80,B"), 2345],
    ["have an overlength", line("25.0,80,A / 26.0+250,60, / 26.1,60, / 27.0,60,B"), 2150],
    ["have an overlength as they fall", line("28,80,A / 26+1200,60, / 25,60,B"), 3200],
    ["are called stations", sheet("station,limit (mph)", "10+00,50 / 20+50,50"), 1050 * FOOT],
    ["are in feet", sheet("station (ft),limit (mph)", "10+00,50 / 123+45.5,50"), 11_345.5 * FOOT],
    [
      "are in miles and chains",
      sheet("mileage,limit (mph)", "9m 79ch,50 / 11m,40 / 12 miles 5 chains,40"),
      2 * MILE + 6 * CHAIN,
    ],
    ["are in miles and yards", sheet("mileage,limit (mph)", "1m 440y,50 / 3m 0y,50"), 1.75 * MILE],
    [
      "are miles, a point and chains",
      workbook({
        Line: [
          ["Mileage (m.ch)", "mph"],
          [10.6, 50],
          [12.05, 50],
        ],
      }),
      MILE + 25 * CHAIN,
    ],
    ["have chains in a column", sheet("M,Ch,limit (mph)", "3,70,50 / ,79,40 / 5,10,40"), MILE + 20 * CHAIN],
    [
      "have four columns",
      sheet("from miles,from chains,to miles,to chains,limit (mph)", "0,40,1,0,50 / 1,0,2,20,40"),
      1.75 * MILE,
    ],
  ])("where they %s", async (_, track, length) => {
    const scenario = await load({ track });
    expect(lengthOf(scenario.track)).toBeCloseTo(length, 3);
    const again = await loadScenario(await saveScenario(scenario, folder, { overwrite: true }));
    expect(rounded(again.track)).toEqual(rounded(scenario.track));
    expect(again.journey.points).toMatchObject(rounded(scenario.journey.points));
  });

  test("a line is the same, wherever its posts restart", async () => {
    const run = fc.record({
      post: fc.integer({ min: 0, max: 9 }),
      rows: fc.array(fc.integer({ min: 3, max: 12 }), { minLength: 1, maxLength: 4 }),
    });
    await fc.assert(
      fc.asyncProperty(fc.array(run, { minLength: 2, maxLength: 4 }), fc.constantFrom(1, -1), async (runs, way) => {
        // Each row is 10 km long, so that every restart goes back, and each run ends with a row of its own.
        const km = (post, i) => (way > 0 ? post + 10 * i : 60 - post - 10 * i);
        const rows = runs.flatMap(({ post, rows }) =>
          [...rows, rows.at(-1)].map((limit, i) => `${km(post, i)},${10 * limit},`),
        );
        fc.pre(new Set(rows).size === rows.length);
        const { track } = await load({ track: line(rows.join(" / ")) });
        const start = track.stops[0].position;
        const expected = runs.flatMap((one) => one.rows).map((limit, i) => [start + 10_000 * i, 10 * limit]);
        expect(limitsOf(track)).toEqual(expected.filter(([, limit], i) => limit !== expected[i - 1]?.[1]));
        expect(markedPostAt(track, start + 10_000 * runs[0].rows.length + 1)).toBe(1000 * km(runs[1].post, 0) + way);
      }),
      { numRuns: 40 },
    );
  });

  test.each([
    ["a last row before the jump that would be lost", line("10,80,A / 12,40, / 0,60, / 3,60,B")],
    ["posts that rise and then fall", line("10,80, / 11,70, / 12,60, / 50,50, / 49,80, / 47,80,")],
    ["named ends that sorting would move", line("10,80,A / 12,80, / 3,60, / 0,60,B")],
    ["a gap between ranges", sheet("from (km),to (km),limit (km/h)", "0,2,80 / 7,8,60")],
  ])("%s is refused, and never sorted", async (_, track) => {
    await expect(load({ track })).rejects.toThrow(/row \d.*jump/);
  });

  test("rows that are only out of order are sorted", async () => {
    const expected = [
      [0, 80],
      [1000, 60],
      [2000, 100],
    ];
    for (const rows of ["0,80,A / 2,100, / 1,60, / 3,100,B", "0,80, / 1,60, / 2,100, / 3,, / 0,,A / 3,,B"])
      expect(limitsOf((await load({ track: line(rows) })).track)).toEqual(expected);
    const moved = { track: line("2,100, / 3,90, / 0,80, / 1,60,"), waive: ["order"] };
    expect(limitsOf((await load(moved)).track)).toEqual(expected);
  });

  const overlap = line("0,80,A / 2.5 = 2.0,80, / 5,80,B");

  test("other sheets, timetables and options name places by the marked posts", async () => {
    const stations = [
      ["km", "station"],
      [0, "A"],
      [2.4, "Near"],
      [2.1, "Far"],
      [5, "B"],
    ];
    const book = workbook({
      Limits: [
        ["km", "limit (km/h)"],
        [0, 80],
        ["2.5=2.0", 60],
        [5, 60],
      ],
      Stations: stations,
    });
    expect((await load({ track: book })).track.stops.map((stop) => stop.position)).toEqual([0, 2400, 2600, 5500]);

    const restrictions = [{ from: "km 3", to: "4+000", speedKmh: 30 }];
    const { track, journey } = await load({ track: overlap, journey: "km,time\n5,8:00\n1,8:10", restrictions });
    expect(track.restrictions).toMatchObject([{ position: 1000, length: 1000 }]);
    expect(journey.points).toMatchObject([
      { position: 0, post: "km 5" },
      { position: 4500, post: "km 1" },
    ]);
  });

  test("a post that is there twice, or not at all, names no place", async () => {
    await expect(load({ track: overlap, to: "2.2 km" })).rejects.toThrow(/km 2.2 is on the track 2 times/);
    await expect(load({ track: overlap, journey: "km,time\n0,8:00\n2.2,8:10" })).rejects.toThrow(/row 3.*2 times/);
    await expect(load({ track: line("0,80,A / 2=15,60, / 16,60,B"), to: "9 km" })).rejects.toThrow(/off the track/);
  });

  test("results speak in the line's own posts", async () => {
    const track = sheet("mileage,limit (mph),station", "10m 60ch,45,A / 12m 20ch,45,B");
    expect(fastest(await load({ track, from: "B", to: "11m 5ch" })).legs).toMatchObject([
      { from: "B (12 mi 20 ch)", to: "11 mi 5 ch" },
    ]);
  });

  test("a post is read as it is written, to the last digit", () => {
    fc.assert(
      fc.property(fc.integer({ min: -1e4, max: 2e6 }), fc.constantFrom("km", "mi", "ch", "ft"), (post, style) => {
        expect(Math.abs(parsePost(describePost(post, style), "m") - post)).toBeLessThan(style === "ch" ? 1.01 : 0.1);
      }),
    );
  });

  test.each(["10m 80ch,50 / 12m 0ch,50", "12+45,50 / 13+450,50"])("%s is refused", async (rows) => {
    await expect(load({ track: sheet("position,limit (mph)", rows) })).rejects.toThrow(/row 2/);
  });
});

test("of ranges that overlap, the lowest limit holds", async () => {
  const range = fc.tuple(fc.nat(18), fc.integer({ min: 1, max: 8 }), fc.integer({ min: 2, max: 15 }));
  await fc.assert(
    fc.asyncProperty(fc.array(range, { maxLength: 8 }), async (ranges) => {
      const all = [...ranges, [0, 26, 12]];
      const rows = all.map(([from, length, limit]) => `${from},${from + length},${10 * limit}`);
      const limits = limitsOf((await load({ track: sheet("from (km),to (km),limit (km/h)", rows.join(" / ")) })).track);
      for (let km = 0.5; km < 26; km++) {
        const inForce = all.filter(([from, length]) => from < km && km < from + length).map((one) => 10 * one[2]);
        expect(limits.findLast(([position]) => position < 1000 * km)[1]).toBe(Math.min(...inForce));
      }
    }),
    { numRuns: 40 },
  );
});

test("a place answers to each of its names", async () => {
  const track = line("0,80,A / 2,80,Yard / 2,80,Town / 4,80,B");
  const { journey } = await load({ track, journey: "station,time\nA,8:00\nTown,8:03\nYard,8:04\nB,8:08" });
  expect(journey.points[1]).toMatchObject({ position: 2000, name: "Town", latest: 180, departure: 240 });
  const again = await loadScenario({
    ...(await saveScenario(await load({ track }), folder, { overwrite: true })),
    journey: undefined,
    to: "Town",
  });
  expect(again.journey.points.at(-1).position).toBe(2000);
});

test.each([
  ["gradient", "1 in 200 R", 0.005],
  ["gradient", "F 1:200", -0.005],
  ["gradient", '"1 in 1,250 falling"', -0.0008],
  ["gradient (1 in)", "-400", -0.0025],
  ["gradient (1:n)", "80F", -0.0125],
  ["gradient (1 in)", "0", 0],
  ["gradient (%)", "1.5 F", -0.015],
  ["1 in,R/F", "50,F", -0.02],
])("under %s, %s is a slope of %f", async (heading, cell, slope) => {
  const { track } = await load({ track: sheet(`km,limit (km/h),${heading}`, `0,80,${cell} / 2,80,${cell}`) });
  expect(track.gradients[0].slope).toBeCloseTo(slope, 12);
});

test("100 F under no unit is refused", async () => {
  await expect(load({ track: sheet("km,limit (km/h),gradient", "0,80,100 F / 2,80,") })).rejects.toThrow(
    /may be 1 in 100/,
  );
});

// The radii are those of the tables for a chord of 100 ft.
test.each([
  ["curvature (degrees)", "1", 5729.65 * FOOT],
  ["degree of curve", "10", 573.69 * FOOT],
  ["curve", "2°30'", 2292.01 * FOOT],
  ["curvature (1/km)", "2", 500],
  ["radius (chains)", "40", 40 * CHAIN],
])("under %s, %s is a radius of %f m", async (heading, cell, radius) => {
  const { track } = await load({ track: sheet(`km,limit (km/h),${heading}`, `0,80,${cell} / 2,80,0`) });
  expect(1 / track.curves[0].startCurvature).toBeCloseTo(radius, 1);
});

describe("one direction only", () => {
  test.each([
    sheet("from (km),to (km),limit (km/h),direction", "0,4,80,both / 1,2,40,reverse / 2,3,60,increasing"),
    sheet("km,limit (km/h),reverse limit (km/h)", "0,80,80 / 1,80,40 / 2,60,80 / 3,80,80 / 4,,"),
    sheet(
      "km,limit (km/h),direction",
      "0,80,forward / 2,60,forward / 3,80,forward / 4,,forward / 0,80,reverse / 1,40,reverse / 2,80,reverse",
    ),
  ])("a limit binds only the trains that run its way: %#", async (track) => {
    const along = await load({ track });
    expect(limitsOf(along.track)).toEqual([
      [0, 80],
      [2000, 60],
      [3000, 80],
    ]);
    const saved = { ...(await saveScenario(along, folder, { overwrite: true })), journey: undefined, reverse: true };
    for (const against of [await load({ track, reverse: true }), await loadScenario(saved)])
      expect(limitsOf(against.track)).toEqual([
        [0, 80],
        [2000, 40],
        [3000, 80],
      ]);
  });

  const signalled = sheet("km,limit (km/h),signal,direction", "0,80,, / 1,,S1,forward / 2,,S2, / 3,,S3,reverse / 4,,,");

  test("a signal is seen only from its front", async () => {
    const seen = async (reverse) => (await load({ track: signalled, reverse })).track.signals.map(({ name }) => name);
    expect([await seen(false), await seen(true)]).toEqual([
      ["S1", "S2"],
      ["S3", "S2"],
    ]);
  });

  test("a signal may have a direction that the limit of its row has not", async () => {
    const track = sheet("km,limit (km/h),signal,signal direction", "0,80,, / 1,60,S1,reverse / 4,60,,");
    const along = (await load({ track })).track;
    expect([along.signals, limitsOf(along).length]).toEqual([undefined, 2]);
    expect((await load({ track, reverse: true })).track.signals).toEqual([{ position: 3000, name: "S1" }]);
  });

  test("up and down are refused, since railways differ on them", async () => {
    await expect(load({ track: signalled.replace("reverse", "up") })).rejects.toThrow(/row 5: the direction "up"/);
    await expect(load({ track: sheet("km,up speed,down speed", "0,80,60 / 2,80,60") })).rejects.toThrow(
      /which way is up/,
    );
  });
});

test("a damaged sheet of jumps, ratios and degrees gives a sound track or our own error", async () => {
  const rows =
    "24.0,80,1 in 100 R,2°,,A / 26.0+150,60,level,0,forward, / 26.5 = 3,80,200F,1°30',,B / 4 = 3.9,80,0,0,,C / 6,80,0,0,,D";
  const sample = sheet("km,limit (km/h),gradient (1 in),curve,direction,station", rows);
  await survivesDamage(sample, async (track) => (await load({ track })).track);
});
