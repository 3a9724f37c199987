// A fleet at 1 Hz against a server in another process, on loopback. FLEET_SECONDS sets the length of each load.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { Agent, request } from "node:http";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import WebSocket from "ws";
import { learn, loadScenario, loadUncertainty } from "../dist/app/index.js";
import { Advisor } from "../dist/src/onboard/index.js";
import { SimulatedTrain } from "../dist/src/run/simulated-train.js";
import { CLI, ROOT, report, scratchFolder } from "./measure.mjs";

const TRAINS = 1000;
const SECONDS = Number(process.env.FLEET_SECONDS ?? 15);
const WARM_UP = 5;

const example = (name) => `${ROOT}examples/intercity/${name}.json`;
const scenario = await loadScenario({ track: example("track"), train: example("train"), journey: example("journey") });
const { bytes, tables } = await learn(scenario, await loadUncertainty("symmetric"));
const folder = scratchFolder();
writeFileSync(join(folder, "intercity.tables"), bytes);

const states = [];
for (const [advisor, train] = [new Advisor(tables), new SimulatedTrain(scenario)]; !train.arrived; ) {
  const { position, speed, time } = train.motion;
  states.push(JSON.stringify({ positionM: position, speedKmh: 3.6 * speed, timeS: time }));
  train.runUntil(time + 1, advisor.advise(position, speed, time));
}

// On request the server's process collects its garbage and says what is left. Buffers are freed some time later.
const probe = `process.on("message", async () => {
  for (let i = 0; i < 3; i++) { gc(); await new Promise((resolve) => setTimeout(resolve, 300)); }
  const { heapUsed, external } = process.memoryUsage();
  process.send(heapUsed + external);
})`;
const flags = ["--expose-gc", "--import", `data:text/javascript,${encodeURIComponent(probe)}`];
const server = spawn(process.execPath, [...flags, CLI, "serve", folder, "--port", "0", "--rate", "1000", "--json"], {
  env: { ...process.env, COASTLINE_TOKEN: "" },
  stdio: ["ignore", "pipe", "inherit", "ipc"],
});
try {
  const { url } = JSON.parse((await once(createInterface(server.stdout), "line"))[0]);
  await measure(url);
} finally {
  server.kill("SIGKILL");
}

async function measure(url) {
  const agent = new Agent({ keepAlive: true, maxSockets: 256 });
  const call = (method, path, body) =>
    new Promise((resolve, reject) => {
      const headers = body ? { "content-type": "application/json" } : {};
      const settle = (reply) =>
        reply.statusCode < 300 ? resolve() : reject(new Error(`${path}: ${reply.statusCode}`));
      request(url + path, { method, agent, headers }, (reply) => reply.resume().on("end", () => settle(reply)))
        .on("error", reject)
        .end(body);
    });
  // The trains are spread along the line, and one that arrives starts again.
  const startTrain = async (id) => {
    await call("POST", "/runs", JSON.stringify({ tables: "intercity", id: String(id) }));
    const socket = new WebSocket(`${url.replace("http", "ws")}/runs/${id}/stream`);
    await once(socket, "open");
    return { id, socket, step: Math.floor((id * states.length) / TRAINS) };
  };
  const next = (train) => states[train.step++ % states.length];
  const overHttp = (train) => call("POST", `/runs/${train.id}/state`, next(train));
  const overSocket = async (train) => {
    train.socket.send(next(train));
    const answer = String((await once(train.socket, "message"))[0]);
    if (!answer.startsWith('{"type":"advice"')) throw new Error(answer);
  };
  const fleet = [];
  for (let id = 0; id < TRAINS; id++) fleet.push(await startTrain(id));

  for (const [name, ask] of [
    ["WebSocket", overSocket],
    ["HTTP", overHttp],
  ]) {
    const waits = (await atOneHertz(fleet, ask)).slice(WARM_UP * TRAINS).sort((a, b) => a - b);
    report(`${TRAINS} trains at 1 Hz over ${name}: median answer`, waits[waits.length >> 1], "ms");
    report("  99% of answers within", waits[Math.floor(0.99 * waits.length)], "ms", { most: 10 });
  }

  // A long run in a short time: the fleet reports without pause, and runs end and start.
  const memoryAfter = async (rounds) => {
    for (let round = 0; round < rounds; round++) {
      await Promise.all(fleet.map(overSocket));
      for (let id = (10 * round) % TRAINS, last = id + 10; id < last; id++) {
        await call("DELETE", `/runs/${id}`);
        fleet[id] = await startTrain(id);
      }
    }
    server.send("measure");
    return (await once(server, "message"))[0] / 1e6;
  };
  const [before, after] = [await memoryAfter(20), await memoryAfter(10 * SECONDS)];
  report(`live memory with ${TRAINS} runs`, before, "MB");
  report(`  growth over ${10 * SECONDS * TRAINS} more answers and ${100 * SECONDS} new runs`, after - before, "MB", {
    most: 5,
  });
  for (const { socket } of fleet) socket.terminate();
  agent.destroy();
}

/** Sends on schedule whether or not earlier answers have come, and returns the ms that each answer took. */
async function atOneHertz(fleet, ask) {
  const [began, answers] = [performance.now(), []];
  for (let i = 0; i < (WARM_UP + SECONDS) * TRAINS; i++) {
    const early = began + (1000 * i) / TRAINS - performance.now();
    if (early > 0) await sleep(early);
    const sent = performance.now();
    answers.push(ask(fleet[i % TRAINS]).then(() => performance.now() - sent));
  }
  return Promise.all(answers);
}
