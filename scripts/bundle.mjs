// Bundles the cab display into dist, from where `serve` reads it, and the random generators, so that threads start sooner.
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

await build({
  entryPoints: ["src/simulation/generators.ts"],
  outfile: "dist/src/simulation/generators.js",
  bundle: true,
  minify: true,
  format: "esm",
  platform: "node",
  legalComments: "external",
  banner: { js: 'import { createRequire } from "node:module"; const require = createRequire(import.meta.url);' },
  logLevel: "warning",
});
