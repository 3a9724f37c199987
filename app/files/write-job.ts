import { join, relative, sep } from "node:path";
import type { Objective } from "../../src/model/scenario.js";
import { isPresetName } from "../../src/model/uncertainty.js";
import type { Service } from "../../src/planning/timetable/timetable.js";
import { nativeFiles } from "./convert.js";
import { assertAbsent, writeTogether } from "./io.js";

const MANIFEST = "manifest.json";

/** Names that are safe as files, and differ even where case does not count. */
function fileNames(services: readonly Service[]): string[] {
  const taken = new Set<string>();
  return services.map((service) => {
    const plain = service.name
      .normalize("NFKD")
      .replace(/\p{M}/gu, "")
      .replace(/[^A-Za-z0-9]+/g, "-");
    const base = plain.slice(0, 60).replace(/^-|-$/g, "") || "train";
    let name = base;
    for (let count = 2; taken.has(name.toLowerCase()); count++) name = `${base}-${count}`;
    taken.add(name.toLowerCase());
    return name;
  });
}

/** Refuses a folder in which `writeJob` would replace something. */
export function assertFree(services: readonly Service[], folder: string): void {
  assertAbsent([MANIFEST, ...fileNames(services)].map((name) => join(folder, name)));
}

/** Writes each train's scenario to a folder of its name, and last the manifest of the table job, whose path it returns. */
export async function writeJob(
  services: readonly Service[],
  folder: string,
  { uncertainty, risk, objective }: { uncertainty: string; risk?: number; objective?: Objective },
): Promise<string> {
  const local = (path: string): string => relative(folder, path).split(sep).join("/");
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
  await writeTogether([...trains.flatMap(({ files }) => files), [manifest, `${JSON.stringify(entries, null, 2)}\n`]]);
  return manifest;
}
