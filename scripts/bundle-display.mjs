// Bundles the cab display into dist, from where `serve` reads it.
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
