import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { describe } from "vitest";

const SHARED = fileURLToPath(new URL("../../../shared/", import.meta.url));

/** A path in the reference data beside the checkout, which is read in place. */
export const shared = (path) => SHARED + path;

/** A suite that needs the reference data, and says so when it is skipped for want of it. */
export function describeWithShared(title, body) {
  if (existsSync(shared("ttobench"))) return describe(title, body);
  process.stderr.write(`Skipping "${title}": the reference data in ../shared is not here.\n`);
  return describe.skip(`${title} (needs ../shared)`, body);
}
