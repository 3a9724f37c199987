import { InputError } from "../../src/model/errors.js";
import { KMH } from "../../src/model/units.js";
import { Advisor } from "../../src/onboard/advisory/advisor.js";
import { type AdviceJson, adviceJson, type OutlookJson, outlookJson } from "../../src/onboard/advisory/wire.js";
import type { Tables } from "../../src/tables/tables.js";
import { CHANGE_COST } from "./limits.js";
import { CHANGE, changeOf, checked, type ErrorJson, errorJson, type MessageId, STATE } from "./messages.js";
import type { Relearn } from "./relearner.js";

interface Reply {
  id?: MessageId;
  /** Whether new tables are being learnt, and why the last could not be. */
  learning: boolean;
  learningError?: string;
}

export type AdviceReply = Reply & AdviceJson & { type: "advice" };
export type ChangeReply = Reply & OutlookJson & { type: "outlook" };

export interface RunHooks {
  /** Without it, a run keeps the tables that it started with. */
  readonly relearn?: Relearn;
  /** Called before each message, which it may refuse by throwing. */
  readonly admit?: (cost: number) => void;
  readonly onAdvice?: () => void;
  readonly onLearnt?: (error?: string) => void;
}

/** One run behind JSON messages, with the learning that its changes call for. */
export class LiveRun {
  readonly advisor: Advisor;
  lastAdvice: AdviceReply | undefined = undefined;
  private readonly ending = new AbortController();
  private learning = false;
  private outdated = false;
  private learningError: string | undefined = undefined;

  constructor(
    tables: Tables,
    private readonly hooks: RunHooks = {},
  ) {
    this.advisor = new Advisor(tables);
  }

  state(message: unknown): AdviceReply {
    this.hooks.admit?.(1);
    const { id, positionM, speedKmh = 0, timeS } = checked(STATE, message);
    const { advisor, learning, learningError } = this;
    const advice = positionM === undefined ? advisor.reckon(timeS) : advisor.advise(positionM, speedKmh * KMH, timeS);
    this.lastAdvice = { type: "advice", id, ...adviceJson(advice), learning, learningError };
    this.hooks.onAdvice?.();
    return this.lastAdvice;
  }

  change(message: unknown): ChangeReply {
    this.hooks.admit?.(CHANGE_COST);
    const { id, ...change } = checked(CHANGE, message);
    const outlook = this.advisor.change(changeOf(change));
    // The tables of a passing window hold the price of time beyond it, which any new time alters.
    const passesWindow = outlook.points
      .slice(0, -1)
      .some(({ stop, earliest, latest }) => !stop && (earliest ?? latest) !== undefined);
    if (this.advisor.provisional || (passesWindow && change.points?.length)) this.outdated = true;
    void this.learn();
    return { type: "outlook", id, ...outlookJson(outlook), learning: this.learning, learningError: this.learningError };
  }

  /** Answers one line of a stream. It never throws. */
  answer(line: string): AdviceReply | ChangeReply | ErrorJson {
    let message: unknown;
    try {
      message = this.parse(line);
      return isChange(message) ? this.change(message) : this.state(message);
    } catch (error) {
      return errorJson(error, message);
    }
  }

  close(): void {
    this.ending.abort();
  }

  private parse(line: string): unknown {
    try {
      return JSON.parse(line);
    } catch (error) {
      this.hooks.admit?.(1);
      throw new InputError(`not valid JSON: ${(error as Error).message}`);
    }
  }

  /** One set of tables is learnt at a time. Changes that come meanwhile are learnt together in the next. */
  private async learn(): Promise<void> {
    const { relearn, onLearnt } = this.hooks;
    if (!relearn || this.learning) return;
    const { advisor, ending } = this;
    while (this.outdated) {
      this.learning = true;
      this.outdated = false;
      this.learningError = undefined;
      try {
        advisor.adopt(await relearn(advisor.tables, advisor.scenario, ending.signal));
      } catch (error) {
        this.learningError = errorJson(error).message;
      }
      this.learning = false;
      if (ending.signal.aborted) return;
      onLearnt?.(this.learningError);
    }
  }
}

function isChange(message: unknown): boolean {
  const { type, points, restrictions } = (message ?? {}) as Record<string, unknown>;
  if (type === undefined) return points !== undefined || restrictions !== undefined;
  if (type === "change" || type === "state") return type === "change";
  throw new InputError('type: expected "state" or "change"');
}
