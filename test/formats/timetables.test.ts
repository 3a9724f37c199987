import { describe, expect, test } from "vitest";
import { loadScenario } from "../../app/files/load.js";
import { platformName } from "../../src/formats/line/services.js";
import { example, exampleText, scenarioFolder } from "./support.js";

const { load, write, folder } = scenarioFolder();
const track = "km,limit (km/h),station\n0,72,St. Gallen\n2,72,Bühl\n5,72,Wil";
const times = async (journey, options = {}) =>
  (await load({ track, journey, ...options })).journey.points.map(({ position, stop, earliest, latest, departure }) => [
    position,
    stop,
    earliest,
    latest,
    departure,
  ]);
const _ = undefined;
const expected = [
  [0, true, _, _, 0],
  [2000, true, _, 180, 240],
  [5000, true, _, 510, _],
];

describe("a timetable in a sheet", () => {
  test.each([
    ["across midnight", "station,arrival,departure\nSt Gallen,,23:56\nBUHL,23:59,00:00\nWil,00:04:30,"],
    ["with hours past 24", "stop;an;ab\nSt. Gallen;;23h56\nBühl;23:59;24:00\nWil;24:04½;"],
    ["in 12-hour times", "station,arr,dep\nSt. Gallen,,11:56 AM\nBühl,11:59 am,12:00 PM\nWil,12:04:30 p.m.,"],
    [
      "with dates",
      "km,arrival,departure\n0,,2026-03-01 23:56\n2,2026-03-01T23:59,2026-03-02 00:00\n5,2026-03-02 00:04:30,",
    ],
    ["in seconds", "position (m),arrival (s),departure (s)\n0,,0\n2000,180,240\n5000,510,"],
    [
      "in minutes and seconds",
      "station,arrival (mm:ss),departure (mm:ss)\nSt. Gallen,,0:00\nBühl,3:00,4:00\nWil,8:30,",
    ],
    ["with a row for each time", "station,time\nSt. Gallen,8:00\nBühl,8:03\nBühl,8:04\nWil,8:08:30"],
    [
      "out of order, with a repeat",
      "station,arrival,departure\nWil,00:04:30,\nSt. Gallen,,23:56\nBühl,23:59,00:00\nWil,00:04:30,",
    ],
    ["from the bottom up", "station,arrival,departure\nWil,8:08:30,\nBühl,8:03,8:04\nSt. Gallen,,8:00"],
  ])("is read %s", async (_title, journey) => {
    expect(await times(journey)).toEqual(expected);
  });

  test("dwells for 30 s where its clock times leave none", async () => {
    expect((await times("km,departure\n0,8:00\n2,8:04\n5,8:08"))[1]).toEqual([2000, true, _, 210, 240]);
    const journey = "km,arrival,departure\n0,,8:00\n1,8:04,8:04\n2,8:08,";
    const [usual, none] = [await load({ journey }), await load({ journey, dwellS: 0 })];
    expect([usual, none].map((each) => each.journey.points[1].minDwell)).toEqual([30, 0]);
    expect([usual.warnings, none.warnings]).toEqual([[expect.stringMatching(/takes 30 s/)], []]);
  });

  test.each([
    ["only arrivals", "km,arrival\n0,8:00\n2,8:04\n5,8:08", 30],
    ["only arrivals in seconds", "km,arrival (s)\n0,0\n2,240\n5,480", 30],
    ["only a window", "km,earliest,latest\n0,8:00,8:00\n2,8:03,8:04\n5,8:07,8:08", 30],
    ["no times", "km,arrival,stop\n0,8:00,yes\n2,,yes\n5,8:08,yes", 0],
    ["equal seconds", "km,arrival (s),departure (s)\n0,,0\n2,240,240\n5,480,", 0],
    ["a row for each time", "km,arrival,departure\n0,,8:00\n2,8:04,\n2,,8:06\n5,8:10,", 120],
  ])("has the least dwell of a stop with %s", async (_name, journey, dwell) => {
    expect((await load({ track, journey })).journey.points[1].minDwell).toBe(dwell);
  });

  test("turns the track when its posts fall", async () => {
    expect(await times("km,time\n5,8:00\n2,8:04\n0,8:07")).toEqual([
      [0, true, _, _, 0],
      [3000, true, _, 240, 270],
      [5000, true, _, 420, _],
    ]);
  });

  test("gives passing times, with a tolerance either side", async () => {
    const journey = "station,arrival,departure,tolerance\nSt. Gallen,,8:00,\nBühl,|,8:02:30,±20 s\nWil,8:06,,";
    expect((await times(journey, { toleranceS: 60 })).slice(1)).toEqual([
      [2000, false, 130, 170, _],
      [5000, true, 300, 420, _],
    ]);
  });

  test("leaves time to dwell where it gives only a departure", async () => {
    expect(await times("station,departure\nSt. Gallen,8:00\nBühl,8:04\nWil,8:08:30", { dwellS: 60 })).toEqual(expected);
  });

  test.each([
    ["station,time\nSt. Gallen,8:00\nBuel,8:03\nWil,8:08", /row 3: "Buel" cannot be placed.*"Bühl"/],
    ["station,time\nSt. Gallen,8:00\nBühl,7:03\nWil,8:08", /row 3: the time goes back from 08:00:00 to 07:03:00/],
    ["station,time\nSt. Gallen,8.00\nWil,8.08", /"8.00" could be a clock time or seconds/],
    ["station,time\nSt. Gallen,8:00\nWil,8:61", /"8:61" is not a time/],
    ["km,time\n0,8:00\n6,8:08", /6000 m is off the track/],
    ["station,km,time\nSt. Gallen,0,8:00\nWil,3,8:08", /though the track has it at 5000 m/],
  ])("is refused with its cause: %#", async (journey, message) => {
    await expect(times(journey)).rejects.toThrow(message);
  });
});

describe("a GTFS trip", () => {
  const files = { track: example("line.csv"), train: example("railcar.json"), journey: example("gtfs") };

  test("is chosen from its feed, in either direction", async () => {
    await expect(loadScenario(files)).rejects.toThrow(/choose with --trip among "down", "up"/);
    const { journey } = await loadScenario({ ...files, journey: example("gtfs/stop_times.txt"), trip: "up" });
    expect(journey.points.map(({ name, position, latest }) => [name, position, latest])).toEqual([
      ["Seestadt", 0, _],
      ["Mühlbach", 10_750, 450],
      ["Oberau", 18_100, 840],
    ]);
  });

  test("is placed by distance between named stops, and cut where it leaves the track", async () => {
    const rows = [
      ["Far", 0],
      ["St. Gallen", 10],
      ["Halt", 12],
      ["Bühl", 14],
      ["Wil", 20],
      ["Further", 29],
    ];
    const header = "trip_id,stop_sequence,stop_id,shape_dist_traveled,arrival_time,departure_time";
    const journey = [
      header,
      ...rows.map(([name, distance], i) => `t,${i},${name},${distance},8:${i}0:00,8:${i}0:00`),
    ].join("\n");
    expect((await times(journey)).map(([position]) => position)).toEqual([0, 1000, 2000, 5000]);
  });
});

describe("SFERA", () => {
  const xml = exampleText("sfera.xml");
  const restriction = (validity) =>
    `<TemporaryConstraints temporaryConstraintType="ASR" startEndQualifier="StartsEnds" startLocation="300" endLocation="1300" ${validity}>
     <AdditionalSpeedRestriction ASR_Speed="36" ASR_Front="true"/></TemporaryConstraints>`;

  test("a restriction counts from the far end of a reversed segment, and only while it is in force", async () => {
    const restricted = xml.replace(
      'SP_Direction="Reverse">',
      `$&${restriction("")}${restriction('endTime="2026-02-01T00:00:00Z"')}`,
    );
    expect((await load({ track: restricted, journey: restricted })).track.restrictions).toEqual([
      { position: 16_800, length: 1000, speed: 10, headOnly: true },
    ]);
  });

  test("segments may be files of a folder, apart from their journey profile", async () => {
    for (const [i, segment] of xml.match(/<SegmentProfile .*?<\/SegmentProfile>/gs).entries())
      write(`segments/${9 - i}.xml`, segment);
    const journey = write("journey.xml", /<JourneyProfile.*<\/JourneyProfile>/s.exec(xml)[0]);
    const apart = await loadScenario({ track: `${folder}/segments`, train: example("railcar.json"), journey });
    const whole = await load({ track: xml, journey: xml });
    expect({ ...apart.track, name: "track" }).toEqual(whole.track);
    expect(apart.journey.points).toEqual(whole.journey.points);
  });

  test("a journey that starts by passing a point does so at the limit, and says so", async () => {
    const passing = xml.replace("Stopping_Point", "Passing_Point");
    const { journey, warnings } = await load({ track: passing, journey: passing });
    expect(journey.points[0].minSpeed * 3.6).toBeCloseTo(80, 9);
    expect(warnings).toContainEqual(expect.stringMatching(/passing Oberau.*80 km\/h/));
  });

  test("a missing segment is named", async () => {
    await expect(load({ track: xml.replace('SP_ID="lower" SP_Length', 'SP_ID="other" SP_Length') })).rejects.toThrow(
      /"lower" is missing/,
    );
  });
});

test("a platform keeps its name when a spreadsheet formats it as a number", () => {
  const written = ["12", "12.0", "12,00", "1.2E+01", "12e", "12.1"];
  expect(written.map(platformName)).toEqual(["12", "12", "12", "12", "12e", "12.1"]);
});
