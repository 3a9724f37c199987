import { join } from "node:path";
import { fileName } from "../../src/formats/line/write.js";
import type { Objective } from "../../src/model/scenario.js";
import { isPresetName } from "../../src/model/uncertainty.js";
import type { Service } from "../../src/planning/timetable/timetable.js";
import { nativeFiles } from "./convert.js";
import { assertAbsent, writeTogether } from "./io.js";
import { type ReadTimetable, TIMETABLE_FILE } from "./timetable.js";
import { pathFrom, timetableFile } from "./write-timetable.js";

const MANIFEST = "manifest.json";

/** Names that are safe as files, and differ even where case does not count. */
function fileNames(services: readonly Service[]): string[] {
  const taken = new Set<string>();
  return services.map((service) => {
    const base = fileName(service.name);
    let name = base;
    for (let count = 2; taken.has(name.toLowerCase()); count++) name = `${base}-${count}`;
    taken.add(name.toLowerCase());
    return name;
  });
}

/** Refuses a folder in which `writeJob` would replace something. */
export function assertFree(services: readonly Service[], folder: string): void {
  assertAbsent([MANIFEST, TIMETABLE_FILE, ...fileNames(services)].map((name) => join(folder, name)));
}

/**
 * Writes each train's scenario to a folder of its name, all of them as a timetable, and last the manifest of the table
 * job. It returns the paths of those two.
 */
export async function writeJob(
  read: ReadTimetable,
  services: readonly Service[],
  folder: string,
  { uncertainty, risk, objective }: { uncertainty: string; risk?: number; objective?: Objective },
): Promise<{ manifest: string; timetable: string }> {
  const local = (path: string): string => pathFrom(folder, path);
  const model = isPresetName(uncertainty) ? uncertainty : local(uncertainty);
  const trains = fileNames(services).map((name, i) => ({
    name,
    ...nativeFiles(services[i].scenario, join(folder, name)),
  }));
  const entries = trains.map(({ name, paths: { track, train, journey } }) => {
    return {
      name,
      track: local(track),
      train: local(train),
      journey: local(journey),
      uncertainty: model,
      risk,
      objective,
    };
  });
  const manifest = join(folder, MANIFEST);
  const timetable = timetableFile(read, services, folder);
  await writeTogether([
    ...trains.flatMap(({ files }) => files),
    timetable,
    [manifest, `${JSON.stringify(entries, null, 2)}\n`],
  ]);
  return { manifest, timetable: timetable[0] };
}
