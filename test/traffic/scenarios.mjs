// Seeded scenarios for the tests and the benchmark, written as the files that a user would write.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import seedrandom from "seedrandom";

const example = (path) => fileURLToPath(new URL(`../../examples/${path}`, import.meta.url));
const [REGIONAL, INTERCITY] = [example("traffic/parts/regional.json"), example("intercity/train.json")];

/** Writes a scenario with its track, and returns its path. */
export function writeScenario(folder, name, scenario, trackRows) {
  const header = "position (m),station,signal,speed limit (km/h),gradient (permil)";
  if (trackRows) writeFileSync(join(folder, `${name}.csv`), [header, ...trackRows].join("\n"));
  const file = join(folder, `${name}.json`);
  writeFileSync(file, JSON.stringify({ name, track: `${name}.csv`, train: REGIONAL, ...scenario }));
  return file;
}

/** Stations A, B, C and so on, each in a short block of its own, with changing limits and gradients between. */
export function randomLine(random, stations, spacing) {
  const names = Array.from({ length: stations }, (_, i) => String.fromCharCode(65 + i));
  const positions = names.map((_, i) => Math.round(spacing * (i + (i % (stations - 1) ? 0.5 * random() - 0.25 : 0))));
  const row = (position, station, signal) => {
    const [limit, gradient] = [100 + 20 * Math.floor(3 * random()), Math.round(12 * random() - 6)];
    return [position, station, signal, limit, gradient].join();
  };
  const rows = positions.flatMap((position, i) => {
    const length = (positions[i + 1] ?? position) - position - 600;
    const blocks = Math.ceil(length / 1800);
    const signals =
      length > 0
        ? Array.from({ length: blocks + 1 }, (_, k) => Math.round(position + 300 + (k * length) / blocks))
        : [];
    return [row(position, names[i], ""), ...signals.map((at) => row(at, "", `S${at}`))];
  });
  return { names, rows };
}

/** Stopping trains and expresses whose timetable was made without a look at each other, and some of which are late. */
export function randomScenario(folder, seed, options = {}) {
  const random = seedrandom(`traffic ${seed}`);
  const pick = (choices) => choices[Math.floor(random() * choices.length)];
  const { trains = pick([2, 3]), stations = pick([3, 4]), spacing = 4000, interval = 200 } = options;
  const { single = random() < 0.5, moving = random() < 0.3, changes = {} } = options;
  const { names, rows } = randomLine(random, stations, spacing);
  const [first, last] = [names[0], names.at(-1)];
  const entries = Array.from({ length: trains }, (_, i) => {
    const express = random() < 0.4;
    const reverse = single ? i % 2 === 1 : options.bothWays && i % 2 === 1;
    return {
      name: `T${i + 1}`,
      departure: Math.round(interval * (i + random())),
      supplementPercent: 6 + Math.round(12 * random()),
      delayS: random() < 0.4 ? Math.round(400 * random()) : undefined,
      ...(express
        ? { train: INTERCITY, calls: (reverse ? [last, first] : [first, last]).map((at) => ({ at })) }
        : { reverse, dwellS: 40, platforms: Object.fromEntries(names.map((name) => [name, "2"])) }),
    };
  });
  const signalling = moving
    ? { movingBlock: pick([{ separationM: 1500 }, { separationM: 100, decelerationMs2: 0.6 }]) }
    : { greenWave: options.greenWave ?? random() < 0.7, overlapM: pick([0, 50]) };
  const scenario = {
    signalling,
    ...(single && { singleTrack: [{ from: first, to: last }], loops: names }),
    aim: pick(["delay-recovery", "energy-saving"]),
    bufferS: pick([0, 15]),
    headwayS: pick([0, 0, 90]),
    trains: entries,
    ...changes,
  };
  return writeScenario(folder, `random-${seed}`, scenario, rows);
}
