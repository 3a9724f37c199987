import type { StudyMethod } from "../../src/formats/study.js";
import type { Objective, Scenario } from "../../src/model/scenario.js";
import type { Uncertainty } from "../../src/model/uncertainty.js";
import { RUNS_IN_BLOCK } from "../../src/simulation/sampling.js";
import type { Farm } from "../queue/farm.js";
import { Scorer } from "./score.js";
import type { Run } from "./tasks.js";
import type { Timetables } from "./timetables.js";

/** One value of each thing that a study can sweep. Files go by their names. */
export interface Setting {
  readonly journey: string;
  readonly train: string;
  readonly uncertainty: string;
  readonly supplementPercent?: number;
  readonly windowS?: number;
  readonly delayS: number;
  readonly risk: number;
  readonly method: StudyMethod;
}

export interface Case {
  readonly setting: Setting;
  readonly timetables: Timetables;
  /** The distribution of the runs, and the distribution that the tables are learnt under. */
  readonly distribution: Uncertainty;
  readonly learntDistribution: Uncertainty;
}

export interface Rules {
  readonly runs: number;
  readonly seed: number;
  readonly objective: Objective;
  readonly graceS: number;
}

/** Fixed, and summed up in order, so that no result depends on how many threads or workers there are. */
const RUNS_IN_TASK = 16 * RUNS_IN_BLOCK;

/** What a case's tables depend on, beside the scenario. The Static benchmark replays the plan of `ddp`. */
export function lessonOf({ setting: { method, risk }, learntDistribution }: Case): Lesson | undefined {
  if (method === "fastest") return undefined;
  if (method === "static" || method === "ddp") return { method: "ddp", uncertainty: {}, risk: 0.5 };
  return { method, uncertainty: learntDistribution, risk: method === "adp" ? risk : 0.5 };
}

interface Lesson {
  readonly method: "adp" | "ddp" | "paper";
  readonly uncertainty: Uncertainty;
  readonly risk: number;
}

/** Learns and drives the cases of one study on a farm. */
export class TestBench {
  constructor(
    readonly farm: Farm,
    readonly rules: Rules,
    private readonly onRuns: (runs: number) => void,
  ) {}

  async learn(one: Case, scenario: Scenario): Promise<Uint8Array | undefined> {
    const lesson = lessonOf(one);
    if (!lesson) return undefined;
    const { uncertainty, method, risk } = lesson;
    const { objective, seed } = this.rules;
    return this.farm.run("tables", { scenario, uncertainty, options: { method, objective, risk, seed, relax: false } });
  }

  /** Stops early once more than `mostLate` runs are late. */
  async drive(
    { setting, distribution }: Case,
    { scenario, tables }: { scenario: Scenario; tables?: Uint8Array },
    { runs = this.rules.runs, mostLate = Infinity } = {},
  ): Promise<Scorer> {
    const scorer = new Scorer(this.rules.graceS);
    const driver = {
      scenario,
      tables,
      uncertainty: distribution,
      policy: setting.method === "static" ? "static" : "tables",
    } as const;
    const arrived = new Map<number, Run[]>();
    function* firsts(): Generator<number> {
      for (let first = 0; first < runs && scorer.late <= mostLate; first += RUNS_IN_TASK) yield first;
    }
    await this.farm.each(firsts(), async (first) => {
      const chunk = [first, Math.min(first + RUNS_IN_TASK, runs)] as const;
      arrived.set(
        first,
        await this.farm.run("runs", { driver, seed: this.rules.seed, delay: setting.delayS, runs: chunk }),
      );
      for (let next = arrived.get(scorer.runs); next && scorer.late <= mostLate; next = arrived.get(scorer.runs)) {
        arrived.delete(scorer.runs);
        for (const run of next) scorer.add(run);
        this.onRuns(next.length);
      }
    });
    return scorer;
  }
}
