// Compiles the sweep's inner loops from AssemblyScript to WebAssembly. That takes seconds, so it is skipped if nothing changed.
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";

const [SOURCE, BUILT] = ["training/adp/kernel", "dist/training/adp/kernel.wasm"];
const inputs = ["scripts/kernel.mjs", ...readdirSync(SOURCE).map((name) => join(SOURCE, name))];
const built = statSync(BUILT, { throwIfNoEntry: false })?.mtimeMs ?? 0;

if (inputs.some((file) => statSync(file).mtimeMs >= built)) {
  const { main } = await import("assemblyscript/asc");
  // Warning 112 is about SIMD vectors that leave the module, which none do.
  const options =
    "-O3 --runtime stub --enable simd --uncheckedBehavior always --noAssert --use abort= --disableWarning 112".split(
      " ",
    );
  const { error } = await main([`${SOURCE}/index.ts`, "--outFile", BUILT, ...options], { stderr: process.stderr });
  if (error) throw error;
}
