import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { headway, loadScenario, loadTimetable } from "../../app/index.js";
import { RAILML_3 } from "../formats/railml-3.js";
import { ROOT } from "../support/cli.js";
import { coastlineInProcess } from "../support/in-process.js";
import { plainFiles } from "./files.js";
import { dayOf } from "./support.mjs";

const { folder, write, train, timetable } = plainFiles();
const RAILML_2 = readFileSync(join(ROOT, "examples/formats/railml.xml"), "utf8");
const load = (text, options = {}) => {
  const file = write("all.xml", text);
  return loadTimetable(file, { track: file, blockLengthM: 500, ...options });
};
const tracksOf = ({ route }) => route.map(({ line }) => line);
/** The train "up" meets "down" at Mühlbach. */
const MEETING = RAILML_2.replace("08:00:00", "23:56:30")
  .replace('departure="08:03:30"', 'departure="00:00:15" departureDay="1"')
  .replace('arrival="08:06:00"', 'arrival="00:03:00" arrivalDay="1"');

describe("the trains of a railML timetable", () => {
  test.each([
    [RAILML_2, ["upper", "loop", "upper", "lower"]],
    [RAILML_3, ["west", "loop", "east", "lower"]],
  ])("take the tracks that they name (%#)", async (text, tracks) => {
    const [down] = (await load(text)).services;
    expect(tracksOf(down)).toEqual(tracks);
    expect(down.scenario.journey.points.map(({ name, position }) => [name, position])).toEqual([
      ["Oberau", 0],
      ["Mühlbach", 2500],
      ["Seestadt", 6000],
    ]);
  });

  test("conflict head-on, unless one takes the loop", async () => {
    const resources = async (text) =>
      (await headway(await load(text, { blockLengthM: 250 }))).conflicts.map(({ resource }) => resource);
    const inStation = expect.arrayContaining(["upper: 2250 to 2500 m"]);
    expect(
      await resources(MEETING.replace(' trackRef="loop"', "").replaceAll(/ocpRef="mb"/g, '$& trackRef="upper"')),
    ).toEqual(inStation);
    expect(await resources(MEETING)).not.toEqual(inStation);
  });

  test("run for a day, and keep their tracks and formations in a plan that is written", async () => {
    const doubled = MEETING.replace(/(id="part-2">\s*<formationTT formationRef="set")/, '$1 length="150"');
    const [file, out] = [write("day.xml", doubled), join(folder, "plan")];
    expect((await dayOf(file, { track: file, blockLengthM: 500 })).trace).toMatch(/^down,state,[\d.]+,loop,/m);
    const flags = ["--track", file, "--block-length", "500"];
    expect(await coastlineInProcess("traffic", file, ...flags, "--out", out)).toMatchObject({ status: 0 });
    const { services } = await loadTimetable(out);
    expect(services.map((service) => [tracksOf(service).includes("loop"), service.scenario.train.length])).toEqual([
      [true, 75],
      [false, 150],
    ]);
  });

  describe("are formed", () => {
    // "down" is due at Seestadt at 07:56, and "up" leaves there at 08:00.
    const TURNING = RAILML_2.replace("23:56:00", "07:46:00")
      .replace(/arrival="23:59:40".*"1"/, 'arrival="07:49:40" departure="07:51:00"')
      .replace('"00:06:00" arrivalDay="1"', '"07:56:00"');
    const steps = (kind, refs) =>
      refs
        .map((ref, i) => `<${kind}Sequence sequence="${i + 1}"><${kind}Ref ref="${ref}"/></${kind}Sequence>`)
        .join("");
    const roster = (blocks, circulations = "") =>
      TURNING.replace(
        "</trains>",
        `$&<rosterings><rostering id="r"><blockParts><blockPart id="1" trainPartRef="part-1"/>
        <blockPart id="2" trainPartRef="part-2"/><blockPart id="wash" mission="cleaning"/></blockParts>
        <blocks>${blocks.map((refs, i) => `<block id="b${i}">${steps("blockPart", refs)}</block>`).join("")}</blocks>
        <circulations>${circulations}</circulations></rostering></rosterings>`,
      );
    const RING = '<circulation blockRef="b0" nextBlockRef="b1"/><circulation blockRef="b1" nextBlockRef="b0"/>';
    const commercial = `<train id="both" type="commercial">${steps("trainPart", ["part-1", "part-2"])}</train>$&`;

    test.each([
      ["by the train before in a block", roster([["1", "2"]]), true],
      ["by the block before in a circulation", roster([["1"], ["2"]], RING), true],
      ["by the train before in a commercial train", TURNING.replace("</trains>", commercial), true],
      ["by none, where the vehicle is cleaned between", roster([["1", "wash", "2"]]), false],
    ])("%s", async (_, text, linked) => {
      const file = write("turning.xml", text);
      const options = { track: file, blockLengthM: 500, delaysS: { down: 3600 }, ...(linked && { turnRoundS: 200 }) };
      const [down, up] = (await dayOf(file, options)).events;
      // Each train's times count from its own departure, and those are 14 minutes apart.
      expect(up.departures[0]).toBeCloseTo(linked ? down.arrivals.at(-1) + 200 - 840 : 0, 0);
    });
  });

  test("are those of --date", async () => {
    const period = (id, bits) =>
      `<operatingPeriod id="${id}" startDate="2026-03-02" endDate="2026-03-03" bitMask="${bits}"/>`;
    const dated = RAILML_2.replace(
      "<trainParts>",
      `<operatingPeriods>${period("1", "11")}${period("2", "01")}</operatingPeriods>$&`,
    ).replace(/<trainPart id="part-(\d)">/g, '$&<operatingPeriodRef ref="$1"/>');
    const namesOn = async (date) => (await load(dated, { date })).services.map(({ name }) => name);
    expect([await namesOn("2026-03-02"), await namesOn("2026-03-03")]).toEqual([["down"], ["down", "up"]]);
    await expect(namesOn()).rejects.toThrow(/choose one with --date/);
  });

  test("share one line, each in its direction", async () => {
    const { services } = await load(RAILML_2, { pathId: "main" });
    expect(services.map(({ reversed }) => reversed)).toEqual([false, true]);
  });

  test("find the infrastructure as it is on the date", async () => {
    const state = '<states><state disabled="true" startDateTime="2026-03-03T00:00:00"/></states>';
    const closing = RAILML_2.replace('<track id="loop">', `$&${state}`).replace(
      /<speedChange id="s2"([^>]*)\/>/,
      `<speedChange id="s2"$1>${state}</speedChange>`,
    );
    const track = write("closing.xml", closing);
    const calls = [{ at: "Oberau" }, { at: "Mühlbach", platform: "loop" }, { at: "Seestadt" }];
    const on = async (date, pathId) =>
      (await loadTimetable(timetable({ track, date, pathId, trains: [{ name: "T", calls }] }))).services[0];
    expect(tracksOf(await on("2026-03-02"))).toContain("loop");
    // Without its loop, the railway is one line.
    expect((await on("2026-03-04")).route).toBeUndefined();
    const fastestOn = async (date) =>
      Math.max(...(await on(date, "main")).scenario.track.speedLimits.map(({ speed }) => speed));
    expect([await fastestOn("2026-03-02"), await fastestOn("2026-03-04")]).toEqual([30, 20]);
  });
});

describe("a diamond crossing", () => {
  // One line runs from West to East, and one from North to South. Each is 2 km long, and they cross halfway.
  const names = ["West", "East", "North", "South"];
  const track2 = (id, length, begin, end, connections = "") =>
    `<track id="${id}"><trackTopology><trackBegin id="${id}0" pos="0">${begin}</trackBegin><trackEnd id="${id}1" pos="${length}">${end}</trackEnd>
    <connections>${connections}</connections></trackTopology>
    <trackElements><speedChanges><speedChange id="${id}v" pos="0" vMax="72"/></speedChanges></trackElements></track>`;
  const node = (name) => `<macroscopicNode ocpRef="${name}"/>`;
  const joint = (id, ref, orientation) =>
    `<connection id="${id}" ref="${ref}" ${orientation ? `orientation="${orientation}"` : ""}/>`;
  const diamond = (id, ...joints) =>
    `<crossing id="${id}" pos="1000" type="simpleCrossing">${joints.join("")}</crossing>`;
  const version2 = (...tracks) =>
    `<railml version="2.4"><infrastructure id="i"><tracks>${tracks.join("")}</tracks><operationControlPoints>
    ${names.map((name) => `<ocp id="${name}" name="${name}"/>`).join("")}</operationControlPoints></infrastructure></railml>`;
  const relation = (a, b, navigability) =>
    `<netRelation id="${a}${b}" positionOnA="1" positionOnB="1" navigability="${navigability}"><elementA ref="to${a}"/><elementB ref="to${b}"/></netRelation>`;
  const each = (text) => names.map(text).join("");
  const version3 = (crossing) =>
    `<railML version="3.2"><infrastructure><topology><netElements>${each((name) => `<netElement id="to${name}" length="1000"/>`)}</netElements>
    <netRelations>${relation("West", "East", "Both")}${relation("North", "South", "Both")}${relation("West", "North", "None")}</netRelations></topology>
    <functionalInfrastructure><crossings><crossing id="X">${crossing}</crossing></crossings>
    <speeds>${each((name) => `<speedSection maxSpeed="72"><linearLocation applicationDirection="both"><associatedNetElement netElementRef="to${name}"/></linearLocation></speedSection>`)}</speeds>
    <operationalPoints>${each((name) => `<operationalPoint id="${name}"><spotLocation netElementRef="to${name}" pos="0"/></operationalPoint>`)}</operationalPoints>
    </functionalInfrastructure></infrastructure></railML>`;

  test.each(
    Object.entries({
      "railML 2, where one track is cut": version2(
        track2(
          "a",
          2000,
          node("West"),
          node("East"),
          diamond("X", joint("n", "n1", "incoming"), joint("s", "s1", "outgoing")),
        ),
        track2("b", 1000, node("North"), joint("n1", "n")),
        track2("c", 1000, joint("s1", "s"), node("South")),
      ),
      "railML 2, where both run through": version2(
        track2("a", 2000, node("West"), node("East"), diamond("X", joint("x", "y", "rightAngled"))),
        track2("b", 2000, node("North"), node("South"), diamond("Y", joint("y", "x", "rightAngled"))),
      ),
      "railML 3, by its branches": version3(
        '<straightBranch netRelationRef="WestEast"/><straightBranch netRelationRef="NorthSouth"/>',
      ),
      "railML 3, by its place": version3('<spotLocation netElementRef="toWest" pos="1000"/>'),
    }),
  )("is held by one train at a time, and none turns on it, in %s", async (_, text) => {
    const track = write("diamond.xml", text);
    const across = (name, from, to, departure) => ({
      name,
      calls: [
        { at: from, departure },
        { at: to, arrival: departure + 140 },
      ],
    });
    const conflictsAt = async (departure) => {
      const trains = [across("A", "West", "East", 0), across("B", "North", "South", departure)];
      return (await headway(await loadTimetable(timetable({ track, trains })))).conflicts.map(
        ({ resource }) => resource,
      );
    };
    expect([await conflictsAt(10), await conflictsAt(200)]).toEqual([["crossing X"], []]);
    await expect(loadScenario({ track, train, from: "West", to: "South" })).rejects.toThrow(/no route leads/);
  });
});
