// COASTLINE_BENCH_PATHS=10 gives a quick look; the targets scale with it.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import seedrandom from "seedrandom";
import { CLI, ROOT, report, scratchFolder, timeCommand } from "./measure.mjs";

const PATHS = Number(process.env.COASTLINE_BENCH_PATHS ?? 100);
const THREADS = Math.min(2, availableParallelism());
const NETWORK = 10_000;
const folder = scratchFolder();
const random = seedrandom("job");
const between = (least, most) => Math.round(least + (most - least) * random());

function write(name, value) {
  writeFileSync(join(folder, name), JSON.stringify(value));
  return name;
}

function rows(length, spacing, value) {
  const values = [];
  for (let position = 0; position < length; position += between(spacing / 2, 2 * spacing))
    values.push([position, value()]);
  return values;
}

const intercity = JSON.parse(readFileSync(join(ROOT, "examples/intercity/train.json"), "utf8"));
const trains = [391_000, 220_000, 600_000].map((value) =>
  write(`${value}.json`, { ...intercity, mass: { unit: "kg", value } }),
);
const { fastest, loadScenario } = await import("../dist/app/index.js");

/** Hilly lines of 45 to 55 km. A third run through, a third pass a window, and a third call at 2 to 6 stops on the way. */
async function path(i) {
  const [length, legs] = [between(45_000, 55_000), i % 3 === 2 ? between(3, 7) : 1];
  const track = write(`track-${i}.json`, {
    metadata: { id: `line-${i}` },
    stops: { unit: "m", values: Array.from({ length: legs + 1 }, (_, stop) => Math.round((stop * length) / legs)) },
    "speed limits": {
      units: { position: "m", velocity: "km/h" },
      values: rows(length, 5000, () => 10 * between(8, 14)),
    },
    gradients: { units: { position: "m", slope: "permil" }, values: rows(length, 800, () => between(-8, 8)) },
  });
  const [train, supplementPercent] = [trains[between(0, 2)], between(6, 14)];
  const entry = { name: `path-${i}`, track, train, uncertainty: ["symmetric", "biased", "wide", "weather"][i % 4] };
  if (i % 3 !== 1) return { ...entry, supplementPercent };
  const scenario = await loadScenario({ track: join(folder, track), train: join(folder, train) });
  const timeTo = (position) =>
    (1 + supplementPercent / 100) *
    fastest({
      ...scenario,
      journey: { name: "", points: [scenario.journey.points[0], { position, stop: position === length }] },
    }).timeS;
  const journey = JSON.parse(readFileSync(join(ROOT, "examples/intercity/journey.json"), "utf8"));
  journey.metadata["associated track"] = `line-${i}`;
  const passing = timeTo(25_000);
  journey["timing points"].values = [
    [0, 0, 0, 0, 0],
    [25_000, passing - 30, passing + 30, null, null],
    [length, null, timeTo(length), 0, 0],
  ];
  return { ...entry, journey: write(`journey-${i}.json`, journey) };
}

const entries = [];
for (let i = 0; i < PATHS; i++) entries.push(await path(i));
const [manifest, out] = [join(folder, write("manifest.json", entries)), join(folder, "out")];
const job = ["job", manifest, "--out", out, "--threads", THREADS];
const first = timeCommand(job, 1);
report(`${PATHS} mixed paths of about 50 km, on ${THREADS} threads`, first.seconds, "s", { most: 0.45 * PATHS });
report("  peak memory", first.megabytes, "MB");
const rerun = timeCommand(job);
report("A rerun with nothing changed", rerun.seconds, "s", { most: Math.max(2, 0.02 * PATHS) });

const [learning, survey] = [first.seconds / PATHS, rerun.seconds / PATHS];
report(`${NETWORK} paths on 1 such machine, worked out`, (NETWORK * learning) / 3600, "h");
if (spawnSync("redis-server", ["--version"]).status !== 0)
  console.log("  Skipping the Redis lines: redis-server is not installed.");
else {
  const carrying = Math.max(0, (await timeWithoutLearning()) / PATHS - survey);
  report("Overhead of a path: judging whether it is stale", 1000 * survey, "ms");
  report("Overhead of a path: Redis both ways, and storing it", 1000 * carrying, "ms");
  // The job surveys first, alone. Then the machines share the learning, unless the job cannot keep up with them.
  const seconds = NETWORK * (survey + Math.max((learning + carrying) / 20, carrying));
  report(`${NETWORK} paths on 20 such machines, worked out`, seconds / 60, "min");
}

/** The whole job over a local Redis, with a worker that answers at once with a table file of the median size. */
async function timeWithoutLearning() {
  const [{ Worker }, { connect, QUEUE_NAME, toText }, { pack }] = await Promise.all(
    ["bullmq", "../dist/batch/queue/redis.js", "../dist/batch/queue/messages.js"].map((name) => import(name)),
  );
  const index = JSON.parse(readFileSync(join(out, "index.json"), "utf8"));
  const { file, validation } = index.entries.toSorted((a, b) => a.bytes - b.bytes)[PATHS >> 1];
  const outcome = pack({ result: { bytes: readFileSync(join(out, file)), validation, warnings: [] } });
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address();
  await once(probe.close(), "close");
  const server = spawn("redis-server", ["--bind", "127.0.0.1", "--port", port, "--save", "", "--dir", folder]);
  try {
    await new Promise((ready, fail) => {
      server.on("exit", () => fail(new Error("redis-server did not start")));
      server.stdout.on("data", (text) => text.includes("Ready to accept") && ready());
    });
    const url = `redis://127.0.0.1:${port}`;
    const connection = await connect(url, () => {});
    const worker = new Worker(QUEUE_NAME, async () => toText(outcome), { connection, concurrency: 20 * THREADS });
    const began = performance.now();
    const args = [CLI, "job", manifest, "--out", join(folder, "carried"), "--redis", url];
    const [status] = await once(spawn(process.execPath, args, { stdio: "ignore" }), "exit");
    const seconds = (performance.now() - began) / 1000;
    await worker.close();
    connection.disconnect();
    return status === 0 ? seconds : Number.NaN;
  } finally {
    server.kill();
  }
}
