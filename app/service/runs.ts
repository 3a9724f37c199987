import { randomUUID } from "node:crypto";
import type { WebSocket } from "@fastify/websocket";
import { frameOf } from "../../src/onboard/advisory/wire.js";
import { type Limits, RateLimit, Refusal } from "./limits.js";
import { type AdviceReply, LiveRun, type RunHooks } from "./live-run.js";
import type { StoredTables } from "./table-store.js";

const MOST_SOCKETS = 16;
/** A display gets a frame at most this often, in ms. */
const FRAME_INTERVAL = 200;
/** A socket with this many bytes unread is too slow to keep. */
const MOST_UNREAD = 1 << 20;
/** The close code of the sockets of a run that has ended. */
export const RUN_ENDED = 4410;

export interface RunJson {
  id: string;
  tables: string;
  journey: string;
  idleS: number;
  advice?: AdviceReply;
}

/** Sends a text, or drops the socket if its reader has fallen too far behind. */
export function send(socket: WebSocket, text: string): void {
  if (socket.bufferedAmount > MOST_UNREAD) socket.terminate();
  else socket.send(text);
}

/** A run on the server, with its rate limit and the sockets that feed or watch it. */
export class ServedRun {
  readonly live: LiveRun;
  readonly tables: string;
  private heard = performance.now();
  /** Whether each socket watches. */
  private readonly sockets = new Map<WebSocket, boolean>();
  private watchers = 0;
  private nextFrame: NodeJS.Timeout | undefined = undefined;
  private shown: AdviceReply | undefined = undefined;

  constructor(
    readonly id: string,
    { name, tables }: StoredTables,
    rate: number,
    hooks: RunHooks,
  ) {
    const rateLimit = new RateLimit(rate);
    this.tables = name;
    this.live = new LiveRun(tables, {
      ...hooks,
      admit: (cost) => {
        this.heard = performance.now();
        rateLimit.spend(cost);
      },
      onAdvice: () => this.watchers > 0 && !this.nextFrame && this.show(),
    });
  }

  get idleS(): number {
    return (performance.now() - this.heard) / 1000;
  }

  describe(): RunJson {
    const { id, tables, live } = this;
    return { id, tables, journey: live.advisor.scenario.journey.name, idleS: Math.round(this.idleS) };
  }

  assertRoom(): void {
    if (this.sockets.size >= MOST_SOCKETS) throw new Refusal(429, `a run may have at most ${MOST_SOCKETS} sockets`);
  }

  attach(socket: WebSocket, watches: boolean): void {
    this.sockets.set(socket, watches);
    this.watchers += Number(watches);
    socket.on("close", () => {
      this.sockets.delete(socket);
      this.watchers -= Number(watches);
    });
    const { advisor, lastAdvice } = this.live;
    // Old advice must not look new on a display.
    if (watches && lastAdvice && this.idleS < 2) send(socket, JSON.stringify(frameOf(advisor, lastAdvice)));
  }

  end(): void {
    clearTimeout(this.nextFrame);
    this.live.close();
    for (const socket of this.sockets.keys()) socket.close(RUN_ENDED, "the run has ended");
  }

  private show(): void {
    const { advisor, lastAdvice } = this.live;
    this.nextFrame = undefined;
    if (!lastAdvice || lastAdvice === this.shown) return;
    this.shown = lastAdvice;
    const text = JSON.stringify(frameOf(advisor, lastAdvice));
    for (const [socket, watches] of this.sockets) if (watches) send(socket, text);
    this.nextFrame = setTimeout(() => this.show(), FRAME_INTERVAL);
  }
}

export class Runs {
  readonly byId = new Map<string, ServedRun>();

  constructor(
    private readonly limits: Limits,
    private readonly hooks: RunHooks,
  ) {}

  start(stored: StoredTables, id: string = randomUUID()): ServedRun {
    if (this.byId.has(id)) throw new Refusal(409, `there is a run "${id}" already; delete it to start again`);
    if (this.byId.size >= this.limits.runs)
      throw new Refusal(503, `the limit of ${this.limits.runs} live runs is reached`);
    const run = new ServedRun(id, stored, this.limits.rate, this.hooks);
    this.byId.set(id, run);
    return run;
  }

  get(id: string): ServedRun {
    const run = this.byId.get(id);
    if (!run) throw new Refusal(404, `there is no run "${id}"; one that is idle for ${this.limits.idleS} s is ended`);
    return run;
  }

  end(run: ServedRun): void {
    this.byId.delete(run.id);
    run.end();
  }

  /** Ends the idle runs, and returns how many they were. */
  expire(): number {
    const idle = [...this.byId.values()].filter((run) => run.idleS > this.limits.idleS);
    for (const run of idle) this.end(run);
    return idle.length;
  }
}
