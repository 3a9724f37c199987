import { isIP } from "node:net";
import type { RedisOptions } from "ioredis";
import { InputError } from "../../src/model/errors.js";

export interface RedisAddress {
  /** The host and port, which are safe to show. */
  readonly host: string;
  /** The URL in its plain form, without what `options` holds. */
  readonly url: string;
  readonly options: Pick<RedisOptions, "username" | "password" | "tls">;
}

/** Throws an `InputError`, which never repeats the URL, since that may hold a password. */
export function parseRedisUrl(text: string): RedisAddress {
  const [, scheme, credentials, rest] = /^(rediss?):\/\/(?:(.*)@)?(.*)$/is.exec(text.trim()) ?? [];
  // Unescaped, these would make a part of the password the host.
  if (/[/?#]/.test(credentials ?? ""))
    throw new InputError("--redis: in a user or password, write / as %2F, ? as %3F and # as %23");
  const plain = `${scheme?.toLowerCase()}://${rest}`;
  const address = scheme && URL.canParse(plain) ? new URL(plain) : undefined;
  if (!address?.hostname || !/^\/?\d*$/.test(address.pathname))
    throw new InputError(
      "--redis: write the URL as redis://[USER:PASSWORD@]HOST[:PORT][/DATABASE], or rediss:// for TLS",
    );
  const secure = address.protocol === "rediss:" || Boolean(address.searchParams.get("tls"));
  address.searchParams.delete("tls");
  const name = address.hostname.replace(/^\[|\]$/g, "");
  const [user, ...password] = credentials?.split(":") ?? [];
  return {
    host: address.host,
    url: address.href,
    options: {
      ...(credentials && { username: unescaped(user), password: unescaped(password.join(":")) }),
      // Node sends no server name unless it is given one, and a proxy needs it to find the server.
      ...(secure && { tls: isIP(name) ? {} : { servername: name } }),
    },
  };
}

/** Text that is not valid percent-encoding, such as `100%`, is meant as it stands. */
function unescaped(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
