import { createRequire } from "node:module";
import * as z from "zod";
import { ANSWERS } from "./answers.js";
import { CHANGE } from "./change-message.js";
import { CHANGE_COST, type Limits } from "./limits.js";
import { NEW_RUN, STATE } from "./messages.js";

const SCHEMAS = { State: STATE, Change: CHANGE, NewRun: NEW_RUN, ...ANSWERS };

/** What a route says of itself. */
export interface Operation {
  readonly method: "GET" | "POST" | "DELETE";
  readonly url: string;
  readonly name: string;
  readonly summary: string;
  /** Optional texts. */
  readonly query?: readonly string[];
  readonly body?: keyof typeof SCHEMAS;
  /** The body may be a SFERA message instead. */
  readonly xml?: boolean;
  readonly status?: number;
  /** A schema, or else a media type. */
  readonly answer?: keyof typeof SCHEMAS | `${string}/${string}`;
  /** Needs no token. */
  readonly open?: boolean;
}

function content(name: string): object {
  return name in SCHEMAS
    ? { "application/json": { schema: { $ref: `#/components/schemas/${name}` } } }
    : { [name]: {} };
}

/** The OpenAPI description. `guarded` says that the server asks for a token. */
export function openApiOf(operations: readonly Operation[], limits: Limits, guarded: boolean): object {
  const paths: Record<string, Record<string, object>> = {};
  for (const { method, url, name, summary, query = [], body, xml, status = 200, answer, open } of operations) {
    const path = url.replace(/:(\w+)/g, "{$1}");
    paths[path] ??= {};
    paths[path][method.toLowerCase()] = {
      operationId: name,
      summary,
      parameters: [
        ...Array.from(url.matchAll(/:(\w+)/g), ([, name]) => ({ name, in: "path", required: true })),
        ...query.map((name) => ({ name, in: "query" })),
      ].map((parameter) => ({ ...parameter, schema: { type: "string" } })),
      requestBody: body && { required: true, content: { ...content(body), ...(xml && content("application/xml")) } },
      responses: {
        [status]: { description: status === 101 ? "A WebSocket" : "Done", content: answer && content(answer) },
        default: { description: "Refused, with the cause", content: content("Error") },
      },
      security: guarded && !open ? [{ token: [] }] : [],
    };
  }
  const schemas = Object.entries(SCHEMAS).map(([name, schema]) => {
    return [name, { ...z.toJSONSchema(schema, { io: "input" }), $schema: undefined }];
  });
  return {
    openapi: "3.1.0",
    info: {
      title: "Coastline advice",
      version: createRequire(import.meta.url)("coastline/package.json").version,
      description:
        "Driving advice for live runs. It is no safety function, and must run under train protection. " +
        `Limits: ${limits.bodyBytes} bytes in a body or message; ${limits.runs} live runs; ${limits.rate} messages a second ` +
        `for each run, a change counting as ${CHANGE_COST}, and as many other requests from each address. ` +
        `A run that is idle for ${limits.idleS} s is ended.`,
    },
    paths,
    components: {
      schemas: Object.fromEntries(schemas),
      securitySchemes: { token: { type: "http", scheme: "bearer" } },
    },
  };
}
