// Every error has one shape, whether it comes from a route, from the framework or from Node's own parser.
import { type IncomingMessage, STATUS_CODES } from "node:http";
import type { Duplex } from "node:stream";
import type { FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import { DEFAULT_LIMITS, Refusal, SFERA_BYTES } from "./limits.js";
import { errorJson, statusOf } from "./messages.js";

const PARSER_FAULTS: Record<string, Refusal> = {
  ERR_HTTP_REQUEST_TIMEOUT: new Refusal(408, "the request took too long to arrive"),
  HPE_HEADER_OVERFLOW: new Refusal(431, "the headers are too large"),
};

/** Answers on a connection that the framework has no request for, and closes it. */
function refuseOn(socket: Duplex, refusal: Refusal): void {
  const { statusCode } = refusal;
  const body = JSON.stringify(errorJson(refusal));
  const head = [
    `HTTP/1.1 ${statusCode} ${STATUS_CODES[statusCode]}`,
    "Content-Type: application/json; charset=utf-8",
    `Content-Length: ${Buffer.byteLength(body)}`,
    "Connection: close",
  ];
  if (socket.writable) socket.end(`${head.join("\r\n")}\r\n\r\n${body}`, () => socket.destroy());
  else socket.destroy();
}

/** The options of Fastify that keep it from answering in its own shape. */
export const ERROR_OPTIONS = {
  return503OnClosing: false,
  // Node would refuse a request without a host with no body. `answerErrors` refuses it instead.
  http: { requireHostHeader: false },
  frameworkErrors(error: Error, _: FastifyRequest, reply: FastifyReply): void {
    reply.code(statusOf(error)).send(errorJson(error));
  },
  clientErrorHandler({ code = "" }: { code?: string }, socket: Duplex): void {
    refuseOn(socket, PARSER_FAULTS[code] ?? new Refusal(400, "this is not a valid HTTP request"));
  },
};

export function answerErrors(app: FastifyInstance, onWarning: (message: string) => void): void {
  app.websocketServer.on("wsClientError", (error: Error, socket: Duplex) => {
    refuseOn(socket, new Refusal(400, `this is no valid WebSocket handshake: ${error.message}`));
  });
  app.server.on("checkExpectation", ({ socket }: IncomingMessage) => {
    refuseOn(socket, new Refusal(417, "the only expectation that is met is 100-continue"));
  });
  app.addHook("onRequest", ({ headers, raw }, _, done) => {
    if (headers.host === undefined && raw.httpVersion === "1.1") throw new Refusal(400, "the header Host is missing");
    done();
  });
  // Other types than the known ones are refused by name.
  app.removeContentTypeParser("text/plain");
  app.setNotFoundHandler(({ method, url }) => {
    throw new Refusal(404, `there is no ${method} ${url.slice(0, 200)}; GET /openapi.json lists what there is`);
  });
  app.setErrorHandler((error, request, reply) => {
    const status = statusOf(error);
    const answer = errorJson(error, request.body);
    if (status === 401) reply.header("www-authenticate", "Bearer");
    if (status === 413)
      answer.message = `the body is larger than ${DEFAULT_LIMITS.bodyBytes} bytes, or for XML ${SFERA_BYTES}`;
    if (status === 415) answer.message = "send the body with Content-Type: application/json";
    if (status === 429) reply.header("retry-after", 1);
    if (status === 500) onWarning(`${request.method} ${request.routeOptions.url}: ${answer.message}`);
    reply.code(status).send(answer);
  });
}
