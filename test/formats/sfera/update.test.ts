import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { sferaChange } from "../../../src/formats/sfera/update.js";
import { InfeasibleError, InputError } from "../../../src/model/errors.js";
import { legsOf } from "../../../src/model/journey.js";
import { limitProfile } from "../../../src/model/profiles.js";
import { cutSections } from "../../../src/model/sections.js";
import { withVehicle } from "../../../src/model/service-brake.js";
import { VEHICLES } from "../../../src/model/vehicle.js";
import { applyChange } from "../../../src/onboard/advisory/apply-change.js";
import { changed, NO_ORDERS } from "../../../src/onboard/advisory/orders.js";
import { Cab } from "../../../src/onboard/control/cab.js";
import { learnt } from "../../support/learnt.js";
import { scenarioFolder } from "../support.js";
import {
  between,
  constraint,
  due,
  END,
  journey,
  leaves,
  message,
  point,
  reference,
  restriction,
  START,
  segment,
  speedProfile,
  supply,
} from "./messages.js";

const { load } = scenarioFolder();
const B = point("B", due("08:05:00"), leaves("08:06:00"));
const onward = (id, speed, location) =>
  segment({
    attributes: `SP_ID="${id}"`,
    timing: `<TimingPoint TP_ID="D" location="${location}"/>`,
    speeds: speedProfile(speed),
  });
const toD = (id, time = "08:20:00") => reference(point("D", due(time)), `SP_ID="${id}"`);
const C = point("C", due("08:12:00"), leaves("08:13:00"));
const xml = message(
  journey(reference(START + B + C + restriction(7000, 8000, 72)) + toD("T"), 'JP_Version="2"'),
  segment({ characteristics: supply(1500, 4000) }),
  onward("T", 144, 6000),
);
const running = await load({ track: xml, journey: xml, restrictions: [{ from: 9000, to: 9500, speedKmh: 90 }] });

const update = (references, attributes = 'JP_Status="Update"', ...more) =>
  message(journey(references, attributes), ...more);
const after = (scenario, text, reached = 1000) => applyChange(scenario, sferaChange(text, scenario, reached), reached);
const times = ({ journey }) =>
  journey.points.map(({ position, stop, latest, departure }) => [position, stop, latest, departure]);
const speeds = ({ track }) => track.restrictions.map(({ position, speed }) => [position, Math.round(speed * 3.6)]);

test("the message that the run was made from changes nothing", () => {
  expect(sferaChange(xml, running, 1000)).toMatchObject({ points: [], restrictions: [], powerLimits: [] });
});

test("new times reach the points that it names, on the run's clock", () => {
  const late = after(running, update(reference(point("B", due("08:06:00"), leaves("08:07:30")))));
  expect(times(late)).toEqual(times(running).with(1, [5000, true, 360, 450]));
});

test("a stop can be skipped, and what is behind the train stays", () => {
  const text = update(
    reference(point("A", "", leaves("08:01:00")) + point("B", 'TP_StopSkipPass="Skipped_Stopping_Point"')),
  );
  expect(times(after(running, text))).toEqual(times(running).with(1, [5000, false, undefined, undefined]));
});

test("a segment's constraints replace its earlier ones, and leave those from elsewhere", () => {
  const first = after(
    running,
    update(
      reference(restriction(2000, 3000, 36) + constraint(6000, 6500, '<TractionTotalCurrent maxCurValue="500"/>')),
    ),
  );
  expect(speeds(first)).toEqual([
    [2000, 36],
    [9000, 90],
  ]);
  expect(first.track.powerLimits).toContainEqual({ position: 6000, length: 500, power: 750_000 });
  const second = after(first, update(toD("T", "08:21:00")));
  expect([speeds(second), second.journey.points[3].latest]).toEqual([speeds(first), 1260]);
  const third = after(second, update(reference("")));
  expect([speeds(third), third.track.powerLimits]).toEqual([[[9000, 90]], running.track.powerLimits]);
});

test("an offset moves a stop", () => {
  const text = update(
    reference(
      point("B", due("08:05:00"), `<StoppingPointInformation stoppingPointOffset="-80"/>${leaves("08:06:00")}`),
    ),
  );
  expect(times(after(running, text))).toEqual(times(running).with(1, [4920, true, 300, 360]));
});

test("a diversion brings its own line", () => {
  const text = update(reference(B + C) + toD("U", "08:25:00"), 'JP_Status="Overwrite"', onward("U", 72, 8000));
  const diverted = after(running, text);
  expect(times(diverted).at(-1)).toEqual([18_000, true, 1500, undefined]);
  expect(diverted.track.speedLimits.at(-1)).toMatchObject({ position: 10_000, speed: 20 });
  expect(speeds(diverted)).toEqual([[9000, 90]]);
  expect(() => sferaChange(text, running, 12_000)).toThrow(/behind the train/);
});

test("a tunnel that is first met on a diversion has the drag that Hansen et al. measured", () => {
  const tunnel = `<SP_Areas><Tunnel ${between(1000, 2000)} tunnelFactor="27"/>`;
  const profile = onward("U", 72, 8000).replace("<SP_Areas>", tunnel);
  const diverted = after(running, update(reference(B + C) + toD("U", "08:25:00"), 'JP_Status="Overwrite"', profile));
  const sections = cutSections(diverted, legsOf(diverted.journey).at(-1));
  expect(sections.find(({ start }) => start === 11_000).tunnelDrag).toBeCloseTo(16, 9);
});

test.each([
  [/another train/, message(journey(reference(B), "", "8"))],
  [/older than 2/, update(reference(B), 'JP_Version="1"')],
  [/marked invalid/, update(reference(B), 'JP_Status="Invalid"')],
  [/no SFERA JourneyProfile/, "<gpx/>"],
])("is refused with %s", (cause, text) => {
  expect(() => sferaChange(text, running, 1000)).toThrow(cause);
});

describe("what comes in a reply of its own", () => {
  const versioned = (version) => `SP_ID="S" SP_VersionMajor="${version}"`;
  const trainRef = (id) => `<TrainCharacteristicsRef TC_ID="${id}" TC_VersionMajor="1" location="0"/>`;
  const train = (id, speed) =>
    `<TrainCharacteristics TC_ID="${id}" TC_VersionMajor="1"><TC_Features trainMaxSpeed="${speed}"/></TrainCharacteristics>`;
  const first = message(
    journey(reference(START + END + trainRef("slow"), versioned(1))),
    segment({ attributes: versioned(1) }),
    train("slow", 90),
  );
  const start = () => load({ track: first, journey: first });
  const limitAt = (scenario, position) =>
    Math.round(3.6 * limitProfile(scenario, legsOf(scenario.journey).at(-1)).at(position));

  test.each(["Update", "Overwrite"])("an %s that does not name the train leaves its top speed", async (status) => {
    const text = update(reference(point("C", due("08:14:00")), versioned(1)), `JP_Status="${status}"`);
    expect(limitAt(after(await start(), text), 5000)).toBe(90);
  });

  test("gives one result in any order, and no limit is lifted on the way there", async () => {
    const messages = [
      update(reference(END + restriction(7000, 8000, 36) + trainRef("fast"), versioned(2))),
      message(segment({ attributes: versioned(2), speeds: speedProfile(126) })),
      message(train("fast", 160)),
    ];
    const begun = await start();
    const property = fc.property(fc.shuffledSubarray([0, 1, 2, 0, 1, 2], { minLength: 6 }), (order) => {
      const seen = new Set();
      let scenario = begun;
      for (const i of order) {
        scenario = after(scenario, messages[i]);
        seen.add(i);
        const open = !(seen.has(0) && seen.has(2)) ? 90 : seen.has(1) ? 126 : 144;
        expect([limitAt(scenario, 5000), limitAt(scenario, 7500)]).toEqual([open, seen.has(0) ? 36 : open]);
      }
    });
    fc.assert(property, { seed: 1, numRuns: 15 });
  });

  test("a diversion waits for its segment profile", () => {
    const warnings = [];
    const text = update(reference(B + C) + toD("U", "08:25:00"), 'JP_Status="Overwrite"');
    const waiting = applyChange(
      running,
      sferaChange(text, running, 1000, (warning) => warnings.push(warning)),
      1000,
    );
    expect([times(waiting), warnings]).toEqual([times(running), [expect.stringMatching(/waits for .* "U"/)]]);
    expect(times(after(waiting, message(onward("U", 72, 8000)))).at(-1)).toEqual([18_000, true, 1500, undefined]);
  });
});

test("a limit on regeneration comes with an update, and goes with the next", () => {
  const limited = update(reference(constraint(2000, 2500, '<RegenerationTotalCurrent maxCurValue="0"/>')));
  const banned = applyChange(running, sferaChange(limited, running, 1000), 1000);
  expect(banned.track.regenerationLimits).toEqual([{ position: 2000, length: 500, power: 0 }]);
  expect(applyChange(banned, sferaChange(update(reference("")), banned, 1000), 1000).track.regenerationLimits).toEqual(
    [],
  );
});

test("low adhesion holds on its stretch, until an update leaves it out", () => {
  const slippery = update(reference(constraint(2000, 2500, '<LowAdhesion lowAdhesionCategory="Very Low Adhesion"/>')));
  const [wet, orders] = changed(running, NO_ORDERS, sferaChange(slippery, running, 1000), 1000);
  expect(orders.adhesion).toEqual([{ position: 2000, length: 500, deceleration: expect.closeTo(0.03 * 9.81) }]);
  for (const told of [orders, NO_ORDERS])
    expect(changed(wet, told, sferaChange(update(reference("")), wet, 1000), 1000)[1].adhesion).toEqual([]);
});

test("an update lifts low adhesion that the first profile had", async () => {
  const first = message(journey(reference(START + END + constraint(2000, 2500, "<LowAdhesion/>"))), segment());
  const wet = await load({ track: first, journey: first });
  const [dry, orders] = changed(wet, NO_ORDERS, sferaChange(update(reference("")), wet, 1000), 1000);
  expect([wet.track.adhesion.length, dry.track.adhesion, orders.adhesion]).toEqual([1, [], []]);
});

test("a hold keeps the train at its own stop alone, until an update gives the stop without it", async () => {
  const { tables } = await learnt(
    { ...running, train: withVehicle(running.train, VEHICLES.metro) },
    {},
    { iterations: 0 },
  );
  const cab = new Cab(tables, true);
  const send = (text) => cab.change(sferaChange(text, cab.advisor.scenario, cab.advisor.reached));
  const heldAt = (position, from) => {
    let advice;
    for (let time = from; time < from + 200; time += 0.5) advice = cab.advise(position, 0, time);
    return [advice.targetSpeed === 0, cab.command.effort <= 0];
  };
  send(update(reference(point("B", due("08:05:00"), leaves("08:06:00", 'trainHold="true"')))));
  expect(heldAt(0, 0)).toEqual([false, false]);
  expect(heldAt(5000, 500)).toEqual([true, true]);
  send(update(toD("T", "08:30:00")));
  expect(heldAt(5000, 700)).toEqual([true, true]);
  send(update(reference(B)));
  expect(heldAt(5000, 900)).toEqual([false, false]);
});

test("on a line of another format, points go by their names", async () => {
  const plain = await load({
    track: "position (m),speed limit (km/h),station\n0,144,A\n5000,144,B\n10000,144,C\n",
    journey: message(journey(reference(START + B + END))),
  });
  expect(times(after(plain, update(reference(point("C", due("08:14:00")))))).at(-1)).toEqual([
    10_000,
    true,
    840,
    undefined,
  ]);
  expect(() => sferaChange(update(reference(restriction(0, 9, 40))), plain, 0)).toThrow(/cannot be placed/);
});

test("a damaged update gives sound timing points or our own error", () => {
  const pieces = xml.replace("08:05:00", "08:05:30").match(/[\w.:-]+|[\s\S]/g);
  const scraps = fc.constantFrom("", "0", "-1", "1e308", "99999", "x", "<", '"', "constructor");
  fc.assert(
    fc.property(fc.noBias(fc.nat(pieces.length - 1)), scraps, (index, scrap) => {
      try {
        const { points } = after(running, pieces.with(index, scrap).join("")).journey;
        expect(points.every((point, i) => i === 0 || point.position > points[i - 1].position)).toBe(true);
        expect(points.flatMap(({ latest = 0, departure = 0 }) => [latest, departure]).every(Number.isFinite)).toBe(
          true,
        );
      } catch (error) {
        if (!(error instanceof InputError || error instanceof InfeasibleError)) throw error;
      }
    }),
    { seed: 14, numRuns: 300 },
  );
});
