import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { loadScenario } from "../../app/files/load.js";
import { baseline } from "../../src/baseline/baseline.js";
import { trackFile, trainFile } from "../../src/formats/ttobench/write.js";
import { reverseTrack } from "../../src/model/direction.js";
import { withVehicle } from "../../src/model/service-brake.js";
import { PRESETS } from "../../src/model/uncertainty.js";
import { KMH } from "../../src/model/units.js";
import { VEHICLES } from "../../src/model/vehicle.js";
import { buildCourse } from "../../src/run/course.js";
import { fastestRun } from "../../src/run/feasibility.js";
import { speedDecreases, supervisedTrack, supervisionLimits } from "../../src/signalling/etcs.js";
import { traceRun } from "../../src/simulation/trace.js";
import { plainTrainFile, scenarioFolder } from "../formats/support.js";
import { learnt, regionalScenario, withSupplement } from "../support/driving.js";
import { coastlineInProcess } from "../support/in-process.js";
import { describeWithShared, shared } from "../support/shared.js";

const level = (value) => ({ speeds: [0], values: [value] });
const etcsBrake = {
  steps: level(0.5),
  buildUpTime: 3,
  emergency: { steps: level(1), dry: level(0.8), wet: level(0.75), buildUpTime: 4, speedUncertainty: 0.02 },
};
const speedLimits = [
  { position: 0, speed: 30 },
  { position: 2500, speed: 15 },
  { position: 3000, speed: 30 },
];
const line = (track = {}, train = {}) => {
  const scenario = regionalScenario({ length: 4500, track: { speedLimits, ...track } });
  return { ...scenario, train: { ...scenario.train, etcsBrake, ...train } };
};

/** The places at which a run is over a limit of the speed decreases ahead of it. */
const crossings = (scenario, key, states) =>
  speedDecreases(scenario).flatMap((target) =>
    states.filter(({ position, speed }) => {
      const before = target.position - position;
      return (
        before > 0 &&
        before < 3000 &&
        speed > target.speed + 0.1 &&
        supervisionLimits(scenario, target, speed)[key] > before
      );
    }),
  );

describe("the supervision limits", () => {
  test("have the closed form of constant decelerations on a constant gradient", () => {
    fc.assert(
      fc.property(fc.integer({ min: 25, max: 45 }), fc.integer({ min: -20, max: 20 }), (speed, permil) => {
        const scenario = line({
          gradients: [{ position: -1e4, slope: permil / 1000 }],
          etcs: { adhesionWeight: 0.2, timeFactor: 1.1 },
        });
        const gravity = (9.81 * permil) / 1000 / 1.08;
        const safe = 0.8 * (0.75 + 0.2 * 0.25) + gravity;
        const ebiM = ((1.02 * speed) ** 2 - (15 + 7.5 * KMH) ** 2) / (2 * safe) + 1.02 * speed * 4;
        expect(supervisionLimits(scenario, { position: 2500, speed: 15 }, speed)).toEqual({
          ebiM: expect.closeTo(ebiM, 6),
          sbiM: expect.closeTo(ebiM + 3 * speed, 6),
          permittedM: expect.closeTo(ebiM + 7 * speed, 6),
          indicationM: expect.closeTo(ebiM + 16 * speed, 6),
        });
        const service = speed ** 2 / (2 * (0.5 + gravity));
        const emergency = (1.02 * speed) ** 2 / (2 * safe) + 1.02 * speed * 4;
        for (const overlap of [0, 50, 500]) {
          const end = { position: 2500, speed: 0, supervisedLocation: 2500 + overlap };
          const limits = supervisionLimits(scenario, end, speed);
          expect(limits.ebiM).toBeCloseTo(emergency - overlap, 6);
          expect(limits.sbiM).toBeCloseTo(Math.max(service, emergency - overlap) + 3 * speed, 6);
        }
      }),
      { seed: 1 },
    );
  });

  test("take T_bs1 from the service curve alone, each curve with its own time of indication", () => {
    const scenario = line({}, { etcsBrake: { ...etcsBrake, stoppingBuildUpTime: 10 } });
    const decrease = { position: 2500, speed: 15 };
    expect(supervisionLimits(scenario, decrease, 30)).toEqual(supervisionLimits(line(), decrease, 30));
    expect(supervisionLimits(scenario, { position: 2500, speed: 0 }, 30)).toMatchObject({
      sbiM: expect.closeTo(900 + 300),
      indicationM: expect.closeTo(1200 + 30 * (4 + 8 + 4)),
    });
  });

  test("go on before the track as it starts, and by the steepest gradients where there are such", () => {
    const [early, late] = [100, 4000].map((position) => ({ position, speed: 15 }));
    const descent = [{ position: 0, slope: -0.02 }];
    const limits = supervisionLimits(line({ gradients: descent }), late, 30);
    expect(supervisionLimits(line({ gradients: descent }), early, 30).ebiM).toBeCloseTo(limits.ebiM, 6);
    const averaged = line({ gradients: [{ position: 0, slope: -0.005 }], steepestGradients: descent });
    expect(supervisionLimits(averaged, late, 30)).toEqual(limits);
    // The other way it is the gentlest climb that counts, which the file does not give.
    expect(supervisionLimits({ ...averaged, track: reverseTrack(averaged.track) }, late, 30)).toEqual(
      supervisionLimits(line({ gradients: [{ position: 0, slope: 0.005 }] }), late, 30),
    );
  });

  test("are refused on a slope that the brakes cannot hold", () => {
    const steep = line({ gradients: [{ position: -1e5, slope: -0.08 }] });
    expect(() => supervisionLimits(steep, { position: 2500, speed: 15 }, 30)).toThrow(
      /cannot brake on the slope before 2500 m/,
    );
  });
});

describe("a train that is given by its braked weight", () => {
  const { load, write } = scenarioFolder();
  const trainOf = (weight, position, length) =>
    plainTrainFile({ "braked weight": `${weight} t`, "brake position": position, length: `${length} m` });
  // At 72 km/h the speed may be under-read by 2 + 10 · 42 / 470 km/h.
  const [speed, highest] = [20, 20 + (2 + 420 / 470) * KMH];

  /** A.3.12 by bisection and Simpson's rule: the build-up time of a sudden brake that is as good as one that rises evenly. */
  const reduced = (full, reaction, rate, from, to) => {
    const ramp = 2 * (full - reaction);
    const speedAfter = (time) => from - (rate * time ** 2) / (2 * ramp);
    if (speedAfter(ramp) >= to) return full;
    let time = 0;
    for (let step = ramp / 2; step > 1e-12; step /= 2) if (speedAfter(time + step) > to) time += step;
    const distance = from * reaction + (time * (from + 4 * speedAfter(time / 2) + to)) / 6;
    return Math.max(reaction + time / 2, (distance - (from ** 2 - to ** 2) / (2 * rate)) / from);
  };
  const reactions = { "passenger P": [1.42, 1.06], "freight P": [2.99, 2.07], "freight G": [9.3, 5.7] };

  test("at a crawl stops from its service intervention just as the rising force of its brake takes it", async () => {
    const scenario = await load({ train: trainOf(260, "freight P", 600) });
    // The deceleration grows by 0.5635 m/s² in 2 · (19.62 − 2.07) s, so 2 m/s are gone after 15.785 s.
    const { sbiM } = supervisionLimits(scenario, { position: 1900, speed: 0, supervisedLocation: 3900 }, 2);
    expect(sbiM).toBeCloseTo(2 * 2.07 + (2 / 3) * 2 * 15.785, 2);
  });

  // Worked out by hand from A.3.7 to A.3.9: the first step's deceleration in an emergency and in service, T_be, T_bs, kto.
  test.each([
    [400, "passenger P", 200, 0.826, 0.826, 5.02, 6.4, 1.2],
    [600, "passenger P", 500, 1.201, 1.0885, 6.55, 13, 1.2],
    [260, "freight P", 600, 0.5635, 0.5635, 8.42, 19.62, 1.2],
    [260, "freight G", 300, 0.5635, 0.5635, 12.45, 14.08, 1.16],
    [260, "freight G", 1000, 0.5635, 0.5635, 18.6, 31.7, 1.16],
  ])("of %d t in %s, %d m long, brakes by the conversion model", async (weight, position, length, ...right) => {
    const [emergency, service, tBe, tBs, kto] = right;
    const scenario = await load({ train: trainOf(weight, position, length) });
    const safe = 0.7 * 0.9 * emergency;
    const beTo = (to, full) => reduced(1.1 * full, 1.1 * reactions[position][0], safe, highest, to);
    const bsTo = (to, full) => reduced(full, reactions[position][1], service, speed, to);
    const ebiM = (highest ** 2 - (10 + 7.5 * KMH) ** 2) / (2 * safe) + highest * beTo(10, kto * tBe);
    expect(supervisionLimits(scenario, { position: 1900, speed: 10 }, speed)).toMatchObject({
      ebiM: expect.closeTo(ebiM, 6),
      sbiM: expect.closeTo(ebiM + speed * bsTo(10, kto * tBs), 6),
    });
    expect(supervisionLimits(scenario, { position: 1900, speed: 0, supervisedLocation: 3900 }, speed)).toMatchObject({
      ebiM: expect.closeTo(highest ** 2 / (2 * safe) + highest * beTo(0, tBe) - 2000, 6),
      sbiM: expect.closeTo(speed ** 2 / (2 * service) + speed * bsTo(0, tBs), 6),
    });
  });

  test("is not the only kind whose times are reduced: one with ETCS data states its reaction times", async () => {
    const { train } = line(
      {},
      { etcsBrake: { ...etcsBrake, reactionTime: 1, emergency: { ...etcsBrake.emergency, reactionTime: 2 } } },
    );
    const file = trainFile(train);
    const scenario = await load({ train: file });
    // The service brake gains 0.5 m/s² in 4 s, so 0.25 m/s are gone after 2 s of that.
    const { sbiM } = supervisionLimits(scenario, { position: 1900, speed: 0, supervisedLocation: 3900 }, 0.25);
    expect(sbiM).toBeCloseTo(0.25 * 1 + (2 / 3) * 0.25 * 2, 6);
    // The safe brake gains 0.6 m/s² in 4 s, so 0.675 m/s are gone after 3 s of that. No Kt_int applies, and a
    // sudden brake that loses that speed no sooner comes after 2 + 3 / 2 s (A.3.12.8.1).
    const { ebiM } = supervisionLimits(scenario, { position: 1900, speed: 0 }, 0.675 / 1.02);
    expect(ebiM).toBeCloseTo(0.675 * 3.5 + 0.675 ** 2 / (2 * 0.6), 6);
    file["ETCS braking data"].T_bs_react = "4 s";
    await expect(load({ train: file })).rejects.toThrow(/T_bs_react is a part of T_bs/);
  });

  test("has the later steps of A.3.7, takes the line's national values, and keeps both when it is written", async () => {
    const scenario = await load({ train: trainOf(400, "passenger P", 200) });
    const { speeds, values } = scenario.train.etcsBrake.emergency.steps;
    expect(speeds.map((each) => Math.round(each / KMH))).toEqual([0, 121, 150, 180]);
    expect(values).toEqual([0.826, 0.6171, 0.5915, 0.58173].map((value) => expect.closeTo(value, 5)));
    const etcs = {
      timeFactor: 1,
      speedFactors: [[0, 0.8]],
      lengthFactors: [
        [0, 1],
        [200, 0.5],
      ],
    };
    const again = await load({ track: trackFile({ ...scenario.track, etcs }), train: trainFile(scenario.train) });
    const { ebiM } = supervisionLimits(again, { position: 1900, speed: 0 }, speed);
    expect(ebiM).toBeCloseTo(highest ** 2 / (2 * 0.8 * 0.826) + highest * 5.02, 6);
  });

  test("needs its brake position, and has no curves beyond the model's range", async () => {
    await expect(load({ train: trainOf(400, undefined, 200) })).rejects.toThrow(/brake position: missing/);
    expect((await load({ train: trainOf(400, "passenger P", 950) })).warnings.join()).toMatch(/900 m long at most/);
  });

  test("gets its curves from a spreadsheet too, with a supervised location beyond the end", async () => {
    const rows = "mass (t),400\nlength (m),200\nmax speed (km/h),160\nmax force (kN),200\npower (kW),4000\nr0 (kN),2\n";
    const brakes =
      "r1,0\nr2,0\nbraking force (kN),300\ndeceleration (m/s^2),0.5\nbrake percentage (%),100\nbrake position,Passenger P\n";
    const flags = ["--train", write("lambda.csv", rows + brakes), "--speed", 72, "--target-speed", 0, "--json"];
    const [at, beyond] = [
      await coastlineInProcess("curves", ...flags),
      await coastlineInProcess("curves", ...flags, "--supervised-location", 50),
    ];
    expect(at.json().ebiM).toBeCloseTo(highest ** 2 / (2 * 0.63 * 0.826) + highest * 1.1 * 5.02, 1);
    expect(beyond.json().permittedM).toBeCloseTo(at.json().permittedM - 50, 1);
  });
});

describe.each([
  ["permitted", "permittedM"],
  ["intervention", "sbiM"],
])("under supervision of the %s limit", (supervision, key) => {
  const supervised = (given) => withSupplement({ ...given, track: supervisedTrack(given) }, 0.05);
  const scenario = supervised(line({}, { supervision }));
  const statesOf = (rows) => rows.map(({ positionM, speedKmh }) => ({ position: positionM, speed: speedKmh * KMH }));

  test("the fastest run and the baseline keep under it, which they otherwise do not", () => {
    const fastestStates = (given) => {
      const states = [];
      fastestRun(buildCourse(given), ({ position, speed }) => states.push({ position, speed }));
      return states;
    };
    expect(crossings(scenario, key, fastestStates(line()))).not.toEqual([]);
    expect(crossings(scenario, key, fastestStates(scenario))).toEqual([]);
    expect(crossings(scenario, key, statesOf(baseline(scenario, { spacing: 10 }).trajectory))).toEqual([]);
  });

  test.each(["selector", "controller"])("a late train under the %s keeps under it", async (who) => {
    const train = who === "controller" ? withVehicle(scenario.train, VEHICLES.mainline) : scenario.train;
    const { tables } = await learnt(supervised({ ...scenario, train }), PRESETS.symmetric, { iterations: 0 });
    for (let run = 1; run <= 12; run++)
      expect(crossings(scenario, key, statesOf(traceRun(tables, { run, delay: 60 })))).toEqual([]);
  });
});

test("curves needs a train with ETCS data, and a target below the speed", async () => {
  const curves = (...speeds) =>
    coastlineInProcess(
      "curves",
      "--train",
      "examples/intercity/train.json",
      "--speed",
      speeds[0],
      "--target-speed",
      speeds[1],
    );
  expect(await curves(100, 40)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/train\.json: it has no ETCS data/),
  });
  expect(await curves(40, 100)).toMatchObject({ status: 2, stderr: expect.stringMatching(/must be lower/) });
});

describeWithShared("the FLIRT's ETCS data", () => {
  const train = shared("ttobench/trains/CH_Stadler_FLIRT_TPF.json");
  test.each([
    [160, 80, { ebiM: 1437.1, sbiM: 1570.5, permittedM: 1748.2, indicationM: 2148.2 }],
    [120, 40, { ebiM: 947.5, sbiM: 1047.5, permittedM: 1180.8, indicationM: 1480.8 }],
    [160, 0, { sbiM: 2114, permittedM: 2291.8, indicationM: 2691.8 }],
  ])("give the limits worked out by hand from %d to %d km/h", async (speed, target, limits) => {
    const found = (
      await coastlineInProcess("curves", "--train", train, "--speed", speed, "--target-speed", target, "--json")
    ).json();
    for (const [name, metres] of Object.entries(limits)) expect(found[name]).toBeCloseTo(metres, 1);
  });

  test("keep the fastest run from St. Gallen to Wil under the permitted limit", async () => {
    const scenario = await loadScenario({
      track: shared("ttobench/tracks/CH_StGallen_Wil.json"),
      train,
      supervision: "permitted",
    });
    const states = [];
    fastestRun(buildCourse(scenario), ({ position, speed }) => states.push({ position, speed }));
    expect(speedDecreases(scenario)).toHaveLength(6);
    expect(crossings(scenario, "permittedM", states)).toEqual([]);
  });
});
