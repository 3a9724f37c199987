// Holds the rules on who may import whom.
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "./support/cli.js";

/** Every import of the source under a folder, as "file -> target", with relative targets given from the root. */
function importsUnder(folder) {
  const files = readdirSync(join(ROOT, folder), { recursive: true }).filter((name) => name.endsWith(".ts"));
  const imports = files.flatMap((name) => {
    const file = join(ROOT, folder, name);
    return [...readFileSync(file, "utf8").matchAll(/(?:from |import\(|import )"([^"]+)"/g)].map(([, target]) => ({
      file: join(folder, name),
      target: target.startsWith(".") ? relative(ROOT, join(dirname(file), target)).replaceAll(sep, "/") : target,
    }));
  });
  expect(imports.length).toBeGreaterThan(0);
  return imports;
}

test.each([
  ["src/model", /^src\/model\//],
  ["src/tables", /^(src\/(model|tables)\/|msgpackr\/|crc-32$)/],
  ["src/selector", /^src\/(model|tables|selector|advice)\//],
  ["src/baseline/solver", /^src\/baseline\/solver\//],
])("%s imports only %s", (folder, allowed) => {
  expect(importsUnder(folder).filter(({ target }) => !allowed.test(target))).toEqual([]);
});

test.each([
  ["src", /^(training\/|app\/|node:(fs|child_process|net|http))/],
  ["training", /^app\//],
])("%s never imports %s", (folder, barred) => {
  expect(importsUnder(folder).filter(({ target }) => barred.test(target))).toEqual([]);
});
