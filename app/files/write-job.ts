import { existsSync } from "node:fs";
import { join, relative, sep } from "node:path";
import { InputError } from "../../src/model/errors.js";
import type { Objective } from "../../src/model/scenario.js";
import { isPresetName } from "../../src/model/uncertainty.js";
import type { Service } from "../../src/planning/timetable/timetable.js";
import { saveScenario } from "./convert.js";
import { writeWhole } from "./io.js";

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
  const present = [MANIFEST, ...fileNames(services)].map((name) => join(folder, name)).find((path) => existsSync(path));
  if (present) throw new InputError(`${present}: this exists; choose another folder, or give --force`);
}

/** Writes each train's scenario to a folder of its name, and last the manifest of the table job, whose path it returns. */
export async function writeJob(
  services: readonly Service[],
  folder: string,
  { uncertainty, risk, objective }: { uncertainty: string; risk?: number; objective?: Objective },
): Promise<string> {
  const local = (path: string): string => relative(folder, path).split(sep).join("/");
  const distribution = isPresetName(uncertainty) ? uncertainty : local(uncertainty);
  const entries = [];
  for (const [i, name] of fileNames(services).entries()) {
    const { track, train, journey } = await saveScenario(services[i].scenario, join(folder, name), { overwrite: true });
    entries.push({
      name,
      track: local(track),
      train: local(train),
      journey: local(journey),
      uncertainty: distribution,
      risk,
      objective,
    });
  }
  const manifest = join(folder, MANIFEST);
  await writeWhole(manifest, `${JSON.stringify(entries, null, 2)}\n`);
  return manifest;
}
