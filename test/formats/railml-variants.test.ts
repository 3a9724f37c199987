// railML as planning tools write it: speeds by category, days, states, and formations that couple or change.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { baseline } from "../../src/baseline/baseline.js";
import { describePlace } from "../../src/model/posts.js";
import { fastest } from "../../src/run/fastest.js";
import { over, RAILML_3 } from "./railml-3.js";
import { exampleText, scenarioFolder } from "./support.js";

const { load } = scenarioFolder();
const RAILML_2 = exampleText("railml.xml");
const limits = ({ track }) => track.speedLimits.map(({ position, speed }) => [position, Math.round(speed * 3.6)]);
const whole = (xml: string, options = {}) => load({ track: xml, train: xml, journey: xml, ...options });

/** One track of 4 km, with the stations A, B and C. */
const line = (elements: string, { groups = "", rest = "" } = {}) => `<railml version="2.2"><infrastructure id="i">
<infraAttrGroups>${groups}</infraAttrGroups><tracks><track id="t"><trackTopology>
<trackBegin id="b" pos="0"><openEnd id="ob"/></trackBegin><trackEnd id="e" pos="4000"><openEnd id="oe"/></trackEnd>
<crossSections>${[..."ABC"].map((id, i) => `<crossSection id="at${id}" pos="${2000 * i}" ocpRef="${id}"/>`).join("")}</crossSections>
</trackTopology><trackElements>${elements}</trackElements></track></tracks>
<operationControlPoints>${[..."ABC"].map((id) => `<ocp id="${id}" name="${id}"/>`).join("")}</operationControlPoints>
</infrastructure>${rest}</railml>`;
const changes = (...rows: [number, string][]) =>
  `<speedChanges>${rows.map(([pos, more]) => `<speedChange id="s${pos}" pos="${pos}" ${more}/>`).join("")}</speedChanges>`;
const group = (id: string, speeds: readonly number[]) =>
  `<infraAttributes id="${id}"><speeds>${speeds.map((kmh, i) => `<speed trainCategory="c${i}" vMax="${kmh}"/>`).join("")}</speeds></infraAttributes>`;
const AT_72 = changes([0, 'vMax="72"']);

describe("speeds", () => {
  test("by category are the train's own, or else the lowest, whatever their order", () =>
    fc.assert(
      fc.asyncProperty(
        fc.array(fc.array(fc.integer({ min: 20, max: 250 }), { minLength: 3, maxLength: 3 }), {
          minLength: 1,
          maxLength: 4,
        }),
        fc.option(fc.nat(2), { nil: undefined }),
        async (rows, category) => {
          const track = line(
            changes(...rows.map((_, i): [number, string] => [900 * i, `dir="up" profileRef="g${i}"`])),
            {
              groups: rows.map((speeds, i) => group(`g${i}`, speeds)).join(""),
            },
          );
          const read = limits(
            await load({ track, trainCategories: category === undefined ? undefined : [`c${category}`] }),
          );
          for (const [i, speeds] of rows.entries())
            expect(read.findLast(([position]) => position <= 900 * i)[1]).toBe(speeds[category] ?? Math.min(...speeds));
        },
      ),
      { seed: 3, numRuns: 25 },
    ));

  test("that nothing refers to are reported", async () => {
    const { warnings } = await load({ track: line(AT_72, { groups: group("lost", [40]) }) });
    expect(warnings).toContainEqual(expect.stringMatching(/nothing refers to the speeds of the group "lost"/));
  });

  test.each(["999", "999.9", "end"])("of %s end a restriction", async (end) => {
    const track = line(changes([0, 'vMax="72"'], [500, 'vMax="40"'], [800, `vMax="${end}"`]));
    expect(limits(await load({ track })).flat()).toEqual([0, 72, 500, 40, 800, 72]);
  });
});

test("a stretch that is for down trains still runs up the track", async () => {
  const track = line(
    `${AT_72}<tunnels><tunnel id="u" pos="500" length="300" dir="down"/></tunnels>
    <trackConditions><trackCondition id="n" pos="1000" length="100" dir="down" type="lowerPantograph"/></trackConditions>`,
  );
  const [up, down] = [(await load({ track })).track, (await load({ track, reverse: true })).track];
  expect(up.tunnels).toMatchObject([{ position: 500, length: 300 }]);
  expect([up.unpowered ?? [], down.unpowered]).toEqual([[], [{ position: 2900, length: 100 }]]);
});

test("a stretch that is longer than the rest of its track goes on along the next", async () => {
  const next = `<track id="u"><trackTopology><trackBegin id="ub" pos="0"><connection id="cu" ref="ct"/></trackBegin>
    <trackEnd id="ue" pos="1000"><openEnd id="oe"/></trackEnd></trackTopology></track>`;
  const track = line(
    `${AT_72}<tunnels><tunnel id="v" pos="3500" length="2000"/></tunnels>
    <trackConditions><trackCondition id="n" pos="3900" length="300" type="mainPowerSwitchOff"/></trackConditions>`,
  )
    .replace('<openEnd id="oe"/>', '<connection id="ct" ref="cu"/>')
    .replace("</tracks>", `${next}$&`);
  expect((await load({ track })).track).toMatchObject({
    tunnels: [{ position: 3500, length: 1500 }],
    unpowered: [{ position: 3900, length: 300 }],
  });
});

test("anchors make the posts jump within a net element", async () => {
  // Km 11.0 is followed by km 11.3, so that 2,000 m lie between km 9.7 and km 12.
  const track = RAILML_3.replace('measure="10"', 'measure="9.7"').replace(
    'units="km"/>',
    'units="km"><anchor measure="9.7" measureToNext="1.3"/><anchor measure="11.3" measureToNext="4.7"/></linearPositioningSystem>',
  );
  const read = (await load({ track })).track;
  expect([1200, 1400].map((at) => describePlace(read, at))).toEqual(["km 10.9", "km 11.4"]);
  expect(read.curves.map(({ position }) => position)).toEqual([0, 800, 1200]);
});

test("railML 3 may name the track at a station", async () => {
  const xml = RAILML_3.replace(/<followupSections>.*<\/followupSections>/, "");
  for (const [ref, overSwitch] of [
    ["loop", true],
    ["through", false],
  ] as const) {
    const named = xml.replace('<stop minDwellTime="PT30S"/>', `$&<trackInfo trackRef="${ref}"/>`);
    expect(limits(await whole(named)).some(([, kmh]) => kmh === 36)).toBe(overSwitch);
  }
});

test("railML 3.3 has its times in the stop", async () => {
  const moved = RAILML_3.replace(/(<times .*?<\/times>)<stop([^>]*)\/>/g, "<stop$2>$1</stop>");
  expect(moved).not.toBe(RAILML_3);
  expect((await whole(moved)).journey.points.map(({ latest }) => latest)).toEqual([undefined, 220, 600]);
});

describe("a formation", () => {
  const formation = (attributes: string) => RAILML_3.replace('<formation id="set"', `$& ${attributes}`);
  const braked = (brakes: string) => load({ train: RAILML_3.replace('<trainBrakes meanDeceleration="0.6"/>', brakes) });

  test.each([
    ['totalWeight="130"', 130],
    ['tareWeight="90" nettoWeight="25"', 115],
    ['haulingWeight="300"', 360],
    ['tareWeight="90"', 100],
  ])("with %s weighs %d t", async (attributes, tonnes) => {
    expect((await load({ train: formation(attributes) })).train.mass).toBe(1000 * tonnes);
  });

  test("weighs what the timetable says", async () => {
    const xml = RAILML_2.replace('<formationTT formationRef="set"', '$& load="200" length="140"');
    expect((await whole(xml, { trip: "101" })).train).toMatchObject({ mass: 260_000, length: 140 });
  });

  test("brakes by its table", async () => {
    const row = (kmh: number, rate: number) => `<valueLine xValue="${kmh}"><value yValue="${rate}"/></valueLine>`;
    const { train } = await braked(
      `<decelerationTable><valueTable xValueUnit="km/h" yValueUnit="m/s/s">${row(0, 0.8)}${row(108, 0.4)}</valueTable></decelerationTable>`,
    );
    expect(train.decelerationCurve).toEqual({ speeds: [0, expect.closeTo(30)], values: [0.8, 0.4] });
  });

  test("or by its braked weight, at 0.0075 λ + 0.076 m/s² as in SUBSET-026 A.3.7", async () => {
    for (const given of ['regularBrakePercentage="80"', 'regularBrakeMass="80"']) {
      const { train } = await braked(`<trainBrakes ${given} airBrakeApplicationPosition="P"/>`);
      expect([train.decelerationCurve.values[0], train.etcsBrake.steps.values[0]]).toEqual(
        Array(2).fill(expect.closeTo(0.676)),
      );
    }
  });

  test("has the source of power of its engines", async () => {
    const sources = ["electric", "diesel"].map((mode) => RAILML_3.replace('mode="electric"', `mode="${mode}"`));
    for (const [i, source] of ["electric", "diesel"].entries())
      expect((await load({ train: sources[i] })).train.powerSource).toBe(source);
  });
});

describe("a train in parts", () => {
  // Each unit has 100 t and 100 kN, and brakes at 1 m/s². A wagon has another 100 t.
  const stock = `<rollingstock><vehicles>
<vehicle id="m" length="50" speed="72" bruttoWeight="100"><engine><propulsion id="p" power="9e6" maxTractEffort="1e5" rotationMassFactor="1"/></engine></vehicle>
<vehicle id="w" length="50" speed="72" bruttoWeight="100"><wagon rotationMassFactor="1"/></vehicle></vehicles><formations>${[
    "m",
    "mw",
  ]
    .map(
      (id) =>
        `<formation id="f${id}"><trainOrder>${[...id].map((vehicle, i) => `<vehicleRef orderNumber="${i + 1}" vehicleRef="${vehicle}"/>`).join("")}</trainOrder><trainBrakes meanDeceleration="1"/>
<trainResistance><daviesFormulaFactors constantFactorA="0" speedDependentFactorB="0" squareSpeedDependentFactorC="0"/></trainResistance></formation>`,
    )
    .join("")}</formations></rollingstock>`;
  const part = (id: string, formation: string, [from, to]: string, minute: number, more = "") =>
    `<trainPart id="${id}"><formationTT formationRef="${formation}"/>${more}<ocpsTT>
<ocpTT ocpRef="${from}" ocpType="stop"><times scope="scheduled" departure="08:0${minute}:00"/></ocpTT>
<ocpTT ocpRef="${to}" ocpType="stop"><times scope="scheduled" arrival="08:0${minute + 2}:30"/></ocpTT></ocpsTT></trainPart>`;
  const file = (parts: string, steps: string[][], periods = "") =>
    line(AT_72, {
      rest: `${stock}<timetable>${periods}<trainParts>${parts}</trainParts><trains><train id="x" type="operational">${steps
        .map(
          (refs, i) =>
            `<trainPartSequence sequence="${i + 1}">${refs.map((ref, k) => `<trainPartRef ref="${ref}" position="${k + 1}"/>`).join("")}</trainPartSequence>`,
        )
        .join("")}</train></trains></timetable>`,
    });
  const changing = file(part("p1", "fm", "AB", 0) + part("p2", "fmw", "BC", 3), [["p1"], ["p2"]]);

  test("runs each leg with the formation that it has there", async () => {
    // 20 s to 72 km/h, or 40 s with the wagon, and 20 s to stop: 120 s and 130 s for 2 km.
    const scenario = await whole(changing);
    expect(fastest(scenario).legs.map(({ timeS }) => timeS)).toEqual([120, 130].map((time) => expect.closeTo(time, 1)));
    expect((await whole(changing, { from: "A", to: "B" })).train.mass).toBe(100_000);
    // Without resistance, the least work is ½mv² at the least speed that keeps the time: v²/2a + v²/2b − 150 v + 2000 = 0.
    const work = (mass: number, k: number) => (mass / 2) * ((150 - Math.sqrt(150 ** 2 - 8000 * k)) / (2 * k)) ** 2;
    expect(baseline(scenario).wheelKWh).toBeCloseTo((work(1e5, 1) + work(2e5, 1.5)) / 3.6e6, 2);
  });

  // 2 March 2026 is a Monday.
  const periods = (days: string) =>
    `<timetablePeriods><timetablePeriod id="y" startDate="2026-03-02" endDate="2026-03-08"/></timetablePeriods>
<operatingPeriods><operatingPeriod id="work" timetablePeriodRef="y" ${days}</operatingPeriod></operatingPeriods>`;
  const WORK = '<operatingPeriodRef ref="work"/>';

  test.each([
    'bitMask="1111100">',
    '><operatingDay operatingCode="1111100"/>',
    '><operatingDay operatingCode="1111110"/><specialService type="exclude" singleDate="2026-03-07"/>',
  ])("is coupled on the days of %s", async (days) => {
    const coupled = file(part("p1", "fm", "AB", 0) + part("p2", "fmw", "AB", 0, WORK), [["p1", "p2"]], periods(days));
    const [friday, saturday] = [
      await whole(coupled, { date: "2026-03-06" }),
      await whole(coupled, { date: "2026-03-07" }),
    ];
    expect(friday.train).toMatchObject({ mass: 300_000, length: 150 });
    expect([friday, saturday].map(({ train }) => train.traction.maxForce)).toEqual([200_000, 100_000]);
    const alone = file(part("p1", "fm", "AB", 0, WORK), [["p1"]], periods(days));
    await expect(whole(alone, { date: "2026-03-07" })).rejects.toThrow(/none of the trains .* runs on 2026-03-07/);
  });

  test("stands for 30 s where its times leave no dwell", async () => {
    const journey = RAILML_2.replace(/arrival="23:59:40"(.*)\n.*/, 'arrival="00:01:00" arrivalDay="1"$1');
    const dwell = async (options = {}) =>
      (await whole(journey, { trip: "101", ...options })).journey.points[1].minDwell ?? 0;
    expect([await dwell(), await dwell({ dwellS: 0 })]).toEqual([30, 0]);
  });
});

describe("what is not in operation", () => {
  test("is no part of the route, unless that is waived", async () => {
    const track = RAILML_2.replace('<track id="loop">', '$&<states><state disabled="true"/></states>');
    expect(limits(await whole(track, { trip: "101" })).flat()).toEqual([0, 72, 1000, 108, 5000, 54]);
    await expect(load({ track, pathId: "Oberau, loop, Seestadt" })).rejects.toThrow(/loop/);
    expect(limits(await whole(track, { trip: "101", waive: ["state"] }))).toContainEqual([2000, 36]);
  });

  test("a restriction holds on its days, and on any day that is not known", async () => {
    const track = RAILML_3.replace(
      "</speeds>",
      `<speedSection id="works" maxSpeed="20" isTemporary="true"><isValid from="2026-03-02" to="2026-03-06"/>${over("both", ["east"])}</speedSection>$&`,
    );
    const slow = async (date?: string) => (await load({ track, date })).track.restrictions ?? [];
    const works = [{ position: 3000, length: 1000, speed: expect.closeTo(20 / 3.6) }];
    expect([await slow("2026-03-06"), await slow("2026-03-07"), await slow()]).toMatchObject([works, [], works]);
  });

  test.each([
    RAILML_2.replace('<train id="down"', '$& cancellation="true"'),
    RAILML_2.replace('<trainPart id="part-1"', '$& cancellation="true"'),
    RAILML_3.replace('itineraryRef="late"', '$& isCancelled="true"'),
  ])("a cancelled train does not run, unless that is waived (%#)", async (xml) => {
    await expect(whole(xml, { trip: "101" })).rejects.toThrow(/none of the trains .* runs.*cancelled/);
    expect((await whole(xml, { trip: "101", waive: ["cancellation"] })).journey.points).toHaveLength(3);
  });

  test("nor does a train run outside its validity", async () => {
    const journey = RAILML_3.replace('itineraryRef="late"', '$& validityRef="v"').replace(
      "<timetable>",
      '$&<validities><validity id="v"><bitmaskValidity fromDate="2026-03-02" bitmask="10"/></validity></validities>',
    );
    await expect(whole(journey, { date: "2026-03-02" })).resolves.toBeDefined();
    await expect(whole(journey, { date: "2026-03-03" })).rejects.toThrow(/runs on 2026-03-03/);
  });
});
