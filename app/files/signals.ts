import { parseDocument } from "../../src/formats/document.js";
import { LIMITS } from "../../src/formats/limits.js";
import { Notes } from "../../src/formats/notes.js";
import { readSignalling } from "../../src/formats/signalling.js";
import { decodeText } from "../../src/formats/text.js";
import { InputError } from "../../src/model/errors.js";
import { numberOption } from "../../src/model/options.js";
import type { Scenario } from "../../src/model/scenario.js";
import { Selector } from "../../src/onboard/core/selector.js";
import { predictAhead } from "../../src/planning/green-wave/ahead.js";
import {
  type ComparisonOptions,
  comparePolicies,
  type SignalComparison,
} from "../../src/planning/green-wave/compare.js";
import type { Planner } from "../../src/planning/green-wave/wave-plan.js";
import { clearingTimes, type Path } from "../../src/signalling/blocks.js";
import { type SignallingSystem, THREE_ASPECTS } from "../../src/signalling/system.js";
import { withPool } from "../../src/simulation/threads/pool.js";
import { type LearnOptions, learnOn } from "../../training/learn.js";
import { readBytes } from "./io.js";

export interface SignalOptions extends ComparisonOptions, Pick<LearnOptions, "threads" | "onProgress"> {
  /** Three aspects, with 40 km/h after a yellow, by default. */
  readonly signalling?: SignallingSystem;
  /** Seconds by which the train ahead starts late. */
  readonly aheadDelayS?: number;
}

export interface SignalStudy extends SignalComparison {
  readonly signalling: SignallingSystem;
  /** The predicted path of the train ahead, in m and s. */
  readonly ahead: Path;
}

export async function loadSignalling(file: string): Promise<SignallingSystem> {
  const notes = new Notes(file);
  return readSignalling(await parseDocument(decodeText(await readBytes(file, LIMITS.fileBytes), notes), notes), file);
}

/** What the green wave saves over responding to the aspects seen, behind another train on the same track. */
export async function compareSignalPolicies(
  scenario: Scenario,
  trainAhead: Scenario,
  options: SignalOptions = {},
): Promise<SignalStudy> {
  const { signalling = THREE_ASPECTS, uncertainty = {}, objective, seed, onProgress } = options;
  if (!scenario.track.signals?.length) throw new InputError(`track "${scenario.track.name}" has no signals`);
  const ahead = predictAhead(
    trainAhead,
    scenario,
    numberOption("aheadDelayS", options.aheadDelayS ?? 0, -86_400, 86_400),
  );
  const clearsAt = clearingTimes(trainAhead, signalling, ahead);
  return withPool(options.threads, async (pool) => {
    const plan: Planner = async (planned) => {
      const { tables } = await learnOn(pool, planned, uncertainty, { objective, seed, onProgress });
      return () => new Selector(tables);
    };
    return { ...(await comparePolicies(scenario, signalling, clearsAt, plan, options)), signalling, ahead };
  });
}
