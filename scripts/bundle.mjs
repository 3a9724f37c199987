// Bundles the cab display, which `serve` reads from dist, and the program, which would else be slow to load.
import { execFileSync } from "node:child_process";
import { readdirSync, rmSync, writeFileSync } from "node:fs";
import { devNull } from "node:os";
import { build } from "esbuild";

await build({
  entryPoints: ["app/display/display.ts", "app/display/display.css", "app/display/index.html"],
  loader: { ".html": "copy" },
  outdir: "dist/app/display",
  bundle: true,
  minify: true,
  format: "esm",
  target: "es2022",
  logLevel: "warning",
});

// The program and its workers. A module is run only when it is first needed, as it would be if it were a file of its own.
const workers = readdirSync("dist", { recursive: true })
  .map((name) => name.replaceAll("\\", "/"))
  .filter((name) => /worker\.js$/.test(name) && !name.startsWith("app/cli/"));
const entries = [["main", "app/cli/program.js"], ...workers.map((path) => [path, path])];

rmSync("dist/program.cjs.bytecode", { force: true });
const { outputFiles } = await build({
  stdin: {
    contents: entries
      .map(([name, path]) => `exports["${name}"] = (task) => require("./${path}").default(task);`)
      .join("\n"),
    resolveDir: "dist",
  },
  write: false,
  bundle: true,
  packages: "external",
  // Most commands need these dependencies.
  alias: {
    commander: "./node_modules/commander/index.js",
    luxon: "./node_modules/luxon/src/luxon.js",
    msgpackr: "./node_modules/msgpackr",
    seedrandom: "./node_modules/seedrandom",
    zod: "./node_modules/zod/index.js",
    "encoding-sniffer": "./node_modules/encoding-sniffer",
    "@exodus/bytes": "./node_modules/@exodus/bytes",
  },
  format: "cjs",
  platform: "node",
  target: "node20",
  minifyWhitespace: true,
  supported: { "dynamic-import": false },
  define: { "import.meta.url": "bundleUrl", BUNDLED: "true" },
  banner: { js: '"use strict"; const bundleUrl = require("node:url").pathToFileURL(__filename).href;' },
  logLevel: "warning",
});
// The launcher reads a byte for each character, which is several times as fast as UTF-8.
const escaped = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
writeFileSync("dist/program.cjs", outputFiles[0].text.replace(/[\u0080-\uffff]/g, escaped));

// One short command compiles the functions that most commands need.
const files = ["track", "train"].flatMap((name) => [`--${name}`, `examples/intercity/${name}.json`]);
const learn = [
  "learn",
  ...files,
  "--supplement",
  "10",
  "--uncertainty",
  "symmetric",
  "--threads",
  "1",
  "--out",
  devNull,
];
const warmUp = 'const program = require("./dist/app/cli/launcher.cjs"); program.main().then(program.keepBytecode);';
execFileSync(process.execPath, ["-e", warmUp, "--", ...learn], { stdio: ["ignore", "ignore", "inherit"] });
