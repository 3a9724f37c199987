// The fastest run takes 140 s of the 180, so a run is late just when it starts more than 40.05 s late.
import { describe, expect, test } from "vitest";
import { validate } from "../../src/baseline/validation.js";
import { learn } from "../../training/learn.js";
import { learnt } from "../support/driving.js";
import { plainScenario } from "../support/scenarios.js";

const scenario = plainScenario({ due: 180 });
const lateIn = (share) => ({ departureDelay: { exponential: -40.05 / Math.log(share), max: 1000 } });
const prove = (uncertainty, risk) => learn(scenario, uncertainty, { risk, prove: true, threads: 1 });

describe("a proof of the risk", () => {
  test("takes plain runs where those are enough", async () => {
    const { proof } = await prove(lateIn(1e-6), 0.01);
    expect(proof).toMatchObject({ verdict: "proved", runs: 400, rare: undefined });
  });

  test("splits for a small risk, and warns when it is not met", async () => {
    const { proof, warnings } = await prove(lateIn(1e-4), 1e-5);
    expect(proof).toMatchObject({ verdict: "refuted", rare: { reliable: true } });
    expect(warnings).toContainEqual(expect.stringMatching(/^the risk of 1.0e-5 is not met: .* by splitting/));
  });

  test("leaves the file as it is, and needs one run where nothing is uncertain", async () => {
    const [{ proof, bytes }, plain] = [await prove({}, 0.001), await learnt(scenario)];
    expect(proof).toMatchObject({ verdict: "proved", runs: 1 });
    expect(Buffer.compare(bytes, plain.bytes)).toBe(0);
  });
});

test("validation splits by itself for a risk that its runs cannot see", async () => {
  const { tables } = await learnt(scenario, lateIn(1e-4), { risk: 1e-5 });
  const { failures } = await validate(tables, { runs: 100, hindsightRuns: 0, maxGap: 1, threads: 1 });
  expect(failures).toEqual([expect.stringMatching(/at least \d.\de-[45] of runs are late \(risk 1.0e-5\)/)]);
});
