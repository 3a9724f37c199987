import { describe, expect, test } from "vitest";
import { efficiencyAt } from "../../core/model/drive.js";
import { describePlace } from "../../src/model/posts.js";
import { fastest } from "../../src/run/fastest.js";
import { over, RAILML_3 } from "./railml-3.js";
import { exampleText, rounded, scenarioFolder } from "./support.js";

const { load } = scenarioFolder();
const RAILML_2 = exampleText("railml.xml");
const whole = (xml, options = {}) => load({ track: xml, train: xml, journey: xml, trip: "101", ...options });
const limits = ({ track }) => track.speedLimits.map(({ position, speed }) => [position, Math.round(speed * 3.6)]);
const times = ({ journey }) =>
  journey.points.map(({ position, stop, latest, departure, minDwell }) => [
    position,
    stop,
    latest,
    departure,
    minDwell,
  ]);

describe.each([
  ["railML 2", RAILML_2],
  ["railML 3", RAILML_3],
])("%s", (_, xml) => {
  test("gives the line, with a track that is described from its far end turned round", async () => {
    const scenario = await load({ track: xml });
    const { stops, gradients, curves, signals } = scenario.track;
    expect(limits(scenario)).toEqual([
      [0, 72],
      [1000, 108],
      [5000, 54],
    ]);
    expect(stops.map(({ position, name }) => [position, name])).toEqual([
      [0, "Oberau"],
      [2500, "Mühlbach"],
      [6000, "Seestadt"],
    ]);
    expect(gradients).toEqual([
      { position: 0, slope: 0 },
      { position: 1500, slope: -0.004 },
      { position: 4000, slope: -0.006 },
    ]);
    expect(curves.map(({ position, startCurvature }) => [position, startCurvature])).toEqual([
      [0, 0],
      [500, 1 / 800],
      [900, 0],
    ]);
    expect(signals).toEqual([{ position: 1800, name: "M1" }]);
    expect(describePlace(scenario.track, 5000)).toBe("km 15");
  });

  test("has other speeds and signals the other way", async () => {
    for (const options of [{ reverse: true }, { from: "Seestadt", to: "Oberau" }]) {
      const scenario = await load({ track: xml, ...options });
      expect([limits(scenario), scenario.track.signals]).toEqual([[[0, 90]], [{ position: 2800, name: "M2" }]]);
      expect(scenario.track.gradients[0].slope).toBe(0.006);
      expect(describePlace(scenario.track, 1000)).toBe("km 15");
    }
  });

  test("takes a train over the track that its timetable names, at the speed of the switches", async () => {
    const scenario = await whole(xml);
    expect(limits(scenario)).toEqual([
      [0, 72],
      [1000, 108],
      [2000, 36],
      [2001, 108],
      [3000, 36],
      [3001, 108],
      [5000, 54],
    ]);
    expect(times(scenario)).toEqual([
      [0, true, undefined, 0, undefined],
      [2500, true, 220, 300, 30],
      [6000, true, 600, undefined, undefined],
    ]);
    expect(scenario.journey.clock).toBe(23 * 3600 + 56 * 60);
    expect(limits(await load({ track: xml, pathId: "Oberau, loop, Seestadt" }))).toEqual(limits(scenario));
    expect(scenario.warnings).toEqual([expect.stringMatching(/the route taken is over .*loop/)]);
  });

  test("adds up the vehicles of a formation", async () => {
    const { train } = await load({ train: xml });
    expect(rounded(train)).toMatchObject(
      rounded({
        mass: 100_000,
        length: 75,
        topSpeed: 120 / 3.6,
        rotatingMassShare: 0.08,
        maxDeceleration: 0.6,
        traction: { maxForce: 100_000, maxPower: 1e6 },
      }),
    );
    for (const [key, value] of Object.entries({ r0: 1000, r1: 20, r2: 4 }))
      expect(train.resistance[key]).toBeCloseTo(value, 4);
  });

  test("gives a timetable for a line of another format", async () => {
    const track = "position (m),speed limit (km/h),station\n0,108,Oberau\n2500,108,Mühlbach\n6000,108,Seestadt\n";
    expect(times(await load({ track, journey: xml, trip: "down" }))).toEqual(times(await whole(xml)));
  });
});

test("both versions give one fastest run", async () => {
  expect(fastest(await whole(RAILML_3)).timeS).toBeCloseTo(fastest(await whole(RAILML_2)).timeS, 4);
});

describe("in railML 2", () => {
  const withSpeeds = (changes, profiles = "") =>
    RAILML_2.replace("</speedChanges>", `${changes}$&`).replace(
      "</infrastructure>",
      `<speedProfiles>${profiles}</speedProfiles>$&`,
    );
  const change = (pos, speed, profile = "") =>
    `<speedChange id="n${pos}" pos="${pos}" dir="up" vMax="${speed}" ${profile && `profileRef="${profile}"`}/>`;

  test('"end" brings back the speed before', async () => {
    expect(limits(await load({ track: withSpeeds(change(1200, 20) + change(1400, "end")) })).slice(1, 4)).toEqual([
      [1000, 108],
      [1200, 20],
      [1400, 108],
    ]);
  });

  test("a faster profile counts only for a train that has it, and a slower one for all", async () => {
    const track = withSpeeds(
      change(100, 130, "tilt") + change(700, "end", "tilt") + change(300, 50, "heavy") + change(400, "end", "heavy"),
      '<speedProfile id="tilt" influence="increasing"><tilting/></speedProfile><speedProfile id="heavy" influence="decreasing"/>',
    );
    expect(limits(await load({ track })).slice(0, 4)).toEqual([
      [0, 72],
      [300, 50],
      [400, 72],
      [1000, 108],
    ]);
    expect(limits(await load({ track, trainCategories: ["tilt"] })).slice(0, 5)).toEqual([
      [0, 72],
      [100, 130],
      [300, 50],
      [400, 130],
      [700, 72],
    ]);
  });

  test("posts may jump", async () => {
    const track = RAILML_2.replace('pos="0" absPos="10000"', 'pos="0" absPos="9000"').replace(
      "<connections>",
      '<mileageChanges><mileageChange id="j" pos="1000" absPosIn="10000" absPos="11000"/></mileageChanges>$&',
    );
    const posts = ({ track }, ...positions) => positions.map((position) => describePlace(track, position));
    expect(posts(await load({ track }), 500, 1500)).toEqual(["km 9.5", "km 11.5"]);
    expect(posts(await whole(track, { trip: "102" }), 5500, 4500)).toEqual(["km 9.5", "km 11.5"]);
  });

  test("a stop is at its stop post, moved by its offset and alignment", async () => {
    const posted = RAILML_2.replace(
      '<crossSection id="at-mb-2" pos="500" ocpRef="mb"/></crossSections>\n        </trackTopology>',
      '$&<ocsElements><stopPosts><stopPost id="a" pos="600" dir="up"/><stopPost id="b" pos="350" dir="down"/></stopPosts></ocsElements>',
    );
    expect(times(await whole(posted))[1][0]).toBe(2600);
    expect(times(await whole(posted.replace('trackRef="loop"', '$& offset="-20" alignment="rear"')))[1][0]).toBe(2655);
  });

  test("a passing time is an aim, and the timetable may lower the top speed", async () => {
    expect(times(await whole(RAILML_2, { trip: "102" }))[1].slice(0, 3)).toEqual([3500, false, 210]);
    const slow = await whole(RAILML_2.replaceAll('formationRef="set"', '$& speed="54"'), { trip: "102" });
    expect([slow.train.topSpeed, times(slow)[1][2]]).toEqual([15, undefined]);
  });

  test("engines of two kinds pull together", async () => {
    const table = [
      [0, 40],
      [120, 10],
    ]
      .map(([x, y]) => `<valueLine xValue="${x}"><values yValue="${y}"/></valueLine>`)
      .join("");
    const { train } = await load({
      train: RAILML_2.replace(
        /<wagon .*?>/,
        `<engine><propulsion><tractiveEffort><valueTable xValueUnit="km/h" yValueUnit="kN">${table}</valueTable></tractiveEffort></propulsion></engine>`,
      ),
    });
    expect([train.traction.maxForce, Math.round(train.traction.curve.values.at(-1))]).toEqual([
      180_000,
      20_000 + 30_000,
    ]);
  });

  test.each([
    [/--trip must choose one of 2 trains: "down \(101\)/, RAILML_2, { trip: undefined }],
    [/no route leads from "Seestadt" on to "Mühlbach"/, RAILML_2, { pathId: "ob,se,mb" }],
    [/--waive "mandatoryStop"/, RAILML_2.replace('vMax="54"', '$& mandatoryStop="true"'), {}],
    [/--waive "vMaxWinter"/, RAILML_2.replace('vMax="54"', '$& vMaxWinter="30"'), {}],
    [/"engine" is not in the file/, RAILML_2.replace('vehicleRef="motor"', 'vehicleRef="engine"'), {}],
    [/more than 2,000 vehicles/, RAILML_2.replace('vehicleCount="2"', 'vehicleCount="1000000000"'), {}],
  ])("is refused with %s", async (cause, xml, options) => {
    await expect(whole(xml, options)).rejects.toThrow(cause);
  });
});

test("railML 3 bans regeneration by a catenary or an area, in the direction that it names", async () => {
  const wire = (element, allows) =>
    `<electrificationSection>${over("both", [element])}<energyCatenary allowsRegenerativeBraking="${allows}"/></electrificationSection>`;
  const track = RAILML_3.replace(
    "</speeds>",
    `$&<electrifications>${wire("east", false)}${wire("west", true)}</electrifications>
     <restrictionAreas><restrictionArea type="noRegenerativeBrake">${over("normal", ["west", 'posBegin="1100" posEnd="1200"'])}</restrictionArea></restrictionAreas>`,
  );
  const { regenerationLimits, opposite } = (await load({ track })).track;
  const east = { position: 3000, length: 1000, power: 0 };
  expect(regenerationLimits).toEqual([{ position: 1100, length: 100, power: 0 }, east]);
  expect(opposite.regenerationLimits).toEqual([east]);
});

test("railML 3 gives temporary speeds, the power of the supply and unpowered sections", async () => {
  const { track } = await load({
    track: RAILML_3.replace(
      "<common>",
      '$&<electrificationSystems><electrificationSystem id="dc" voltage="1500"/></electrificationSystems>',
    ).replace(
      "</speeds>",
      `<speedSection maxSpeed="18" isTemporary="true">${over("reverse", ["lower", 'posBegin="300" posEnd="100"'])}</speedSection>$&
       <electrifications><electrificationSection>${over("both", ["east"])}<electrificationSystemRef ref="dc"/><energyCatenary><maxTrainCurrent maxCurrent="400"/></energyCatenary></electrificationSection></electrifications>
       <restrictionAreas><restrictionArea type="lowerPantograph">${over("both", ["west", 'posBegin="1100" posEnd="1200"'])}</restrictionArea></restrictionAreas>`,
    ),
  });
  expect([track.restrictions, track.powerLimits, track.unpowered]).toEqual([
    [{ position: 5700, length: 200, speed: 5 }],
    [{ position: 3000, length: 1000, power: 600_000 }],
    [{ position: 1100, length: 100 }],
  ]);
});

test.each([
  ["<gpx><trk/></gpx>", /a GPX log/],
  ["<PublicationDelivery/>", /NeTEx/],
  ["<recipes/>", /XML with the root element recipes/],
])("other XML, such as %s, is named", async (track, cause) => {
  await expect(load({ track })).rejects.toThrow(cause);
});

describe("the engine of a railML 2 vehicle", () => {
  const trainOf = async (modes, wagon = "") => {
    const vehicle = `<vehicle id="v" length="20" speed="72" bruttoWeight="80"><engine>${modes}</engine>${wagon}</vehicle>`;
    const train = `<railml version="2.3"><rollingstock><vehicles>${vehicle}</vehicles></rollingstock></railml>`;
    return load({ train });
  };
  const mode = (attributes, inner = "", power = 4e6) =>
    `<propulsion power="${power}" maxTractEffort="40000" ${attributes}>${inner}</propulsion>`;

  test("adds its rotating mass to the wagon's", async () => {
    const { train } = await trainOf(mode('additionalRotationMass="6"'), '<wagon additionalRotationMass="2"/>');
    expect(train.rotatingMassShare).toBeCloseTo(0.1, 9);
  });

  test("is electric under the wire, though its diesel mode is listed first", async () => {
    const { train } = await trainOf(mode('powerType="diesel"', "", 5e5) + mode('powerType="electric"'));
    expect([train.powerSource, train.traction.maxPower, train.dieselPower]).toEqual(["both", 4e6, 5e5]);
  });

  test("is metered by its table of efficiency, between the columns of force", async () => {
    const line = (speed, ...values) =>
      `<valueLine xValue="${speed}">${values.map((value) => `<values yValue="${value}"/>`).join("")}</valueLine>`;
    const table = (unit, lines) =>
      `<tractiveVehicleEfficiency><valueTable xValueUnit="km/h" yValueUnit="%" zValueUnit="${unit}"><columnHeader zValue="20000"/><columnHeader zValue="60000"/>${lines}</valueTable></tractiveVehicleEfficiency>`;
    const lines = line(0, 0, 0) + line(36, 60, 80) + line(72, 70, 90);
    const { train, warnings: said } = await trainOf(mode('additionalRotationMass="6"', table("N", lines)));
    expect(said.filter((warning) => /not (applied|known)/.test(warning))).toEqual([]);
    const at = (speed, load) => efficiencyAt(train.tractionMap, speed, load);
    expect(rounded([at(0, 1), at(10, 1), at(15, 1), at(20, 0.5)])).toEqual([0.7, 0.7, 0.75, 0.7]);
    const { warnings } = await trainOf(mode("", table("V", lines)));
    expect(warnings).toContainEqual(expect.stringMatching(/not an efficiency by speed and force/));
    await expect(trainOf(mode("", table("N", line(36, 60))))).rejects.toThrow(/one value for each columnHeader/);
  });
});
