import { mkdir, readFile, stat, writeFile } from "node:fs/promises";
import { hostname, uptime } from "node:os";
import { dirname } from "node:path";
import { InputError } from "../../src/model/errors.js";
import { writeWhole } from "./io.js";

/** Claims `folder` by writing the file `lock`, which the caller removes. Throws an `InputError` if another `owner` lives. */
export async function takeLock(lock: string, folder: string, owner: string): Promise<void> {
  const mine = JSON.stringify({ host: hostname(), pid: process.pid });
  try {
    await mkdir(dirname(lock), { recursive: true });
    await writeFile(lock, mine, { flag: "wx" });
  } catch {
    const holder = await livingHolder(lock);
    if (holder !== undefined)
      throw new InputError(`${folder}: another ${owner} (process ${holder}) writes here; if not, remove ${lock}`);
    await writeWhole(lock, mine);
  }
}

/** A lock from another host, an earlier boot or this very process number was left by a process or container that is gone. */
async function livingHolder(lock: string): Promise<number | undefined> {
  try {
    const { host, pid } = JSON.parse(await readFile(lock, "utf8"));
    const sinceBoot = (await stat(lock)).mtimeMs > Date.now() - 1000 * uptime();
    return host === hostname() && sinceBoot && pid > 0 && pid !== process.pid && process.kill(pid, 0) ? pid : undefined;
  } catch {
    return undefined;
  }
}
