// Writes simulated logs to try `coastline calibrate` on. No real train made them.
//   node examples/calibration/simulate-logs.mjs FOLDER [RUNS] [SEED]
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { learn, loadScenario, loadUncertainty, traceRun } from "coastline";
import seedrandom from "seedrandom";

const NOISE = { positionM: 3, speedKmh: 0.36, forceKN: 2 };

/** One run of `simulate` as a logger would record it: at even times, with noise. The force is that of traction alone. */
export function simulatedLog(tables, { run, seed = 1, columns = ["regime"], intervalS = 1, ...options }) {
  const rows = traceRun(tables, { run, seed, ...options });
  const uniform = seedrandom(`${seed}/sensors/${run}`);
  const noisy = (value, sd) => value + sd * Math.sqrt(-2 * Math.log(1 - uniform())) * Math.cos(2 * Math.PI * uniform());
  const lines = [["time (s)", "position (m)", "speed (km/h)", ...columns.map((name) => name.replace("force", "force (kN)"))]];
  for (let time = rows[0].timeS, i = 0; time < rows.at(-1).timeS; time += intervalS) {
    while (rows[i + 1].timeS <= time) i++;
    const [from, to] = [rows[i], rows[i + 1]];
    const speed = from.speedKmh + ((to.speedKmh - from.speedKmh) * (time - from.timeS)) / (to.timeS - from.timeS);
    const position = from.positionM + ((from.speedKmh + speed) / 7.2) * (time - from.timeS);
    const force = (3600 * (to.wheelKWh - from.wheelKWh)) / (to.positionM - from.positionM) || 0;
    const logged = { regime: from.regime, force: noisy(force, NOISE.forceKN).toFixed(1) };
    const fix = [noisy(position, NOISE.positionM).toFixed(1), Math.max(0, noisy(speed, NOISE.speedKmh)).toFixed(2)];
    lines.push([time.toFixed(1), ...fix, ...columns.map((name) => logged[name])]);
  }
  return `${lines.join("\n")}\n`;
}

/** The intercity example, with a train that has more drag and less power than its data sheet says. */
export async function wornIntercity() {
  const file = (name) => fileURLToPath(new URL(`../intercity/${name}.json`, import.meta.url));
  const given = await loadScenario({ track: file("track"), train: file("train"), journey: file("journey") });
  const { resistance, traction } = given.train;
  const train = {
    ...given.train,
    resistance: { r0: 1.05 * resistance.r0, r1: resistance.r1, r2: 1.2 * resistance.r2 },
    traction: { maxForce: 0.97 * traction.maxForce, maxPower: 0.93 * traction.maxPower },
  };
  const { tables } = await learn({ ...given, train }, await loadUncertainty("weather"));
  return { given, tables };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const [folder = "out/logs", runs = 50, seed = 1] = process.argv.slice(2);
  const { tables } = await wornIntercity();
  mkdirSync(folder, { recursive: true });
  for (let run = 1; run <= Number(runs); run++)
    writeFileSync(join(folder, `simulated-${String(run).padStart(3, "0")}.csv`), simulatedLog(tables, { run, seed: Number(seed) }));
  console.log(`Wrote ${runs} simulated logs to ${folder}.`);
}
