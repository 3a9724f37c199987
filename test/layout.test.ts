// Holds the order of the folders, as docs/architecture.md draws it.
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "./support/cli.js";

/** A folder imports only from itself and from those before it. The entries of `app` come last. */
const ORDER = [
  "core/subset.ts",
  "core/tuning.ts",
  "core/numerics",
  "core/model",
  "core/tables",
  "core/estimation",
  "core/lookup",
  "core/control",
  "src/numerics",
  "src/model",
  "src/signalling",
  "src/run",
  "src/supply",
  "src/tables",
  "src/onboard/tuning.ts",
  "src/onboard/state.ts",
  "src/onboard/selector",
  "src/onboard/advisory",
  "src/onboard/control",
  "src/onboard/index.ts",
  "src/warnings.ts",
  "src/simulation",
  "src/baseline",
  "src/calibration",
  "src/planning/timetable",
  "src/planning/capacity",
  "src/planning/green-wave",
  "src/planning/dispatch",
  "src/planning/traffic",
  "src/planning/day",
  "src/formats",
  "training/adp",
  "training/paper",
  "training",
  "batch/queue",
  "batch/job",
  "batch/study",
  "batch/day",
  "batch/worker.ts",
  "app/files",
  "app/report",
  "app/service",
  "app/display",
  "app/cli",
  "app/library",
  "app/index.ts",
  "app/main.ts",
];

const fromRoot = (path) => relative(ROOT, path).replaceAll(sep, "/");
const rankOf = (file) => ORDER.findIndex((folder) => file === folder || file.startsWith(`${folder}/`));

const files = ["core", "src", "training", "batch", "app"].flatMap((folder) =>
  readdirSync(join(ROOT, folder), { recursive: true })
    .filter((name) => name.endsWith(".ts"))
    .map((name) => fromRoot(join(ROOT, folder, name))),
);
const imports = files.flatMap((file) =>
  [...readFileSync(join(ROOT, file), "utf8").matchAll(/(?:\bfrom |import\(|^import )"([^"]+)"/gm)].map(([, target]) => {
    const own = target.startsWith(".");
    return { file, own, target: own ? fromRoot(join(ROOT, dirname(file), target)).replace(/\.js$/, ".ts") : target };
  }),
);
const importsWhere = (holds) => imports.filter(holds).map(({ file, target }) => `${file} -> ${target}`);

test("every source file has a place in the order", () => {
  expect(imports.length).toBeGreaterThan(files.length);
  expect(files.filter((file) => rankOf(file) < 0)).toEqual([]);
});

test("no folder imports from a later one", () => {
  expect(importsWhere(({ file, own, target }) => own && rankOf(target) > rankOf(file))).toEqual([]);
});

test("no files import each other in a cycle", () => {
  // Files that import nothing that is left are taken away, until none is left or a cycle remains.
  let left = imports.filter(({ own }) => own);
  for (let before = Infinity; left.length < before; ) {
    before = left.length;
    const [importing, imported] = [new Set(left.map(({ file }) => file)), new Set(left.map(({ target }) => target))];
    left = left.filter(({ file, target }) => importing.has(target) && imported.has(file));
  }
  expect(left.map(({ file, target }) => `${file} -> ${target}`)).toEqual([]);
});

test("the library reads no files and opens no connections", () => {
  const barred = /^node:(fs|child_process|net|http)/;
  expect(importsWhere(({ file, target }) => /^(core|src)\//.test(file) && barred.test(target))).toEqual([]);
});

test("what runs on board needs only the two packages that open a table file", () => {
  const onBoard = (file) => rankOf(file) <= ORDER.indexOf("src/onboard/index.ts");
  const allowed = /^(msgpackr\/|crc-32$|#crc32$)/;
  expect(importsWhere(({ file, own, target }) => onBoard(file) && !own && !allowed.test(target))).toEqual([]);
});

test("only the speed envelope and the table file know how a braking curve is held", () => {
  const readers = files.filter((file) =>
    /\b(exitKinetic|brakeRate|limitKinetic)\b/.test(readFileSync(join(ROOT, file), "utf8")),
  );
  expect(readers.sort()).toEqual([
    "core/model/speed-envelope.ts",
    "src/model/stage-makers.ts",
    "src/tables/decode.ts",
    "src/tables/file-format.ts",
  ]);
});
