import type { WebSocket } from "@fastify/websocket";
import type { FastifyReply, FastifyRequest } from "fastify";
import { checked, NEW_RUN, TRIPS_QUERY } from "./messages.js";
import type { Metrics } from "./metrics.js";
import type { Operation } from "./openapi.js";
import { type Runs, type ServedRun, send } from "./runs.js";
import type { TableStore } from "./table-store.js";
import type { TripIndex } from "./trip-index.js";

export type Request = FastifyRequest<{ Params: { id: string; name: string } }>;

export interface Endpoint extends Operation {
  readonly handle?: (request: Request, reply: FastifyReply) => unknown;
  readonly connect?: (socket: WebSocket, run: ServedRun) => void;
  /** The run's own rate limit pays for it, not that of the address: one gateway may speak for many trains. */
  readonly paidByRun?: boolean;
}

const STREAM = "/runs/:id/stream";
const STATUSES = { input: 400, infeasible: 422, refused: 429, internal: 500 };

export function endpointsOf(tableStore: TableStore, trips: TripIndex, runs: Runs, metrics: Metrics): Endpoint[] {
  return [
    {
      method: "GET",
      url: "/healthz",
      name: "health",
      summary: "Whether the server is up",
      answer: "Health",
      open: true,
      handle: () => ({ status: "ok", tables: tableStore.size, runs: runs.byId.size }),
    },
    {
      method: "GET",
      url: "/metrics",
      name: "metrics",
      summary: "Metrics for Prometheus",
      answer: "text/plain",
      handle: (_, reply) => {
        reply.type(metrics.registry.contentType);
        return metrics.registry.metrics();
      },
    },
    {
      method: "GET",
      url: "/tables",
      name: "listTables",
      summary: "The table files in use",
      answer: "TablesList",
      handle: () =>
        tableStore.list().map(({ name, modified, tables: { scenario } }) => {
          const { points, name: journey } = scenario.journey;
          const [fromM, toM] = [points[0].position, points[points.length - 1].position];
          return { name, journey, train: scenario.train.name, fromM, toM, modified };
        }),
    },
    {
      method: "GET",
      url: "/tables/:name",
      name: "getTables",
      summary: "A table file, for a selector on board",
      answer: "application/octet-stream",
      handle: ({ params }) => tableStore.get(params.name).bytes,
    },
    {
      method: "GET",
      url: "/trips",
      name: "listTrips",
      summary: "The trips of a job's folder, or those of one service day",
      query: ["date"],
      answer: "TripList",
      handle: ({ query }) => trips.list(checked(TRIPS_QUERY, query).date),
    },
    {
      method: "GET",
      url: "/runs",
      name: "listRuns",
      summary: "The live runs",
      answer: "RunList",
      handle: () => Array.from(runs.byId.values(), (run) => run.describe()),
    },
    {
      method: "POST",
      url: "/runs",
      name: "startRun",
      summary: "Start a run",
      body: "NewRun",
      status: 201,
      answer: "Run",
      handle: async ({ body }, reply) => {
        const { tables = "", trip, date, entry, id, control } = checked(NEW_RUN, body);
        const found = trip === undefined ? undefined : await trips.find(trip, date, entry);
        const run = await runs.start(
          tableStore.get(found?.file.replace(/\.tables$/, "") ?? tables),
          id,
          control,
          found,
        );
        reply.header("location", `/runs/${run.id}`);
        return run.describe();
      },
    },
    {
      method: "GET",
      url: "/runs/:id",
      name: "getRun",
      summary: "A run, with its last advice",
      answer: "Run",
      handle: ({ params }) => ({ ...runs.get(params.id).describe(), advice: runs.get(params.id).live.lastAdvice }),
    },
    {
      method: "DELETE",
      url: "/runs/:id",
      name: "endRun",
      summary: "End a run",
      status: 204,
      handle: ({ params }, reply) => {
        runs.end(runs.get(params.id));
        reply.send();
      },
    },
    {
      method: "POST",
      url: "/runs/:id/state",
      name: "advise",
      summary: "Advice for a state",
      body: "State",
      answer: "Advice",
      paidByRun: true,
      handle: ({ params, body }) => runs.get(params.id).live.state(body),
    },
    {
      method: "POST",
      url: "/runs/:id/changes",
      name: "change",
      summary: "News from traffic control, which holds at once",
      body: "Change",
      xml: true,
      answer: "Outlook",
      paidByRun: true,
      handle: ({ params, body }) => runs.get(params.id).live.change(body),
    },
    {
      method: "GET",
      url: STREAM,
      name: "stream",
      summary: "A WebSocket that answers each State or Change with an Advice, Outlook or Error",
      status: 101,
      paidByRun: true,
      connect: (socket, run) => {
        run.attach(socket, false);
        socket.on("message", (data) => {
          if (socket.readyState !== socket.OPEN) return;
          const began = performance.now();
          const reply = run.live.answer(String(data));
          send(socket, JSON.stringify(reply));
          const status = reply.type === "error" ? STATUSES[reply.code] : 200;
          metrics.answers.observe({ route: STREAM, status }, (performance.now() - began) / 1000);
        });
      },
    },
    {
      method: "GET",
      url: "/runs/:id/watch",
      name: "watch",
      summary: "A WebSocket that sends the run's advice with the line ahead, for the cab display",
      status: 101,
      connect: (socket, run) => run.attach(socket, true),
    },
  ];
}
