// Removes from dist what the compiler made of source files that are gone, since `npm pack` would ship it.
import { existsSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";

for (const name of readdirSync("dist", { recursive: true })) {
  const source = name
    .replace(/\.(d\.ts|js|js\.LEGAL\.txt|wasm\.cjs)$/, ".ts")
    .replace(/\.(d\.cts|cjs)$/, ".cts")
    .replace(/\.wasm$/, "");
  if (name !== ".tsbuildinfo" && !existsSync(source)) rmSync(join("dist", name), { recursive: true, force: true });
}
