import { once } from "node:events";
import { createServer } from "node:tls";
import { expect, onTestFinished, test } from "vitest";
import { pack } from "../../batch/queue/messages.js";
import { connect, QUEUE_NAME } from "../../batch/queue/redis.js";
import { parseRedisUrl } from "../../batch/queue/redis-address.js";
import { RedisTransport } from "../../batch/queue/redis-transport.js";
import { scratchFolder } from "../support/cli.js";
import { describeWithRedis, startRedis } from "./support.js";

const scratch = scratchFolder();

test.each(["REDISS://:secret@localhost:PORT", " Rediss://:secret@localhost:PORT/?tls="])(
  "%s starts with TLS, and names the server",
  async (url) => {
    const names = [];
    const refuse = (name, answer) => answer(new Error(String(names.push(name))));
    const server = createServer({ SNICallback: refuse }).listen(0, "localhost");
    onTestFinished(() => void server.close());
    await once(server, "listening");
    await expect(connect(url.replace("PORT", server.address().port), () => {})).rejects.toThrow("cannot connect");
    expect(names).toEqual(["localhost"]);
  },
);

test("an address is no server name", () => {
  for (const host of ["127.0.0.1", "[::1]"]) expect(parseRedisUrl(`rediss://${host}`).options).toEqual({ tls: {} });
});

test.each([
  ["100%", "100%"],
  ["a%zz%41", "a%zz%41"],
  ["a%2Fb%25", "a/b%"],
  ["a@b:c d", "a@b:c d"],
])("the password %s is %s", (written, password) => {
  expect(parseRedisUrl(`redis://me:${written}@localhost/2`)).toEqual({
    host: "localhost",
    url: "redis://localhost/2",
    options: { username: "me", password },
  });
});

test("a password that could be taken for a host is refused, and not shown", () => {
  expect(() => parseRedisUrl("redis://me:1234#x@localhost")).toThrow(
    /^--redis: in a user or password, write \/ as %2F, \? as %3F and # as %23$/,
  );
});

describeWithRedis("a Redis that has lost its data", () => {
  test("keeps few events, and takes a password with a percent sign", async () => {
    const url = (await startRedis(scratch, { password: "100%" })).url.replace("//", "//:100%@");
    const [redis, transport] = [await connect(url, () => {}), await RedisTransport.open(url, () => {})];
    await expect.poll(() => redis.exists(`bull:${QUEUE_NAME}:meta`)).toBe(1);
    await redis.flushall();
    const sent = Array.from({ length: 300 }, (_, i) => transport.send(pack(i)).catch(() => {}));
    await expect.poll(() => redis.llen(`bull:${QUEUE_NAME}:wait`), { timeout: 30_000 }).toBe(300);
    // Redis trims a stream by whole nodes of 100 entries. Untrimmed, it would hold two events for each task.
    expect(await redis.xlen(`bull:${QUEUE_NAME}:events`)).toBeLessThanOrEqual(101);
    await transport.close();
    await Promise.all(sent);
    redis.disconnect();
  });
});
