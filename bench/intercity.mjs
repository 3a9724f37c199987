import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fastest, loadScenario } from "coastline";
import { ROOT } from "./measure.mjs";

const example = (name) => join(ROOT, "examples/intercity", `${name}.json`);
const read = (name) => JSON.parse(readFileSync(example(name), "utf8"));

/** The flags for the 48.5 km example. */
export function intercity(journey = "journey") {
  return ["--track", example("track"), "--train", example("train"), "--journey", example(journey)];
}

/** The flags for the example laid end to end so many times, with no stop between. */
export function repeatedIntercity(folder, times) {
  const [track, journey] = [read("track"), read("journey")];
  const length = track.stops.values.at(-1);
  const repeat = (rows) =>
    Array.from({ length: times }, (_, i) => rows.map(([at, value]) => [at + i * length, value])).flat();
  track.stops.values = [0, times * length];
  for (const key of ["speed limits", "gradients"]) track[key].values = repeat(track[key].values);
  const points = journey["timing points"].values;
  points[1] = [times * length, null, times * points[1][2], 0, 0];
  const write = (name, content) => {
    const file = join(folder, `${name}-${times}.json`);
    writeFileSync(file, JSON.stringify(content));
    return file;
  };
  return ["--track", write("track", track), "--train", example("train"), "--journey", write("journey", journey)];
}

/** The flags for the example with a window of a minute every 2 km, about the times of the fastest run, stretched to the timetable. */
export async function windowedIntercity(folder) {
  const journey = read("journey");
  const [first, last] = journey["timing points"].values;
  const scenario = await loadScenario({
    track: example("track"),
    train: example("train"),
    journey: example("journey"),
  });
  const timeTo = (position, stop) =>
    fastest({ ...scenario, journey: { name: "", points: [scenario.journey.points[0], { position, stop }] } }).timeS;
  const stretch = last[2] / timeTo(last[0], true);
  const windows = Array.from({ length: 22 }, (_, i) => {
    const position = 3000 + 2000 * i;
    const time = stretch * timeTo(position, false);
    return [position, time - 30, time + 30, null, null];
  });
  journey["timing points"].values = [first, ...windows, last];
  const file = join(folder, "windows.json");
  writeFileSync(file, JSON.stringify(journey));
  return [...intercity().slice(0, -1), file];
}
