import { once } from "node:events";
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { createConnection } from "node:net";
import { join } from "node:path";
import Ajv from "ajv/dist/2020.js";
import fc from "fast-check";
import { beforeAll, describe, expect, test } from "vitest";
import { gateFor } from "../../app/service/access.js";
import { LiveRun } from "../../app/service/live-run.js";
import { supervisedTrack } from "../../src/signalling/etcs.js";
import { decodeTables } from "../../src/tables/decode.js";
import { railcar, tablesOf } from "../onboard/advisory/support.js";
import { scratchFolder } from "../support/cli.js";
import { pass, stop } from "../support/scenarios.js";
import { PATIENCE, STATE, started, tableFile } from "./support.js";

const folder = scratchFolder();
const RUN = { tables: "line", id: "a" };
let bytes: Uint8Array;
beforeAll(async () => {
  bytes = await tableFile();
  writeFileSync(join(folder, "line.tables"), bytes);
});

describe("the service", () => {
  test("advises a run from start to end, as its OpenAPI description says", async () => {
    const { get, call } = await started(folder);
    const description = (await get("/openapi.json")).body;
    const described = async (method, path, body = undefined) => {
      const answer = await call(method, path.replace("{id}", "a"), body);
      const { responses } = description.paths[path][method.toLowerCase()];
      const { schema } = (responses[answer.status] ?? responses.default).content["application/json"];
      const ajv = new Ajv({ strict: false });
      expect(ajv.validate({ ...schema, components: description.components }, answer.body), ajv.errorsText()).toBe(true);
      return answer;
    };
    expect((await described("GET", "/healthz")).status).toBe(200);
    expect((await described("GET", "/tables")).body).toMatchObject([{ name: "line", toM: 4000 }]);
    expect((await described("POST", "/runs", RUN)).status).toBe(201);
    expect((await described("POST", "/runs", RUN)).status).toBe(409);
    expect((await described("POST", "/runs/{id}/state", STATE)).body.nextPoint).toMatchObject({ distanceM: 3000 });
    const later = { points: [{ name: "Terminus", shiftS: 60 }] };
    expect((await described("POST", "/runs/{id}/changes", later)).body.points).toMatchObject([{ latestS: 340 }]);
    expect((await described("GET", "/runs/{id}")).body.advice.positionM).toBe(1000);
    expect((await described("GET", "/runs")).body).toMatchObject([RUN]);
    expect((await call("DELETE", "/runs/a")).status).toBe(204);
    expect((await described("POST", "/runs/{id}/state", STATE)).status).toBe(404);
    expect((await get("/metrics")).body).toContain(
      'coastline_answer_seconds_count{route="/runs/:id/state",status="200"} 1',
    );
  });

  test("answers on a WebSocket as over HTTP, and goes on after a bad message", async () => {
    const { post, connect } = await started(folder);
    for (const id of ["a", "b"]) await post("/runs", { ...RUN, id });
    const { ask } = await connect("/runs/a/stream");
    expect(await ask("nonsense")).toMatchObject({ type: "error", code: "input" });
    expect(await ask(STATE)).toEqual((await post("/runs/b/state", STATE)).body);
    await expect(connect("/runs/c/stream")).rejects.toThrow(/404/);
  });

  test("names the cause of a bad request", async () => {
    const { post, get } = await started(folder);
    await post("/runs", RUN);
    await post("/runs/a/state", STATE);
    for (const [answer, status, message] of [
      [await post("/runs", { tables: "other" }), 404, /no tables named "other"/],
      [await post("/runs", { ...RUN, id: "a b" }), 400, /^id: must be/],
      [await post("/runs/a/state", "{"), 400, /JSON/],
      [await post("/runs/a/state", { positionM: 5, timeS: 1 }), 400, /both positionM and speedKmh/],
      [await post("/runs/a/state", "x", { "content-type": "text/plain" }), 415, /application\/json/],
      [await post("/runs/a/state", { id: "x".repeat(70_000) }), 413, /65536 bytes/],
      [await post("/runs/a/changes", { points: [{ latestS: "soon" }] }), 400, /^points\[0\]\.latestS/],
      [await post("/runs/a/changes", { points: [{ positionM: 1050, stop: true }] }), 422, /too near/],
      [await get("/runs/a/stream"), 426, /WebSocket/],
      [await get("/nothing"), 404, /openapi/],
    ])
      expect(answer).toMatchObject({ status, body: { type: "error", message: expect.stringMatching(message) } });
  });

  test("gives the errors of the framework and of Node's parser the documented shape", async () => {
    const { url } = await started(folder);
    const upgrade = "Host: localhost\r\nConnection: Upgrade\r\nUpgrade: websocket";
    await fetch(`${url}/runs`, {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify(RUN),
    });
    for (const [request, status] of [
      ["GET /runs/%zz HTTP/1.1\r\nHost: localhost\r\nConnection: close", 400],
      [`GET /runs/${"a".repeat(2000)} HTTP/1.1\r\nHost: localhost\r\nConnection: close`, 414],
      [`GET /runs HTTP/1.1\r\nHost: localhost\r\nLong: ${"a".repeat(20_000)}`, 431],
      ["GET /runs HTTP/1.1\r\nConnection: close", 400],
      ["GET /runs HTTP/1.1\r\nHost: localhost\r\nExpect: much", 417],
      [`GET /runs/a/watch HTTP/1.1\r\n${upgrade}`, 400],
      [`GET /runs HTTP/1.1\r\n${upgrade}`, 400],
      ["nonsense", 400],
    ]) {
      const socket = createConnection(Number(new URL(url).port), "127.0.0.1");
      socket.write(`${request}\r\n\r\n`);
      const [head, body] = Buffer.concat(await socket.toArray())
        .toString()
        .split("\r\n\r\n");
      expect([head.split(" ")[1], JSON.parse(body)], request.slice(0, 60)).toEqual([
        String(status),
        { type: "error", code: expect.stringMatching(/input|refused/), message: expect.any(String) },
      ]);
    }
  });

  test("says goodbye on every socket when it stops", async () => {
    const { post, connect, close } = await started(folder);
    await post("/runs", RUN);
    const sockets = await Promise.all(["stream", "watch"].map((kind) => connect(`/runs/a/${kind}`)));
    const closed = sockets.map(async ({ socket }) => (await once(socket, "close"))[0]);
    await close();
    expect(await Promise.all(closed)).toEqual([1001, 1001]);
  });

  test("starts a run by trip and date", async () => {
    const own = join(folder, "job");
    mkdirSync(own);
    writeFileSync(join(own, "line.tables"), bytes);
    const { get, post } = await started(own);
    expect((await get("/trips")).status).toBe(404);
    const trip = { trip: "t1", number: "4711", entry: "e", file: "line.tables", startS: 29_700, departure: "08:15:00" };
    const calendars = [{ added: ["2026-03-02"], removed: [] }];
    writeFileSync(
      join(own, "index.json"),
      JSON.stringify({ entries: [], trips: [{ ...trip, calendar: 0 }], calendars }),
    );
    expect((await get("/trips?date=2026-03-02")).body).toMatchObject([trip]);
    expect((await post("/runs", { trip: "4711", date: "2026-03-02" })).body).toMatchObject({ journey: "t1", trip });
    for (const [sent, status] of [
      [{ trip: "4711", date: "2026-03-03" }, 404],
      [{ trip: "4711", date: "soon" }, 400],
      [{ trip: "4711", tables: "line" }, 400],
    ])
      expect((await post("/runs", sent)).status).toBe(status);
  });

  test("picks up new, changed and removed table files, and keeps its runs", async () => {
    const own = join(folder, "own");
    mkdirSync(own);
    const { get, post, warnings } = await started(own);
    const names = async () => (await get("/tables")).body.map(({ name }) => name);
    const dueOf = async (id) => (await post(`/runs/${id}/state`, STATE)).body.nextPoint.latestS;
    const dueOfNewRun = async () => dueOf((await post("/runs", { tables: "line" })).body.id);
    writeFileSync(join(own, "line.tables"), bytes);
    await expect.poll(names, PATIENCE).toEqual(["line"]);
    await post("/runs", RUN);

    writeFileSync(join(own, "line.tables"), bytes.subarray(0, 500));
    await expect.poll(() => warnings.at(-1), PATIENCE).toMatch(/line.tables: .*the version before stays in use/);
    expect(await dueOfNewRun()).toBe(280);
    writeFileSync(join(own, "line.tables"), await tableFile(300));
    await expect.poll(dueOfNewRun, PATIENCE).toBe(300);
    rmSync(join(own, "line.tables"));
    await expect.poll(names, PATIENCE).toEqual([]);
    expect(await dueOf("a")).toBe(280);
  });

  test("learns a new stop in the background", async () => {
    const { get, post } = await started(folder);
    await post("/runs", RUN);
    await post("/runs/a/changes", { points: [{ positionM: 2500, name: "Extra", stop: true, minDwellS: 10 }] });
    const advice = async () => (await post("/runs/a/state", STATE)).body;
    expect(await advice()).toMatchObject({ provisional: true, learning: true, nextPoint: { name: "Extra" } });
    await expect.poll(advice, PATIENCE).toMatchObject({ provisional: false, nextPoint: { name: "Extra" } });
    expect((await get("/metrics")).body).toContain('coastline_relearnt_total{outcome="learnt"} 1');
  });
});

describe("its limits", () => {
  test("bound the live runs, and an idle run makes room", async () => {
    const { post, connect } = await started(folder, { maxRuns: 1, idleS: 1.5 });
    await post("/runs", RUN);
    const { socket } = await connect("/runs/a/watch");
    expect((await post("/runs", { tables: "line" })).status).toBe(503);
    expect((await once(socket, "close"))[0]).toBe(4410);
    expect((await post("/runs", { tables: "line" })).status).toBe(201);
  });

  test("slow one run or address down, and not another run", async () => {
    const { get, post } = await started(folder, { rate: 1 });
    for (const id of ["a", "b"]) await post("/runs", { ...RUN, id });
    for (const send of [() => post("/runs/a/state", STATE), () => get("/runs")]) {
      const answers = await Promise.all(Array.from({ length: 40 }, send));
      expect(answers.filter(({ status }) => status === 200).length).toBeGreaterThanOrEqual(18);
      expect(answers.find(({ status }) => status === 429).headers.get("retry-after")).toBe("1");
    }
    expect((await post("/runs/b/state", STATE)).status).toBe(200);
  });

  test("close a socket that sends too long a message", async () => {
    const { post, connect } = await started(folder);
    await post("/runs", RUN);
    const { socket } = await connect("/runs/a/stream");
    socket.send("x".repeat(70_000));
    await once(socket, "close");
    expect((await post("/runs/a/state", STATE)).status).toBe(200);
  });
});

describe("access", () => {
  const token = "sixteen-letters-or-more";

  test("beyond loopback needs a token of some length", () => {
    expect(() => gateFor("0.0.0.0", undefined)).toThrow(/needs a token/);
    expect(() => gateFor("0.0.0.0", "short")).toThrow(/16 to 512/);
  });

  test("without a token is for loopback names and the server's own page", () => {
    const gate = gateFor("127.0.0.1", undefined);
    expect(() => gate({ host: "localhost:8080", origin: "http://localhost:8080" })).not.toThrow();
    expect(() => gate({ host: "localhost:8080", origin: "http://other.test" })).toThrow(/no page but its own/);
    expect(() => gate({ host: "other.test:8080" })).toThrow(/loopback name/);
  });

  test("with a token is refused without it, but for health, the description and the page", async () => {
    const { get, post, connect } = await started(folder, { token });
    const headers = { authorization: `Bearer ${token}` };
    for (const path of ["/healthz", "/openapi.json", "/"]) expect((await get(path)).status).toBe(200);
    for (const path of ["/metrics", "/tables", "/tables/line", "/runs"]) expect((await get(path)).status).toBe(401);
    expect((await post("/runs", RUN, { authorization: "Bearer wrong" })).status).toBe(401);
    expect((await post("/runs", RUN, headers)).status).toBe(201);
    expect((await post("/runs/a/state", STATE)).status).toBe(401);
    await expect(connect("/runs/a/stream")).rejects.toThrow(/401/);
    expect((await (await connect("/runs/a/stream", { headers })).ask(STATE)).type).toBe("advice");
  });
});

describe("a live run", () => {
  const restrict = (fromM) => ({ restrictions: [{ fromM, toM: fromM + 100, speedKmh: 40 }] });

  test("learns one set of tables at a time, and keeps advising if that fails", async () => {
    const tasks = [];
    const relearn = (_, scenario) => new Promise((_, fail) => tasks.push({ scenario, fail }));
    const run = new LiveRun(decodeTables(bytes), { relearn });
    for (const from of [1000, 2000, 3000]) run.change(restrict(from));
    tasks[0].fail(new Error("first"));
    await expect.poll(() => tasks.map(({ scenario }) => scenario.track.restrictions.length)).toEqual([1, 3]);
    tasks[1].fail(new Error("no memory"));
    await expect
      .poll(() => run.state(STATE))
      .toMatchObject({ limitKmh: 40, learning: false, learningError: "no memory" });
  });

  test("learns again for a moved passing window, but not for a deadline alone", async () => {
    const points = [stop(0), pass(2000, { earliest: 130 }), stop(4000, { latest: 280 })];
    const relearn = () => new Promise(() => {});
    const windowed = new LiveRun(await tablesOf(railcar(points)), { relearn });
    expect(windowed.change({ points: [{ positionM: 2000, shiftS: 20 }] }).learning).toBe(true);
    const direct = new LiveRun(decodeTables(bytes), { relearn });
    expect(direct.change({ points: [{ positionM: 4000, shiftS: 20 }] }).learning).toBe(false);
  });

  test("gives the permitted speed of ETCS, which falls before the limit does", async () => {
    const flat = (value) => ({ speeds: [0], values: [value] });
    const emergency = { steps: flat(0.5), dry: flat(1), wet: flat(1), buildUpTime: 2, speedUncertainty: 0 };
    const line = railcar([stop(0), stop(4000, { latest: 360 })], {
      speedLimits: [
        { position: 0, speed: 30 },
        { position: 3000, speed: 10 },
      ],
    });
    const train = {
      ...line.train,
      etcsBrake: { steps: flat(0.5), buildUpTime: 3, emergency },
      supervision: "intervention",
    };
    const run = new LiveRun(await tablesOf({ ...line, train, track: supervisedTrack({ ...line, train }) }));
    expect(run.state(STATE).permittedKmh).toBe(108);
    // From 20 m/s, the curve to 10 m/s + 7.5 km/h takes 254 m, and 2 + 3 + 4 s of build-up and reaction 180 m more.
    const { permittedKmh, limitKmh } = run.state({ positionM: 3000 - 434, speedKmh: 50, timeS: 170 });
    expect([limitKmh, permittedKmh > 70, permittedKmh <= 72]).toEqual([108, true, true]);
    expect(new LiveRun(decodeTables(bytes)).state(STATE).permittedKmh).toBeUndefined();
  });

  test("answers any series of states and changes with sound advice or a refusal", () => {
    const tables = decodeTables(bytes);
    const place = fc.oneof(fc.constantFrom(0, 2000, 4000), fc.integer({ min: -100, max: 4100 }));
    const [time, speed] = [fc.integer({ min: -100, max: 3000 }), fc.oneof(fc.constant(0), fc.nat(130))];
    const some = (fields) => fc.record(fields, { requiredKeys: ["positionM"] });
    const point = some({ positionM: place, stop: fc.boolean(), latestS: time, earliestS: time, departureS: time });
    const message = fc.oneof(
      fc.record({ positionM: place, speedKmh: speed, timeS: time }),
      fc.record({ timeS: time }),
      fc.record({ points: fc.tuple(point) }),
      fc.record({ points: fc.tuple(fc.record({ positionM: place, remove: fc.constant(true) })) }),
      fc.record({ signals: fc.tuple(fc.record({ positionM: place, danger: fc.boolean() })) }),
      fc.record({
        powerLimits: fc.tuple(fc.record({ fromM: place, toM: place, powerKw: fc.integer({ min: 500, max: 4000 }) })),
      }),
      fc.record({ restrictions: fc.tuple(fc.record({ fromM: place, toM: place, speedKmh: speed })) }),
    );
    const property = fc.property(fc.array(message, { minLength: 12, maxLength: 20 }), (messages) => {
      const run = new LiveRun(tables);
      for (const reply of messages.map((each) => run.answer(JSON.stringify(each)))) {
        expect(reply.code, reply.message).not.toBe("internal");
        expect(JSON.stringify(reply)).not.toMatch(/:null/);
        if (reply.type === "advice") expect(reply.targetSpeedKmh).toBeLessThanOrEqual(reply.limitKmh);
      }
    });
    fc.assert(property, { numRuns: 100 });
  });
});
