import { createHash, timingSafeEqual } from "node:crypto";
import type { IncomingHttpHeaders } from "node:http";
import { isIPv4 } from "node:net";
import { InputError } from "../../src/model/errors.js";
import { Refusal } from "./limits.js";

const TOKEN = /^[\w.~+/=-]{16,512}$/;
/** A browser can set no header on a WebSocket, so it offers the token, in hexadecimal, as a subprotocol. */
const TOKEN_PROTOCOL = /(?:^|,)\s*token\.([0-9a-f]+)/;

function isLoopback(host: string): boolean {
  return ["localhost", "::1", "[::1]"].includes(host.toLowerCase()) || (isIPv4(host) && host.startsWith("127."));
}

function digest(text: string): Buffer {
  return createHash("sha256").update(text).digest();
}

/** Makes the check of a request's headers, which throws a `Refusal`. */
export function gateFor(host: string, token: string | undefined): (headers: IncomingHttpHeaders) => void {
  if (token === undefined) {
    if (isLoopback(host)) return refuseOtherSites;
    throw new InputError(`listening on ${host} needs a token: set COASTLINE_TOKEN, or give --token-file`);
  }
  if (!TOKEN.test(token)) throw new InputError("the token must be 16 to 512 letters, digits or any of . _ ~ + / = -");
  const wanted = digest(token);
  return (headers) => {
    const offered =
      /^Bearer +(\S+)$/i.exec(headers.authorization ?? "")?.[1] ??
      Buffer.from(TOKEN_PROTOCOL.exec(headers["sec-websocket-protocol"] ?? "")?.[1] ?? "", "hex").toString();
    if (!timingSafeEqual(digest(offered), wanted))
      throw new Refusal(401, "send the token in the header Authorization: Bearer TOKEN");
  };
}

/** Without a token, a page of another site that is open on this machine must not be able to steer a run. */
function refuseOtherSites({ host = "localhost", origin }: IncomingHttpHeaders): void {
  if (!isLoopback(host.replace(/:\d+$/, "")))
    throw new Refusal(403, "without a token, the server answers only to a loopback name");
  if (origin !== undefined && origin !== `http://${host}`)
    throw new Refusal(403, "without a token, the server answers no page but its own");
}
