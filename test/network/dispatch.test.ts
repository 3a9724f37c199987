import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { loadTimetable, simulateDay } from "../../app/index.js";
import { Notes } from "../../src/formats/notes.js";
import { readObservations } from "../../src/formats/traffic/observed.js";
import { verdictOf } from "../../src/planning/day/changes.js";
import { Dispatcher, firstPlan } from "../../src/planning/dispatch/dispatcher.js";
import { fastest } from "../../src/run/fastest.js";
import { writeFeed } from "../feed/support.js";
import { plainTrainFile } from "../formats/support.js";
import { coastlineInProcess } from "../support/in-process.js";
import { parseCsv } from "./audit.mjs";
import { plainFiles, run } from "./files.js";
import { dayOf } from "./support.mjs";

const { folder, write, train, main, branch, timetable } = plainFiles();
const near = (delays, digits = 0) =>
  Object.fromEntries(Object.entries(delays).map(([name, s]) => [name, expect.closeTo(s, digits)]));
const delaysOf = async (document, options) => (await dayOf(timetable(document), options)).delays;
const [OUT, BACK] = [
  ["Aston", "Brill", "Corve"],
  ["Corve", "Brill", "Aston"],
];
const incidentsOf = (...incidents) => ({ incidents: write("incidents.json", { incidents }) });

describe("the dispatcher", () => {
  test("lets a punctual train leave before a late one, which the timetable's order does not", async () => {
    const trains = [run("late", 0, OUT, { delayS: 600 }), run("next", 200, OUT)];
    expect(await delaysOf({ trains })).toEqual(near({ late: 600, next: 0 }));
    expect((await delaysOf({ trains }, { dispatching: "timetable" })).next).toBeGreaterThan(400);
  });

  test("moves a meet to the loop where the late train still stands", async () => {
    const calls = (places) => [
      { at: places[0], departure: 0 },
      { at: "Brill", arrival: 140, departure: 200 },
      { at: places[2], arrival: 340 },
    ];
    const trains = [
      { name: "out", calls: calls(OUT) },
      { name: "back", calls: calls(BACK), delayS: 900 },
    ];
    const single = { track: main, singleTrack: [{ from: "Aston", to: "Corve" }], loops: OUT, trains };
    // Its 60 s at Brill are the least dwell, so the late train makes up nothing.
    expect(await delaysOf(single)).toEqual(near({ out: 0, back: 900 }));
    expect((await delaysOf(single, { dispatching: "timetable" })).out).toBeGreaterThan(700);
  });

  test("gives single track to the train of higher priority", async () => {
    const delays = (priority) => {
      const trains = [run("first", 0, ["Brill", "Dunly"]), run("second", 30, ["Dunly", "Brill"], { priority })];
      return delaysOf({ singleTrack: [{ from: "Brill", to: "Dunly" }], trains });
    };
    // The line is free 15 s after an arrival.
    expect(await delays(1)).toEqual(near({ first: 0, second: 155 - 30 }));
    expect(await delays(5)).toEqual(near({ first: 30 + 155, second: 0 }));
  });

  test("has a third train make room, where two gain nothing by changing places alone", () => {
    const jobOf = (earliest, due, weight, durations) => {
      const held = Object.entries(durations).map(([resource, duration]) => {
        return { duration, holds: [{ resource: Number(resource), lead: 0, lag: 0 }] };
      });
      const all = [{ duration: 0, holds: [] }, ...held, { duration: 0, holds: [], due, weight }];
      return all.map((operation, i) => ({ ...operation, earliest, successors: i < all.length - 1 ? [i + 1] : [] }));
    };
    const jobs = [
      jobOf(0, 400, 1, { 0: 300, 1: 100 }),
      jobOf(10, 310, 3, { 0: 300 }),
      jobOf(650, 3750, 1, { 1: 3000 }),
    ];
    const dispatcher = new Dispatcher(jobs, 2, firstPlan(jobs, 2));
    expect(dispatcher.schedule.cost).toBeCloseTo(3 * 290, 1);
    dispatcher.resolve(jobs.keys(), Infinity);
    // The first train lets the second go, and the third has the 60 s to spare for which it then waits.
    expect(dispatcher.schedule.cost).toBeCloseTo(310, 1);
  });

  test("picks a free platform, unless the timetable names one", async () => {
    const dayWith = (platforms) => {
      const trains = [run("T", 0, ["Brill", "Corve"], { platforms })];
      const closed = incidentsOf({ kind: "blocked", at: "Corve", platform: "1", start: -60, end: 600 });
      return dayOf(timetable({ platforms: { Corve: ["1", "2"] }, trains }), closed);
    };
    const [free, named] = [await dayWith(undefined), await dayWith({ Corve: "1" })];
    expect([free.events[0].platforms[1], free.delays]).toEqual(["2", near({ T: 0 })]);
    expect([named.events[0].platforms[1], named.delays.T > 460]).toEqual(["1", true]);
  });

  test("knows nothing of a delay until it has happened", async () => {
    const statesWith = async (delayS) => {
      const trains = [
        run("late", 0, OUT, { delayS }),
        run("other", 20, ["Dunly", "Brill", "Corve"]),
        run("next", 60, OUT),
      ];
      const { trace } = await dayOf(timetable({ trains }));
      return parseCsv(trace).filter(({ record, timeS }) => record === "state" && timeS < 150);
    };
    const states = await statesWith(150);
    expect(states.length).toBeGreaterThan(20);
    expect(await statesWith(3000)).toEqual(states);
  });

  test("has a train on tables take its time for a signal, at which it would else stop", async () => {
    // "in" holds the single track until 315 s, and "out" would be at its signal at 180 s.
    const trains = [
      {
        name: "in",
        calls: [
          { at: "Dunly", departure: 0 },
          { at: "Brill", arrival: 300 },
        ],
        priority: 10,
        speedMarginKmh: 40,
      },
      {
        name: "out",
        calls: [
          { at: "Aston", departure: 60 },
          { at: "Dunly", arrival: 310 },
        ],
      },
    ];
    const file = timetable({ singleTrack: [{ from: "Brill", to: "Dunly" }], trains });
    const options = { days: 1, uncertainty: "none", threads: 1, versus: { dispatch: "timetable" } } as const;
    const { base, variant } = await simulateDay(file, options);
    expect([base, variant].map(({ trains }) => trains[1].unplannedStops)).toEqual([0, 1]);
    expect(base.trains[1].wheelKWh).toBeLessThan(0.7 * variant.trains[1].wheelKWh);
    expect(base.trains[1].delayS).toBeLessThan(variant.trains[1].delayS + 5);
  });

  test("never makes a plan of random jobs dearer, and leaves no resource to two at once", () => {
    const stage = fc.record({
      options: fc.uniqueArray(fc.nat(5), { minLength: 1, maxLength: 2 }),
      duration: fc.integer({ min: 10, max: 200 }),
    });
    const job = fc.record({
      start: fc.nat(300),
      weight: fc.constantFrom(1, 4),
      stages: fc.array(stage, { minLength: 1, maxLength: 5 }),
    });
    const operationsOf = ({ start, weight, stages }) => {
      const layers = [[undefined], ...stages.map(({ options }) => options), [undefined]];
      const due = stages.reduce((time, { duration }) => time + duration, start);
      return layers.flatMap((layer, i) =>
        layer.map((resource) => ({
          earliest: start,
          duration: stages[i - 1]?.duration ?? 0,
          holds: resource === undefined ? [] : [{ resource, lead: 0, lag: 0 }],
          successors: (layers[i + 1] ?? []).map((_, k) => layers.slice(0, i + 1).flat().length + k),
          ...(i === layers.length - 1 && { due, weight }),
        })),
      );
    };
    const property = fc.property(fc.array(job, { minLength: 2, maxLength: 7 }), (given) => {
      const jobs = given.map(operationsOf);
      const dispatcher = new Dispatcher(jobs, 6, firstPlan(jobs, 6));
      const { schedule } = dispatcher;
      const before = schedule.cost;
      while (dispatcher.resolve(jobs.keys(), Infinity) > 0);
      expect(schedule.cost).toBeLessThanOrEqual(before);
      const held = schedule.visits.flatMap((visits, job) =>
        visits.slice(1, -1).map(({ time, operation }, i) => ({ job, time, until: visits[i + 2].time, ...operation })),
      );
      const clashes = held.filter((a) =>
        held.some(
          (b) =>
            a.job !== b.job && a.holds[0].resource === b.holds[0].resource && a.time <= b.time && b.time <= a.until,
        ),
      );
      expect([...clashes, ...held.filter(({ time, until, duration }) => until < time + duration)]).toEqual([]);
      expect(held).toHaveLength(given.flatMap(({ stages }) => stages).length);
    });
    fc.assert(property, { seed: 1, numRuns: 200 });
  });
});

describe("a day as it is", () => {
  const trains = [run("T", 100, OUT), run("U", 100, BACK)];

  test.each([
    [
      "a track that is blocked one way",
      { kind: "blocked", from: "Aston", to: "Brill", oneWay: true, start: 50, end: 400 },
      300,
      0,
    ],
    ["a failure at a stop", { kind: "failure", train: "T", at: "Aston", forS: 250 }, 250, 0],
    // To stop and start again costs 40 s.
    ["a failure on the way", { kind: "failure", train: "U", at: "main@2.2km", forS: 250 }, 0, 290],
    // To stop costs 20 s, and the last 500 m take 63.2 s in place of 45.
    ["one after the last signal", { kind: "failure", train: "U", at: "main@0.2km", forS: 250 }, 0, 288.2],
    // 4 km at 10 m/s take 420 s.
    ["a restriction", { kind: "restriction", from: "Aston", to: "Corve", speedKmh: 36, start: 0, end: 900 }, 180, 180],
    ["one that has ended", { kind: "restriction", from: "Aston", to: "Corve", speedKmh: 36, start: 0, end: 90 }, 0, 0],
    ["one that never happens", { kind: "failure", train: "T", at: "Aston", forS: 250, probability: 0 }, 0, 0],
  ])("with %s, which is no knock-on", async (_, incident, T, U) => {
    const aspects = ["red", "yellow", "green"].map((name) => ({ name }));
    const day = await dayOf(timetable({ signalling: { blockLengthM: 500, aspects }, trains }), incidentsOf(incident));
    expect(day.delays).toEqual(near({ T, U }));
    expect(day.trains.map(({ knockOnDelayS }) => Math.round(knockOnDelayS))).toEqual([0, 0]);
  });

  test.each([
    ["06:00", 600],
    ["23:55", 6 * 3600 + 15 * 60],
  ])("a track that is blocked over midnight holds a train of %s until it opens", async (departure, wait) => {
    const calls = [{ at: "Aston" }, { at: "Brill" }];
    const blocked = { kind: "blocked", from: "Aston", to: "Brill", start: "23:50", end: "06:10" };
    const { T } = await delaysOf(
      { trains: [{ name: "T", calls, departure, supplementPercent: 0 }] },
      incidentsOf(blocked),
    );
    expect(T).toBeCloseTo(wait, 0);
  });

  test.each([
    [{ kind: "failure", train: "X", at: "Aston", forS: 1 }, /incidents\[0\]: there is no train "X"/],
    [{ kind: "failure", train: "T", at: "Dunly", forS: 1 }, /"T" does not leave or pass "Dunly"/],
    [{ kind: "restriction", from: "Aston", to: "Brill", start: 0, end: 9 }, /it takes .*"speedKmh"/],
    [{ kind: "blocked", from: "Aston", to: "Brill", start: "08:00", end: "09:00" }, /no clock times/],
    [{ kind: "blocked", at: "Aston", platform: "7", start: 0, end: 9 }, /has no "Aston platform 7"/],
  ])("refuses a wrong incident: %#", async (incident, message) => {
    await expect(delaysOf({ trains }, incidentsOf(incident))).rejects.toThrow(message);
  });

  test("draws starts and dwells from the observations of the train, or else of the hour, or else of the station", async () => {
    const rows = [
      ...Array(5).fill("early;Aston;;;07:00;06:59:30"),
      ...Array(5).fill("other;Aston;;;8:10;8:12"),
      // Of 100 s late, the late arrival explains 70 s.
      "other;Brill;23:58;23:59:10;23:59;00:00:40",
    ];
    const text = ["Train;Station;Planned arrival;Actual arrival;Planned departure;Actual departure", ...rows].join(
      "\n",
    );
    const observations = readObservations(text, new Notes("observed.csv"));
    const entry = (name, departure) => ({
      name,
      departure,
      from: "Aston",
      to: "Corve",
      supplementPercent: 0,
      dwellS: 60,
    });
    const { events } = await dayOf(timetable({ trains: [entry("early", "08:00"), entry("T", "08:30")] }), {
      observations,
    });
    expect(events.map(({ departures }) => departures.slice(0, 2).map(Math.round))).toEqual([
      [-30, 200 + 30],
      [120, 320 + 30],
    ]);
    expect(() => readObservations(text.replace("8:12", "soon"), new Notes("observed.csv"))).toThrow(/row 7: "soon"/);
  });

  // From 20 m/s it stops in 400 m. A clear signal promises two blocks, and is seen from 100 m.
  test.each([
    [100, 1],
    [500, 0],
  ])("with blocks of %i m has %i warning that clear signals slow a train", async (blockLengthM, count) => {
    const file = timetable({ signalling: { blockLengthM, sightDistanceM: 100 }, trains });
    const { warnings = [] } = await simulateDay(file, { days: 1, policy: "fastest", uncertainty: "none", threads: 1 });
    expect(warnings.filter((text) => /^T: .* too short to stop in/.test(text))).toHaveLength(count);
  });

  test("says of observed departures on the way that they need their arrivals", async () => {
    const header = "station,planned arrival,actual arrival,planned departure,actual departure";
    const observed = write("departures.csv", `${header}\nAston,,,08:00,08:01\nBrill,,,08:03,08:05`);
    const options = { days: 1, policy: "fastest", uncertainty: "none", threads: 1, observed };
    const { warnings } = await simulateDay(timetable({ trains }), options);
    expect(warnings).toEqual([expect.stringMatching(/no train starts at "Brill", so rows without an arrival/)]);
  });

  test("gives all trains one wind and one state of the rails", async () => {
    const file = timetable({ trains: [0, 1, 2, 3].map((i) => run(`T${i}`, 1000 * i, OUT)) });
    const uncertainty = {
      adhesion: [{ from: 0, to: 4000, probability: 1, force: { mean: -0.4, sd: 0.2, min: -0.7, max: -0.1 } }],
    };
    const [one, other] = [await dayOf(file, { uncertainty }), await dayOf(file, { uncertainty, seed: 2 })];
    expect(new Set(Object.values(one.delays).map((delay) => delay.toFixed(6))).size).toBe(1);
    expect(other.delays.T0).not.toBeCloseTo(one.delays.T0, 1);
  });

  test.each([
    [[-3, -1], [-2, 2], "The variant is better: it is more punctual."],
    [[-3, -1], [1, 2], "Neither is better in every way: the variant is more punctual, but uses more energy."],
    [[-3, -1], [0.001, 0.002], "The variant is better: it is more punctual."],
    [[-3, 1], [-2, 2], "Neither is better: these days show no difference in punctuality, delay or energy."],
  ])("has a verdict that says only what the intervals show: %#", (late, energy, words) => {
    expect(
      verdictOf({ day: { lateShare: { mean: -1, interval: late }, netKWh: { mean: 1, interval: energy } } }, 10),
    ).toBe(words);
  });
});

describe("trains as a feed works them", () => {
  const on = { track: [main, branch], train, blockLengthM: 500, dwellS: 0 };
  const trip = (id, start, calls) => ({ id, start, calls });

  test("portions run as one train of both units, and each waits for it where they part", async () => {
    const feed = writeFeed(join(folder, "portions"), [
      trip("front", 0, [
        ["Aston", 0],
        ["Brill", 140],
        ["Corve", 300],
      ]),
      trip("rear", 0, [
        ["Aston", 0],
        ["Brill", 140],
        ["Dunly", 400],
      ]),
    ]);
    const { delays, trains } = await dayOf(feed, { ...on, delaysS: { "front + rear": 500 } });
    expect(Object.keys(delays)).toEqual(["front + rear", "front", "rear"]);
    expect(delays.front).toBeCloseTo(500 - 20, 0);
    expect(delays.rear).toBeGreaterThan(500 - 120);
    // Each unit takes 80 MJ to reach 20 m/s.
    expect(trains.slice(0, 2).map(({ wheelKWh }) => Math.round(3.6 * wheelKWh))).toEqual([160, 80]);
  });

  test("portions of unlike stock add their masses and forces, also once they are written", async () => {
    const calls = [
      ["Aston", 0],
      ["Brill", 200],
    ];
    const feed = writeFeed(join(folder, "unlike"), [trip("front", 0, calls), trip("rear", 0, calls)]);
    const light = write(
      "light.json",
      plainTrainFile({ mass: "100 t", "max speed": "54 km/h", "efficiency traction": "50 %" }),
    );
    const file = write("unlike.json", {
      track: main,
      train,
      timetable: feed,
      trains: [{ name: "rear", train: light }],
    });
    const out = join(folder, "unlike-plan");
    const { status } = await coastlineInProcess("traffic", file, "--block-length", 500, "--runs", 1, "--out", out);
    expect(status).toBe(0);
    for (const source of [file, out]) {
      const { timeS, netKWh } = fastest((await loadTimetable(source)).services[0].scenario);
      // 400 kN move 500 t at 0.8 m/s² up to 15 m/s, and half of that work is done at an efficiency of 50%.
      expect(timeS).toBeCloseTo(2000 / 15 + 15 / 0.8, 2);
      expect(3.6 * netKWh).toBeCloseTo(1.5 * 0.5 * 0.5 * 15 ** 2, 2);
    }
  });

  test("a train that is formed of two waits for the later", async () => {
    const feed = writeFeed(join(folder, "joining"), [
      trip("one", 0, [
        ["Corve", 0],
        ["Brill", 300],
        ["Aston", 440],
      ]),
      trip("two", 60, [
        ["Dunly", 0],
        ["Brill", 240],
        ["Aston", 380],
      ]),
    ]);
    for (const [name, delay] of [
      ["one", 440],
      ["two", 500],
    ])
      expect((await dayOf(feed, { ...on, delaysS: { [name]: 600 } })).delays["one + two"]).toBeGreaterThanOrEqual(
        delay - 0.1,
      );
  });

  test("trips that keep the same times only on their way stay two trains, and one that reverses is cut there", async () => {
    const feed = writeFeed(join(folder, "apart"), [
      trip("one", 0, [
        ["Fen", 0],
        ["Aston", 200],
        ["Brill", 400],
        ["Corve", 600],
      ]),
      trip("two", 0, [
        ["Eye", 0],
        ["Aston", 200],
        ["Brill", 400],
        ["Dunly", 600],
        ["Brill", 800],
      ]),
    ]);
    expect(Object.keys((await dayOf(feed, on)).delays)).toEqual(["one", "two", "two from Dunly"]);
  });

  test("a plan of some of the portions can be read again", async () => {
    const trains = [
      { name: "early", departure: "08:00", calls: [{ at: "Corve" }, { at: "Brill" }] },
      { name: "on", departure: "08:30", calls: [{ at: "Brill" }, { at: "Aston" }], portionsFrom: ["early"] },
    ].map((each) => ({ ...each, supplementPercent: 10 }));
    const out = join(folder, "portion-plan");
    await coastlineInProcess("traffic", timetable({ trains }), "--between", "08:15-09:00", "--out", out);
    expect((await dayOf(out)).delays).toEqual({ on: 0 });
  });

  test("a trip that is cut to the network says at which stops", async () => {
    const feed = writeFeed(join(folder, "misspelt"), [
      trip("one", 0, [
        ["Aston", 0],
        ["Brill", 200],
        ["Corvey", 400],
      ]),
    ]);
    const { warnings } = await loadTimetable(feed, on);
    expect(warnings).toEqual([expect.stringMatching(/no stop "Corvey", so .* part of their way only: "one"/)]);
  });

  test("a vehicle takes its delay to the next trip of transfers.txt", async () => {
    const feed = writeFeed(join(folder, "linked"), [
      trip("in", 0, [
        ["Dunly", 0],
        ["Brill", 140],
      ]),
      trip("on", 200, [
        ["Brill", 0],
        ["Corve", 140],
      ]),
    ]);
    writeFileSync(join(feed, "transfers.txt"), "from_trip_id,to_trip_id,transfer_type\nin,on,4\n");
    expect((await dayOf(feed, { ...on, delaysS: { in: 300 } })).delays).toEqual(near({ in: 300, on: 240 }));
  });

  test.each([
    ["of its own service day", 86_400, "on@2026-03-02"],
    ["of the next service day", 0, "on"],
  ])("a vehicle of the night before goes on to a trip %s", async (name, day, next) => {
    const calls = (from, to) => [
      [from, 0],
      [to, 140],
    ];
    const feed = writeFeed(join(folder, name), [
      trip("in", 86_400 + 60, calls("Dunly", "Brill")),
      trip("on", day + 260, calls("Brill", "Corve")),
    ]);
    writeFileSync(join(feed, "transfers.txt"), "from_trip_id,to_trip_id,transfer_type\nin,on,4\n");
    const { delays } = await dayOf(feed, { ...on, date: "2026-03-03", delaysS: { "in@2026-03-02": 300 } });
    expect(delays[next]).toBeCloseTo(240, 0);
  });
});

test("a plan's events and trace are written, and its timetable is still judged by the published times", async () => {
  const [out, events, trace] = ["plan", "events.csv", "trace.csv"].map((name) => join(folder, name));
  const file = timetable({ trains: [run("T", 0, ["Aston", "Brill", "Dunly"], { delayS: 400 })] });
  expect(await coastlineInProcess("traffic", file, "--out", out, "--events", events, "--trace", trace)).toMatchObject({
    status: 0,
  });
  expect(parseCsv(readFileSync(events, "utf8"))).toMatchObject([
    { place: "Aston", line: "main", plannedDepartureS: 0, departureDelayS: expect.closeTo(400, 0) },
    { place: "Dunly", line: "branch", positionM: 2000, plannedArrivalS: 240, arrivalDelayS: expect.closeTo(400, 0) },
  ]);
  const last = parseCsv(readFileSync(trace, "utf8")).at(-1);
  expect(last).toMatchObject({ resource: "branch: 1500 to 2000 m, along", untilS: expect.closeTo(640 + 3, 0) });
  expect((await dayOf(out)).delays).toEqual(near({ T: 400 }));
  await simulateDay(out, { days: 1, policy: "fastest", uncertainty: "none", threads: 1, events });
  const [start] = parseCsv(readFileSync(events, "utf8"));
  expect(start).toMatchObject({ place: "Aston", departureDelayS: expect.closeTo(400, 0) });
});
