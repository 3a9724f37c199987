import { describe, expect, test } from "vitest";
import { trackFile } from "../../../src/formats/ttobench/write.js";
import { fastest } from "../../../src/run/fastest.js";
import { assertDrivable } from "../../../src/run/feasibility.js";
import { exampleText, plainTrainFile, scenarioFolder } from "../support.js";
import {
  at,
  between,
  constraint,
  due,
  END,
  journey,
  leaves,
  message,
  planned,
  point,
  reference,
  restriction,
  START,
  segment,
  speedProfile,
  supply,
  zone,
} from "./messages.js";

const { load } = scenarioFolder();
const whole = (xml, options = {}) => load({ track: xml, journey: xml, ...options });
const read = (parts = {}, inner = START + END, options = {}) =>
  whole(message(journey(reference(inner)), segment(parts)), options);
const kmh = (speed) => Math.round(speed * 3.6);
const limits = ({ track }) => track.speedLimits.map(({ position, speed }) => [position, kmh(speed)]);
const restrictions = ({ track }) =>
  (track.restrictions ?? []).map(({ position, length, speed }) => [position, position + length, kmh(speed)]);
const trainOf = (length) => plainTrainFile({ length: { unit: "m", value: length } });

const signal = (location, information, { name = "Signal", attributes = "", application = "" } = {}) =>
  `<${name} ${attributes}><Signal_ID signal_ID_Physical="s${location}" location="${location}"/>
   ${application && `<SignalApplication>${application}</SignalApplication>`}<SignalInformation>${information}</SignalInformation></${name}>`;
const temporary = (location, information, type = "TemporarySignal", more = "", application = "") =>
  signal(location, information, {
    name: "TemporarySignalConstraints",
    attributes: `temporarySignalConstraintType="${type}" ${more}`,
    application,
  });
const max = (speed) => `<MaxSpeed speed="${speed}"/>`;

describe("speeds", () => {
  const boards = { points: signal(2000, max(80)) + signal(6000, max(160)) };

  test("a signal's speed holds until the next, and never lifts the line's", async () => {
    expect(limits(await read(boards))).toEqual([
      [0, 144],
      [2000, 80],
      [6000, 144],
    ]);
  });

  test("a signal applies from and to where it says", async () => {
    const application = '<StartSignalApplication location="3000"/><EndSignalApplication location="3500"/>';
    expect(limits(await read({ points: signal(2000, max(80), { application }) }))).toEqual([
      [0, 144],
      [3000, 80],
      [3500, 144],
    ]);
  });

  test("a temporary signal ends at the next speed, or else with the route", async () => {
    expect(restrictions(await read(boards, START + END + temporary(3000, max(40))))).toEqual([[3000, 6000, 40]]);
    const open = await read({}, START + END + temporary(3000, max(40)));
    expect(restrictions(open)).toEqual([[3000, 10_000, 40]]);
    expect(open.warnings.join()).toMatch(/to the end of the route/);
  });

  test("a signal is cancelled or changed only if that holds all through the journey", async () => {
    const cancelled = (more) => read(boards, START + END + temporary(2000, "", "CancelledSignal", more));
    expect(limits(await cancelled(""))).toEqual([[0, 144]]);
    expect(limits(await cancelled(`endTime="${at("08:01:00")}"`))).toHaveLength(3);
    const changed = await read(boards, START + END + temporary(2000, max(60), "ExistingSignalAspectModification"));
    expect([limits(changed), restrictions(changed)]).toEqual([[[0, 144]], [[2000, 6000, 60]]]);
  });

  test("signals count in their own direction", async () => {
    const facing = (location, direction) =>
      `<Signal directionOfApplicationOnSP="${direction}"><Signal_ID signal_ID_Physical="${direction}" location="${location}"/></Signal>`;
    const points = facing(1000, "Nominal") + facing(2000, "Reverse") + facing(3000, "Both");
    const places = ({ track }) => track.signals.map(({ position }) => position);
    expect(places(await read({ points }))).toEqual([1000, 3000]);
    const back = reference(
      point("C", "", leaves("08:00:00")) + point("A", due("08:12:00")),
      'SP_ID="S" SP_Direction="Reverse"',
    );
    expect(places(await whole(message(journey(back), segment({ points }))))).toEqual([7000, 8000]);
  });

  test("a journey of another format meets the signals of its own direction", async () => {
    const points =
      signal(2000, max(80)) + signal(7000, max(60), { attributes: 'directionOfApplicationOnSP="Reverse"' });
    expect(limits(await load({ track: segment({ points }), reverse: true }))).toEqual([
      [0, 144],
      [3000, 60],
    ]);
  });

  const specific = speedProfile(
    120,
    `<SpecificSSP V_DIFF="140"><CantDeficiencySSP SSP_NC_CDDIFF="130mm"/></SpecificSSP>
     <SpecificSSP V_DIFF="160"><CantDeficiencySSP SSP_NC_CDDIFF="225mm"/></SpecificSSP>
     <SpecificSSP V_DIFF="80"><OtherSpecificSSP SSP_NC_DIFF="Freight_Train_G_Position"/></SpecificSSP>`,
  );
  test.each([
    [[], 80],
    [["Passenger_Train"], 120],
    [["Passenger_Train", "100mm"], 120],
    [["Passenger_Train", "150mm"], 140],
    [["Passenger_Train", "300mm"], 160],
    [["Freight_Train_G_Position", "150mm"], 80],
  ])("a train of the categories %j may run at %i km/h", async (trainCategories, speed) => {
    expect(limits(await read({ speeds: specific }, undefined, { trainCategories }))).toEqual([[0, speed]]);
  });

  test("the categories and top speed may come from the train characteristics", async () => {
    const train =
      '<TrainCharacteristics TC_ID="t"><TC_Features NC_Train="Passenger_Train" NC_CDTrain="150mm" trainMaxSpeed="130"/></TrainCharacteristics>';
    const scenario = await whole(
      message(
        journey(reference(`${START}${END}<TrainCharacteristicsRef TC_ID="t" location="0"/>`)),
        segment({ speeds: specific }),
        train,
      ),
    );
    expect([limits(scenario), restrictions(scenario)]).toEqual([[[0, 140]], [[0, 10_000, 130]]]);
  });

  test("a speed by axle load binds unless the train is known to be lighter", async () => {
    const areas = `<AxleLoadSpeedProfile ${between(1000, 1200)} axleLoadCategory="C4" newSpeedLevel="50"/>`;
    const lowest = async (...trainCategories) =>
      Math.min(...limits(await read({ areas }, undefined, { trainCategories })).map(([, speed]) => speed));
    expect([await lowest(), await lowest("D4"), await lowest("C4"), await lowest("B2")]).toEqual([50, 50, 50, 144]);
  });

  test("of profiles for several ATP systems the lowest holds, unless one is named", async () => {
    const system = (name) => `<ATP_System_Identifier>${name}</ATP_System_Identifier>`;
    const speeds = speedProfile(160, "", system("ETCS")) + speedProfile(130, "", system("ATB"));
    expect(limits(await read({ speeds }))).toEqual([[0, 130]]);
    expect(limits(await read({ speeds }, undefined, { trainCategories: ["ETCS"] }))).toEqual([[0, 160]]);
  });

  test("300 km/h is a limit like any other, even for a slow train", async () => {
    const train = plainTrainFile({ "max speed": { unit: "km/h", value: 140 } });
    expect((await read({ speeds: speedProfile(300) }, undefined, { train })).warnings).toEqual([]);
  });
});

describe("segments", () => {
  const version = (major, speed, im = "1") =>
    segment({ attributes: `SP_ID="S" SP_VersionMajor="${major}"`, head: zone(im), speeds: speedProfile(speed) });
  const profiles = [version(1, 60), version(10, 100), version(2, 80), version(1, 70, "2")];
  const wanting = (attributes, head) =>
    whole(message(journey(reference(head + START + END, `SP_ID="S" ${attributes}`)), ...profiles));

  test("are told apart by zone and version", async () => {
    expect(limits(await wanting('SP_VersionMajor="1"', zone("1")))).toEqual([[0, 60]]);
    expect(limits(await wanting('SP_VersionMajor="1"', zone("2")))).toEqual([[0, 70]]);
    expect(limits(await wanting("", zone("1")))).toEqual([[0, 100]]);
    await expect(wanting('SP_VersionMajor="3"', zone("1"))).rejects.toThrow(/version 3\) is missing; there is only/);
    await expect(wanting('SP_VersionMajor="1"', "")).rejects.toThrow(/needs a zone/);
  });

  test.each(["Invalid", "Unavailable"])("a journey profile that is %s is refused", async (status) => {
    await expect(whole(message(journey(reference(), `JP_Status="${status}"`), segment()))).rejects.toThrow(
      status.toLowerCase(),
    );
  });

  test("an alternative itinerary is no part of the journey, and --trip chooses a train", async () => {
    const other = `<AlternativeItinerary>${reference(restriction(0, 9, 10), 'SP_ID="X"')}</AlternativeItinerary>`;
    const xml = message(
      journey(reference() + other),
      journey(reference(START + point("B", due("08:05:00"))), "", "8"),
      segment(),
    );
    expect((await whole(xml)).journey.points.at(-1).position).toBe(10_000);
    expect((await whole(xml, { trip: "8" })).journey.points.at(-1).position).toBe(5000);
  });

  test("the names of version 2 give the same scenario", async () => {
    const xml = exampleText("sfera.xml");
    const old = await whole(
      xml.replaceAll("SegmentProfileReference", "SegmentProfileList").replace(/(<\/?Gradient)/g, "$1Average"),
    );
    const now = await whole(xml);
    expect([old.track.gradients, old.journey, old.warnings]).toEqual([now.track.gradients, now.journey, []]);
  });

  test("a tunnel has the area that it states", async () => {
    const { track } = await read({
      areas: `<Tunnel ${between(100, 900)} tunnelCategory="SingleTrack" tunnelFactor="52"/>`,
    });
    expect(track.tunnels).toEqual([{ position: 100, length: 800, crossSection: 52 }]);
  });
});

describe("stops", () => {
  const stopAtB = (attributes, inner = "") =>
    START + point("B", `${due("08:05:00")} ${attributes}`, inner + leaves("08:06:00")) + END;

  test.each([
    ["", -150, 4850],
    ["", 40, 5040],
    ['TP_alignment="Middle"', 0, 5100],
    ['TP_alignment="Rear"', -30, 5170],
  ])(
    "with %s and an offset of %i m, the head of a train of 200 m stops at %i m",
    async (alignment, offset, position) => {
      const inner = stopAtB(alignment, `<StoppingPointInformation stoppingPointOffset="${offset}"/>`);
      const { journey, track } = await read({}, inner, { train: trainOf(200) });
      expect([journey.points[1].position, track.stops[1].position]).toEqual([position, position]);
      expect(journey.points[1]).not.toHaveProperty("fit");
    },
  );

  test("in a zone, the train stops at the place for its length", async () => {
    const marker = (id, location, longest) =>
      `<TimingPoint TP_ID="${id}" location="${location}"><TimingPointZone identifier="Z"/><StoppingPointLocation><StoppingPointApplicability maximumTrainLength="${longest}"/></StoppingPointLocation></TimingPoint>`;
    const inner = stopAtB("").replace('TP_ID_Reference TP_ID="B"', 'TimingPointZoneReference identifier="Z"');
    const stop = async (length) =>
      (
        await read({ points: marker("long", 5300, 400) + marker("short", 5100, 150) }, inner, {
          train: trainOf(length),
        })
      ).journey.points[1].position;
    expect([await stop(100), await stop(300)]).toEqual([5100, 5300]);
    await expect(stop(500)).rejects.toThrow(/no stopping place for a train of 500 m/);
  });
});

describe("a planned passing time", () => {
  const passing = async (time, more = "", end = END) => {
    const scenario = await read({}, START + point("B", `${planned(time)} ${more}`) + end);
    assertDrivable(scenario);
    const { earliest, latest } = scenario.journey.points[1];
    return [earliest, latest, scenario.warnings.some((warning) => /is an aim/.test(warning))];
  };

  test("is kept where the train can", async () => {
    expect(await passing("08:06:00", 'arrivalWindow="PT1M"')).toEqual([300, 360, false]);
  });

  test.each([
    ["too soon", "08:01:00", ""],
    ["before the departure", "07:50:00", ""],
    ["so late that the next stop would be missed", "08:11:30", 'arrivalWindow="PT10S"'],
  ])("is given up where it is %s", async (_, time, more) => {
    expect(await passing(time, more)).toEqual([undefined, undefined, true]);
  });

  test("is put off where it ends the journey", async () => {
    const [, latest] = await passing("08:01:00", "", "");
    expect(latest).toBeGreaterThan(5000 / 40);
  });

  test("differs from a latest time, which binds", async () => {
    const scenario = await read({}, START + point("B", `TP_StopSkipPass="Passing_Point" ${due("08:01:00")}`) + END);
    expect(() => assertDrivable(scenario)).toThrow(/late at B/);
  });
});

describe("the supply", () => {
  test("gives the current times the voltage, stretch by stretch", async () => {
    const characteristics = supply(1500, 2000)
      .replace("</RatedVoltage>", '<RatedVoltageChange location="4000" voltageValue="3000"/>$&')
      .replace(
        "</CurrentLimitation>",
        '<CurrentLimitationChange location="9000" maxCurValue="0"/><CurrentLimitationChange location="9100" maxCurValue="2000"/>$&',
      );
    const { track } = await read(
      { characteristics },
      START + END + constraint(3000, 5000, '<TractionTotalCurrent maxCurValue="100"/>'),
    );
    expect(track.powerLimits.map(({ position, length, power }) => [position, length, power / 1000])).toEqual([
      [0, 4000, 3000],
      [3000, 1000, 150],
      [4000, 5000, 6000],
      [4000, 1000, 300],
      [9100, 900, 6000],
    ]);
    expect(track.unpowered).toEqual([{ position: 9000, length: 100 }]);
  });

  test("takes back no more than its current for regeneration, and nothing where that brake is off", async () => {
    const areas = `<SwitchOffRegenerativeBrakeArea ${between(1000, 1500)}/>`;
    const limit = constraint(3000, 5000, '<RegenerationTotalCurrent maxCurValue="100"/>');
    const { track, warnings } = await read({ areas, characteristics: supply(1500, 2000) }, START + END + limit);
    expect(track.regenerationLimits).toEqual([
      { position: 1000, length: 500, power: 0 },
      { position: 3000, length: 2000, power: 150_000 },
    ]);
    expect(warnings.join()).not.toMatch(/Regenerat/);
  });

  test("and the rail keep their temporary limits on a track of another format", async () => {
    const limits = [
      constraint(1000, 2000, '<TractionTotalCurrent maxCurValue="100"/>'),
      constraint(2000, 2100, '<TractionTotalCurrent maxCurValue="0"/>'),
      constraint(3000, 4000, '<RegenerationTotalCurrent maxCurValue="200"/>'),
      constraint(5000, 6000, "<LowAdhesion/>"),
    ];
    const { track } = await load({
      track: "position (m),limit (km/h),station\n0,144,A\n10000,144,C",
      journey: message(
        journey(reference(START + END + limits.join(""))),
        segment({ characteristics: supply(1500, 2000) }),
      ),
    });
    expect(track).toMatchObject({
      powerLimits: [{ position: 1000, length: 1000, power: 150_000 }],
      unpowered: [{ position: 2000, length: 100 }],
      regenerationLimits: [{ position: 3000, length: 1000, power: 300_000 }],
      adhesion: [{ position: 5000, length: 1000 }],
    });
  });

  test("is cut between the signals that say so", async () => {
    const order = (location, word) => signal(location, `<PowerConstraint powerConstraintInstruction="${word}"/>`);
    const { track } = await read({ points: order(3000, "Main_Switch_Off") + order(3200, "Main_Switch_On") });
    expect(track.unpowered).toEqual([{ position: 3000, length: 200 }]);
  });
});

describe("nothing is dropped in silence", () => {
  const cases: [string, object, string?][] = [
    ["trainHold", {}, START + point("B", due("08:05:00"), leaves("08:06:00", 'trainHold="true"')) + END],
    ["ASR_Speed", {}, START + END + constraint(0, 900, "<AdditionalSpeedRestriction/>")],
    ["AbsoluteStop", {}, START + END + temporary(900, "<AbsoluteStop/>")],
    ["StopBeforePassingSignal", { points: signal(900, "<StopBeforePassingSignal/>") }],
    ["MaxSpeedAnnouncement", { points: signal(900, '<MaxSpeedAnnouncement speed="40"/>') }],
    ["UnprotectedLevelCrossingStop", { points: '<UnprotectedLevelCrossingStop location="900"/>' }],
    ["PermittedBrakingDistanceArea", { areas: `<PermittedBrakingDistanceArea ${between(0, 900)}/>` }],
    ["maxCurValue", { characteristics: supply(1, 200).replace(/<RatedVoltage>.*<\/RatedVoltage>/, "") }],
    [
      "curveSpeed",
      {
        points:
          '<NetworkSpecificPoint location="9"><NetworkSpecificParameter name="curveSpeed" value="60"/></NetworkSpecificPoint>',
      },
    ],
    ["WinterSpeed", { characteristics: '<WinterSpeed value="60"/>' }],
  ];
  test.each(cases)("%s is refused unless it is waived", async (name, parts, inner = undefined) => {
    await expect(read(parts, inner)).rejects.toThrow(`--waive "${name}"`);
    expect((await read(parts, inner, { waive: [name] })).warnings.join()).toMatch(/it is waived/);
  });
});

// Up to 20 m/s, a rate of a costs 10 / a seconds. The plain train has 0.5 m/s² of its own.
test.each([
  [constraint(0, 900, '<LowAdhesion lowAdhesionCategory="Low Adhesion"/>'), 0.05, 1],
  ['<TemporaryConstraints temporaryConstraintType="Low_Adhesion"/>', 0.05, 2],
  [constraint(8000, 10_000, '<LowAdhesion lowAdhesionCategory="Extremely Low Adhesion"/>'), 0.02, 1],
  [constraint(4000, 6000, '<LowAdhesion lowAdhesionCategory="Extremely Low Adhesion"/>'), 0.02, 0],
])(
  "a run keeps within three quarters of the adhesion of %s, on that stretch alone",
  async (inner, coefficient, ends) => {
    const xml = message(journey(reference(START + END + inner)), segment({ speeds: speedProfile(72) }));
    const scenario = await load({ track: xml, journey: xml });
    const time = 500 + (ends * 10) / (0.75 * coefficient * 9.81) + (2 - ends) * 20;
    expect(fastest(scenario).timeS).toBeCloseTo(time, 2);
    expect(fastest(await load({ track: trackFile(scenario.track) })).timeS).toBeCloseTo(time, 2);
    expect(fastest(await load({ track: xml, journey: xml, waive: ["LowAdhesion"] })).timeS).toBeCloseTo(540, 2);
  },
);

describe("at a stop on the way", () => {
  const stop = async (attributes, inner, options = {}) => {
    const { journey } = await read(
      { speeds: speedProfile(72) },
      START + point("B", attributes, inner) + point("C", due("08:20:00")),
      options,
    );
    const { earliest, latest, departure, minDwell } = journey.points[1];
    return [earliest, latest, departure, minDwell];
  };

  test("times that leave no dwell take 30 s, unless the stop is only operational", async () => {
    const same = [due("08:06:00"), leaves("08:06:00")];
    const type = "<StopType><teltsi_TrainActivityType>0002</teltsi_TrainActivityType></StopType>";
    const dwells = [
      await stop(same[0], same[1]),
      await stop(same[0], ""),
      await stop(same[0], same[1], { dwellS: 0 }),
      await stop(same[0], leaves("08:06:00", 'minimumDwellTime="PT0S"')),
      await stop(same[0], `<StoppingPointInformation>${type}</StoppingPointInformation>${same[1]}`),
      await stop(same[0], leaves("08:06:20")),
    ];
    expect(dwells.map((times) => times[3])).toEqual([30, 30, 0, 0, 0, 20]);
  });

  test("leaveASAP lets the train go at its earliest departure", async () => {
    const soonest = `earliestDepartureTime="${at("08:07:00")}"`;
    expect((await stop(due("08:06:00"), leaves("08:09:00", `${soonest} leaveASAP="true"`))).slice(2)).toEqual([
      420, 60,
    ]);
    expect((await stop(due("08:06:00"), leaves("08:09:00", soonest)))[2]).toBe(540);
  });

  test("aimEarlyArrival keeps the start of the window, or as near to it as the train can come", async () => {
    const window = (length) => `${due("08:08:00")} arrivalWindow="${length}" aimEarlyArrival="true"`;
    expect(await stop(window("PT2M"), leaves("08:09:00"))).toEqual([360, 370, 540, 60]);
    // 5 km at 20 m/s and 0.5 m/s² take 290 s, and 3% are kept in hand.
    expect(await stop(window("PT5M"), leaves("08:09:00"))).toEqual([180, 299, 540, 60]);
  });
});

test("the steepest gradients stand beside the average ones, and in for them where those are missing", async () => {
  const slope = (name, permil) =>
    `<${name}><${name}Start gradientValue="${permil}" gradientDirection="Downhill"/></${name}>`;
  const slopesOf = async (characteristics) => {
    const { track } = await load({ track: message(segment({ characteristics })) });
    return [track.gradients[0].slope, track.steepestGradients[0].slope];
  };
  expect(await slopesOf(slope("Gradient", 5) + slope("GradientSteepest", 15))).toEqual([-0.005, -0.015]);
  expect(await slopesOf(slope("GradientSteepest", 15))).toEqual([-0.015, -0.015]);
});
