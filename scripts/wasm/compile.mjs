// Compiles the methods that drive a run, and all that they lead to, from TypeScript to WebAssembly. That takes seconds, so it is
// skipped if the translation has not changed. Constructors stay in JavaScript: src/simulation/compiled.ts copies a run in.
import { createHash } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { moduleAt } from "../c/declarations.mjs";
import { call, program, signatureOf } from "./expressions.mjs";
import { translateFunction } from "./functions.mjs";
import { layoutModule } from "./layout.mjs";
import { memberOf, typeNamed } from "./types.mjs";
import { RUNTIME } from "./values.mjs";

const BUILT = "dist/src/simulation/compiled.wasm.cjs";
const ENTRIES = { Run: ["begin", "runToEnd"], Progress: ["driveOn", "keepPace", "standUntil"] };
const { names } = moduleAt("src/simulation/compiled.ts");
program.kinds = names.get("KINDS").node.init.elements.map(({ name }) => names.get(name));

/** It takes the address of the object, and numbers. */
function entry(root, name) {
  const method = memberOf(typeNamed(names.get(root)), name);
  const given = signatureOf(method).parameters.map((type, i) => () => ({ code: `(local.get ${i + 1})`, type }));
  return `(func (export "${name}") (param i32 ${given.map(() => "f64").join(" ")})
    (global.set $free (i32.const 8)) ${call(method, given, { code: "(local.get 0)" }).code})`;
}

function translated() {
  const functions = Object.entries(ENTRIES).flatMap(([root, methods]) => methods.map((name) => entry(root, name)));
  for (const [name, declaration] of program.functions) functions.push(translateFunction(name, declaration));
  return `(module ${RUNTIME} ${functions.join("\n")})`;
}
// The first translation finds the fields, and the second has their offsets.
translated();
const text = translated();

const shared = names.get("Shared").node.typeAnnotation.types.map(({ typeName }) => typeNamed(names.get(typeName.name)));
const layout = layoutModule(
  Object.keys(ENTRIES).map((root) => [root, typeNamed(names.get(root))]),
  shared,
);

const digest = createHash("sha256")
  .update(JSON.stringify([text, layout, readFileSync(new URL(import.meta.url), "utf8")]))
  .digest("hex");
if (!existsSync(BUILT) || !readFileSync(BUILT, "utf8").includes(digest)) {
  const { default: binaryen } = await import("binaryen");
  // The names of the functions stay, for profiles.
  binaryen.setDebugInfo(true);
  const module = binaryen.parseText(text);
  module.setFeatures(binaryen.Features.Atomics);
  if (!module.validate()) throw new Error("the translation of the simulator is not valid");
  binaryen.setOptimizeLevel(3);
  binaryen.setShrinkLevel(0);
  // The engine does not inline within WebAssembly.
  binaryen.setAlwaysInlineMaxSize(60);
  binaryen.setFlexibleInlineMaxSize(200);
  // One huge function would be slow to compile, and would hold the vehicle's code for the ideal train too.
  binaryen.setOneCallerInlineMaxSize(300);
  module.optimize();
  const code = Buffer.from(module.emitBinary()).toString("base64");
  writeFileSync(BUILT, `// ${digest}\n${layout}\nexports.code = "${code}";\n`);
}
