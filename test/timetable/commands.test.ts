import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, it } from "vitest";
import { loadScenario } from "../../app/files/load.js";
import { loadTimetable } from "../../app/files/timetable.js";
import { InputError } from "../../src/model/errors.js";
import { describeInBrowser, PHONE, sidewaysOverflow } from "../support/browser.js";
import { ROOT, scratchFolder } from "../support/cli.js";
import { coastlineInProcess as coastline } from "../support/in-process.js";

const folder = scratchFolder();
const example = (name) => join(ROOT, "examples/timetable", name);
const files = { track: example("line.csv"), train: example("regional.json") };
const SCENARIO = ["--track", files.track, "--train", files.train];
const at = (name) => join(folder, name);
const written = (name, text) => {
  writeFileSync(at(name), typeof text === "string" ? text : JSON.stringify(text));
  return at(name);
};
const outputs = (name) => ["--json", "--csv", at(`${name}.csv`), "--report", at(`${name}.html`)];
const NASTY = "=1+1<script>alert(1)</script>/../x";

describe("the timetable commands", () => {
  it("pareto takes lists and ranges, with or without the sign", async () => {
    const { points } = (
      await coastline("pareto", ...SCENARIO, "--supplement", "5%,10..15/5", ...outputs("pareto"))
    ).json();
    expect(points.map((point) => point.supplementPercent)).toEqual([5, 10, 15]);
    expect(Object.keys(points[0])).toEqual(expect.arrayContaining(["timeS", "wheelKWh", "netKWh"]));
    expect(readFileSync(at("pareto.csv"), "utf8").trim().split("\n")).toHaveLength(4);
    expect((await coastline("pareto", ...SCENARIO, "--supplement", "5,x")).status).toBe(2);
  });

  it("allocate writes a journey and a spreadsheet that read back alike, also in reverse", async () => {
    const flags = ["--reverse", "--supplement", "10", "--unit", "6", "--dwell", "42", "--departure", "23:55"];
    const run = await coastline("allocate", ...SCENARIO, ...flags, "--out", at("best"), ...outputs("allocate"));
    expect(run.stderr).toBe("");
    const native = await loadScenario(run.json().files);
    expect(native.journey.points.slice(1).map((point) => point.latest)).toEqual(
      run.json().legs.map((leg) => leg.arrivalS),
    );
    const sheet = await loadScenario({ ...files, journey: at("allocate.csv") });
    expect({ ...sheet.journey, name: "" }).toEqual({ ...native.journey, name: "" });
  });

  it("allocate exits with 3 if bounds clash", async () => {
    const run = await coastline("allocate", ...SCENARIO, "--supplement", "10", "--leg", "Elst=..100");
    expect(run).toMatchObject({ status: 3, stderr: expect.stringMatching(/Elst .* at most 100 s \(its own bound\)/) });
  });

  it("headway gives an occupation that is the sum of the example's two minimum headways", async () => {
    const study = (await coastline("headway", example("arnhem-nijmegen.yaml"), ...outputs("headway"))).json();
    const [there, back] = study.headways.filter(({ leader, follower }) => leader !== follower);
    expect(study.conflicts).toEqual([]);
    expect([there.scheduledS, back.scheduledS]).toEqual([240, 660].map((time) => expect.closeTo(time, 3)));
    expect(study.occupationShare).toBeCloseTo((there.minimumS + back.minimumS) / 900, 6);
  });

  it("envelope writes journeys with their windows, under safe names, and replaces nothing unasked", async () => {
    const sheet = readFileSync(example("trains.csv"), "utf8")
      .replaceAll("IC,", `${NASTY},`)
      .replace(/,[\w./]+\.json,/g, ",,");
    const command = ["envelope", written("nasty.csv", sheet), ...SCENARIO, "--cycle", "620", "--out", at("job")];
    const { trains } = (await coastline(...command, ...outputs("envelope"))).json();
    const manifest = JSON.parse(readFileSync(at("job/manifest.json"), "utf8"));
    expect(manifest.map((entry) => entry.name)).toEqual(["1-1-script-alert-1-script-x", "RE"]);
    const { journey } = await loadScenario({ ...files, journey: at(`job/${manifest[0].journey}`) });
    expect(trains[0].points.some((point) => point.derived)).toBe(true);
    expect(journey.points.map(({ earliest, latest }) => [earliest, latest])).toEqual(
      trains[0].points.map(({ earliestS, latestS }) => [earliestS, latestS]),
    );
    expect(readFileSync(at("envelope.csv"), "utf8")).toContain(`\n'${NASTY},`);
    expect(await coastline(...command)).toMatchObject({ status: 2, stderr: expect.stringMatching(/--force/) });
  });
});

describeInBrowser("their pages", (open) => {
  it.each(["pareto", "allocate", "headway", "envelope"])("%s draws its charts, and fits a phone", async (name) => {
    const { page, errors } = await open(pathToFileURL(at(`${name}.html`)).href, { viewport: PHONE });
    await page.waitForSelector("svg path", { state: "attached" });
    expect(errors).toEqual([]);
    expect(await sidewaysOverflow(page)).toBe(0);
  });
});

describe("a timetable of several trains", () => {
  const HEADER = "Train;Station;Arrival;Departure;Platform\n";

  it("puts trains of both directions on one clock across midnight", async () => {
    const rows =
      "up;Nijmegen;;00:05;\n;Elst;00:12;00:13;03.0\n;Arnhem;00:21;;\ndown;Arnhem;;23:55;Main\n;Nijmegen;00:08;;\n";
    const [up, down] = (await loadTimetable(written("night.csv", HEADER + rows), files)).services;
    expect(up).toMatchObject({ reversed: true, platforms: [{ position: 9200, name: "3" }] });
    expect(up.scenario.journey).toMatchObject({
      clock: 86_100,
      points: [{ departure: 600 }, { latest: 1020 }, { latest: 1560 }],
    });
    expect(down).toMatchObject({ reversed: false, platforms: [] });
    expect(down.scenario.journey).toMatchObject({ clock: 86_100, points: [{ departure: 0 }, { latest: 780 }] });
  });

  it("takes times from calls or a journey, moves them to a departure, and lets options override the file", async () => {
    const trains = [
      {
        name: 101,
        calls: [
          { at: "Arnhem", departure: "8:00" },
          { at: "5 km", pass: "8:04" },
          { at: "Elst", arrival: "8:08" },
        ],
      },
      { name: "later", journey: example("regional.csv"), departure: "08:30" },
    ];
    const file = written("mixed.json", { ...files, "cycle s": 1800, signalling: { setupS: 5, sightS: 6 }, trains });
    const { services, signalling, cycle } = await loadTimetable(file, { sightS: 7, blockLengthM: 9250 });
    expect([cycle, signalling.setup, signalling.sight]).toEqual([1800, 5, 7]);
    expect(services[0].scenario.track.signals).toEqual([{ position: 0 }, { position: 9250 }]);
    expect(services[0].scenario.journey.points[1]).toMatchObject({ position: 5000, stop: false, latest: 240 });
    expect(services[1].scenario.journey.points[1]).toMatchObject({ latest: 1800 + 222, departure: 1800 + 264 });
  });

  it.each([
    [
      "bad.csv",
      `${HEADER}A;Arnhem;;08:00;\nB;Arnhem;;08:05;\nA;Elst;08:07;;\nB;Elts;08:12;;\n`,
      /bad.csv: train "B": row 5: "Elts"/,
    ],
    ["nameless.csv", `${HEADER};Arnhem;;08:00;\n;Elst;08:07;;\n`, /row 2: the train has no name/],
    ["one.csv", "station,arrival,departure\nArnhem,,08:00\nElst,08:07,\n", /needs the columns "train"/],
    ["none.yaml", "cycleS: 900\n", /there are no trains/],
    ["twice.json", { trains: [{ name: "A" }, { name: "A" }] }, /train "A": listed twice/],
    [
      "clocks.json",
      {
        trains: [
          { name: "A", departure: "08:00" },
          { name: "B", departure: 60 },
        ],
      },
      /give them to "B"/,
    ],
    ["cycle.json", { cycleS: 0, trains: [{ name: "A" }] }, /cycle.json: cycleS/],
    ["loop.json", { trains: [{ name: "A", platforms: { Oss: "2" } }] }, /train "A": platforms: "Oss"/],
    ["to.json", { trains: [{ name: "A", to: "Oss" }] }, /to.json: train "A": .*"Oss"/],
  ])("says what is wrong with %s", async (name, content, message) => {
    const error = await loadTimetable(written(name, content), files).catch((caught) => caught);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
  });
});
